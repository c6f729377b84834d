"""Taylor coefficients at singular ends and growth at infinity, judged by SymPy and mpmath."""

import mpmath
import pytest
import sympy as sp
from scalar_helpers import Bench, X, formula, numerical

from exactpde.algebra.field.special import special
from exactpde.algebra.forms.text import text
from exactpde.errors import UndecidedError
from exactpde.solvers.ode.scalar import NotSmoothError, growth, smooth_at, solutions, taylor


def build(bench, factor, call=None):
    """The factor, times a special function that is given as its name and its arguments."""
    return bench(factor) * (special(call[0], *map(bench, call[1:])) if call else 1)


@pytest.mark.parametrize(
    ("point", "factor", "call"),
    [
        (0, "sin(x)/x", None),
        (0, "(1 - cos(k*x))/x^2", None),
        (0, "x/(exp(x) - 1)", None),
        (0, "sin(sqrt(x))/sqrt(x)", None),
        (0, "(sqrt(1 + x) - 1)/atan(x)", None),
        (1, "log(x)/(x - 1)", None),
        (1, "sinh(sqrt(1 - x))/sqrt(1 - x)", None),
        (0, "1/x", ("erf", "2*x")),
        (0, "1/x^3", ("besselj", 3, "x")),
        (0, "1/sqrt(x)", ("besseli", 1, "2*sqrt(x)")),
        (1, "1", ("bessely", 1, "x")),
        (0, "1", ("Ei", "1 + x")),
    ],
)
def test_taylor_coefficients(point, factor, call):
    bench = Bench(0, 1)
    function = build(bench, factor, call)
    found = [formula(c).evalf(50) for c in taylor(function, bench(point), 5)]
    with mpmath.workdps(80):
        step = mpmath.mpf(1 - 2 * point) / 10**6
        series = sum(mpmath.mpf(c) * step**n for n, c in enumerate(found))
        assert abs(numerical(formula(function))(point + step) - series) < 1e-29


@pytest.mark.parametrize(
    ("factor", "call"),
    [
        ("cos(x)/x", None),
        ("x^(5/2)", None),
        ("sin(x) + x^15*log(x)", None),
        ("x^k", None),
        ("exp(1/x)", None),
        ("x*sin(1/x)", None),
        ("x^8", ("bessely", 8, "x")),
        ("x", ("besselk", 1, "x")),
        ("1", ("Ei", "-x")),
    ],
)
def test_what_is_not_smooth(factor, call):
    bench = Bench(0, 1)
    with pytest.raises(NotSmoothError, match="is not smooth at 0"):
        taylor(build(bench, factor, call), bench(0), 1)


def test_a_doubt_is_not_taken_for_a_singularity():
    bench = Bench(0, 1)
    for function in (bench("exp(-1/x)"), special("Ei", bench("x")) - bench("log(x)")):
        with pytest.raises(UndecidedError, match="is not known") as refusal:
            taylor(function, bench(0), 1)
        assert not isinstance(refusal.value, NotSmoothError)


@pytest.mark.parametrize(
    ("first", "second", "sign", "expected"),
    [("besselj", "bessely", -1, "2/pi"), ("besseli", "besselk", 1, "1")],
)
def test_the_series_of_bessel_functions_have_their_wronskian(first, second, sign, expected):
    bench = Bench(0, None)
    x = bench("x")
    pairs = [special(first, n, x) * special(second, 1 - n, x) for n in (1, 0)]
    constant = x * (pairs[0] + pairs[1] * sign)
    assert taylor(constant, bench(0), 8) == [bench(expected), *[0] * 7]
    assert growth(constant * x**4, 1, []) == growth(bench(expected) * x**4, 1, [])


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("1; 1/x; 4", ["besselj(0, 2*x)"]),
        ("x^2; x; -x^2 - 16", ["besseli(4, x)"]),
        ("x; 2; x", ["sin(x)/x"]),
        ("x; 2; -k^2*x", ["sinh(k*x)/x"]),
        ("1; 2/x; -1/x^2; 1/x^3; 0", ["1", "x^2"]),
        ("4*x^2; 0; -3", []),
    ],
)
def test_smooth_solutions_are_kept(equation, expected):
    bench = Bench(0, 1, anchor=1)
    basis = solutions(bench.operator(equation), bench.span)
    _, kept = smooth_at(bench(0), [bench(0)], [[function] for function in basis])
    assert len(kept) == len(expected)
    for (function,), wanted in zip(kept, expected):
        first, second = ((formula(function) / formula(wanted)).subs(X, p).evalf(30) for p in (1, 2))
        assert abs(first / second - 1) < 1e-20


def test_vectors_are_smooth_in_every_entry():
    bench = Bench(0, 1)
    basis = [["1/x", "log(x)"], ["1/x", "1"], ["x", "log(x)"]]
    vectors = [list(map(bench, vector)) for vector in basis]
    mended, (kept,) = smooth_at(bench(0), [bench("cos(x)/x"), bench(0)], vectors)
    assert mended == [bench("(cos(x) - 1)/x"), -1]
    assert kept == [bench("x"), 1]
    with pytest.raises(NotSmoothError, match="no solution"):
        smooth_at(bench(0), [bench("sqrt(x)"), bench(0)], vectors)


def classes(bench, terms, direction, positive):
    """The classes that do not cancel in a sum, whose terms are expanded one at a time."""
    sums = {}
    for term in terms:
        function = build(bench, *([term] if isinstance(term, str) else term))
        for key, coefficient in growth(function, direction, positive):
            sums[key] = sums.get(key, 0) + coefficient
    return [c for c in sums.values() if c]


@pytest.mark.parametrize(
    ("direction", "terms"),
    [
        (1, ["x^5*exp(-sqrt(x))"]),
        (1, ["sin(x)/x"]),
        (1, ["1/(1 + log(x))"]),
        (1, ["tanh(x)", "-1"]),
        (-1, ["tanh(x)", "1"]),
        (-1, ["atan(x)", "pi/2"]),
        (-1, ["sqrt(x^2 + x + 1)", "x", "1/2"]),
        (1, ["log(1 + exp(x))", "-x"]),
        (1, ["exp(2*x)/(1 + exp(x))", "1", "-exp(x)"]),
        (1, ["exp(x)*x/(1 + x)", "exp(x)/(1 + x)", "-exp(x)"]),
        (1, ["cos(x/3)^2", "-cos(2*x/3)/2", "-1/2"]),
        (1, ["(1 + x)^sqrt(2)", "-x^sqrt(2)", "-sqrt(2)*x^(sqrt(2) - 1)"]),
        (-1, [("1", ("erf", "x")), "1"]),
        (1, [("x*exp(x^2)", ("erf", "x")), "-x*exp(x^2)", "1/sqrt(pi)"]),
        (1, [("x*exp(x)", ("Ei", "-x")), "1"]),
        (1, [("sqrt(x)*exp(x)", ("besselk", 2, "x")), "-sqrt(pi)/sqrt(2)"]),
        (1, [("sqrt(x)*exp(-x)", ("besseli", 1, "x")), "-1/(sqrt(2)*sqrt(pi))"]),
        (1, [("sqrt(x)", ("besselj", 1, "x")), "(cos(x) - sin(x))/sqrt(pi)"]),
        (1, [("sqrt(x)", ("bessely", 0, "x")), "(cos(x) - sin(x))/sqrt(pi)"]),
    ],
)
def test_a_sum_decays_when_its_classes_cancel(direction, terms):
    bench = Bench(1, None) if direction == 1 else Bench(None, -1, anchor=-1)
    assert classes(bench, terms, direction, []) == []
    for k in range(len(terms) if len(terms) > 1 else 0):
        assert classes(bench, terms[:k] + terms[k + 1 :], direction, [])
    parts = (build(bench, *([term] if isinstance(term, str) else term)) for term in terms)
    whole = numerical(sp.Add(*map(formula, parts)))
    with mpmath.workdps(60):
        far = 8 if "x^2)" in str(terms) else 60 if "exp(x)" in str(terms) else 10**6
        assert abs(whole(mpmath.mpf(direction * far))) < 0.08


@pytest.mark.parametrize(
    ("term", "count", "assumed"),
    [
        ("exp(-k*x)", 0, ["k"]),
        ("exp((k - 5)*x)", 0, ["-k + 5"]),
        ("x^k", 1, ["k"]),
        ("sin(k*x)", 2, []),
        (("1", ("besselk", 0, "k*x")), 0, ["k"]),
    ],
)
def test_signs_of_symbols_are_recorded(term, count, assumed):
    positive = []
    assert len(classes(Bench(1, None), [term], 1, positive)) == count
    assert list(map(text, positive)) == assumed


@pytest.mark.parametrize("function", ["1/(2 + sin(x))", "exp(sin(x))", "log(log(x))"])
def test_other_growth_is_undecided(function):
    bench = Bench(2, None)
    with pytest.raises(UndecidedError, match="at infinity is not known"):
        growth(bench(function), 1, [])
