"""Fundamental systems and particular solutions, judged by SymPy and mpmath."""

from random import Random

import mpmath
import pytest
import sympy as sp
from scalar_helpers import Bench, X, coefficients, formula, numerical, points, residuals

from exactpde.algebra.forms.text import text
from exactpde.errors import UndecidedError
from exactpde.solvers.ode.scalar import particular, solutions, taylor


@pytest.fixture(autouse=True)
def _many_digits():
    with mpmath.workdps(25):
        yield


def assert_fundamental(equation, basis, where):
    assert len(basis) == equation.count(";")
    for function in basis:
        assert max(residuals(equation, function, "0", where)) < 1e-15
    functions = [formula(function) for function in basis]
    rows = [[numerical(u.diff(X, n))(where[1]) for u in functions] for n in range(len(basis))]
    assert abs(mpmath.det(rows)) > 1e-12
    if "i*" not in equation:
        assert not any(u.has(sp.I) for u in functions)


CLOSED = {
    "first order": [
        ("1; 2*x", 0, 1),
        ("1; tan(x)", 0, 1),
        ("1 + x^2; x + 1", 0, 1),
        ("2 + sin(x); cos(x)", 0, 9),
        ("x*log(x); 1", 2, 3),
        ("k + x^2; k*x", 0, 1),
        ("x^2 - 2; x + 1", 0, 1),
        ("x; 1/2", -2, -1),
    ],
    "characteristic": [("1; 2; 5", 0, 1), ("(1 + x)^2; 1 + x; 4", 0, 1), ("x^2; 0; -k", 1, 2)],
    "without u": [("1/50; x; 0", -1, 1), ("1 + x^2; 2*x; 0", 0, 1), ("1; x; 0; 0; 0", 0, 1)],
    "exact": [("1/100 + x^2; 4*x; 2", -1, 1), ("2 + exp(x); 2*exp(x); exp(x)", 0, 1)],
    "rational": [
        ("k; x; -1", -1, 1),
        ("1 - x^2; -2*x; 12", -1, 1),
        ("x; 1 - x; 2", "1/2", 5),
        ("1; 0; 3*k/(k + x^2)^2", -1, 1),
        ("x^3 + 2; 6*x^2; 6*x", 0, 1),
        ("x^3 + 2; -3*x^2; 3*x", 0, 1),
    ],
    "exponential": [
        ("x; -x - 1; 1", 1, 2),
        ("1; 0; -x^2 - 1", 0, 1),
        ("x^2; -x^2; x - 2", 1, 2),
        ("x; 3; 0; x", 1, 2),
        ("x; -i*x - 1; i", 1, 2),
        ("4*x*(1 + sqrt(x)); 2 - 2*sqrt(x) - 2*x; 1", 1, 2),
        ("x^2 - 2*x + 2; -x^2; 2*x; -2", 0, 1),
        ("1; 0; 2/cosh(x)^2 - k^2", -1, 1),
        ("sin(x); cos(x); 2*sin(x)", 1, 2),
        ("x^2*(log(x) - 1); -x; 1", 3, 4),
        ("x*sin(x) + cos(x); -x*cos(x); cos(x)", 0, 1),
    ],
    "new variable": [
        ("1; tan(x); cos(x)^2", 0, 1),
        ("1 - x^2; -x; 2", "-1/2", "1/2"),
        ("1; -2*tan(x); 3", 0, 1),
        ("(1 + x^2)^2; 0; 1", 0, 1),
        ("1; -1/sqrt(x); (x + sqrt(x) - 8)/(4*x^2)", 1, 2),
        ("1; 0; 2/(1 - x^2) + (2 + x^2)/(4*(1 - x^2)^2)", 0, "1/2"),
    ],
    "Bessel": [
        ("1; 1/x; 4", 1, 2),
        ("x^2; x; -k^2*x^2 - 9", 1, 2),
        ("x^2; x; x^2 - 25/4", 1, 2),
        ("x^2; x; -x^2 - 25/4", 1, 2),
        ("x; 1; k", 1, 2),
        ("1 - x; -1; 1 - x", -1, 0),
        ("(2*x + 1)^2; 2*(2*x + 1); 3*(2*x + 1)^4 - 16", 0, 1),
        ("1; 1; -exp(-x)", 0, 1),
        ("x; 1 - 2*x; 2*x - 1", 1, 2),
        ("x; 1; x^k", 1, 2),
        ("x^3; 0; 1", 1, 2),
    ],
}


@pytest.mark.parametrize(
    ("equation", "start", "end"), [case for cases in CLOSED.values() for case in cases]
)
def test_closed_forms(equation, start, end):
    bench = Bench(start, end)
    basis = solutions(bench.operator(equation), bench.span)
    assert_fundamental(equation, basis, points(start, end))
    assert not any("integral" in text(function) for function in basis)


@pytest.mark.parametrize(
    ("equation", "start", "end", "zero"),
    [
        ("1; -2*x; 6", 0, 3, "sqrt(3/2)"),
        ("1; 0; 3 - x^2", -1, 1, "0"),
        ("1; x*exp(x); -exp(x)", -1, 1, "0"),
        ("1; x^4; -x^3", -1, 1, "0"),
        ("1; sin(x); cos(x)", 0, 2, "1"),
        ("1; 0; -2/cos(x)^2", -1, 1, "0"),
        ("1; x*sin(x); 1 - x*cos(x)", -1, 1, "0"),
        ("1; x + exp(x) - exp(x)/(1 + exp(x)); -1 - exp(x)", -1, 0, "-0.5671432904"),
    ],
)
def test_reduction_of_order_passes_the_zeros_of_the_known_solution(equation, start, end, zero):
    bench = Bench(start, end)
    u = formula(solutions(bench.operator(equation), bench.span)[1])
    low, middle, high = map(numerical, coefficients(equation))
    first, _, last = points(start, end)
    with mpmath.workdps(15):
        flow = mpmath.odefun(
            lambda x, y: [y[1], -(low(x) * y[0] + middle(x) * y[1]) / high(x)],
            first,
            [numerical(u)(first), numerical(u.diff(X))(first)],
        )
        for point in (mpmath.mpf(formula(zero).evalf(20)), last):
            assert mpmath.almosteq(numerical(u)(point), flow(point)[0], 1e-9, 1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_products_of_random_factors(seed):
    random, u = Random(seed), sp.Function("u")(X)
    left = u
    for _ in range(2):
        pole = random.choice([X, X + 1, X**2, X**2 + 1, X**2 + X + 1])
        rate = random.randint(-2, 2) + sp.Rational(random.randint(-3, 3), 2) * pole.diff(X) / pole
        left = sp.expand(left.diff(X) + (rate + random.randint(0, 1) * X) * left)
    equation = ";".join(str(sp.factor(left.coeff(u.diff(X, n)))) for n in (2, 1, 0))
    bench = Bench(1, 2)
    assert_fundamental(equation, solutions(bench.operator(equation), bench.span), points(1, 2))


@pytest.mark.parametrize(
    ("equation", "words"),
    [("1; 0; x", "order 1/3"), ("x^2; x; x^2 - k^2", "order k"), ("1; 0; cos(x)", "no fund")],
)
def test_what_is_not_found_is_undecided(equation, words):
    bench = Bench(1, 2)
    with pytest.raises(UndecidedError, match=f"{words}.*give a fundamental_system"):
        solutions(bench.operator(equation), bench.span)


def solved(equation, source, bench):
    operator = bench.operator(equation)
    return particular(operator, solutions(operator, bench.span), bench(source), bench.span)


@pytest.mark.parametrize(
    ("equation", "source", "expected"),
    [
        ("1; 1/x; 4", "1", "1/4"),
        ("x^2; x; x^2 - 4", "x^4", "x^2"),
        ("1/50; x; 0", "-pi^2*cos(pi*x)/50 - pi*x*sin(pi*x)", "cos(pi*x)"),
        ("1; 0; 1", "cos(x)", "x*sin(x)/2"),
        ("1; sin(x); cos(x)", "cos(x)", "1"),
        ("1; -2*exp(x) - 1; exp(2*x)", "exp(3*x)", "exp(x) + 2"),
        ("x^2; -2*x; 2", "x^3*log(x)", "x^3*(log(x)/2 - 3/4)"),
        ("1; 2*x", "2*x/(1 + x) - 1/(1 + x)^2", "1/(1 + x)"),
        ("1; 0; 1", "0", "0"),
    ],
)
def test_short_particular_solutions(equation, source, expected):
    bench = Bench(1, 2)
    assert solved(equation, source, bench) == bench(expected)


@pytest.mark.parametrize(
    ("equation", "source"),
    [
        ("1; 0; 1", "tan(x/2)"),
        ("1; sin(x)", "1"),
        ("1; 1/x; 4", "x"),
        ("x; 1; -k^2*x", "exp(x)"),
        ("2 + cos(x); -sin(x); 0", "1"),
        ("x; -1; -x; 1", "1/(1 + x)"),
        ("1; -2; 1", "exp(x)*log(x)"),
        ("1; x; -1", "1/x"),
    ],
)
def test_every_source_has_a_solution(equation, source):
    found = solved(equation, source, Bench(1, 2))
    assert max(residuals(equation, found, source, points(1, 2)[1:])) < 1e-15


@pytest.mark.parametrize(
    ("equation", "source"), [("x; 2; x", "1"), ("1; 2/x; 1", "exp(x^2)"), ("1; 1/x; 4", "x")]
)
def test_a_particular_solution_is_smooth_at_a_singular_end(equation, source):
    bench = Bench(0, 1, anchor=1)
    series = taylor(solved(equation, source, bench), bench(0), 7)
    u = sum(formula(c) * X**n for n, c in enumerate(series))
    left = sum(c * u.diff(X, n) for n, c in enumerate(coefficients(equation)))
    assert sp.expand(sp.series(left - formula(source), X, 0, 5).removeO()) == 0
