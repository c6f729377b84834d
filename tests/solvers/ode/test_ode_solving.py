"""Solutions and Green's functions, judged by SymPy and by mpmath's quadrature."""

import json
import re

import mpmath
import pytest
import sympy as sp
from judge import read
from ode_helpers import CLAMPED, DIRICHLET, NEUMANN, XI, X, green, is_small, keys, solve

import exactpde
from exactpde import InputError, RefutedError, UndecidedError

VALUES = {"k": "7/5", "L": "3/2", "a": "1/3", "b": "5/4"}
KUMMER = {"fundamental_system": ["exp(x)", "x + 1"]}
LEGENDRE = {"fundamental_system": ["x", "x/2*log((1 + x)/(1 - x)) - 1"]}


def residuals(u, equation, conditions):
    """Left minus right for each relation, by SymPy's calculus and mpmath's integrals."""

    def integral(f, start, end):
        with mpmath.workdps(40):
            ends = [mpmath.mpf(str(sp.N(p, 45))) for p in (start, end)]
            return sp.sympify(mpmath.quad(sp.lambdify(X, f, "mpmath"), ends))

    names = {"u": u, "at": lambda f, p: f.subs(X, p), "integral": integral, "diff": sp.diff}
    names |= {name: read(name, **VALUES) for name in (*VALUES, "i", "e")}
    for relation in [equation, *conditions.split(";")]:
        line = re.sub(r"u('+)", lambda m: f"diff(u, x, {len(m[1])})", relation)
        line = re.sub(r"(diff\(u, x, \d\)|\bu)\(([^()]*)\)", r"at(\1, \2)", line)
        yield sp.sympify("({}) - ({})".format(*line.split("=")), locals=names, rational=True)


@pytest.mark.parametrize(
    ("equation", "conditions", "more"),
    [
        ("u'' + 2*u' + u = x*exp(-x)", "u(0) + u'(0) = 1; u(1) - 2*u'(1) = 3", {}),
        ("u'' + 4*u = sin(2*x)", "u(0) = 1; u(pi/4) = 0", {}),
        ("u'' + u' + u = cosh(x)", "u(0) = u(1); u'(0) = u'(1)", {}),
        ("u'' + i*u = 1", DIRICHLET, {}),
        ("u'' - 2*u = x", "integral(x*u, 0, 1) = 1; u(0) + u(1/3) + u(1) = 0", {}),
        ("u' = cos(x)", "u(0) + u''(1) + integral(exp(x)*u', 1, 1/2) = 2", {}),
        ("diff(u, x, 4) + 2*u'' + u = cos(x)", CLAMPED, {}),
        ("diff(u, x, 3) - u' - u = x", "u(0) = 2; u'(0) = 0; u(1) = 3", {}),
        ("diff(u, x, 4) + u' + u = 1", "u(0) = 0; u'(0) = 0; u''(0) = 0; diff(u, x, 3)(0) = 1", {}),
        ("diff(u, x, 4) + 3.9*u = 1", CLAMPED, {}),
        ("-u''/1000 + u' = 1", DIRICHLET, {}),
        ("u'' + k*u = x", "u(0) = 1; u'(L) = 0", {"symbols": "k L"}),
        ("u'' + 2*a*u' + k^2*u = cos(x)", "u(0) = 1; u'(0) = 0", {"symbols": "a k"}),
        ("u'' + u'/x = 0", "u(a) = 1; u(b) = 0", {"symbols": "a b"}),
        ("(1 + a*x)*u'' + a*u' = 1", DIRICHLET, {"symbols": "a"}),
        ("(x - 3)^2*u'' - 2*u = 1", "u(0) = 0; u(L) = 0", {"symbols": "L"}),
        ("(x - a)^2*u'' - 2*u = 1", "u(1/2) = 0; u(2) = 0", {"symbols": "a"}),
        ("(2*x + 1)^2*u'' + (2*x + 1)*u' + u = log(2*x + 1)", DIRICHLET, {}),
        ("(x - 3)^2*u'' + (x - 3)*u' = sqrt(3 - x)", DIRICHLET, {}),
        ("x^3*diff(u, x, 3) + x*u' - u = x", "u(1/2) = 0; u'(1/2) = 0; u(2) = 1", {}),
        ("u'' = 1/(1 + x^2)", DIRICHLET, {}),
        ("u'' - u = 2/x^3 - 1/x", "u(1/2) = 0; u(2) = 0", {}),
        ("x*u'' - (x + 1)*u' + u = x^2", "u(1/2) = 0; u(2) = 0", KUMMER),
        ("(1 - x^2)*u'' - 2*x*u' + 2*u = x", "u(0) = 0; u(3/4) = 0", LEGENDRE),
    ],
)
def test_solutions(equation, conditions, more):
    answer = solve(equation, conditions, **more)
    u = read(str(answer["u"]), **VALUES)
    assert all(is_small(r, x="5/7") for r in residuals(u, equation, conditions))
    assert "The solution is unique." in str(answer)


@pytest.mark.parametrize(
    ("left", "conditions", "source", "more"),
    [
        ("u'' + 3*u' + 2*u", "u(0) - u'(0) = 0; u(1) + 2*u'(1) = 0", "x^2", {}),
        ("u'' + 2*u", "u(0) = u(pi); u'(0) = u'(pi)", "exp(x)", {}),
        ("u'' - u", "u(0) = u(1/3); u(1) + u'(2/3) = 0", "sin(x)", {}),
        ("u''", "integral(u, 0, 1/2) = 0; integral(exp(x)*u, 1/4, 1) = 0", "cos(x)", {}),
        ("u''", "u(0) = 1; u(1) + u''(1/2) + diff(u, x, 3)(1) = 2", "exp(x)", {}),
        ("diff(u, x, 4) + 4*u", CLAMPED, "x", {}),
        ("u'' + k^2*u", "u(0) = 0; u'(L) = 0", "x", {"symbols": "k L"}),
        ("x^2*u'' + x*u' - 2*u", "u(1/2) = 0; u'(2) = 0", "log(x)", {}),
        ("x*u'' - (x + 1)*u' + u", "u(1/2) = 0; integral(u, 1/2, 2) = 0", "x^2", KUMMER),
        ("u''", f"{NEUMANN}; u(1) = 0", "exp(x)", {"exceptional": ["x"]}),
        ("u'' + u", "u(0) = 1; u(pi) = 0; u'(0) = 0", "x^2", {"exceptional": ["sin(x)"]}),
    ],
)
def test_greens_functions_agree_with_quadrature(left, conditions, source, more):
    data = green(f"{left} = f", conditions, **more).as_dict()
    point, f = sp.Rational(5, 7), read(source)
    wanted = read(str(solve(f"{left} = {source}", conditions, **more)["u"]), **VALUES)
    extra = re.sub(r"f('*)\((.*?)\)", r"at(len('\1'), \2)", data.get("green_point_terms", "0"))
    extra = re.sub(r"len\('('*)'\)", lambda m: str(len(m[1])), extra)
    found = sp.sympify(extra, locals={"at": lambda k, p: f.diff(X, k).subs(X, p)})
    found += read(data.get("boundary_part", "0"))
    with mpmath.workdps(35):
        for piece in data["green_function"]:
            low, high = (read(end, **VALUES) for end in piece["xi"])
            is_below = piece["side"] == "xi<=x"
            low, high = (low, min(high, point)) if is_below else (max(low, point), high)
            if low < high:
                kernel = read(piece["value"], **VALUES).subs(X, point) * f.subs(X, XI)
                ends = [mpmath.mpf(str(sp.N(end, 40))) for end in (low, high)]
                found += sp.sympify(mpmath.quad(sp.lambdify(XI, kernel, "mpmath"), ends))
    assert is_small(found - wanted, x=point)


def test_real_problems_get_real_answers():
    for equation in ("u'' + u' + u", "x^2*u'' + x*u' + 3*u"):
        assert not re.search(r"\bi\b", str(green(f"{equation} = f", "u(1) = 0; u(2) = 0")))


def test_side_conditions():
    assert green("u'' + k^2*u = f", "u(0) = 0; u(L) = 0", "k L").assumptions == [
        *("k != 0", "sin(L*k) != 0", "L > 0")
    ]


def test_free_directions():
    answer = solve("u'' + u = sin(2*x)", "u(0) = u(2*pi); u'(0) = u'(2*pi)")
    assert (answer["u"], [b["u"] for b in answer.basis]) == ("-sin(2*x)/3", ["cos(x)", "sin(x)"])
    assert len(answer.as_dict()["compatibility"]) == 2
    assert len(solve("u'' = 1", "", interval=[0, 1]).basis) == 2


@pytest.mark.parametrize(
    ("equation", "conditions", "words"),
    [
        ("u'' = x", NEUMANN, "integral(f, 0, 1) = 0,\nbut for f = x the left side is 1/2"),
        ("u'' = 0", "u'(0) = 0; u'(1) = 1", "integral(f, 0, 1) = 1"),
        ("u'' + pi^2*u = 1", DIRICHLET, "integral(sin(pi*x)*f, 0, 1) = 0"),
        ("u'' = 2*x*exp(x^2)", NEUMANN, "integral(f, 0, 1) = 0"),
        ("u' = x", "u(0) = 0; u'(1) = 0", "f(1) = 0"),
        ("u'' = 1", "u(0) = 0; u(1) = 0; integral(u', 0, 1) = 1", "contradict each other"),
    ],
)
def test_no_solution(equation, conditions, words):
    answer = solve(equation, conditions)
    assert answer.claim == "no-solution"
    assert words in str(answer)


def test_repeated_conditions_change_nothing():
    twice = green("u'' = f", f"{DIRICHLET}; integral(u', 0, 1) = 0").as_dict()
    assert twice["green_operator"] == green("u'' = f", DIRICHLET).as_dict()["green_operator"]


def test_projected_source():
    answer = solve("u'' = x^2", f"{NEUMANN}; u(1) = 0", exceptional=["1"])
    assert answer.as_dict()["projected_source"] == "x^2 - 1/3"
    assert answer["u"].diff("x", "x") == "x^2 - 1/3"


@pytest.mark.parametrize(
    ("equation", "conditions", "more"),
    [
        ("u'' = f", NEUMANN, {}),
        ("u'' + u = f", "u(0) = u(2*pi); u'(0) = u'(2*pi)", {}),
        ("u'' = f", "u(0) = 0", {"interval": [0, 1]}),
        ("u'' = f", "u(0) = 0; u(1/2) = 0; u(1) = 0; u''(1) = 0", {}),
        ("x*u'' - (x + 1)*u' + u = f", "u(1) = 0; u'(1) = 0; u(2) = 0", KUMMER),
    ],
)
def test_the_suggestion_for_a_singular_problem_works(equation, conditions, more):
    with pytest.raises(UndecidedError, match="singular") as refusal:
        green(equation, conditions, **more)
    advice = str(refusal.value).partition("For a Green's operator")[2]
    if functions := re.search(r"exceptional = (\[.*\])", advice):
        more = more | {"exceptional": json.loads(functions[1])}
    added = re.findall(r'"([^"]* = 0)"', advice)
    assert green(equation, ";".join([conditions, *added]), **more).claim == "green"


@pytest.mark.parametrize(
    ("equation", "conditions", "more", "error", "words"),
    [
        ("u'' + x*u = 1", DIRICHLET, {}, UndecidedError, "fundamental_system"),
        ("x*u'' + u' = 1", DIRICHLET, {}, UndecidedError, "smooth at the singular end"),
        ("u'' + u'/(2*x - 1) = 1", DIRICHLET, {}, UndecidedError, "singular at x = 1/2"),
        ("u'' = 1", DIRICHLET, {"fundamental_system": ["1"]}, InputError, "needs 2"),
        ("u'' = 1", DIRICHLET, {"fundamental_system": ["1", "x^2"]}, InputError, "leaves 2"),
        ("u'' = 1", DIRICHLET, {"fundamental_system": ["x", "2*x"]}, InputError, "dependent"),
        ("u'' = 1", DIRICHLET, {"exceptional": ["1"]}, InputError, "leave out"),
        ("u'' = 1", NEUMANN, {"exceptional": ["2*x - 1"]}, InputError, "not a complement"),
        ("u'' = 1", NEUMANN, {"exceptional": ["1", "x"]}, InputError, "needs 1 function"),
        ("u' = f", "u(0) = 0; u(0) = 1", {"find": "green", "interval": [0, 1]}, InputError, "0 ="),
        ("u'' = f", NEUMANN, {"find": "factors"}, UndecidedError, "regular"),
        ("u' = f", "u(0) + u(1) = 0", {"find": "factors"}, InputError, "first order"),
    ],
)
def test_refusals(equation, conditions, more, error, words):
    with pytest.raises(error, match=words):
        solve(equation, conditions, check=False, **more)


@pytest.mark.parametrize(
    ("left", "conditions"),
    [
        ("u'' - u", "u(0) = u(1) + 1; u'(0) = u'(1)"),
        ("diff(u, x, 4) + 4*u", "u(0) = 1; u'(0) = 0; u(1) = 0; u'(1) = 2"),
        ("x^2*u'' + x*u' - u", "u(1) = 1; integral(u, 1, 2) = 3"),
    ],
)
def test_factors_solve_the_problem_in_turn(left, conditions):
    found = "x"
    for factor in solve(f"{left} = f", conditions, find="factors").as_dict()["factors"]:
        equation = factor["equations"][0].replace("= f", f"= {found}")
        found = exactpde.solve(**factor | {"equations": equation})["u"]
    assert solve(f"{left} = x", conditions)["u"] == str(found)


def test_candidate_solutions():
    assert solve("u'' + x*u = x^2", "u(0) = 0; u(1) = 1", candidate="x").claim == "solution"
    assert solve("u'' = x", NEUMANN, exceptional=[1], candidate="x^3/6 - x^2/4 + 5").basis
    with pytest.raises(RefutedError, match=r"(?s)equation 1: -2.*sign is wrong"):
        solve("u'' = 1", DIRICHLET, candidate="x*(1 - x)/2")
    with pytest.raises(RefutedError, match="condition 2: 1/2"):
        solve("u'' = 1", DIRICHLET, candidate="x^2/2")
    with pytest.raises(RefutedError, match="unbounded at x = 1/2"):
        solve("u'' = 0", DIRICHLET, candidate="1/(2*x - 1)")


def test_tolerance_and_source():
    close = {"candidate": "0.5001*x^2 - x/2"}
    answer = solve("u'' = 1", DIRICHLET, tolerance="1e-3", **close)
    assert answer.as_dict()["residual"] == ["1/5000", "0", "1/10000"]
    with pytest.raises(RefutedError, match="tolerance"):
        solve("u'' = 1", DIRICHLET, tolerance="1e-4", **close)
    assert solve("u'' + u = f", DIRICHLET, find="source", candidate="x^2 - x").source == [
        "x^2 - x + 2"
    ]


@pytest.mark.parametrize(
    ("below", "above", "words"),
    [
        ("xi*(1 - x)", "x*(1 - xi)", "sign is wrong"),
        ("2*xi*(x - 1)", "2*x*(xi - 1)", "multiply it by 1/2"),
        ("x*(xi - 1)", "xi*(x - 1)", "swapped"),
        ("x - xi", "0", r"condition 2, the kernel for xi in \[0, 1\]: -xi \+ 1"),
        ("exp(x*xi)", "0", "equation"),
    ],
)
def test_wrong_greens_functions(below, above, words):
    with pytest.raises(RefutedError, match=words):
        green("u'' = f", DIRICHLET, candidate={"xi<=x": below, "x<=xi": above})


def test_a_printed_greens_function_is_a_candidate(tmp_path):
    problem = keys("u'' - u = f", "u(0) = 0; u(1) = u(1/2)", find="green")
    pieces = exactpde.solve(**problem).as_dict()["green_function"]
    path = exactpde.solve(**problem, candidate=pieces).save(tmp_path / "g.cert.json")
    assert exactpde.check(path, problem=problem | {"candidate": pieces}).claim == "green"
    wrong = [pieces[0] | {"value": "x"}, *pieces[1:]]
    with pytest.raises(RefutedError, match="not the candidate"):
        exactpde.check(path, problem=problem | {"candidate": wrong})
    with pytest.raises(RefutedError, match="same in every piece"):
        exactpde.solve(**problem, candidate=wrong)
    with pytest.raises(InputError, match="between 1/2 and 1"):
        exactpde.solve(**problem, candidate=pieces[:3])


def test_a_candidate_brings_its_own_fundamental_system():
    problem = ("x*u'' - (x + 1)*u' + u = f", "u(1) = 0; u'(1) = 0")
    kernel = "((xi + 1)*exp(x - xi) - x - 1)/xi^2"
    assert green(*problem, interval=[1, 2], candidate={"xi<=x": kernel, "x<=xi": 0})
    with pytest.raises(RefutedError, match="equation"):
        green(*problem, interval=[1, 2], candidate={"xi<=x": f"xi*{kernel}", "x<=xi": 0})


@pytest.mark.parametrize(
    "problem",
    [
        keys("u'' + u = sin(x)", "u(0) = u(2*pi); u'(0) = u'(2*pi)"),
        keys("u'' = x", NEUMANN, exceptional=[1]),
        keys("u'' = f", "u'(0) = 1; u'(1) = 0; u(1) + u''(0) = 0", exceptional=[1], find="green"),
        keys("u'' + u = f", "u(0) = 1; integral(u, 0, 1) = 0", find="factors"),
    ],
    ids=["no-solution", "solution", "green", "factors"],
)
def test_a_loaded_certificate_reads_the_same(problem, tmp_path):
    answer = exactpde.solve(**problem)
    loaded = exactpde.load(answer.save(tmp_path / "a.cert.json"))
    assert (loaded.as_dict(), str(loaded)) == (answer.as_dict(), str(answer))


def test_a_certificate_may_state_compatibility_without_uniqueness(tmp_path):
    path = solve("u'' = 0", "u'(0) = 0; u'(1) = 0").save(tmp_path / "neumann.cert.json")
    document = json.loads(path.read_text())
    del document["solution"]["directions"], document["witness"]["uniqueness"]
    path.write_text(json.dumps(document))
    assert str(exactpde.load(path)).splitlines()[1:] == [
        "Compatibility condition: integral(f, 0, 1) = 0"
    ]
