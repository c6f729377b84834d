"""The wider bases through each command."""

import json
import runpy
from pathlib import Path

import pytest
from running import command

SQUARE = "--domain=-1 < x < 1", "--domain=-1 < y < 1"
PROBLEMS = {
    "orthogonal": (
        'equations = ["lap(u) = 0"]\nfind = "basis"\ndegree = 2\nlowest_degree = 2\n'
        'orthogonal = true\ndomain = ["-1 < x < 1", "-1 < y < 1"]\n',
        [6, 5],
    ),
    "tricomi": ('equations = ["u_yy = y*u_xx"]\nfind = "basis"\ndegree = 3\n', [1, 2, 3, 6, 39]),
    "general": ('equations = ["u_xx = 0", "u_y = u_x"]\nfind = "general"\n', [1, 5]),
}
CHANGES = {
    "orthogonal": ("y < 1", "y < 2"),
    "tricomi": ("y*u_xx", "x*u_xx"),
    "general": ('"general"', '"basis"\ndegree = 1'),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_solve_check_report_regress_and_export(name):
    text, at_2_3 = PROBLEMS[name]
    problem, certificate = Path("p.toml"), Path("p.cert.json")
    problem.write_text(text)
    assert command("solve", problem).status == 0
    assert command("check", certificate, "--problem", problem).status == 0
    assert "basis[1]" in command("report", certificate).out
    assert command("regress", problem).status == 0
    assert command("export", certificate, "--to", "numpy", "-o", "p.py").status == 0
    assert list(runpy.run_path("p.py")["solution_basis"](2.0, 3.0)) == at_2_3
    problem.write_text(text.replace(*CHANGES[name]))
    assert command("regress", problem).status == 1


def test_the_flags():
    flags = "--find", "basis", "--degree", "2", "--orthogonal", *SQUARE, "--json"
    for lowest in ("2", "u=2"):
        done = command("solve", "lap(u) = 0", *flags, "--lowest-degree", lowest)
        assert json.loads(done.out)["squared_norms"] == ["4/9", "32/45"]


def test_a_file_stays_orthogonal_without_the_flag():
    Path("p.toml").write_text(PROBLEMS["orthogonal"][0])
    assert "squared norm 4/9" in command("solve", "p.toml").out
