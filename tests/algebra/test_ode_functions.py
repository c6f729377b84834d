"""Antiderivatives, characteristic roots and printing, against mpmath and SymPy."""

import mpmath
import pytest
import sympy as sp
from judge import read
from ode_helpers import X, is_small

from exactpde import UndecidedError
from exactpde.algebra.calculus.domain import Domain
from exactpde.algebra.calculus.integration import definite_integral
from exactpde.algebra.field import constants, factoring
from exactpde.algebra.field.characteristic import roots
from exactpde.algebra.field.content import coarse_factors
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.text import latex, text
from exactpde.language.single import read_expression


def parse(line):
    tower = Tower(["x"])
    for name in "bk":
        constants.symbol(tower, name)
    return read_expression(line, tower)


def integrate(line, start, end):
    function = parse(line)
    return definite_integral(
        function, Domain(*(Expr.number(function.tower, p) for p in (start, end)))
    )


@pytest.mark.parametrize(
    "integrand",
    [
        *("x^5*exp(-2*x)", "x^2*sin(3*x)*exp(x)", "cos(x)^4", "x^3*exp(k*x)", "2^x", "x*exp(x^2)"),
        *("log(x)^3/x", "x^(1/3)*log(x)^2", "x^k*log(x)", "sin(log(x))", "x^2*(3 - x)^(-3/2)"),
        *("log(2*x + 1)/(x + 1/2)", "log(x) + log(4*x + 4)/(x + 1)", "x*log((3 + x)/(3 - x))"),
        *("1/(x - 3)", "(x^4 + 1)/(x^2*(x + 1)^3)", "1/(x^2 + 1)", "1/(x^2 - 20)", "1/(x^3 + 2)"),
        *("x/(x^2 + 1)^2", "1/(x - sqrt(5))^2", "(x - 1)*exp(x)/x^2", "x/sqrt(1 + x^2)"),
        *("sqrt(x)*sqrt(4*x)/x^2", "exp(1/x)/x^2", "1/(x + k)"),
    ],
)
def test_integrals_agree_with_quadrature(integrand):
    found = read(text(integrate(integrand, 1, 2)), k="3/2").evalf(30)
    with mpmath.workdps(30):
        wanted = mpmath.quad(sp.lambdify(X, read(integrand, k="3/2"), "mpmath"), [1, 2])
        assert abs(mpmath.mpc(*map(str, found.as_real_imag())) - wanted) < 1e-24


@pytest.mark.parametrize(
    "integrand", ["exp(x)/x", "exp(x^2)", "log(x)*log(x + 1)", "log(x)/(x + 1)", "1/log(x + 1)"]
)
def test_integrals_without_a_closed_form(integrand):
    with pytest.raises(UndecidedError, match="no antiderivative"):
        integrate(integrand, 1, 2)


@pytest.mark.parametrize("integrand", ["1/(2*x - 3)^2", "1/(x^2 - 2)", "log(x - 1)", "tan(x)"])
def test_no_integral_across_a_singular_point(integrand):
    with pytest.raises(UndecidedError, match="singular points"):
        integrate(integrand, 1, 2)


@pytest.mark.parametrize(
    "polynomial",
    [
        *("x^2 + k", "x^2 + 2*b*x + k^2", "x^4 + k^4", "x^4 - k", "x^4 + b*x^2 + k", "x^2 + i"),
        *("x^3 - 2", "x^3 - x - 1", "x^3 - 3*x + 1", "x^3 - 4*x + 1", "x^3 + pi*x + 1"),
        *("x^4 + 1", "x^4 + x^2 + 2", "x^4 + x + 1", "x^4 - x - 1", "x^4 - 5*x^2 + x + 1"),
        *("x^4 + 8*x + 12", "x^5 - 2", "x^7 - 1", "x^8 + 1", "x^3 + i*x + 1", "(x - 1)^3 - 2"),
        "(x^2 + 2)^2*(x - sqrt(2))^3",
    ],
)
def test_roots_multiply_to_the_polynomial(polynomial):
    found = roots(factoring.univariate(parse(polynomial)))
    values = [(read(text(root), b="1/3", k="7/5").evalf(50), times) for root, times in found]
    product = sp.prod((X - value) ** times for value, times in values)
    for point in ("1/7", 2):
        assert is_small(product - read(polynomial, b="1/3", k="7/5"), x=point)
    if "i" not in polynomial.replace("pi", ""):
        assert all(constants.real_and_imaginary(root) for root, _ in found)


@pytest.mark.parametrize(
    ("polynomial", "words"),
    [("x^5 - x - 1", "degree 5"), ("x^3 + k*x + 1", "symbols"), ("x^29 - 2", "number field")],
)
def test_roots_out_of_reach(polynomial, words):
    with pytest.raises(UndecidedError, match=words):
        roots(factoring.univariate(parse(polynomial)))


@pytest.mark.parametrize(
    "line",
    [
        *("x^k", "(2*x + 1)^(-sqrt(2))", "k^(1/4)*x", "log(3 - x)", "sin(x)/cos(x)", "2^x"),
        *("x + 1/(exp(1) - 1)", "cos(k)*sin(k*x)/(k*sin(k))", "1/(x + 1)^2 + log(x)"),
        "exp(x)/(2*k*(1 + exp(2*k)))",
    ],
)
def test_text_comes_back_as_written(line):
    assert text(parse(line)) == line


def test_latex_of_a_symbolic_power():
    assert latex(parse("(x + 1)^(2*k)")) == r"\left(x + 1\right)^{2 k}"


def test_radicals_of_transcendental_numbers_stay_out_of_norms():
    line = "sqrt(1/pi) + sqrt(4 + pi^2) + cos(pi/7) + sqrt(1 + i)"
    assert is_small(read(text(parse(line))) - read(line))


def test_high_powers_of_an_exponential_are_not_factored():
    value = parse("3*k*(k + 1)*exp(1/100)*(exp(2.54) - 1)*(x - 2)")
    content, factors = coarse_factors(value.tower, value.num)
    found = {text(Expr(value.tower, factor)) for factor, _ in factors}
    assert (content, found) == (3, {"k", "k + 1", "exp(0.01)", "x - 2", "-1 + exp(2.54)"})
