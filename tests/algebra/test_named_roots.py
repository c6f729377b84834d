"""Roots that are generators with only their own relation, and when radicals are plainer."""

import pytest
import sympy as sp
from flint import fmpq, fmpq_poly
from ode_systems import in_sympy

from exactpde.algebra.field import characteristic, exponentials, factoring, named_roots, radicals
from exactpde.algebra.field.constants import symbol, variable
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.tower import Tower
from exactpde.language.single import read_expression

QUINTIC, CUBIC = [-1, fmpq(1, 2), 0, -3, 2, 1], [1, -3, 0, 1]


def roots(tower, coefficients):
    return named_roots.roots([Expr.number(tower, c) for c in coefficients])


def test_the_roots_are_those_of_sympy_and_are_adjoined_once():
    tower = Tower(["x"])
    found = roots(tower, QUINTIC)
    expected = sp.Poly([sp.Rational(str(c)) for c in QUINTIC[::-1]], sp.Symbol("s")).nroots(30)
    for root in expected:
        assert min(abs(in_sympy(value) - root) for value in found) < 1e-25
    assert roots(tower, QUINTIC) == found
    assert len(tower.algebraic) == 5


@pytest.mark.parametrize("power", [1, 2, 4, 5, 11])
def test_a_sum_over_all_roots_is_its_rational_value(power):
    tower = Tower(["x"])
    whole = total(tower, (root**power for root in roots(tower, QUINTIC)))
    trace = named_roots.with_traces(whole).rational()
    assert abs(in_sympy(whole) - sp.Rational(str(trace))).evalf(40) < 1e-30


def test_sums_are_found_beside_other_terms_and_in_denominators():
    tower = Tower(["x"])
    x, cubic, quintic = variable(tower, 0), roots(tower, CUBIC), roots(tower, QUINTIC)
    squares, firsts = total(tower, (r * r for r in cubic)), total(tower, quintic)
    stray = cubic[0] * exponentials.exp(cubic[0] * x) + cubic[1] * cubic[2]
    value = (squares * firsts * x + stray) / (exponentials.exp(x) + squares)
    assert named_roots.with_traces(value) == (stray - x * 12) / (exponentials.exp(x) + 6)


def test_a_sum_that_is_incomplete_or_uneven_stays():
    tower = Tower(["x"])
    a, b, c = roots(tower, CUBIC)
    for value in (a + b, a + b + c * 2, a + b + c * c):
        assert named_roots.with_traces(value) == value


def test_named_roots_are_seen_inside_functions_and_a_single_root_is_not_one():
    tower = Tower(["x"])
    x = variable(tower, 0)
    single = characteristic.roots([Expr.number(tower, c) for c in (1, 1, 0, 1)])[0][0]
    wave = exponentials.exp(roots(tower, CUBIC)[0] * x)
    assert named_roots.has_named_roots(wave)
    assert not named_roots.has_named_roots(exponentials.exp(single * x) + x)


def test_radicals_and_factors_still_work_beside_named_roots():
    tower = Tower(["x"])
    roots(tower, CUBIC)
    two, three, six = (radicals.sqrt(Expr.number(tower, n)) for n in (2, 3, 6))
    assert two * three == six
    assert len(factoring.factor([Expr.number(tower, c) for c in (-6, 0, 1)])) == 2
    assert len(factoring.factor([Expr.number(tower, c) for c in CUBIC])) == 1


@pytest.mark.parametrize(
    ("coefficients", "degree"),
    [
        ([1, 1, 0, 1], 6),
        (CUBIC, None),
        ([1, 0, 0, 0, 1], 2),
        ([1, 0, -10, 0, 1], 4),
        ([1, 1, 0, 0, 1], None),
        (QUINTIC, None),
        ([-2, 0, 0, 0, 0, 0, 0, 1], None),
    ],
)
def test_which_roots_have_plain_radicals(coefficients, degree):
    assert characteristic.radical_degree(fmpq_poly(coefficients)) == degree


@pytest.mark.parametrize(
    ("text", "is_rescaled"),
    [
        ("x^6 + 5*k/m*x^4 + 6*(k/m)^2*x^2 + (k/m)^3", True),
        ("(x + m)^5 - 3*k^2*(x + m)^3 + k^5", True),
        ("x^3 + (m - k)^2*x + 7*(m - k)^3", True),
        ("x^3 + k*x + m", False),
    ],
)
def test_a_rescaled_polynomial_is_the_same_one(text, is_rescaled):
    tower = Tower(["x"])
    symbol(tower, "k"), symbol(tower, "m")
    polynomial = read_expression(text, tower)
    form = characteristic.rescaled(factoring.univariate(polynomial))
    assert (form is not None) == is_rescaled
    if form:
        centre, scale, q = form
        r = (variable(tower, 0) - centre) / scale
        rebuilt = total(tower, (r**n * c for n, c in enumerate(q.coeffs()))) * scale ** q.degree()
        assert rebuilt == polynomial
