"""Harmonic parts and exact integrals of expressions."""

import random
from fractions import Fraction

import pytest
import sympy

import exactpde
from exactpde import Expression, InputError, UndecidedError

x, y, z, t, R, r, a, b = sympy.symbols("x y z t R r a b")
P = x**2 * y + 3 * y**2 * z**2 - x + 2


def expression(value, variables="x,y,z"):
    return Expression.from_sympy(sympy.sympify(value), variables)


def integral(value, domain):
    return sympy.sympify(expression(value).integral(domain))


@pytest.mark.parametrize(
    ("domain", "limits"),
    [
        (["0 < x < 1", "-1 < y < 2", "1 < z < pi"], [(x, 0, 1), (y, -1, 2), (z, 1, sympy.pi)]),
        ("0 < x < 1", [(x, 0, 1)]),
        ("x^2 < 4", [(x, -2, 2)]),
        ("0 < x < 1, 0 < y < x", [(y, 0, x), (x, 0, 1)]),
        ("0 < z < y < x < 2", [(z, 0, y), (y, 0, x), (x, 0, 2)]),
        ("x > 0, y > 0, z > 0, x + y + z < 1", [(z, 0, 1 - x - y), (y, 0, 1 - x), (x, 0, 1)]),
        ("0 < z < 1, z < x < 2 - z, z < y < 2 - z", [(x, z, 2 - z), (y, z, 2 - z), (z, 0, 1)]),
        ("0 < x < 1, 0 < y < 1, 0 < z < x + y + 1", [(z, 0, x + y + 1), (x, 0, 1), (y, 0, 1)]),
        ("polygon([0, 0], [0, 2], [1, 0])", [(y, 0, 2 - 2 * x), (x, 0, 1)]),
    ],
)
def test_polytopes(domain, limits):
    assert sympy.expand(integral(P, domain) - sympy.integrate(P, *limits)) == 0


def test_a_polygon_that_is_not_convex():
    found = integral(P, "polygon([2, 1], [1, 1], [1, 2], [0, 2], [0, 0], [2, 0])")
    parts = sympy.integrate(P, (x, 0, 2), (y, 0, 1)), sympy.integrate(P, (x, 0, 1), (y, 1, 2))
    assert sympy.expand(found - sum(parts)) == 0


def test_round_regions_against_spherical_coordinates():
    across = r * sympy.sin(a)
    place = {x: 1 + across * sympy.cos(b), y: across * sympy.sin(b), z: r * sympy.cos(a)}
    density = sympy.expand(P.subs(place) * r * across)
    area = sympy.integrate(density, (b, 0, 2 * sympy.pi), (a, 0, sympy.pi))
    square = "(x - 1)^2 + y^2 + z^2"
    assert integral(P, f"{square} = 4") == area.subs(r, 2)
    assert integral(P, f"{square} < 4") == sympy.integrate(area, (r, 0, 2))
    assert integral(P, f"1 < {square} < 4") == sympy.integrate(area, (r, 1, 2))
    stretched = P.subs(y, y / 3)
    ellipsoid = integral(stretched, "(x - 1)^2 + y^2/9 + z^2 < 4")
    assert ellipsoid == 3 * sympy.integrate(area, (r, 0, 2))


def test_products_and_symbols():
    assert integral(x**2 * z, ["x^2 + y^2 < 1", "0 < z < 2"]) == sympy.pi / 2
    assert integral(x**2 * z, "x^2 + y^2 = 1, 0 < z < 2") == 2 * sympy.pi
    assert integral(R, "x^2 + y^2 < R^2") == sympy.pi * R**3
    length = expression(R * x).integral("0 < x < R")
    assert length == "R^3/2"
    with pytest.raises(InputError, match="R"):
        length.at(parameters={"R": -1})
    with pytest.raises(UndecidedError, match="depends on the sign"):
        expression(R).integral("1 < x < R")


def test_a_rational_integral_is_a_fraction_and_a_vector_has_one_for_each_component():
    u = exactpde.solve("lap(u) + u = [x, x*y]", unknowns={"u": "vector"})["u"]
    assert u.integral("0 < x < 1, 0 < y < 1") == (Fraction(1, 2), Fraction(1, 4))


def test_a_checked_formula_has_integrals_in_cartesian_variables_only():
    u = exactpde.solve("u*u_x = x*y^2", candidate="x*y")["u"]
    assert u.integral("0 < x < 1, 0 < y < 2") == 1
    polar = exactpde.solve("lap(u) = 4", candidate="r^2", coordinates="polar")["u"]
    with pytest.raises(InputError, match="Cartesian"):
        polar.integral("0 < r < 1")


def test_an_enclosure_keeps_its_bounds():
    def solution(k):
        return exactpde.solve("lap(u) + k^2*u = x^2*y^2", parameters={"k": k})["u"]

    wide, box = solution("2 +/- 0.01"), "0 < x < 1, 0 < y < 1"
    for end in map(solution, ("1.99", "2.01")):
        assert wide.integral(box).ball(0, 0).contains(float(end.integral(box)))
        for part, exact in zip(wide.harmonic_parts(), end.harmonic_parts(), strict=True):
            assert part.ball(1, 2).overlaps(exact.ball(1, 2))


@pytest.mark.parametrize(
    ("domain", "cause"),
    [
        ("x > 0", "empty or unbounded"),
        ("1 < x < 0", "empty or unbounded"),
        ("0 < x < 0", "empty or unbounded"),
        ("0 < x + y < 1", "empty or unbounded"),
        ("0 < x < 1, y > x", "empty or unbounded"),
        ("x^2 + y^2 > 1", "empty or unbounded"),
        ("x^2 + y^2 < -1", "empty or unbounded"),
        ("4 < x^2 + y^2 < 1", "empty or unbounded"),
        ("x^2 - y^2 < 1", "no ellipsoid"),
        ("x^2 + y < 1", "no ellipsoid"),
        ("x^2 + y^2 < 1, x > 0", "no ellipsoid"),
        ("x^2 + y^2 < 9, (x - 1)^2 + y^2 > 1", "no shell"),
        ("x^4 + y^4 < 1", "degree 1 or 2"),
        ("0 < x < i", "no real polynomial"),
        ("x^2 + 2*y^2 = 1", "only spheres"),
        ("x^2 + y^2 + x*y = 1", "only spheres"),
        ("x^2 + y^2 = -1", "no positive radius"),
        ("x^2 + y^2 = 1, 0 < x < 1", "cannot be cut"),
        ("polygon([0, 0], [1, 1], [1, 0], [0, 1])", "crosses"),
        ("polygon([0, 0], [1, 1])", "three corners"),
        ("0 < w < 1", "w"),
        ([], "a region is text"),
    ],
)
def test_regions_that_are_refused(domain, cause):
    with pytest.raises(InputError, match=cause):
        expression(P).integral(domain)


def test_only_polynomials_are_taken():
    for act in (lambda u: u.integral("0 < x < 1"), Expression.harmonic_parts):
        with pytest.raises(InputError, match="not a polynomial"):
            act(expression("sin(x)"))


@pytest.mark.parametrize(
    "quadric", [None, "2*x^2 + 3*y^2 + z^2 + x*y - z - 1", "x^2 + y^2 - z", "R*x^2 + y^2 - 1"]
)
def test_the_parts_are_harmonic_and_add_up(quadric):
    pick = random.Random(5).randint
    given = R + sum(
        pick(1, 9) * x ** pick(0, 2) * y ** pick(0, 2) * z ** pick(0, 2) for _ in "1234"
    )
    parts = [part.to_sympy() for part in expression(given).harmonic_parts(quadric)]
    q = sympy.sympify(quadric or "x^2 + y^2 + z^2")
    assert len(parts) > 1
    assert all(sympy.cancel(sum(h.diff(v, 2) for v in (x, y, z))) == 0 for h in parts)
    assert sympy.cancel(sum(q**j * h for j, h in enumerate(parts)) - given) == 0


def test_example_4_1_of_axler_gorkin_and_voss():
    p, q = expression(x**4 * y**3), expression(2 * x**2 + 3 * y**2 + 4 * z**2 - 1)
    factor = ((p.harmonic_parts(q)[0] - p) / q).coefficients()
    assert factor[0, 5, 0] == Fraction(97950, 20144813)
    assert factor[2, 1, 2] == Fraction(3712712, 60434439)
    assert factor[0, 1, 0] == Fraction(-701980831, 500699327115)


def test_time_is_a_parameter_and_vectors_are_padded():
    assert expression(x**2 * t**2, "x,y,t").harmonic_parts() == ["(x^2 - y^2)*t^2/2", "t^2/2"]
    u = exactpde.solve("lap(u) + u = [x, x^2 + y^2 + 4]", unknowns={"u": "vector"})["u"]
    assert u.harmonic_parts() == [["x", 0], [0, 1]]


@pytest.mark.parametrize(
    "quadric", ["x^2 - y^2 - 1", "x", "x^4", "i*x^2 + y^2", "x^2 + t", "sin(x)"]
)
def test_quadrics_outside_the_theorem_are_refused(quadric):
    with pytest.raises(InputError, match="real quadric"):
        expression(x**2, "x,y,t").harmonic_parts(quadric)
