"""The solvers with a domain, judged by SymPy with normals that are written out here."""

import pytest
import sympy as sp
from judge import lap, read, t, vanishes, x, y
from surface_helpers import LAPLACE, is_multiple, notes, solve

import exactpde

BOX, CIRCLE = "0 < x < 1, 0 < y < 1", x**2 + y**2 - 1


@pytest.mark.parametrize(("domain", "sign"), [("x^2 + y^2 < 1", 1), ("x^2 + y^2 > 1", -1)])
def test_a_robin_condition_takes_the_outward_normal(domain, sign):
    u = read(solve(LAPLACE, "dn(u) + 5*u = x^2 on boundary", domain=domain)["u"])
    assert vanishes(lap(u))
    assert is_multiple(sign * (x * u.diff(x) + y * u.diff(y)) + 5 * u - x**2, CIRCLE)


def test_torsion_of_an_equilateral_triangle():
    domain = "polygon([0, 0], [2, 0], [1, sqrt(3)])"
    u, slope = read(solve("lap(u) = -2", "u = 0 on boundary", domain=domain)["u"]), sp.sqrt(3)
    assert vanishes(lap(u) + 2)
    assert all(vanishes(u.subs(y, side)) for side in (0, slope * x, slope * (2 - x)))


def test_neumann_data_on_a_polygon_that_is_not_convex():
    domain = "polygon([0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2])"
    answer = solve(LAPLACE, "dn(u) = dot([y, x], n) on boundary", "u(1, 1) = 3", domain=domain)
    assert read(answer["u"]) == x * y + 2


def test_pressure_on_an_elastic_disc():
    keys = {"unknowns": {"u": "vector"}, "domain": "x^2 + y^2 < 1"}
    keys["definitions"] = {"s": "3*div(u)*identity + 2*sym(grad(u))"}
    answer = solve("div(s) = 0", "s*n = -n on boundary", **keys).as_dict()
    assert list(read(answer["solution"]["u"])) == [-x / 8, -y / 8]
    assert len(answer["basis"]) == 3  # the rigid motions


def test_a_symbolic_radius():
    answer = solve(LAPLACE, "dn(u) + u = x on boundary", domain="x^2 + y^2 < R^2", symbols="R")
    assert vanishes(read(answer["u"]) - read("R*x/(R + 1)"))
    assert "R > 0" in answer.as_dict()["assumptions"]


def test_the_boundary_leaves_the_initial_time_alone():
    answer = solve(
        "u_t = u_xx", "u = 0 on boundary", "u(x, 0) = sin(x)", domain="0 < x < pi, t > 0"
    )
    assert vanishes(read(answer["u"]) - sp.exp(-t) * sp.sin(x))


PERIODIC = ("u(0, y) = u(1, y)", "u_x(0, y) = u_x(1, y)")


def test_a_periodic_channel():
    answer = solve("lap(u) = -1", *PERIODIC, "u = 0 on y = 0", "dn(u) + u = 0 on y = 1", domain=BOX)
    assert vanishes(read(answer["u"]) - (3 * y / 4 - y**2 / 2))


def test_a_periodic_condition_is_never_dropped():
    with pytest.raises(exactpde.UndecidedError):
        solve(LAPLACE, *PERIODIC, "u = x on y = 0", "dn(u) = 0 on y = 0", domain=BOX)


def test_an_ode_takes_its_interval_and_normals_from_the_domain():
    u = read(solve("-u'' = 2", "dn(u) + u = 0 on boundary", domain="0 < x < 1")["u"])
    assert u == 1 + x - x**2


def test_a_square_has_no_polynomial_torsion_function():
    assert solve("lap(u) = -2", "u = 0 on boundary", domain=BOX).claim == "no-solution"


@pytest.mark.parametrize(
    ("domain", "is_inside"),
    [("x^2 + y^2 < 1", True), ("x^2 + y^2 > 1", False), ("x^2 + y^2 < 1, y > 0", False)],
)
def test_uniqueness_is_claimed_only_for_the_inside(domain, is_inside):
    answer = solve(LAPLACE, "u = x^2 on x^2 + y^2 = 1", domain=domain)
    assert ("Nothing is claimed" in notes(answer) or "not unique" in notes(answer)) != is_inside
