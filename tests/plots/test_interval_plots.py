"""Pictures of ODE problems on pieces, as numbers."""

import numpy as np
import pytest
from interval_cases import (
    CASES,
    PAIR,
    general,
    rotation,
    rotation_truth,
    solved,
    truth,
    wall,
    wall_truth,
)

import exactpde
from exactpde.plots import compose, picture
from exactpde.plots.view import View


def scene(answer, **keys):
    return compose(answer._certified, View(**keys))


@pytest.mark.parametrize("name", CASES)
def test_curves_have_the_true_values(name):
    given = {symbol: str(value) for symbol, value in CASES[name].symbols.items()}
    found = scene(solved(name), parameters=given)
    panel = found.panels[0]
    is_drawn = np.isfinite(panel.points)
    points, values = (part[is_drawn][::250] for part in (panel.points, panel.curves["u"]))
    assert values == pytest.approx([float(truth(name, x)) for x in points], abs=1e-11)
    assert np.isfinite(panel.curves["u"][is_drawn]).all()
    assert not any("accuracy" in note or "pole" in note for note in found.notes)


@pytest.mark.parametrize("resolution", [10, 241])
def test_a_line_reaches_both_sides_of_a_jump_and_does_not_join_them(resolution):
    (panel,) = scene(solved("dipole"), resolution=resolution).panels
    (gap,) = np.flatnonzero(np.isnan(panel.curves["u"]))
    assert panel.curves["u"][[gap - 1, gap + 1]] == pytest.approx([-0.5, 0.5], abs=1e-9)


@pytest.mark.parametrize("rate", ["1/1000", "1", "1000"])
def test_a_half_line_is_drawn_until_the_solution_has_faded(rate):
    answer = exactpde.solve(f"u'' = ({rate})^2*u", conditions=["u(0) = 1", "u(inf) = 0"])
    (panel,) = scene(answer).panels
    assert panel.points[0] == 0 and 1e-5 < panel.curves["u"][-1] < 0.02


def test_the_line_is_drawn_past_a_far_load():
    answer = exactpde.solve("u'' - u = delta(x - 50)", conditions=["u(-inf) = 0", "u(inf) = 0"])
    (panel,) = scene(answer).panels
    assert 35 < panel.points[0] < 47 and 53 < panel.points[-1] < 65


def test_initial_values_are_drawn_forward_with_a_panel_for_each_unknown():
    conditions = ["u(0) = 0", "v(0) = 1"]
    answer = exactpde.solve(["u' = v", "v' = -u"], conditions=conditions, unknowns=PAIR)
    u, v = scene(answer).panels
    assert u.points[0] == 0 and v.curves["v"] == pytest.approx(np.cos(v.points))
    assert scene(answer, ranges={"": (-2, 1)}).panels[0].points[0] == -2


def test_a_constant_is_noted_and_conditions_are_marked():
    found = scene(solved("beam"))
    assert [panel.marks for panel in found.panels] == [[0, 1, 2]]
    assert "R = -1.25" in found.notes
    assert scene(solved("beam"), unknown="R").panels[0].curves["R"][0] == -1.25


def test_a_free_direction():
    assert "--element" in scene(general()).notes[1]
    (panel,) = scene(general(), element=0).panels
    ratio = panel.curves["basis[0].u"] * np.exp(panel.points)
    assert ratio == pytest.approx(ratio[0])
    with pytest.raises(exactpde.InputError, match="its elements are 0 to 0"):
        scene(general(), element=1)


def test_a_greens_function_with_a_break():
    field, cuts = scene(wall(), resolution=21).panels
    assert field.values == pytest.approx(np.vectorize(wall_truth)(*field.window.grid(21)))
    points, values = cuts.own_points["xi = 0.6"], cuts.curves["xi = 0.6"]
    assert values[np.isfinite(points)] == pytest.approx(
        [wall_truth(x, 0.6) for x in points[np.isfinite(points)]]
    )
    assert picture(wall()._certified, View(resolution=21), "svg").startswith(b"<?xml")


def test_a_greens_matrix_has_a_panel_for_each_entry():
    panels = scene(rotation(), resolution=9).panels
    assert [p.title for p in panels] == [f"g[{u}, {f}](x, xi)" for u in "uv" for f in "fh"]
    x, xi = (part.ravel() for part in panels[0].window.grid(9))
    found = np.transpose([panel.values.ravel() for panel in panels])
    assert found == pytest.approx(np.array(list(map(rotation_truth, x, xi))))
    assert len(scene(rotation(), resolution=9, unknown="v").panels) == 2


def test_a_curve_whose_integrals_cancel_is_computed_in_balls():
    answer = exactpde.solve("u'' - 2500*u = exp(sin(x))", conditions=["u(0) = 0", "u(1) = 0"])
    found = scene(answer, resolution=60)
    (panel,) = found.panels
    is_outer = abs(panel.points - 0.5) < 0.35  # between the layers, u'' hardly counts
    outer = -np.exp(np.sin(panel.points[is_outer])) / 2500
    assert panel.curves["u"][is_outer] == pytest.approx(outer, rel=0.01)
    assert len(found.notes) == 1
