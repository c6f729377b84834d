"""Formulas that cancel or overflow in doubles, on arrays and in exported code."""

import numpy as np
import pytest
from handoff_cases import ENDS, module_of

import exactpde
from exactpde.evaluation.vectorising import vectorised

BUMP = "(4*x*(1-x))^10*(4*y*(1-y))^10"
GRID = np.linspace(0, 1, 201)


def bump(x, y):
    return (16 * x * (1 - x) * y * (1 - y)) ** 10


def manufactured(candidate, **keys):
    return exactpde.solve("-lap(u) = f", find="source", candidate=candidate, **keys)


def exported(answer):
    return module_of(answer.export("numpy"))


def test_repeated_factors_stay_whole():
    answer, (x, y) = manufactured(BUMP), np.meshgrid(GRID, GRID)
    code = exported(answer)
    assert answer["u"](0.9, 0.9) == pytest.approx(bump(0.9, 0.9), rel=1e-12, abs=0)
    assert answer["u"](x, y) == pytest.approx(bump(x, y), rel=1e-10, abs=0)
    assert code["solution_value"](x, y) == pytest.approx(bump(x, y), rel=1e-10, abs=0)
    source = float(answer.source[0].at(0.9, 0.9))
    assert code["solution_source"](0.9, 0.9) == pytest.approx(source, rel=1e-10)
    assert answer.source(0.9, 0.9) == pytest.approx([source], rel=1e-10)


def test_a_few_points_are_computed_again_in_their_frame():
    u = manufactured(f"{BUMP} + k*x*y", parameters={"k": "symbol"})["u"]
    frame = {"centre": 1, "scale": 2, "parameters": {"k": 1e-9}}
    assert u(2.8, 2.8, **frame) == pytest.approx(bump(0.9, 0.9) + 0.81e-9, rel=1e-12, abs=0)
    slope = (bump(0.9, 0.9) * 10 * (1 / 0.9 - 10) + 0.9e-9) / 2
    assert u.gradient(2.8, 2.8, **frame) == pytest.approx([slope] * 2, rel=1e-12, abs=0)


def test_a_typed_sum_keeps_its_factors():
    answer, (x, y) = manufactured(f"{BUMP} + x/1000"), np.meshgrid(GRID, GRID)
    for function in (answer["u"], exported(answer)["solution_value"]):
        assert function(x, y) == pytest.approx(bump(x, y) + x / 1000, rel=1e-10, abs=1e-15)


def test_what_cannot_be_mended_is_reported():
    answer = exactpde.solve("u = (1 - 4*x*(1 - x))^2*(64*x*(1 - x)*(1 - 2*x)^2/4)^24 + x*y/1000")
    with pytest.warns(RuntimeWarning, match="mpmath") as caught:
        answer["u"](GRID[:, None], GRID)
    assert caught[0].filename == __file__
    with pytest.warns(RuntimeWarning, match="cancel badly"):
        assert "cancel badly" in answer.export("c")


@pytest.mark.parametrize("formula", ["exp(x) - 1 + x*y - y^2*x", "x^3 - y^3", "cos(x) - 1"])
def test_zeros_on_a_boundary_raise_no_alarm(formula):
    line = np.linspace(0, 1, 50_000)
    u = manufactured(formula, variables="x,y")["u"]
    assert u(line * ("^3" in formula), line) == pytest.approx(0, abs=1e-14)


def test_weighted_sums_are_mended():
    """As the fluxes of a table are."""
    functions = [manufactured(f"{BUMP} + {v}/10^9")["u"]._function for v in "xy"]
    point, weights = [np.array([0.9]), np.array([0.8])], [np.array([2.0]), np.array([-3.0])]
    found = vectorised(functions)(point, factors=np.array([5.0, 5.0]), weights=weights)
    assert found[0] == pytest.approx([5 * (-bump(0.9, 0.8) - 0.6e-9)], rel=1e-12, abs=0)


@pytest.mark.parametrize("eps", [1e-3, 1 / 720, -1e-3, 0.25])
@pytest.mark.parametrize("is_symbol", [False, True])
@pytest.mark.parametrize("equation", ["-eps*u'' + u' = 1", "-eps^2*u'' + u = x"])
def test_boundary_layers_are_exported(equation, is_symbol, eps):
    def solved(value):
        return exactpde.solve(equation, conditions=ENDS, parameters={"eps": value})

    exact = solved(f"1/{round(1 / eps)}")
    code = exported(solved("symbol") if is_symbol else exact)
    for x in (0.001, 0.5, 0.999):
        arguments = (x, eps) if is_symbol else (x,)
        value, slope = (float(f.mpmath(x)) for f in (exact["u"], exact["u"].diff("x")))
        assert code["solution_value"](*arguments) == pytest.approx(value, rel=1e-9)
        assert code["solution_gradient"](*arguments) == pytest.approx([slope], rel=1e-9)


def test_a_term_that_is_left_out_is_mentioned():
    assert "left out" in exactpde.solve("-u''/1000 + u' = 1", conditions=ENDS).export("c")


def test_initial_values_of_zero_raise_no_alarm():
    answer = exactpde.solve("u'' + u = 1", conditions=["u(0) = 0", "u'(0) = 0"])
    assert exported(answer)["solution_value"](1.0) == pytest.approx(1 - np.cos(1))
