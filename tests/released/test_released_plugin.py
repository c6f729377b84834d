"""A project that used the release's pytest plugin still passes, with the same baselines."""

import shutil
from pathlib import Path

import pytest
from released_helpers import DATA, python

USER_TESTS = """
import exactpde
import pytest

def test_plate(exactpde_regression):
    exactpde_regression(exactpde.solve("lap(u) = x*y"))
    exactpde_regression(exactpde.solve("lap(u) = 1"))

@pytest.mark.parametrize("source", ["x^2"])
def test_source(exactpde_regression, source):
    exactpde_regression(exactpde.solve(model="poisson", source=source))

def test_named(exactpde_regression):
    answer = exactpde.solve("lap(u) = x*y")
    exactpde_regression(answer, "problems/plate.cert.json")
    exactpde_regression(answer=answer, path="problems/plate.cert.json")
"""


@pytest.fixture(autouse=True)
def _project():
    shutil.copytree(DATA / "plugin", ".", dirs_exist_ok=True)
    Path("test_user.py").write_text(USER_TESTS)
    Path("pytest.ini").write_text("[pytest]\n")


def summary(*arguments):
    done = python("-m", "pytest", "-q", "--strict-config", "--strict-markers", *arguments)
    return done.stdout + done.stderr


def test_the_fixture_and_the_ini_keys():
    Path("pytest.ini").write_text("[pytest]\nexactpde_folders = problems\nexactpde_timeout = 600\n")
    assert "\n4 passed" in summary()


def test_the_options_and_the_marker():
    Path("problems/plate.cert.json").unlink()
    selection = ["--exactpde", "problems", "-m", "exactpde"]
    assert "\n1 failed" in summary(*selection)
    assert "\n1 passed" in summary(*selection, "--exactpde-update")
    assert Path("problems/plate.cert.json").exists()
