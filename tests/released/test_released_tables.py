"""Table folders that the release wrote can be read, resumed and extended."""

import json
import shutil
from fractions import Fraction
from pathlib import Path

import pytest
from released_helpers import DATA, json_paths, output

import exactpde

COMMANDS = {
    "stokes": ["--model", "stokes", "-p", "mu=2"],
    "helmholtz": ["lap(u) + k^2*u = f", "-p", "k=2 +/- 0.01", "--flux", "3*dot(n, grad(u))"],
}


@pytest.fixture(autouse=True)
def _copies():
    shutil.copytree(DATA / "tables", ".", dirs_exist_ok=True)


def certificates(folder):
    return {path.name: path.read_bytes() for path in Path(folder).glob("*.cert.json")}


def test_an_exact_table_is_read_back():
    table = exactpde.table(folder="stokes")
    assert table.fields == ["u[0]", "u[1]", "p"]
    sources = [(exponents, k) for exponents in [(0, 0), (1, 0), (0, 1)] for k in (0, 1)]
    assert [(entry.exponents, entry.component) for entry in table] == sources
    for entry, ((a, b), component) in zip(table, sources):
        u, p = entry.answer["u"], entry.answer["p"]
        force = 2 * (u.diff("x", 2) + u.diff("y", 2)) - [p.diff("x"), p.diff("y")]
        assert force == [f"x^{a}*y^{b}" if k == component else 0 for k in (0, 1)]
        assert u[0].diff("x") + u[1].diff("y") == 0
        assert entry.flux(1, 0) == [4 * u[0].diff("x") - p, 2 * (u[0].diff("y") + u[1].diff("x"))]
    assert certificates("stokes") == certificates(DATA / "tables" / "stokes")


def test_a_table_of_enclosures_is_read_back_with_its_flux():
    table = exactpde.table(folder="helmholtz")
    entry = table[table.position((1, 0))]
    for k in (Fraction("1.991"), Fraction("2.009")):  # u = x/k^2
        assert entry.answer["u"].ball(1, 0).contains(float(1 / k**2))
        assert entry.flux(1, 0).ball(1, 0).contains(float(3 / k**2))
    assert entry.flux(1, 0).ball(1, 0).rad() < 0.01


@pytest.mark.parametrize(("name", "kept"), [("stokes", 6), ("helmholtz", 3)])
def test_a_table_is_extended_without_solving_its_entries_again(name, kept):
    counts = json.loads(output("table", *COMMANDS[name], "--degree", 2, "-o", name, "--json"))
    assert (counts["kept"], counts["solved"]) == (kept, kept)
    assert certificates(DATA / "tables" / name).items() <= certificates(name).items()
    released = json.loads((DATA / "tables" / name / "table.json").read_text())
    present = json.loads(Path(name, "table.json").read_text())
    assert json_paths(released) - json_paths(present) == set()
    for old, new in zip(released["entries"], present["entries"]):
        assert {key: new[key] for key in old} == old
