"""The series around the highest-order part, against SymPy."""

import json
import random
from fractions import Fraction
from itertools import permutations

import pytest
import sympy
from running import command

import exactpde
from exactpde import InputError, RefutedError, UndecidedError
from exactpde.solvers.systems.principal import _best_matching

x, y, z, t = sympy.symbols("x y z t")
TOLERANCE = sympy.Rational(1, 10**12)
F = sympy.Matrix([x * y, z, x**2])
SMALL = [sympy.Rational(1, 20), sympy.Rational(1, 10**4), sympy.Rational(1, 10**12)]


def grad(u):
    return sympy.Matrix([u.diff(v) for v in (x, y, z)])


def lap(u):
    return u.diff(x, 2) + u.diff(y, 2) + u.diff(z, 2)


def div(u):
    return u[0].diff(x) + u[1].diff(y) + u[2].diff(z)


def curl(u):
    return sympy.Matrix([grad(u[k - 1])[k - 2] - grad(u[k - 2])[k - 1] for k in range(3)])


def largest(parts):
    polynomials = (sympy.Poly(part, x, y, z, t) for part in parts)
    return max(abs(c) for polynomial in polynomials for c in polynomial.coeffs())


def series(*equations, **keys):
    answer = exactpde.solve(*equations, tolerance=TOLERANCE, **keys)
    assert answer.claim == "residual"
    return answer


def maxwell(w, f):
    def rows(E, H):
        first, second = sympy.I * w * E + curl(H) - f, curl(E) - 2 * sympy.I * w * H
        return [*first, *second, div(E) - div(f) / (sympy.I * w), div(H)]

    return {"omega": w, "epsilon": 1, "mu": 2}, f, rows


def elastic(w):
    return lambda u: list(lap(u) + 2 * grad(div(u)) + w**2 * u - F)


STIFFNESS = sympy.diag(sympy.ones(3) + 2 * sympy.eye(3), sympy.eye(3))  # lambda = mu = 1
MODELS = {
    "helmholtz": lambda w: ({"k": w}, x * y, lambda u: [lap(u) + w**2 * u - x * y]),
    "advection_diffusion": lambda w: (
        {"A": sympy.eye(3), "beta": [w, 0, -w]},
        x * y,
        lambda u: [lap(u) + w * (u.diff(x) - u.diff(z)) - x * y],
    ),
    "brinkman": lambda w: (
        {"alpha": w, "Re": 2},
        F,
        lambda u, p: [*(lap(u) - w**2 * u - 2 * grad(p) - F), div(u)],
    ),
    "elastodynamics": lambda w: ({"omega": w, "rho": 1, "mu": 1, "nu": "1/4"}, F, elastic(w)),
    "anisotropic_elastodynamics": lambda w: ({"omega": w, "rho": 1, "C": STIFFNESS}, F, elastic(w)),
    "maxwell": lambda w: maxwell(w, sympy.Matrix([y**2, x * z, 1])),  # a current without charge
}


@pytest.mark.parametrize("w", SMALL)
@pytest.mark.parametrize("model", MODELS)
def test_each_model_stays_bounded_and_states_its_residual(model, w):
    parameters, source, rows = MODELS[model](w)
    answer = series(model=model, parameters=parameters, source=source, variables="x,y,z")
    fields = answer.to_sympy()
    residual = list(map(sympy.expand, rows(*fields.values())))
    assert residual == list(map(sympy.sympify, _with_i(answer.as_dict()["residual"])))
    assert largest(residual) <= TOLERANCE
    assert largest(part for field in fields.values() for part in sympy.flatten([field])) <= 2


def _with_i(texts):
    return [text.replace("i", "I") for text in texts]


def test_a_charge_makes_only_the_electric_field_large():
    parameters, source, rows = maxwell(SMALL[1], F)
    fields = series(model="maxwell", parameters=parameters, source=source).to_sympy()
    assert largest(rows(**fields)) <= TOLERANCE
    assert largest(fields["H"]) <= 2 < largest(fields["E"]) <= 2 / SMALL[1]


def test_the_series_of_a_constant_is_that_of_a_bessel_function():
    r = sympy.Symbol("r")
    found = series("lap(u) + u = 1")["u"].to_sympy().subs({x: r, y: 0})
    assert found == 1 - sympy.besselj(0, r).series(r, 0, sympy.degree(found) + 1).removeO()


def test_at_frequency_zero_it_is_the_poisson_solution():
    answer = series("lap(u) + k^2*u = x^2*y", parameters={"k": 0})
    assert answer["u"] == exactpde.solve("lap(u) = x^2*y")["u"]
    assert answer.as_dict()["residual"] == ["0"]


def test_typed_equations():
    u = series("1e-9*u_t - lap(u) = x*t")["u"].to_sympy()
    assert largest([u.diff(t) / 10**9 - lap(u) - x * t]) <= TOLERANCE and largest([u]) < 1
    keys = {"unknowns": {"u": "scalar", "v": "scalar"}}
    u, v = series("lap(u) + 1e-5*v = x", "v_x + 1e-5*u = y", **keys).to_sympy().values()
    assert largest([lap(u) + v / 10**5 - x, v.diff(x) + u / 10**5 - y]) <= TOLERANCE
    assert largest([u, v]) <= 1


def test_a_singular_highest_order_part():
    w, equations = SMALL[1], ("i*w*E + curl(H) = [x*y, z, x^2]", "curl(E) = 2*i*w*H")
    keys = {"unknowns": {"E": "vector", "H": "vector"}, "parameters": {"w": w}}
    fields = series(*equations, **keys).to_sympy()
    assert largest(maxwell(w, F)[2](**fields)[:6]) <= TOLERANCE
    assert largest([*fields["E"], *fields["H"]]) <= 2 / w


def test_hidden_equations_keep_a_current_without_charge_bounded():
    w, current = SMALL[1], sympy.Matrix([y**2, x * z, 1])
    keys = {"unknowns": {"E": "vector"}, "parameters": {"w": w, "f": current}}
    E = series("curl(curl(E)) - w^2*E = f", **keys)["E"].to_sympy()
    assert largest(curl(curl(E)) - w**2 * E - current) <= TOLERANCE and largest(E) <= 2
    keys["unknowns"]["H"] = "vector"
    fields = series("i*w*E + curl(H) = f", "curl(E) = 2*i*w*H", **keys).to_sympy()
    assert largest(maxwell(w, current)[2](**fields)) <= TOLERANCE
    assert largest([*fields["E"], *fields["H"]]) <= 2


def test_exponential_sources():
    source = sympy.sin(x) + sympy.exp(x) * sympy.cos(y)  # the second is harmonic
    u = series("lap(u) + 1e-8*u = f", parameters={"f": source})["u"].to_sympy()
    point = {x: 1, y: sympy.Rational(1, 2)}
    assert abs(u.subs(point).n(30)) < 3
    assert abs((lap(u) + u / 10**8 - source).subs(point).n(30)) < 10 * TOLERANCE


def test_an_interval_may_reach_zero():
    answer = series("lap(u) + k^2*u = x*y", parameters={"k": "interval(0, 1/2)"})
    u, k = sympy.sympify(answer.as_dict()["solution"]["u"]), sympy.Symbol("k")
    for value in (0, sympy.Rational(1, 3), sympy.Rational(1, 2)):
        assert largest([(lap(u) + k**2 * u - x * y).subs(k, value)]) <= TOLERANCE
        ball = answer["u"].ball(1, 1)
        assert ball.contains(float(u.subs({x: 1, y: 1, k: value}))) and ball.rad() < 0.1


def test_the_advice_is_followed(tmp_path):
    words = ["solve", "lap(u) + 1e-8*u = x^2*y^2", "-o", tmp_path / "u.cert.json"]
    done = command(*words)
    assert done.status == 0 and "span 25 orders of magnitude" in done.out
    flags = done.out.partition("give a tolerance (")[2].partition(")")[0].split()
    found = json.loads(command(*words, *flags, "--json").out)
    assert found["claim"] == "residual" and not found["notes"]
    assert largest([sympy.sympify(found["solution"]["u"])]) < 1


@pytest.mark.parametrize(
    ("equation", "keys", "is_advised"),
    [
        ("lap(u) + k^2*u = x^2*y^2", {"parameters": {"k": "1e-4 +/- 1e-6"}}, True),
        ("lap(u) + k^2*u = x^2*y^2", {"parameters": {"k": "pi/1e5"}}, True),
        ("lap(u) + k^2*u = x^2*y^2", {"parameters": {"k": "symbol"}}, False),
        ("lap(u) + 1e8*u = x^4*y^4", {}, False),
        ("lap(u) + u = 1e30*x^4*y^4", {}, False),
        ("1e-30*lap(u) + 1e-30*u = x^4*y^4", {}, False),
        ("u_xx + 1e-30*u_yy = x^4*y^4", {}, False),
    ],
)
def test_when_the_series_is_advised(equation, keys, is_advised):
    assert ("--tolerance" in str(exactpde.solve(equation, **keys))) == is_advised


def test_high_frequencies_are_sent_back_to_the_exact_solution():
    assert "leave out the tolerance" in str(series("u'' + 2500*u = 1"))
    with pytest.raises(UndecidedError, match="leave out the tolerance"):
        series("u'' + 1e6*u = 1")
    with pytest.raises(UndecidedError, match="after 30 terms"):
        series("u_xy + 2*u_y = exp(x) + exp(y)")
    assert exactpde.solve("u'' + 1e6*u = 1")["u"] == Fraction(1, 10**6)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"tolerance": 0}, "positive tolerance"),
        ({"parameters": {"k": "symbol"}}, "a number or an interval"),
        ({"conditions": ["u = 0 on x = 0"]}, "needs a candidate"),
        ({"degree": 3}, "needs a candidate"),
        ({"domain": ["x > 0"]}, "needs a candidate"),
    ],
)
def test_what_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        exactpde.solve("lap(u) + k*u = x", **{"tolerance": "1e-9", "parameters": {"k": 1}} | keys)


@pytest.mark.parametrize("k", ["1e-4", "interval(0, 1e-3)"])
def test_the_certificate_serves_the_other_commands(tmp_path, k):
    problem, certificate = tmp_path / "low.toml", tmp_path / "low.cert.json"
    keys = {"equations": ["lap(u) + k^2*u = x*y"], "parameters": {"k": k}, "tolerance": "1e-20"}
    problem.write_text(
        f'equations = {keys["equations"]}\nparameters = {{ k = "{k}" }}\ntolerance = "1e-20"\n'
    )
    for words in (
        ["solve", problem],
        ["check", certificate, "--problem", problem],
        ["regress", tmp_path],
        ["report", certificate, "--at", "1,1"],
        ["export", certificate, "--to", "c"],
    ):
        assert command(*words).status == 0, words
    for other in ({"tolerance": "1e-21"}, {"tolerance": None}):
        with pytest.raises(RefutedError):
            exactpde.check(certificate, problem=keys | other)


def test_the_auction_finds_the_best_matching():
    pick = random.Random(1).choice
    for size in [1, 2, 3, 4, 5] * 6:
        values = [[pick([-20, 0, 1, 2]) for _ in range(size)] for _ in range(size)]
        best = max(sum(row[k] for row, k in zip(values, p)) for p in permutations(range(size)))
        assert sum(values[row][k] for k, row in _best_matching(values).items()) == best


@pytest.mark.parametrize("k", ["1e-3", "interval(0, 1e-3)"])
def test_an_incompatible_source_has_no_solution_whatever_the_tolerance(k):
    # The first equation gives u_xy + k*u_y = 1, and the second makes that 0.
    arguments = ["u_x + k*u = y", "u_y = 0"]
    answer = exactpde.solve(*arguments, parameters={"k": k}, tolerance="1e-10")
    assert answer.claim == "no-solution"
