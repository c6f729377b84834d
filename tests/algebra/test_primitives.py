"""Antiderivatives, as they are printed, against mpmath's quadrature."""

import re
from random import Random

import mpmath
import pytest
from flint import fmpq
from integral_cases import expand, is_close, new_tower, numeric

from exactpde.algebra.calculus.integration import NoAntiderivativeError, antiderivative
from exactpde.algebra.calculus.primitives import primitive
from exactpde.algebra.forms.text import text

# By the interval. Long ones show a jump, and negative ones a wrong branch.
CLOSED = {
    (-4, 9): [
        *("x^4*exp(x - 3*x^2)", "exp(-k*x^2)", "1/(2 + cos(x))", "1/(1 + sin(x)^2)"),
        *("1/(k + sin(3*x))", "sin(x)/(1 + cos(x)^2)", "cos(2*x)/(3 + sin(x) + cos(x))"),
        *("tanh(x)", "sech(x)", "1/cosh(x)^2", "x/cosh(2*x)^2", "sqrt(1 + x^2)"),
        *("cos(x)*exp(sin(x))", "cos(x)*exp(-sin(x)^2)", "(cos(x)^2 - sin(x))*exp(sin(x))"),
        *("x*exp(-x^4)", "x*erf(x)", "erf(x)^2", "erf(x)*exp(-x)", "erf(x)*exp(-x^2)"),
        *("x*besselj(0, 2*x)", "x^3*besselj(2, x)", "x*besselj(0, x)^2", "atan(x)/(1 + x^2)"),
    ],
    (2, 4): [
        *("tan(x)", "sec(x)", "sec(x)^3", "sin(x)*tan(x)", "tan(x)^2", "x/cos(x)^2"),
        *("tan(x) + 1/x", "sec(x) + sech(x)", "1/log(x)", "x/log(x)", "1/(x*log(x)) + x"),
        *("exp(-x)*sqrt(x)", "sin(sqrt(x))", "1/(1 + sqrt(x))", "log(x)*exp(x)", "coth(x)"),
        *("x*besselj(0, x)*bessely(0, x)", "x*besseli(0, x)*besselk(0, 2*x)"),
    ],
    (-3, -2): [
        *("exp(2*x)/(x + 1)^3", "exp(1/x)", "exp(x^2)/x", "x*Ei(x)", "cot(x)", "csc(x)"),
        *("1/sqrt(x^2 - 1)", "x^2*sqrt(16 - x^2)", "asin(x/4)", "exp(exp(x))", "csch(x)"),
        *("cos(x)*sqrt(-sin(x))", "exp(-x^2/4)/erf(x/2)", "1/(sin(x) + cos(x))", "1/(1 + cos(x))"),
    ],
}
OPEN = [
    *("exp(sin(x))", "x*cos(x)*exp(sin(x))", "cos(sin(x))", "x^2*exp(x^2)", "x*tan(x)"),
    *("sin(x)/x", "x^x", "sqrt(cos(x))", "tan(x)/(x + 1)", "erf(x)*sin(x)", "atan(x)*exp(x)"),
    *("exp(x)/(1 + x^2)^2", "besselj(2, x)", "1/sqrt(1 + x^3)", "x*atan(x)/(1 + x^2)"),
    *("x*integral(exp(s^3), s, 0, x)", "cos(x^2)*integral(exp(s^3), s, 0, x)"),
]


def checked(source, start, end):
    """The printed antiderivative, once it is seen to be right and real."""
    start, end = fmpq(start), fmpq(end)
    tower = new_tower(start + (end - start) * fmpq(59, 101))
    function = expand(source, tower)
    found = primitive(function, function * 0 + start)
    assert found.diff(0) == function
    printed = text(found)
    assert not re.search(r"\bi\b", printed)
    points = mpmath.linspace(float(start), float(end), 2 + int(end - start))
    first, last = map(numeric(printed), (points[0], points[-1]))
    assert mpmath.im(first) == mpmath.im(last) == 0
    assert is_close(last - first, mpmath.quad(numeric(source), points))
    return printed


@pytest.mark.parametrize(("source", "ends"), [(f, ends) for ends in CLOSED for f in CLOSED[ends]])
def test_closed_forms(source, ends):
    assert "integral" not in checked(source, *ends)


@pytest.mark.parametrize("source", OPEN)
def test_integrals_that_stay(source):
    assert "integral" in checked(source, "1/4", "5/4")


@pytest.mark.parametrize("seed", range(25))
def test_random_sums_of_products(seed):
    random = Random(seed)
    factors = [
        *("x", "x^2", "1/(x + 2)", "1/(1 + x^2)", "exp(-x)", "exp(-x^2)", "sin(x)", "cos(2*x)"),
        *("tan(x)", "sech(x)", "log(x)", "sqrt(x)", "erf(x)", "atan(x)", "exp(sin(x))"),
        *("besselj(1, x)", "1/(2 + cos(x))", "sqrt(4 - x^2)"),
    ]
    terms = ("*".join(random.sample(factors, random.randint(1, 3))) for _ in range(2))
    checked(" + ".join(f"{random.randint(1, 5)}*{term}" for term in terms), "1/4", "5/4")


def test_related_integrands_share_their_integrals():
    tower = new_tower()

    def found(source):
        return primitive(expand(source, tower), expand("0", tower))

    assert text(found("3*k*exp(x^3 + 1)")) == "3*k*exp(1)*integral(exp(s^3), s, 0, x)"
    assert found("(2 + x)*exp(sin(x))") == found("exp(sin(x))") * 2 + found("x*exp(sin(x))")
    assert found("(1 + 3*x^3)*exp(x^3)") == found("exp(x^3)") + found("x^3*exp(x^3)") * 3
    assert found("exp(i*x^2)") == found("cos(x^2)") + found("sin(x^2)") * expand("i", tower)
    first, second = found("exp(x^3)"), found("cos(x^2)")
    halves = (primitive(a * b.diff(0), first * 0) for a, b in ((first, second), (second, first)))
    assert sum(halves) == first * second


def test_parts_that_diverge_at_the_anchor_stay_together():
    tower = new_tower()
    found = primitive(expand("(exp(x^3 + x) - 1)/x", tower), expand("0", tower))
    assert is_close(numeric(text(found))(1), mpmath.quad(numeric("(exp(x^3 + x) - 1)/x"), [0, 1]))


def test_an_elementary_antiderivative_drops_no_term_with_a_logarithm_below():
    tower = new_tower()
    with pytest.raises(NoAntiderivativeError):
        antiderivative(expand("x + 1/log(x)", tower), expand("2", tower))
