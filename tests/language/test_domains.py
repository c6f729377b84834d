"""Domains, their faces and outward normals, and conditions that join two places."""

import random
from itertools import pairwise

import pytest
import sympy as sp
from judge import read, t, vanishes, x, y, z
from language_helpers import SQUARE, data, holds, quietly, refusal

import exactpde

L_SHAPE = "polygon([0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2])"
HALF, ROOT3 = sp.Rational(1, 2), sp.sqrt(3)


def normals(domain, **keys):
    """For each face, a function that is zero on it, and the normal."""
    return [
        (sp.Add(*(s * read(side) for s, side in zip((1, -1), on.split("=")))), value)
        for on, value in data("u*n", "1", domain, **keys)
    ]


@pytest.mark.parametrize(
    ("domain", "count", "point", "normal"),
    [
        (SQUARE, 4, (0, HALF), (-1, 0)),
        ("1 >= x >= 0 and 0 ≤ y ≤ 1", 4, (HALF, 1), (0, 1)),
        ("x*(1 - x) > 0, y > 0", 3, (1, 1), (1, 0)),
        ("-inf < x < inf, 0 < y < inf", 1, (3, 0), (0, -1)),
        ("1 < x^2 + y^2 < 25", 2, (3, 4), (3, 4)),
        ("1 < x^2 + y^2 < 25", 2, (0, 1), (0, -1)),
        ("sqrt(x^2 + y^2) > 5", 1, (3, 4), (-3, -4)),
        ("|[x - 1, y]| < 5", 1, (4, 4), (3, 4)),
        ("x^2/8 + y^2/2 < 1", 1, (2, 1), (1, 2)),
        ("y < sin(x)", 1, (0, 0), (-1, 1)),
        ("abs(x) < 1, abs(y - 1) < 1", 4, (-1, 1), (-1, 0)),
        ("abs(x) + 2*abs(y) < 3", 4, (-1, -1), (-1, -2)),
        ("abs(x) < y < 2", 3, (-1, 1), (-1, -1)),
        ("abs(x) > 1, y > 0", 3, (-1, 1), (1, 0)),
        ("0 < x < 1, x < 2, y > 0", 3, (1, 1), (1, 0)),
        ("x > 0, y > 0, z > 0, x + y + z < 3", 4, (1, 1, 1), (1, 1, 1)),
        ("polygon([[0, 0], [2, 0], [0, 2]])", 3, (1, 1), (1, 1)),
        ("0 < y < x, x < 2", 3, (1, 1), (-1, 1)),
        ("x < y, y < 2", 2, (1, 1), (1, -1)),
        (L_SHAPE, 6, (1, 3 * HALF), (1, 0)),
        ("polygon((0, 0), (0, 2), (2, 0), (0, 0))", 3, (1, 1), (1, 1)),
        ("polygon([(0, 0), (2, 0), (1, sqrt(3))])", 3, (HALF, ROOT3 / 2), (-ROOT3, 1)),
        ("polygon([0, 0], [3, 0], [0, 3]), 0 < z < 1", 5, (1, 1, 0), (0, 0, -1)),
    ],
)
def test_the_normal_points_outwards(domain, count, point, normal):
    faces, at = normals(domain), dict(zip((x, y, z), point))
    (found,) = [value.subs(at) for face, value in faces if face.subs(at).simplify() == 0]
    assert len(faces) == count
    assert vanishes(found - sp.Matrix(normal).normalized())


@pytest.mark.parametrize("seed", range(6))
def test_the_normals_of_a_polygon_obey_the_divergence_theorem(seed):
    """The flux of the position is twice the area. Star-shaped polygons need not be convex."""
    rng = random.Random(seed)
    rays = [(1, 0), (2, 3), (-1, 4), (-5, 1), (-3, -2), (1, -7)][:: rng.choice((1, -1))]
    corners = [sp.Point(*ray) * rng.randint(1, 9) + (3, 2) for ray in rays]
    faces, flux = normals(f"polygon({', '.join(str(list(c)) for c in corners)})"), 0
    for (a, b), (face, normal) in zip(pairwise([*corners, corners[0]]), faces, strict=True):
        middle = a.midpoint(b)
        assert face.subs({x: middle.x, y: middle.y}) == 0
        flux += normal.dot(middle) * a.distance(b)
    assert vanishes(flux - 2 * abs(sp.Polygon(*corners).area))


@pytest.mark.parametrize("surface", ["x = 0", "0 = x", "-3*x = 0"])
def test_the_domain_and_not_the_spelling_turns_the_normal(surface):
    assert holds("lap(u) = 0", "x", domain=SQUARE, conditions=f"dn(u) = -1 on {surface}")
    assert not holds("lap(u) = 0", "x", domain=SQUARE, conditions=f"dn(u) = 1 on {surface}")


def test_without_a_domain_the_normal_points_to_the_larger_left_side():
    assert holds("lap(u) = 0*u^2", "x", conditions=["dn(u) = 1 on x = 0", "dn(u) = -1 on 0 = x"])


def test_a_surface_with_two_parts_has_a_normal_on_each():
    faces = data("dn(u)", "x", "-1 < x < 1", on="x^2 = 1")
    assert dict(faces) == {"x = 1": 1, "x = -1": -1}


def test_a_part_of_a_surface_outside_the_domain_is_left_out():
    assert holds("lap(u) = 0", "x", domain="0 < x < 1", conditions="u = 1 on x^2 = 1")


def test_the_boundary_is_in_space_and_so_is_its_normal():
    assert dict(data("dn(u)", "x*t", "0 < x < 1 + t, 0 < t < 1")).keys() == {"x = 0", "x = 1 + t"}
    assert [value for _, value in data("dn(u)", "x + 5*t", "0 < x < 1 + t, t > 0")] == [-1, 1]


def test_symbols_may_bound_a_domain():
    faces = data("dn(u)", "x*t", "0 < x < L", parameters={"L": "symbol"})
    assert dict(faces) == {"x = 0": -t, "x = L": t}


def test_on_boundary_checks_every_face():
    keys = {"domain": L_SHAPE, "conditions": "u = 0 on boundary", "find": "source"}
    factors = ["x", "y", "(x - 1)", "(y - 1)", "(x - 2)", "(y - 2)"]
    assert holds("lap(u) = f", "*".join(factors), **keys)
    for k in range(6):
        assert not holds("lap(u) = f", "*".join(factors[:k] + factors[k + 1 :]), **keys)


@pytest.mark.parametrize(
    ("domain", "cause"),
    [
        ("x > 1, x < 0", "empty"),
        ("1 < x < 1", "empty"),
        ("x^2 + y^2 < 0", "empty"),
        ("4 < x^2 + y^2 < 1", "empty"),
        ("x > 0, y > 0, x + y < 0", "empty"),
        ("abs(x) < -1", "empty"),
        ("sin(x) > 2", "empty"),
        ("1 < 0", "empty"),
        (f"{L_SHAPE}, x > 2", "empty"),
        ("polygon([0, 0], [1, 1], [1, 0], [0, 1])", "crosses or touches itself"),
        ("polygon([0, 0], [1, 0], [2, 0])", "crosses or touches itself"),
        ("polygon([0, 0], [1, 0])", "three corners"),
        ("polygon([0, 0], [1, x], [0, 1])", "a pair of real constants"),
        ("polygon([0, 0], [pi, 0], [1, 1], [0, pi])", "plainly convex"),
        (f"{L_SHAPE}, {L_SHAPE}", "one polygon at most"),
        ("0 < x, y < 1", "bound each variable"),
        ("1 > x, y > 0", "bound each variable"),
        ("x < 0 or y < 0", "give a polygon"),
        ("0 < x > 1", "goes one way"),
        ("[0, 1]x[0, 1]", "a domain is inequalities"),
        ("x in (0, 1)", "such as 0 < x < 1"),
        ("x < i", "must be real"),
        ("x < u", "the unknown u cannot stand here"),
    ],
)
def test_refused_domains(domain, cause):
    assert cause in refusal("lap(u) = 0", candidate="x", domain=domain)


@pytest.mark.parametrize("candidate", ["x", None])
@pytest.mark.parametrize("domain", ["exp(x) < x", "x^2 + y^2 < 1, x + y > 1.5"])
def test_a_domain_that_is_not_plainly_empty_still_proves_nothing(domain, candidate):
    with pytest.raises(exactpde.UndecidedError, match="no point was found"):
        exactpde.solve("lap(u) = 0", candidate=candidate, domain=domain)


@pytest.mark.parametrize("candidate", ["x", None])
@pytest.mark.parametrize(
    ("domain", "condition", "cause"),
    [
        (SQUARE, "u = 2 on x = 2", "lies outside the domain"),
        (SQUARE, "u(2, 0) = 2", "lies outside the domain"),
        (SQUARE, "u(0, y) = u(2, y)", "lies outside the domain"),
        ("x^2 + y^2 < 1", "u(1, 1) = 1", "lies outside the domain"),
        (L_SHAPE, "u(3/2, 3/2) = 3/2", "lies outside the domain"),
        (SQUARE, "dn(u) = 1 on x = 1/2", "which side"),
        (SQUARE, "u = 0 on x = 0 or x = 1", "give one for each face"),
        (SQUARE, "u = 0 on left", "'on' takes an equation"),
        (SQUARE, "u(y, 0) = u(y, 1)", "in that order"),
        (SQUARE, "u(0) = u(1)", "a value for each of x, y"),
        ("x^2 + y^2 < 1", "dn(dn(u)) = 0 on boundary", "cannot be differentiated"),
        ("t > 0", "u = 0 on boundary", "no face in space"),
        (None, "u = 0 on boundary", "needs a domain"),
    ],
)
def test_refused_conditions(domain, condition, cause, candidate):
    assert cause in refusal("lap(u) = 0", candidate=candidate, domain=domain, conditions=condition)


def test_a_point_may_be_a_corner():
    assert holds("lap(u) = 0", "x*y", domain=L_SHAPE, conditions=["u(1, 1) = 1", "u(2, 1) = 2"])


def test_a_domain_shows_that_a_formula_is_smooth_or_refutes_it():
    keys = {"candidate": "log(x^2 + y^2)"}
    assert quietly("lap(u) = 0", **keys).as_dict()["assumptions"] == ["x^2 + y^2 != 0"]
    assert not quietly("lap(u) = 0", domain="x^2 + y^2 > 1", **keys).assumptions
    assert not holds("lap(u) = 0", domain="x^2 + y^2 < 1", **keys)


@pytest.mark.parametrize(
    ("condition", "is_true"),
    [
        ("u(0, y) = u(2*pi, y)", True),
        ("u(0, y) = u(pi, y)", True),
        ("u_x(0, y) = u_x(pi, y)", False),
        ("u_x(0, y) = -u_x(pi, y)", True),
        ("grad(u)(0, y) = grad(u)(2*pi, y)", True),
        ("(u^2 + u_x)(0, y) = (u^2 + u_x)(2*pi, y)", True),
        ("u(x, 0) = u(x, 1)", False),
        ("e*u(x, 0) = u(x, 1)", True),
        ("u(pi/2, 0) = u(pi/2, 1)", False),
    ],
)
def test_periodic_conditions(condition, is_true):
    keys = {"domain": "0 < x < 2*pi, 0 < y < 1", "conditions": condition}
    assert holds("lap(u) = 0", "sin(x)*exp(y)", **keys) == is_true


def test_a_periodic_condition_needs_no_domain():
    assert holds("u_t = u_xx", "exp(-t)*sin(x)", conditions="u(0, t) = u(2*pi, t)")
    assert not holds("u_t = u_xx", "exp(-t)*cos(x)", conditions="u(0, t) = u(pi, t)")


def test_a_name_is_derived_for_a_place_in_brackets():
    keys = {"find": "source", "candidate": "exp(t)*x^3", "conditions": "u(x, 0) = u_0"}
    (entry,) = quietly("u_t = u_xx + f", domain="t > 0", **keys).as_dict()["data"]
    assert entry == {"name": "u_0", "on": "t = 0", "value": "x^3"}
