"""`exactpde report`: each format, the terminal, and what goes wrong."""

import csv
import io
import json
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from running import command

import exactpde
from exactpde.reports.intervals import FORMATS

HELMHOLTZ = {"model": "helmholtz", "source": "x^2*y^3*z", "parameters": {"k": "pi"}}
ENDS = ["u(0) = 0", "u(1) = 0"]
NO_SOLUTION = {"equations": ["u'' = 1"], "conditions": ["u'(0) = 0", "u'(1) = 0"]}


@pytest.mark.parametrize("kind", ["text", "markdown", "csv", "latex", "html"])
def test_every_format_has_the_same_ends(kind):
    answer = exactpde.solve("lap(u) + (1 + i)*pi*u = x^2", mode="ball")
    text = answer.report(kind, digits=20)
    assert text.isascii()
    plain = re.sub("</?span>", "", text)
    for row in json.loads(answer.report("json", digits=20)):
        assert all(end in plain for end in row["real"] + row["imag"])
    assert kind == "csv" or ("PROVED enclosure" in text and answer.digest in text)


def test_the_text_table(saved):
    status, out, err = command("report", saved(**HELMHOLTZ), "--digits", 6)
    assert (status, err) == (0, "")
    assert "  x^2*y*z    [-0.0615959, -0.0615958]       6  -6/pi^4\n" in out
    assert "\x1b" not in out


@pytest.mark.parametrize("digits", [15, 40, 60])
@pytest.mark.parametrize("no_colour", ["", "1"])
def test_a_terminal(saved, monkeypatch, digits, no_colour):
    path = saved(**HELMHOLTZ)
    for name, value in {"COLUMNS": "80", "NO_COLOR": no_colour, "TERM": "xterm"}.items():
        monkeypatch.setenv(name, value)
    out = command("report", path, "--digits", digits, is_terminal=True).out
    assert ("\x1b[" in out) == (not no_colour)
    assert max(map(len, re.sub("\x1b.*?m", "", out).split("\n"))) <= 80
    rows = json.loads(command("report", path, "--digits", digits, "--format", "json")[1])
    assert all(end in out for row in rows for end in row["real"])


def test_no_cell_is_a_formula():
    answer = exactpde.solve("lap(u) + u = -pi*x - y/3 + z/7 - 2")
    table = list(csv.DictReader(io.StringIO(answer.report("csv"))))
    assert [row["exact"] for row in table] == ["(-pi)", "(-1/3)", "(1/7)", "-2"]
    for cell in (cell for row in table for cell in row.values() if cell[0] in "=+-@"):
        assert float(cell) < 0


def test_the_page_is_self_contained_and_well_formed():
    page = exactpde.solve("u'' = f", conditions=ENDS, find="green").report("html")
    assert not re.search(r"<script|src=|href=|url\(|@import", page)
    body = ElementTree.fromstring(re.search("<body>.*</body>", page, re.S)[0].replace("&nbsp;", ""))
    assert "g(x, xi) for xi <= x" in [cell.text for cell in body.iter("th")]


def test_the_chart_has_sizes_and_widths_on_one_logarithmic_scale():
    page = exactpde.solve("lap(u) + 3*u = 100*x + y").report("html", digits=4)
    circles = ElementTree.fromstring(re.search("<svg.*</svg>", page, re.S)[0]).iter("circle")
    size, width, smaller, narrower = (float(circle.get("cy")) for circle in circles)
    decade = (smaller - size) / 2
    assert (narrower - width) / decade == pytest.approx(2, abs=0.1)
    assert (width - size) / decade == pytest.approx(3.52, abs=0.1)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize(
    ("keys", "digits"),
    [
        ({"equations": ["lap(u) + pi*u = (1 + x + y + z)^12"]}, 15),
        ({"equations": ["lap(u) + i*pi*u = -x^2/10^40"]}, 45),
        ({"equations": ["lap(u) + pi*u = x^2"]}, 9000),
        ({"equations": ["u''' - u' - u = 1"], "conditions": [*ENDS, "u'(0) = 0"]}, 15),
        (
            {
                "equations": ["u'' = f"],
                "conditions": ["u(0) = 0", "u(1) = u''(1/2)"],
                "find": "green",
            },
            5,
        ),
        (
            {
                "equations": ["lap(u_a) + k_b*u_a = x^2"],
                "unknowns": {"u_a": "scalar"},
                "parameters": {"k_b": "2 +/- 0.1"},
            },
            15,
        ),
        (NO_SOLUTION, 15),
    ],
)
def test_latex_compiles_and_fits(tmp_path, keys, digits):
    (tmp_path / "report.tex").write_text(exactpde.solve(**keys).report("latex", digits=digits))
    words = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "report.tex"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, timeout=100)
    assert done.returncode == 0, done.stdout[-600:]
    assert "Overfull" not in done.stdout


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("keys", [NO_SOLUTION, {"equations": ["lap(u) = 0"]}])
def test_nothing_to_bound(saved, kind, keys):
    status, out, err = command("report", saved(**keys), "--format", kind)
    assert status == 0
    assert "no coefficients to bound" in (err if kind in ("csv", "json") else out)
    assert kind != "json" or json.loads(out) == []


def test_symbols_have_no_bounds(saved):
    status, out, err = command("report", saved("lap(u) + k*u = x", parameters={"k": "symbol"}))
    assert (status, out) == (2, "")
    assert "symbols (k)" in err


@pytest.mark.parametrize("mode", ["exact", "ball"])
def test_a_false_certificate_gives_no_report(saved, tmp_path, mode):
    document = json.loads((path := saved(**HELMHOLTZ, mode=mode)).read_text())
    document["statement"]["equations"][0]["source"] = {"x^2*y^3*z": "2"}
    path.write_text(json.dumps(document))
    status, out, err = command("report", path, "-o", tmp_path / "report.html")
    assert (status, out, list(tmp_path.iterdir())) == (1, "", [path])
    assert "REJECTED" in err


@pytest.mark.parametrize("digits", ["0", "-3", "1.5", "many", "50000", "1" + "0" * 30])
def test_bad_digits(saved, digits):
    status, out, err = command("report", saved(**HELMHOLTZ), "--digits", digits)
    assert (status, out) == (2, "")
    assert "digits" in err


@pytest.mark.parametrize("keys", [{"format": "xml"}, {"digits": 2.5}, {"digits": True}])
def test_bad_arguments_in_python(keys):
    with pytest.raises(exactpde.InputError, match=next(iter(keys))):
        exactpde.solve("lap(u) = 1").report(**keys)


@pytest.mark.parametrize(
    ("name", "kind"), [("r.md", "markdown"), ("r.TEX", "latex"), ("r", "text")]
)
def test_the_file_name_chooses_the_format(saved, tmp_path, name, kind):
    path = saved(**HELMHOLTZ)
    (tmp_path / name).write_text("an older report")
    assert command("report", path, "-o", tmp_path / name)[0] == 0
    assert (tmp_path / name).read_text() == command("report", path, "--format", kind)[1]


@pytest.mark.parametrize("verb", ["report", "plot"])
def test_certificates_and_problem_files_are_never_replaced(saved, tmp_path, verb):
    path = saved(**HELMHOLTZ)
    (tmp_path / "problem.toml").write_text('equations = ["lap(u) = 1"]')
    shutil.copy(path, tmp_path / "renamed.png")
    (tmp_path / "link.png").symlink_to(tmp_path / "problem.toml")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    for target in before:
        status, _, err = command(verb, path, "-o", target)
        assert status == 2
        assert "left alone" in err
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
    assert "folder does not exist" in command(verb, path, "-o", tmp_path / "no" / "r.png")[2]
    assert "not a regular file" in command(verb, path, "-o", tmp_path)[2]
