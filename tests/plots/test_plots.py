"""`exactpde plot`: the numbers in a picture against closed forms, and the files."""

import json
import sys

import pytest
from running import command

from exactpde.certify.read.certified import load_certificate
from exactpde.plots.view import View

np = pytest.importorskip("numpy")
pytest.importorskip("matplotlib")

from exactpde.plots.drawing import draw  # noqa: E402
from exactpde.plots.scene import compose  # noqa: E402

ENDS = ["u(0) = 0", "u(1) = 0"]
STOKES = {"model": "stokes", "source": ["x*y", "x"], "parameters": {"mu": 2}}
GREEN = {"equations": ["u'' + u = f"], "conditions": ENDS, "find": "green"}
ELLIPSE = {"equations": ["lap(u) = -10"], "conditions": ["u = 0 on (x - 3)^2 + 4*y^2 = 4"]}


def panels(path, **options):
    return compose(load_certificate(path), View(resolution=21, **options)).panels


def test_a_slice_avoids_the_plane_on_which_the_answer_vanishes(saved):
    (field,) = panels(saved("lap(u) + 2*u = x*y*z"))
    x, y, z = field.window.grid(21)
    assert field.window.fixed == {"z": 0.5}
    assert field.values == pytest.approx(x * y * z / 2)


def test_ranges_choose_the_axes(saved):
    (field,) = panels(saved("lap(u) + u = x + 2*y + 3*z"), ranges={"z": (2, 5)}, slices={"x": 7})
    assert field.window.axes == {"y": (-1, 1), "z": (2, 5)}
    assert field.values[[0, 0, -1], [0, -1, 0]] == pytest.approx([11, 15, 20])


def test_the_window_follows_a_closed_surface(saved):
    (field,) = panels(saved(**ELLIPSE))
    x, y = field.window.region.outline().T
    assert (x - 3) ** 2 + 4 * y**2 == pytest.approx(4)
    assert field.window.axes["x"] == pytest.approx((1, 5), abs=0.2)
    assert (field.shown == (field.values >= 0)).all()
    assert field.values.max() == pytest.approx(4)


def test_the_window_reaches_an_open_surface(saved):
    (field,) = panels(saved("lap(u) = 1", conditions=["u = 0 on y = x^2 + 5"]))
    assert field.surfaces[0].min() < 0 < field.surfaces[0].max()


def test_a_vector_field_in_a_plane(saved):
    path = saved("lap(u) + u = [y, 2, x]", unknowns={"u": "vector"})
    (field,) = panels(path, slices={"y": 3})
    x, _, _ = field.window.grid(21)
    assert field.arrows[0] == pytest.approx(3)
    assert field.arrows[1] == pytest.approx(x)
    assert field.values == pytest.approx(np.sqrt(13 + x**2))
    assert panels(path, unknown="u[2]")[0].values == pytest.approx(x)


def test_parts_and_symbols(saved):
    path = saved("lap(u) + k*u = 3*x + 4*i*x", parameters={"k": "symbol"})
    real, imaginary = panels(path, parameters={"k": "1/2"})
    (size,) = panels(path, parameters={"k": "1/2"}, part="abs")
    found = [(panel.title, round(panel.values[0, 0], 9)) for panel in (real, imaginary, size)]
    assert found == [("Re u", -6), ("Im u", -8), ("|u|", 10)]


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("u'' + u = x", lambda x: x - np.sin(x) / np.sin(1)),
        ("u'' + u/10^20 = x", lambda x: (x**3 - x) / 6),  # doubles lose every digit here
        ("u'' + u/10^40 = 1", lambda x: (x**2 - x) / 2),
        ("u''/1000 - u' = 1", lambda x: np.exp(1000 * (x - 1)) - x),
    ],
)
def test_an_ode(saved, equation, expected):
    (panel,) = panels(saved(equation, conditions=ENDS))
    assert panel.curves["u"] == pytest.approx(expected(panel.points), abs=1e-9)
    assert sorted(panel.marks) == [0, 1]


@pytest.mark.parametrize("mode", ["exact", "ball"])
def test_a_greens_function(saved, mode):
    def kernel(x, xi):
        return np.sin(np.minimum(x, xi)) * np.sin(np.maximum(x, xi) - 1) / np.sin(1)

    field, cuts = panels(saved(**GREEN, mode=mode))
    assert field.values == pytest.approx(kernel(*field.window.grid(21)), abs=1e-12)
    assert cuts.curves["xi = 0.3"] == pytest.approx(kernel(cuts.points, 0.3), abs=1e-12)


def test_a_greens_function_with_a_boundary_layer(saved):
    field, _ = panels(saved("u'' - 1000^2*u = f", conditions=ENDS, find="green"))
    x, xi = field.window.grid(len(field.values))
    expected = -np.exp(-1000 * abs(x - xi)) / 2000
    assert field.values[1:-1, 1:-1] == pytest.approx(expected[1:-1, 1:-1], abs=1e-12)


def test_a_basis(saved):
    path = saved("lap(u) = 0", find="basis", degree=8)
    scene = compose(load_certificate(path), View(resolution=21))
    assert len(scene.panels) == 12
    assert "the first 12 of 17" in scene.notes[1]
    (last,) = panels(path, element=16)
    assert last.title == "basis[16].u"


@pytest.mark.parametrize("keys", [STOKES, GREEN, ELLIPSE, {"equations": ["lap(u) + u = 1"]}])
def test_the_panels_fill_the_figure(saved, keys):
    figure = draw(compose(load_certificate(saved(**keys)), View(resolution=21)))
    figure.draw_without_rendering()
    boxes = [axes.get_position() for axes in figure.axes]
    assert sum(box.width * box.height for box in boxes) > 0.35


@pytest.mark.parametrize(
    ("name", "start"),
    [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF"), ("a.jpg", b"\xff\xd8")],
)
def test_files_are_of_their_kind_and_repeatable(saved, tmp_path, name, start):
    words = ["plot", saved(**ELLIPSE), "-o", tmp_path / name, "--resolution", 12, "--dpi", 40]
    contents = []
    for _ in range(2):
        assert command(*words, "--title", r"$\not math$ <b>")[0] == 0
        contents.append((tmp_path / name).read_bytes())
    assert contents[0].startswith(start)
    assert contents[0] == contents[1]


@pytest.mark.parametrize(
    ("keys", "options", "cause"),
    [
        (STOKES, "--unknown v", "has u, p"),
        (STOKES, "--component 2", "components 0 to 1"),
        (STOKES, "--unknown p --component 0", "needs a vector"),
        (STOKES, "--element 0", "it has none"),
        (STOKES, "--slice z=1", "not one of the variables"),
        (STOKES, "--slice x=1 --slice y=1", "every variable"),
        (STOKES, "--slice x", "NAME=VALUE"),
        (STOKES, "--slice x=i", "real number"),
        (STOKES, "--slice x=1 --slice x=2", "twice"),
        (STOKES, "--slice x=1 --range x=0:1", "both"),
        (STOKES, "--range 2:1", "lower end first"),
        (STOKES, "--range 0,1,2", "LOW:HIGH"),
        (STOKES, "--range 0:1e200", "--range"),
        (STOKES, "-p mu=3", "not a symbol"),
        (STOKES | {"parameters": {"mu": "symbol"}}, "", "no value for mu"),
        (STOKES | {"parameters": {"mu": "symbol"}}, "-p mu=0", "zero"),
        (ELLIPSE, "--range 10:11", "--outside"),
        (GREEN, "--range x=0:2", "interval 0 to 1"),
        (GREEN, "--component 0", "Green's function"),
        ({"equations": ["u'' = 1"], "conditions": ["u'(0) = 0", "u'(1) = 0"]}, "", "no solution"),
    ],
)
def test_bad_requests(saved, tmp_path, keys, options, cause):
    path = saved(**keys)
    status, _, err = command("plot", path, "-o", tmp_path / "a.png", *options.split())
    assert (status, list(tmp_path.iterdir())) == (2, [path])
    assert cause in err


def test_an_unknown_kind_of_file(saved, tmp_path):
    assert ".png" in command("plot", saved(**STOKES), "-o", tmp_path / "a.txt")[2]


def test_a_false_certificate_is_not_drawn(saved, tmp_path):
    document = json.loads((path := saved(**STOKES)).read_text())
    document["solution"]["values"]["p"] = {"x": "1"}
    path.write_text(json.dumps(document))
    assert command("plot", path, "-o", tmp_path / "a.png")[0] == 1
    assert list(tmp_path.iterdir()) == [path]


def test_without_matplotlib(saved, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    status, _, err = command("plot", saved(**STOKES), "-o", tmp_path / "a.png")
    assert status == 2
    assert 'pip install "exactpde[plot]"' in err


@pytest.mark.parametrize(
    ("u", "planes", "x", "y"),
    [
        ("sin(pi*x)*sin(pi*y)", ["x = 0", "x = 1", "y = 0", "y = 1"], (0, 1), (0, 1)),
        ("x*y*(6 - 2*x - 3*y)", ["x = 0", "y = 0", "2*x + 3*y = 6"], (0, 3), (0, 2)),
        ("(x - 4)*(x - 7)*y", ["x = 4", "x = 7"], (4, 7), (-1, 1)),
        ("x*y*(y - 1)*(x + y - 2)", ["x = 0", "y = 0", "y = 1", "x + y = 2"], (0, 2), (0, 1)),
    ],
)
def test_planes_set_the_range_and_titles_keep_conditions_whole(saved, u, planes, x, y):
    conditions = [f"u = 0 on {plane}" for plane in planes]
    path = saved("-lap(u) = f", conditions=conditions, find="source", candidate=u)
    scene = compose(load_certificate(path), View(resolution=21))
    assert scene.panels[0].window.axes == {"x": pytest.approx(x), "y": pytest.approx(y)}
    rows = draw(scene).get_suptitle().split("\n")
    assert all(row.startswith("u = 0 on") for row in rows[1:])
    assert all(row.endswith(",") for row in rows[1:-1])
