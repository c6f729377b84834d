"""The programs in examples/ pass, print what the manual shows, and fail once they are spoiled."""

import doctest
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
MANUAL = (ROOT / "docs" / "examples.md").read_text(encoding="utf-8")


def python(*arguments):
    command = [sys.executable, "-B", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def spoil(file, right, wrong):
    text = file.read_text(encoding="utf-8")
    assert text.count(right) == 1
    file.write_text(text.replace(right, wrong), encoding="utf-8")


@pytest.mark.parametrize("name", sorted(file.name for file in EXAMPLES.glob("*.py")))
def test_a_program_prints_what_the_manual_shows(name):
    shown = re.search(rf"/{name}\)\n\n```text\n(.*?)```", MANUAL, re.DOTALL)[1]
    done = python("-W", "error", EXAMPLES / name)
    assert done.returncode == 0, done.stderr
    assert doctest.OutputChecker().check_output(shown, done.stdout, doctest.ELLIPSIS), done.stdout
    assert f"]({name})" in (EXAMPLES / "README.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("convergence.py", "grad(u)[1] / 4", "grad(u)[1] / 5"),
        ("convergence.py", "sign * advection", "advection"),
        ("navier_stokes.py", "- nu*lap(u)", "+ nu*lap(u)"),
        ("l_shape.py", '"-lap(u) = 1"', '"-lap(u) = 1.0001"'),
        ("measured_beam.py", "70e9 +/- 2e9", "70e9 +/- 1e9"),
        ("measured_beam.py", "70e9 +/- 2e9", "70e9 +/- 3e9"),
    ],
)
def test_a_spoiled_program_fails(name, right, wrong):
    spoil(Path(shutil.copy(EXAMPLES / name, name)), right, wrong)
    assert "AssertionError" in python(name).stderr


@pytest.fixture
def project():
    shutil.copytree(EXAMPLES / "project", ".", dirs_exist_ok=True)


def statuses_of_the_workflow():
    """The exit status of each step's program, but for the installation."""
    workflow = yaml.safe_load(Path(".github/workflows/ci.yml").read_text(encoding="utf-8"))
    steps = [
        shlex.split(step["run"]) for step in workflow["jobs"]["test"]["steps"] if "run" in step
    ]
    return {step[0]: python("-m", *step).returncode for step in steps if step[0] != "pip"}


def test_the_project_passes_its_workflow(project):
    assert statuses_of_the_workflow() == {"exactpde": 0, "pytest": 0}


@pytest.mark.parametrize(
    ("file", "right", "wrong", "statuses"),
    [
        ("references/heated.toml", "u(1) = 0", "u(1) = 1", {"exactpde": 1, "pytest": 0}),
        ("heat.py", "+ source", "- source", {"exactpde": 0, "pytest": 1}),
    ],
)
def test_a_spoiled_project_fails_its_workflow(project, file, right, wrong, statuses):
    spoil(Path(file), right, wrong)
    assert statuses_of_the_workflow() == statuses
