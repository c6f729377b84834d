"""Approximations of ODE problems, beside closed forms: the true error never exceeds the bound."""

import random
from fractions import Fraction

import mpmath as mp
import pytest
import sympy as sp

import exactpde
from exactpde.errors import InputError, RefutedError, UndecidedError

X = sp.Symbol("x")
PAIR = {"unknowns": {"u": "scalar", "v": "scalar"}}


def solve(problem, accuracy="1e-20", **keys):
    equations, conditions = (part.split(";") for part in problem.split(":"))
    return exactpde.solve(*equations, conditions=conditions, accuracy=accuracy, **keys)


def stored(document, x, order, ends):
    """A derivative of the certificate's u, for a problem without breaks, in exact arithmetic."""
    (cells,) = document["solution"]["function"]["pieces"]
    share, start = (x - ends[0]) / (ends[1] - ends[0]), Fraction(0)
    for cell in cells:
        if share <= (end := Fraction(cell["end"])):
            t = ((X - ends[0]) / (ends[1] - ends[0]) * 2 - start - end) / (end - start)
            s, parts = sp.Dummy(), zip((1, sp.I), cell["values"]["u"])
            polynomial = sum(unit * sp.Poly(list(map(int, p[::-1])) or [0], s) for unit, p in parts)
            slope = polynomial.diff((s, order)) * t.diff(X) ** order
            return slope.eval(t.subs(X, x)) * sp.Rational(cell["unit"])
        start = end
    raise AssertionError(x)


def assert_within_bounds(answer, true, ends, accuracy=1e-20):
    document, generator = answer._certified.document, random.Random(0)
    bounds = list(map(sp.Rational, document["solution"]["bounds"]["u"]))
    assert answer.claim == "approximation"
    assert bounds[0] <= accuracy
    shares = [Fraction(n, 1000) for n in (0, 1, 999, 1000, *generator.sample(range(1000), 2))]
    for x in (ends[0] + (ends[1] - ends[0]) * share for share in shares):
        for order, bound in enumerate(bounds):
            gap = true.diff(X, order).subs(X, x).evalf(90) - stored(document, x, order, ends)
            assert abs(sp.N(gap, 90)) <= bound


@pytest.mark.parametrize("seed", range(12))
def test_a_manufactured_solution_is_within_the_bounds(seed):
    generator, order = random.Random(seed), 1 + seed % 4
    functions = [sp.sin(3 * X), sp.exp(X / 2), 1 / (2 + X), sp.atan(X), sp.sqrt(3 + X), X**2, sp.I]
    true = sum(generator.randint(1, 5) * f for f in generator.sample(functions, 3))
    factors = [*(generator.choice(functions) for _ in range(order)), 2 + sp.cos(X)]
    left = " + ".join(f"({c})*u" + "'" * m for m, c in enumerate(factors))
    right = sum(c * true.diff(X, m) for m, c in enumerate(factors))
    places = [(m // 2, (-1, 1)[m % 2]) for m in range(order)]
    conditions = ("u" + "'" * m + f"({p}) = {true.diff(X, m).subs(X, p)}" for m, p in places)
    text = f"{left} = {right} : {';'.join(conditions)}".replace("I", "i")
    answer = solve(text, interval=[-1, 1])
    assert len(answer._certified.document["solution"]["bounds"]["u"]) == order
    assert_within_bounds(answer, true, (-1, 1))


SMALL = sp.Rational(1, 1000)
HARD = {
    "a boundary layer": (
        "u''/1000 = u' : u(0) = 1; u(1) = 0",
        (1 - sp.exp(1000 * (X - 1))) / (1 - sp.exp(-1000)),
    ),
    "an inner layer": (
        "u''/1000 + (x - 1/2)*u' = 0 : u(0) = -erf(sqrt(125)); u(1) = erf(sqrt(125))",
        sp.erf(sp.sqrt(500) * (X - sp.S.Half)),
    ),
    "oscillation": ("u'' + 200^2*u = 0 : u(0) = 0; u(1) = 1", sp.sin(200 * X) / sp.sin(200)),
    "a pole nearby": (
        "(1/1000 + x^2)*u'' + 4*x*u' + 2*u = 0 : u(0) = 1000; u(1) = 1000/1001",
        1 / (SMALL + X**2),
    ),
    "forty digits lost": ("u''/800 = (x - 1/2)*u' - u : u(0) = -1/2; u(1) = 1/2", X - sp.S.Half),
    "near resonance": (
        "u'' + (pi + 1e-30)^2*u = 0 : u(0) = 0; u(1) = 1e-30",
        sp.sin((sp.pi + SMALL**10) * X) * SMALL**10 / sp.sin(sp.pi + SMALL**10),
    ),
    "growth": ("u' = 80*x*u : u(0) = 1", sp.exp(40 * X**2)),
    "periodic conditions": (
        "u'' = u - (1 + 4*pi^2)*cos(2*pi*x) : u(0) = u(1); u'(0) = u'(1)",
        sp.cos(2 * sp.pi * X),
    ),
    "an integral": ("u' = 2*x*u : integral(x*u, x, 0, 1) = (exp(1) - 1)/2", sp.exp(X**2)),
    "a root at an end": ("u' = sqrt(x) : u(0) = 0", 2 * X ** sp.Rational(3, 2) / 3),
    "a Bessel function": ("u' = -2*besselj(1, 2*x) : u(0) = 1", sp.besselj(0, 2 * X)),
    "a steep source": ("u' = tanh(60*x) : u(0) = 0", sp.log(sp.cosh(60 * X)) / 60),
    "integrals of known functions": (
        "u' = integral(exp(-s^2), s, -x, 2*x) : u(0) = integral(1/(1 + 9*s^2), s, 0, 1)^2",
        sp.integrate(sp.sqrt(sp.pi) * (sp.erf(2 * X) + sp.erf(X)) / 2, (X, 0, X))
        + sp.atan(3) ** 2 / 9,
    ),
    "a complex modulus": (
        "u' = abs(x + i) : u(0) = 0",
        (X * sp.sqrt(X**2 + 1) + sp.asinh(X)) / 2,
    ),
}


@pytest.mark.parametrize("title", HARD)
def test_a_hard_problem_is_within_the_bounds(title):
    problem, true = HARD[title]
    assert_within_bounds(solve(problem, interval=[0, 1]), true, (0, 1))


@pytest.mark.parametrize(
    ("problem", "keys"),
    [
        ("u'''' = delta(x - 1/3) + heaviside(x - 1/2) : u(0) = u'(0) = 0; u(1) = u''(1) = 0", {}),
        ("diff(piecewise(x < 1/2, 1, 3)*u', x) + sign(x - 1/4)*u' = 1 : u(0) = u(1) = 0", {}),
        ("u'' + 2*delta(x - 1/2)*u = abs(x - 1/4) : u(0) = 1; u(1/2) + u'(1) = 0", {}),
        ("u' + v' = x; u' - v' = u : u(0) = 1; v(1) = 2", PAIR),
        ("v = 2*u'; u'' + v = 1 : u(0) = 1; v(1) = 2", PAIR),
        ("u'' = c*x : u(0) = u(1) = 0; u(1/2) = 1", {"unknowns": {"u": "scalar", "c": "constant"}}),
    ],
)
def test_pieces_and_systems_agree_with_the_exact_answer(problem, keys):
    equations, conditions = (part.split(";") for part in problem.split(":"))
    exact, near = exactpde.solve(*equations, conditions=conditions, **keys), solve(problem, **keys)
    assert near.claim == "approximation"
    for name in exact:
        for x in ("1/10", "2/5", "9/10"):
            ball = near[name].ball(x, bits=200)
            assert ball.contains(exact[name].ball(x, bits=300))
            assert ball.rad() < 1e-19


def test_airy_equation_beside_mpmath():
    with mp.workdps(60):
        values = mp.matrix([[f(10 * p) for f in (mp.airyai, mp.airybi)] for p in (-1, 1)])
        a, b = mp.lu_solve(values, [1, 1])
        true = sp.Float(a, 60) * sp.airyai(10 * X) + sp.Float(b, 60) * sp.airybi(10 * X)
    answer = solve("u''/1000 = x*u : u(-1) = 1; u(1) = 1", "1e-30")
    assert_within_bounds(answer, true, (-1, 1), 1e-30)


def test_a_candidate_is_judged_to_five_digits():
    """The largest distance of 4*x*(1 - x) from sin(pi*x) is 0.0560096."""
    problem, candidate = "u'' = -pi^2*sin(pi*x) : u(0) = 0; u(1) = 0", "4*x*(1 - x)"
    assert solve(problem, "0.056011", candidate=candidate).claim == "approximation"
    with pytest.raises(RefutedError, match=r"at x = .* its u is 0\.0560"):
        solve(problem, "0.056008", candidate=candidate)


def test_a_spike_in_a_candidate_is_found():
    with pytest.raises(RefutedError, match="not within"):
        solve(
            "u' = u : u(1) = exp(1)",
            "1e-3",
            candidate="exp(x) + 1e-9/(1e-8 + (3*x - 1)^2)",
            interval=[0, 1],
        )


@pytest.mark.parametrize(
    ("problem", "says"),
    [
        ("u''' = sin(x^2)*u' : u'(0) = u''(0) = u'(1) = 0", "seems to be singular"),
        ("u'' + sin(x^2)*u = 1 : u(1) = 0", "1 more condition is needed"),
        ("u'' + sin(x^2)*u = 1 : u(0) = 0; u'(0) = 0; u(1) = 0", "more independent conditions"),
        ("u'' + 10^18*(2 + sin(x))*u = 0 : u(0) = 0; u(1) = 1", "varies so fast"),
        ("x*u'' + cos(x)*u = 1 : u(0) = 0; u(1) = 0", "not regular at x = 0"),
        ("(x - 1/3)*u'' + cos(x)*u = 1 : u(0) = 0; u(1) = 0", "not regular at x = 0.333"),
    ],
)
def test_a_problem_without_a_bound_says_why(problem, says):
    with pytest.raises(UndecidedError, match=says):
        solve(problem, "1e-6", interval=[0, 1])


def test_a_point_that_moves_with_a_parameter_is_undecided():
    with pytest.raises(UndecidedError, match="depends on a"):
        solve("u'' = x*u : u(0) = 1; u(a) = 0", parameters={"a": "2 +/- 0.1"})


def test_an_accuracy_out_of_reach_names_a_bound_within_it():
    with pytest.raises(
        UndecidedError, match=r"limit on the degree.*best bound found is .*e-[67]\d"
    ):
        solve("u'' + x*u = 1 : u(0) = 0; u(1) = 0", "1e-3000")


def test_the_best_bound_is_named_and_can_be_asked_for():
    problem, keys = "u'' + k*x*u = 1 : u(0) = 0; u(1) = 0", {"parameters": {"k": "2 +/- 1e-9"}}
    with pytest.raises(UndecidedError, match="best bound found") as caught:
        solve(problem, "1e-12", **keys)
    assert solve(problem, str(caught.value).split()[-1], **keys).claim == "approximation"


def test_an_initial_value_problem_is_told_to_give_an_interval():
    with pytest.raises(InputError, match=r"interval = \[0, 1\]"):
        solve("u'' + x*u = 1 : u(0) = 0; u'(0) = 0")
    assert solve("u'' + x*u = 1 : u(0) = 0; u'(0) = 0", interval=[0, 1]).claim == "approximation"
