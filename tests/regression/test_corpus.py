"""What the gallery must hold. `exactpde regress certificates` replays it."""

import shlex
import tomllib
from fractions import Fraction
from pathlib import Path

import pytest
from running import command

import exactpde
from exactpde.models import catalogue
from exactpde.regression.baselines import against_stored
from exactpde.regression.replaying import State

ROOT = Path(__file__).parents[2]
CORPUS = ROOT / "certificates"
PROBLEMS = sorted(CORPUS.rglob("*.toml"))


def test_every_model_is_solved():
    files = (CORPUS / "models").glob("*.toml")
    used = {tomllib.loads(path.read_text(encoding="utf-8")).get("model") for path in files}
    assert used >= set(catalogue())


def test_every_problem_says_what_it_is_and_every_folder_is_in_the_index():
    assert [p for p in PROBLEMS if not p.read_text(encoding="utf-8").startswith("# ")] == []
    index = (CORPUS / "README.md").read_text(encoding="utf-8")
    assert [p.name for p in CORPUS.iterdir() if p.is_dir() and f"({p.name}/)" not in index] == []


@pytest.mark.parametrize(
    "printed",
    sorted((CORPUS / "candidates").glob("anderson_listing_[12456]*.toml")),
    ids=lambda path: path.stem,
)
def test_the_stored_answers_are_the_published_ones(printed):
    stored = exactpde.load(CORPUS / "models" / f"{printed.stem}.cert.json")
    assert stored.as_dict()["solution"] == exactpde.solve(printed).as_dict()["solution"]


@pytest.mark.parametrize(
    ("name", "unknown", "point", "value"),
    [
        ("continuous_beam", "R1", 0, "11/10"),
        ("timoshenko_cantilever", "w", "L", "q*L^4/(8*B) + q*L^2/(2*S)"),
        ("composite_wall", "u", "a", "(a/k1)/(a/k1 + (L - a)/k2)"),
        ("elastic_foundation", "u", 0, "1/8"),
        ("catalyst_cylinder", "u", 0, "1/besseli(0, 2)"),
    ],
)
def test_the_classics_have_their_textbook_values(name, unknown, point, value):
    assert exactpde.load(CORPUS / "pieces" / f"{name}.cert.json")[unknown].at(point) == (
        Fraction(value) if value[-1].isdigit() else value
    )


@pytest.mark.parametrize("problem", PROBLEMS[::5], ids=lambda path: path.stem)
def test_the_fixture_knows_a_stored_answer_of_any_claim(problem):
    path = problem.with_suffix(".cert.json")
    assert against_stored(exactpde.load(path), path, update=False).state is State.UNCHANGED


def test_the_pre_commit_hooks_are_commands_that_run(monkeypatch):
    hooks = pytest.importorskip("yaml").safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
    monkeypatch.chdir(CORPUS / "candidates")
    regress, check = (shlex.split(hook["entry"])[1:] for hook in hooks)
    assert command(*regress, ".").status == 0
    assert command(*check, "anderson_listing_1.cert.json")[:2] == (0, "")
