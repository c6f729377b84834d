"""Evaluated and exported code is accurate where the problem lives, or warns."""

import warnings

import mpmath
import numpy as np
import pytest
from handoff_cases import module_of

import exactpde

ZERO_ENDS = ["u(0) = 0", "u(1) = 0"]


def both_ways(answer):
    """The solution on arrays and as exported code. Neither may warn."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return answer["u"], module_of(answer.export("numpy"))["solution_value"]


def test_the_source_of_a_steep_front_is_finite():
    answer = exactpde.solve("-u'' = f", find="source", candidate="tanh(200*x)", interval=[-5, 5])
    x = np.array([-5, -1, -0.01, 0.002, 0.05, 1, 5])
    wanted = [float(80000 * mpmath.tanh(200 * t) * mpmath.sech(200 * t) ** 2) for t in x]
    for source in (answer.source[0], module_of(answer.export("numpy"))["solution_source"]):
        assert source(x) == pytest.approx(wanted, rel=1e-12, abs=1e-300)


@pytest.mark.parametrize(("centre", "radius"), [(10, 1), (1000, 1), (1, 0.001), (-300, 0.25)])
def test_a_dirichlet_solution_far_from_the_origin(centre, radius):
    s, circle = f"((x - {centre})/{radius})", f"(x - {centre})^2 + y^2 = {radius}^2"
    answer = exactpde.solve("lap(u) = 0", conditions=f"u = {s}^16 on {circle}")
    angle = np.linspace(0, 6, 400)
    x, y = centre + radius * np.cos(angle), radius * np.sin(angle)
    for u in both_ways(answer):
        assert u(x, y) == pytest.approx(np.cos(angle) ** 16, abs=1e-9)


def test_an_interval_far_from_the_origin():
    answer = exactpde.solve("u'' = 132*(x - 500)^10", conditions=["u(499) = 1", "u(501) = 1"])
    x = np.linspace(499, 501, 401)
    for u in both_ways(answer):
        assert u(x) == pytest.approx((x - 500) ** 12, abs=1e-12)


@pytest.mark.parametrize("mode", ["exact", "ball"])
@pytest.mark.parametrize("eps", [1e-3, 1e-7, 1e-12])
def test_a_boundary_layer(eps, mode):
    answer = exactpde.solve(f"{eps}*u'' - u' = -1", conditions=ZERO_ENDS, mode=mode)
    x = np.concatenate([np.linspace(0, 1, 300), 1 - eps * np.linspace(0, 9, 100)])
    for u in both_ways(answer):
        assert u(x) == pytest.approx(x - np.exp((x - 1) / eps), abs=1e-11)


def test_a_symbol_at_which_the_code_fails_is_named():
    answer = exactpde.solve("u'' + k*u' = x^3", conditions=ZERO_ENDS, parameters={"k": "symbol"})
    with pytest.warns(RuntimeWarning, match=r"k = 0\.0"):
        text = answer.export("numpy")
    assert "k = 0.0" in text
    u = module_of(text)["solution_value"]
    limit = (0.5**5 - 0.5) / 20  # as k goes to 0
    assert abs(u(0.5, k=1e-5) - limit) > 1e-3, "the warning would be a false alarm"
    # On arrays the symbol's value is known, so that the same point is computed accurately.
    assert answer["u"](0.5, parameters={"k": 1e-5}) == pytest.approx(limit, rel=1e-4)


def test_code_that_is_good_for_all_sizes_of_a_symbol_says_what_was_tried():
    answer = exactpde.solve("u'' = k", conditions=ZERO_ENDS, parameters={"k": "symbol"})
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert "1e-8" in answer.export("c")


@pytest.mark.parametrize("keys", [{}, {"interval": [0, 1]}])
def test_a_front_has_its_source_with_or_without_an_interval(keys):
    answer = exactpde.solve("-u'' = f", find="source", candidate="tanh(200*x)", **keys)
    assert answer.source[0].at(0) == 0
    source = module_of(answer.export("numpy"))["solution_source"]
    assert source(0.01) == pytest.approx(80_000 * np.tanh(2) / np.cosh(2) ** 2, rel=1e-13)


@pytest.mark.parametrize("front", ["tanh(5000*x)", "tanh(1e6*(x - 0.3))", "1/(1 + exp(-900*x))"])
def test_very_steep_fronts(front):
    answer = exactpde.solve("-u'' = f", find="source", candidate=front, interval=[-1, 1])
    for u in both_ways(answer):
        assert u(np.array([0.5, 1.0])) == pytest.approx([1, 1], abs=1e-15)
