"""What is printed must solve the problem, whichever way it was arranged."""

import random
import re

import mpmath
import pytest
import sympy as sp
from judge import lap, vanishes
from ode_helpers import CLAMPED, DIRICHLET, NEUMANN, green, solve
from printed_judge import DIGITS, agree, formulas, from_latex, function, parsed, shows_i, value

import exactpde

_DERIVATIVE = re.compile(r"\bu('*)(?:\(([^()]*)\))?")


def residual(relation, u, x, **numbers):
    """The left side less the right, with mpmath's derivatives of u."""
    with mpmath.workdps(DIGITS):
        x, slopes = sp.Rational(x), {}

        def named(match):
            at = parsed(match[2], **numbers) if match[2] else x
            name = f"d{len(slopes)}"
            slopes[name] = mpmath.diff(u, value(at), len(match[1]))
            return name

        difference = _DERIVATIVE.sub(named, "({}) - ({})".format(*relation.split("=")))
        return function(parsed(difference, **numbers), ("x", *slopes))(value(x), *slopes.values())


def assert_solves(formula, equation, conditions, points=("3/7",), **numbers):
    u = function(formula)
    for x in points:
        assert agree(residual(equation, u, x, **numbers), 0), (formula, x)
    for condition in conditions.split(";"):
        assert agree(residual(condition, u, 0, **numbers), 0), (formula, condition)


def random_problem(seed):
    pick = random.Random(seed).choice
    numbers = ["1", "2", "(-1)", "(-3)", "1/2", "0.3", "(-1.44)"]
    a, b, c, d = (pick(numbers) for _ in range(4))
    left = pick([f"u'' + {a}*u", f"u'' + {a}*u' + {b}*u", f"u'' + {a}*u'", f"{b}*u'' - {b}*u"])
    waves = [f"{name}({c}*x + {pick(['0', d])})" for name in ("exp", "sin", "cos", "sinh", "cosh")]
    source = pick(["0", "1", "x", pick(waves), f"x*{pick(waves)}", f"{waves[0]}*{waves[1]}"])
    start, end = pick(["0", "0", "-1", "0.25"]), pick(["1", "2", "1.3"])
    ends = [pick([f"u({p})", f"u'({p})", f"u({p}) + 5*u'({p})"]) for p in (start, end)]
    return f"{left} = {source}", f"{ends[0]} = {pick(['0', d])}; {ends[1]} = {pick('012')}"


@pytest.mark.parametrize("seed", range(10))
def test_a_random_real_problem_is_solved_by_its_printed_answer(seed):
    equation, conditions = random_problem(seed)
    printed = repr(solve(equation, conditions))
    assert_solves(formulas(printed)["u"][0], equation, conditions)
    assert not shows_i(printed)


@pytest.mark.parametrize(
    ("equation", "conditions"),
    [
        ("u'' + i*u = 1", DIRICHLET),
        ("u'' + (1 + 2*i)*u' = exp(-i*x)", "u(0) = i; u(1) = 0"),
        ("u'' - u = exp((1 - i)*x)", DIRICHLET),
        ("u' = 1/(x + i)", "u(-1) = 0"),
        ("u' = (2 + i*x)/(x^2 + 4)", "u(-1) = 0"),
    ],
)
def test_complex_problems(equation, conditions):
    printed = repr(solve(equation, conditions, interval=[-1, 1]))
    assert_solves(formulas(printed)["u"][0], equation, conditions, ["-5/7", "3/7"])


@pytest.mark.parametrize(
    ("equation", "conditions"),
    [
        ("u'' + k*u = 1", DIRICHLET),
        ("u'' - k^2*u = x", "u(0) = 1; u'(1) = k"),
        ("u'' + k*u' + u = 0", "u(0) = 1; u(1) = 0"),
        ("k*u'' - u' = 1", DIRICHLET),
        ("u'' + u = sin(k*x)", NEUMANN),
    ],
)
def test_a_symbol_may_take_either_sign(equation, conditions):
    formula = formulas(repr(solve(equation, conditions, "k")))["u"][0]
    for k in ("-7/2", "-1/3", "5/2"):
        assert_solves(formula.subs("k", sp.Rational(k)), equation, conditions, k=k)


@pytest.mark.parametrize(
    ("source", "start"),
    [
        ("1/(1 + x^2)", "0"),
        ("1/(3 + x^2)", "-3"),
        ("1/(3 + x^2)", "1"),
        ("(1 - 2*x)/(x^2 + x + 1)", "-2"),
        ("x/(x^2 - 4*x + 5)", "3"),
        ("1/((x^2 + 1)*(x^2 + 4))", "-1"),
        ("1/(x^2 + 1)^2", "2"),
        ("1/(x^3 + 64)", "0"),
        ("1/(x^4 + 4)", "0"),
    ],
)
def test_an_arctangent_stands_for_two_logarithms_on_the_whole_interval(source, start):
    printed = repr(solve(f"u' = {source}", f"u({start}) = 0", interval=[-3, 3]))
    assert "atan(" in printed
    assert not shows_i(printed)
    u, slope = function(formulas(printed)["u"][0]), function(parsed(source))
    with mpmath.workdps(20):
        for x in (-3, 0.5, 3):  # a jump across a branch cut would pass a test of the derivative
            assert agree(
                u(mpmath.mpf(x)), mpmath.quad(slope, mpmath.linspace(int(start), x, 5)), 12
            )


@pytest.mark.parametrize(
    ("equation", "conditions", "point", "says"),
    [
        ("u'' - u = 0", "u(0) = 0; u(1) = 1", "1/3", "u = sinh(x)/sinh(1)\n"),
        ("u'' - 4*u = 0", "u'(0) = 0; u(1) = 1", "1/3", "u = cosh(2*x)/cosh(2)\n"),
        ("u'' - u = 0", "u(0) = 1; u'(0) = -1; u(1) = exp(-1)", "1/3", "u = exp(-x)\n"),
        ("x^2*u'' + 2.06*x*u' - 2.06*u = 0", "u(1) = 0; u(2) = 1", "3/2", "x^(-2.06)"),
        ("x^2*u'' + x*u' + 4*u = 0", "u(1) = 0; u(2) = 1", "3/2", "sin(2*log(x))"),
        ("x*u'' + u' = 1", "u(-2) = 0; u(-1) = 0", "-3/2", "log(-x)"),
        ("u' = 1/(x - 2)", "u(0) = 0; u(1) = -log(2)", "1/3", "log(2 - x)"),
        ("u'' = exp(atan(2)*x)", DIRICHLET, "1/3", "exp(atan(2)*x)"),
        ("u'' - 1.44*u = exp(-0.137*x)", "u(0.025) = 20; u(1.273) = 0", "1", "exp(-0.137*x)"),
    ],
)
def test_answers_as_a_person_writes_them(equation, conditions, point, says):
    printed = repr(solve(equation, conditions))
    assert_solves(formulas(printed)["u"][0], equation, conditions, [point])
    assert says in printed
    assert len(printed) < 300
    assert not shows_i(printed)


@pytest.mark.parametrize(
    ("equation", "conditions"),
    [
        ("u'' + pi^2*u = cos(pi*x)", DIRICHLET),
        ("u'' + 2*u' + (1 + pi^2)*u = exp(-x)*cos(pi*x)", DIRICHLET),
        ("u'' = cos(pi*x)", NEUMANN),
    ],
)
def test_a_singular_problem_with_its_free_direction(equation, conditions):
    particular, direction = formulas(repr(solve(equation, conditions)))["u"]
    assert not vanishes(direction)
    assert_solves(particular, equation, conditions)
    assert_solves(particular + 3 * direction, equation, conditions)


@pytest.mark.parametrize(
    ("equation", "conditions"),
    [
        ("u'''' + u' + u = 1", CLAMPED),
        ("u''' + u' - 3*u = x", "u(0) = 1; u'(1) = 2; u(1) - 2*u''(0) = 0"),
    ],
)
def test_a_long_answer_names_its_repeated_parts(equation, conditions):
    answer = solve(equation, conditions)
    printed, whole = repr(answer), answer.as_dict()["solution"]["u"]
    assert "\nwhere\n" in printed
    assert len(printed) < min(2000, len(whole))
    assert not shows_i(printed)
    assert_solves(formulas(printed)["u"][0], equation, conditions)
    assert not re.search(r"\b[cw][0-9]", whole)


def test_new_names_avoid_those_of_the_problem():
    equation, conditions = "u'' + c1*u' + w1*u = exp(x)", "u(0) = c2; u(1) + u'(1) = 0"
    printed = repr(solve(equation, conditions, "c1 c2 w1"))
    numbers = {"c1": "-1/2", "c2": "3", "w1": "7/3"}
    assert "\nwhere\n" in printed
    assert_solves(formulas(printed, **numbers)["u"][0], equation, conditions, **numbers)


@pytest.mark.parametrize(
    ("left", "conditions", "numbers"),
    [
        ("u'' - k^2*u", DIRICHLET, {"k": "-3/2"}),
        ("u'' + k*u", "u(0) = 0; u'(1) = 0", {"k": "-2"}),
        ("u'' + u' + u", DIRICHLET, {}),
        ("u'' - 3*u' + 2*u", "u'(0) = 0; u(1) + u'(1) = 0", {}),
        ("u'' + 4*u", "u(0) - u(1) = 0; u'(0) - u'(1) = 0", {}),
    ],
)
def test_a_printed_green_function(left, conditions, numbers):
    printed = repr(green(f"{left} = f", conditions, " ".join(numbers)))
    found, xi = formulas(printed, **numbers), sp.Rational(2, 5)
    after, before = (found[side][0].subs("xi", xi) for side in ("xi <= x", "x <= xi"))
    assert agree(value(after - before, x=xi), 0)
    assert agree(value((after - before).diff("x"), x=xi), 1)
    g = sp.Piecewise((before, sp.Symbol("x") < xi), (after, True))
    assert_solves(g, f"{left} = 0", conditions, ["1/5", "4/5"], **numbers)
    assert not shows_i(printed)


@pytest.mark.parametrize("seed", [*range(6), 104])
def test_a_random_pde_is_solved_by_its_printed_answer(seed):
    pick = random.Random(seed).choice
    arguments = ["x", "-y", "2*x - y", "x + 1", "1 - y/2", "pi*x"]
    factors = [f"{pick(['sin', 'cos', 'exp', 'sinh', 'cosh'])}({pick(arguments)})" for _ in "ab"]
    source, shift = "*".join([pick(["1", "x", "y - 2"]), *factors]), pick(["0", "-1", "2", "k"])
    parameters = {"k": "symbol"} if shift == "k" else {}
    equation = f"lap(u) + ({shift})*u = {source}"
    printed = repr(exactpde.solve(equation, variables=["x", "y"], parameters=parameters))
    u = formulas(printed)["u"][0]
    assert vanishes(lap(u) + parsed(shift) * u - parsed(source))
    assert not shows_i(printed)


@pytest.mark.parametrize(
    ("equation", "conditions"),
    [
        ("x^2*u'' + 2.06*x*u' - 2.06*u = 0", "u(1) = 0; u(2) = 1"),
        ("u'' - 1.44*u = exp(-0.137*x)", "u(0.025) = 20; u(2) = 0"),
        ("u'' + u' + 3*u = x", "u(1) = 0; u'(2) = 1"),
        ("u'' = 1/(x^2 + 3)", "u(1) = 0; u(2) = 0"),
        ("u' = 3^x", "u(1) = 0; u(2) = 6/log(3)"),
    ],
)
def test_the_latex_and_sympy_exports_have_the_printed_value(equation, conditions):
    answer, module = solve(equation, conditions), {}
    u = formulas(repr(answer))["u"][0]
    assert_solves(u, equation, conditions, ["3/2"])
    exec(answer.export("sympy"), module)
    document = answer.export("latex").replace("\n", " ")
    written = re.findall(r"\\formula\{[^=]*u = (.*?)\} +(?=\\formula|\\medskip|\\end)", document)
    values = [module["solution_value"], answer["u"].to_sympy()]
    values += [parsed(from_latex(source)) for source in (written[0], answer["u"].latex())]
    for found in values:
        assert agree(value(found, x="3/2"), value(u, x="3/2"))
    for found in (module["solution_gradient"][0], parsed(from_latex(written[1]))):
        assert agree(value(found, x="3/2"), value(u.diff("x"), x="3/2"))
