"""Moments of shapes, against SymPy's iterated integrals and closed formulas."""

import pytest
import sympy
from flint import fmpq

from exactpde import Expression
from exactpde.algebra.calculus import moments
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.polynomials.interface import monomials_up_to

x, y, r, angle = sympy.symbols("x y r angle")


def as_sympy(value):
    return Expression(value).to_sympy()


@pytest.mark.parametrize("powers", monomials_up_to(2, 3))
def test_monomials_in_the_plane(powers):
    tower, monomial = Tower(["x", "y"]), x ** powers[0] * y ** powers[1]
    polar = sympy.expand(
        monomial.subs({x: 1 + r * sympy.cos(angle), y: -2 + r * sympy.sin(angle)}) * r
    )
    ring = sympy.integrate(polar, (angle, 0, 2 * sympy.pi))
    for shape, expected in (
        (moments.box(tower, [(-1, 2), (1, 3)]), sympy.integrate(monomial, (x, -1, 2), (y, 1, 3))),
        (
            moments.simplex(tower, [[1, 0], [3, 0], [3, 4]]),
            sympy.integrate(monomial, (y, 0, 2 * x - 2), (x, 1, 3)),
        ),
        (moments.ball(tower, [1, -2], 3), sympy.integrate(ring, (r, 0, 3))),
        (moments.sphere(tower, [1, -2], 3), ring.subs(r, 3)),
    ):
        assert as_sympy(shape.monomial_integral(powers)) == expected


@pytest.mark.parametrize("count", range(1, 7))
def test_spheres_and_balls_follow_the_formula_with_gamma_functions(count):
    tower, powers = Tower([f"x{k}" for k in range(count)]), (4, 2, 0, 2, 0, 6)[:count]
    halves = [sympy.Rational(power + 1, 2) for power in powers]
    area = 2 * sympy.prod(map(sympy.gamma, halves)) / sympy.gamma(sum(halves))
    assert as_sympy(moments.sphere(tower, [0] * count, 1).monomial_integral(powers)) == area
    volume = as_sympy(moments.ball(tower, [0] * count, 1).monomial_integral(powers))
    assert volume == area / (sum(powers) + count)


def test_an_ellipsoid_with_cross_terms_is_the_image_of_a_ball():
    tower = Tower(["x", "y", "z"])
    a, b, c = (variable(tower, k) for k in range(3))
    p, q, s = a + b - c * 2 - 1, b * 2 + c + 3, a + c * 3  # the determinant is 11
    found = moments.ellipsoid(p**2 + q**2 + s**2 - 4).integral(p**2 * q**4 + s + 1)
    assert found * 11 == moments.ball(tower, [0, 0, 0], 2).integral(a**2 * b**4 + c + 1)


def test_a_mean_is_a_bare_rational_and_other_variables_stay():
    tower = Tower(["t", "x", "y"])
    disc = moments.ball(tower, [0, 0], 1, axes=[1, 2])
    assert disc.monomial_mean((2, 0)) == fmpq(1, 4)
    assert disc.mean(variable(tower, 0) * variable(tower, 1) ** 2) == variable(tower, 0) / 4
