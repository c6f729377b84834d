"""Bounds on the values and the coefficients of ODE problems on pieces."""

import json
import shutil
import subprocess

import mpmath
import pytest
from interval_cases import CASES, HELD, general, rotation, solved, truth, wall, wall_truth

import exactpde
from exactpde.reports.intervals import FORMATS, report


def rows(answer, **keys):
    return json.loads(report(answer._certified, "json", **keys))


def ends(row):
    return tuple(map(float, row["real"]))


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if not case.symbols])
def test_bounds_hold_the_value_and_are_real(name):
    points = [0, 0.25, 1]
    with mpmath.workdps(30):
        for x, row in zip(points, rows(solved(name), at=points, digits=12)):
            low, high = map(mpmath.mpf, row["real"])
            assert low - 1e-25 <= truth(name, x) <= high + 1e-25 and high - low < 1e-10
            assert row["imag"] == ["0", "0"]


def test_bounds_on_a_jump_hold_for_both_sides():
    assert ends(*rows(solved("dipole"), at=["1/2"])) == (-0.5, 0.5)
    assert "u jumps at x = 1/2" in report(solved("dipole")._certified, at=["1/2"])
    assert ends(rows(solved("beam"), at=[1])[0]) == (0, 0)
    assert "jumps" not in report(solved("beam")._certified, at=[1])


@pytest.mark.parametrize("step", ["heaviside(x - pi/4)", "(1 + sign(4*x - pi))/2"])
def test_a_typed_step_gives_no_middle_value(step):
    answer = exactpde.solve("u' = delta(x - pi/4)", candidate=step, interval=[0, 1])
    assert list(map(ends, rows(answer, at=["pi/4", "0.78", "0.79"]))) == [(0, 1), (0, 0), (1, 1)]


def test_a_jump_at_an_uncertain_place():
    keys = {"conditions": ["u(0) = 0"], "interval": [0, 1], "parameters": {"a": "0.5 +/- 0.1"}}
    answer = exactpde.solve("u' = delta(x - a)", **keys)
    assert list(map(ends, rows(answer, at=[0.3, 0.45, 0.6, 0.7]))) == [
        (0, 0),
        (0, 1),
        (0, 1),
        (1, 1),
    ]


def test_an_integral_with_an_interval_parameter():
    answer = exactpde.solve("u'' = exp(k*sin(x))", conditions=HELD, parameters={"k": "1 +/- 0.1"})
    extremes = [float(CASES["integral"].truth(0.5, k)) for k in (1.1, 0.9)]
    assert ends(*rows(answer, at=[0.5])) == pytest.approx(extremes, rel=1e-5)


def test_each_row_says_which_piece_it_belongs_to():
    keys = {"conditions": HELD, "parameters": {"a": "0.5 +/- 0.125"}}
    found = rows(exactpde.solve("u'' = delta(x - a)", **keys))
    assert {(*row["piece"], row["monomial"]): ends(row) for row in found} == {
        ("x < a", "x"): (-0.625, -0.375),
        ("a <= x", "x"): (0.375, 0.625),
        ("a <= x", "1"): (-0.625, -0.375),
    }


@pytest.mark.parametrize("x", [0.25, 0.75, 1.25, 1.75])
@pytest.mark.parametrize("xi", [0.5, 1.5])
def test_the_rows_of_a_piece_add_up_to_the_greens_function(x, xi):
    def value(text):
        return eval(text, {"x": x, "xi": xi})

    own = [row for row in rows(wall()) if all(map(value, row["piece"]))]
    assert sum(ends(r)[0] * value(r["monomial"]) for r in own) == pytest.approx(wall_truth(x, xi))


def test_a_basis_and_a_greens_matrix_are_listed():
    assert {row["unknown"] for row in rows(general())} == {"u", "basis[0].u"}
    entries = {(r["unknown"], r["field"], r.get("source")) for r in rows(rotation())}
    assert len(entries) == 6 and {("g", "v", "f"), ("boundary part", "u", None)} < entries
    with pytest.raises(exactpde.InputError, match="no values"):
        rows(wall(), at=[1])


@pytest.mark.parametrize("format", FORMATS)
def test_every_format_names_the_pieces(format):
    text = report(solved("dipole")._certified, format)
    written = {"html": "1/2 &lt;= x", "latex": r"\symbol{60}="}.get(format, "1/2 <= x")
    assert written in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("at", [None, ["pi^2/16"]])
def test_latex_takes_pieces_integrals_and_the_note_on_a_jump(at, tmp_path):
    source = "exp(sin(x)) + exp(-x^2) + delta(x - pi^2/16)"
    answer = exactpde.solve(f"u' = {source}", conditions=["u(0) = 0"], interval=[0, 1])
    (tmp_path / "r.tex").write_text(answer.report("latex", at=at))
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "r.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
