"""The box and the sample points of a formula's domain."""

from math import pi

import pytest
from flint import fmpq
from formula_cases import setting, tree, twin

from exactpde.evaluation.region import of_setting
from exactpde.problems.formulas import Assumption, Domain


def within(variables, *positive, **keys):
    return setting(variables, domain=Domain(list(map(tree, positive))), **keys)


@pytest.mark.parametrize(
    ("variables", "positive", "ends"),
    [
        ("xyt", ["x", "pi - x", "t"], [0, pi, -1, 1, 0, 1]),
        ("xy", ["x^2 + y^2 - 1", "4 - x^2 - y^2"], [-2, 2, -2, 2]),
        ("xy", ["x^2 + y^2 - 1", "1.001 - x^2 - y^2"], [-1, 1, -1, 1]),
        ("xy", ["1 - (x - 100)^2 - 1e6*y^2"], [99, 101, -1e-3, 1e-3]),
        ("xy", ["x", "y", "1 - x - y"], [0, 1, 0, 1]),
        ("xy", ["x", "10 - x", "y", "2 + sin(x) - y"], [0, 10, 0, 3]),
        ("xy", ["x^2 + y^2 - 25", "y"], [-15, 15, 0, 15]),
        ("xt", ["x", "1 + t - x", "t"], [0, 2, 0, 1]),
    ],
)
def test_the_box_fits_the_domain_and_the_points_lie_in_it(variables, positive, ends):
    region = of_setting(within(variables, *positive), {})
    assert [end for span in region.ranges for end in span] == pytest.approx(ends, rel=0.03)
    points = [dict(zip(variables, point)) for point in region.points(6)]
    assert points and all(twin(text).subs(point) > 0 for text in positive for point in points)


def test_a_polygon_that_is_not_convex():
    corners = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]
    domain = Domain(polygon=[(fmpq(x), fmpq(y)) for x, y in corners])
    region = of_setting(setting("xy", domain=domain), {})
    assert region.ranges == [(0, 2), (0, 2)]
    assert [min(point) < 1 for point in region.points(30)] == [True] * 30


def test_assumptions_count_without_a_domain():
    assumed = [Assumption("positive", tree("x^2 + y^2 - 100"))]
    points = list(of_setting(setting("xy", assumptions=assumed), {}).points(9))
    assert len(points) == 9 and all(x * x + y * y > 100 for x, y in points)


def test_the_box_follows_the_symbols_and_an_angle_takes_one_turn():
    ring = within(["r", "theta"], "r - 1", "k - r", symbols="k", coordinates="polar")
    assert of_setting(ring, {"k": fmpq(50)}).ranges == [(1, 50), (0, 2 * pi)]
    assert not list(of_setting(ring, {"k": fmpq(1, 2)}).points(3))
