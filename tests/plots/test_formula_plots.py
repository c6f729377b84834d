"""Pictures of certificates of version 2: their numbers against closed forms."""

import pytest
from running import command

import exactpde
from exactpde import InputError
from exactpde.plots import compose, picture
from exactpde.plots.view import View

np = pytest.importorskip("numpy")
pytest.importorskip("matplotlib")

CORNER = {
    "candidate": "r^(2/3)*sin(2*theta/3)",
    "coordinates": "polar",
    "domain": ["0 < r < 1", "0 < theta < 3*pi/2"],
}


def scene(answer, **options):
    assert picture(answer._certified, View(resolution=12, **options), dpi=30)[1:4] == b"PNG"
    return compose(answer._certified, View(resolution=40, **options))


def manufactured(candidate, **keys):
    return exactpde.solve("u^2 = f", find="source", candidate=candidate, **keys)


def places(field):
    return np.meshgrid(*field.window.lines(len(field.values)))


def test_a_corner_is_drawn_in_the_plane():
    (field,) = scene(exactpde.solve("lap(u) = 0", **CORNER)).panels
    x, y = places(field)
    r, theta = np.hypot(x, y), np.arctan2(y, x) % (2 * np.pi)
    assert (field.shown == ((r < 1) & (theta < 1.5 * np.pi))).all()
    expected = r ** (2 / 3) * np.sin(2 * theta / 3)
    assert field.values[field.shown] == pytest.approx(expected[field.shown])


@pytest.mark.parametrize(
    ("coordinates", "components", "direction"),
    [
        ("polar", ["cos(theta)", "-sin(theta)"], (1, 0)),
        ("spherical", ["cos(theta)", "-sin(theta)", "0"], (0, 1)),
    ],
)
def test_a_uniform_flow_has_parallel_arrows(coordinates, components, direction):
    keys = {"coordinates": coordinates, "unknowns": {"u": "vector"}, "domain": ["r > 1"]}
    (field,) = scene(exactpde.solve("div(u) = 0", candidate=components, **keys)).panels
    for arrow, share in zip(field.arrows, direction, strict=True):
        assert arrow[field.shown] == pytest.approx(share)
    assert np.hypot(*places(field))[field.shown].min() > 1


@pytest.mark.parametrize(
    ("keys", "holds"),
    [
        ({"domain": ["1 < x^2 + y^2 < 4"]}, lambda x, y: abs(x * x + y * y - 2.5) <= 1.5),
        ({"domain": ["polygon([0, 0], [2, 0], [0, 1.01])"]}, lambda x, y: x / 2 + y / 1.01 < 1),
        ({}, lambda x, y: x + y + 2.9 > 0),
    ],
)
def test_only_the_domain_is_filled(keys, holds):
    ranges = {} if keys else {"": (-3, 3)}
    (field,) = scene(manufactured("log(x + y + 2.9)", **keys), ranges=ranges).panels
    x, y = places(field)
    is_clear = np.abs(field.margin) > 1e-9
    assert (field.shown == holds(x, y))[is_clear].all() and not field.shown.all()
    assert field.values[field.shown] == pytest.approx(np.log((x + y + 2.9)[field.shown]))


@pytest.mark.parametrize(
    ("candidate", "has_pole"),
    [("x/(x^2 + y^2)", True), ("tan(3*x)", True), ("exp(-3000*(x^2 + y^2))", False)],
)
def test_the_scale_is_cut_at_a_pole_but_not_at_a_peak(candidate, has_pole):
    found = scene(manufactured(candidate))
    assert (found.panels[0].limits is not None) == has_pole
    assert any("pole" in note for note in found.notes) == has_pole


def test_a_source_a_complex_answer_and_a_slice():
    answer = manufactured("hankel1(0, x)*y", domain=["1 < x < 3"])
    assert [panel.title for panel in scene(answer).panels] == ["Re u", "Im u"]
    (curves,) = scene(answer, unknown="f", part="abs", slices={"y": 2}).panels
    assert curves.curves["|f|"] == pytest.approx(abs(answer["u"](curves.points, 2)) ** 2)


def test_a_view_that_misses_the_domain_and_the_advice():
    answer = manufactured("erf(x*y)", domain=["x^2 + y^2 < 1"])
    with pytest.raises(InputError, match="choose another --range or --slice"):
        scene(answer, slices={"y": 2})
    assert scene(answer, slices={"y": 0.5}).panels
    assert scene(answer, outside=True).panels[0].shown.all()


def test_the_command_asks_for_symbols_and_follows_them(tmp_path):
    answer = manufactured("erf(x/a)", domain=["0 < x < a"], parameters={"a": "symbol"})
    path, output = answer.save("a.cert.json"), tmp_path / "a.svg"
    assert "-p a=1" in command("plot", path, "-o", output).err
    assert command("plot", path, "-o", output, "-p", "a=1").status == 0 and output.exists()
    assert scene(answer, parameters={"a": "7"}).panels[0].points[-1] == 7
