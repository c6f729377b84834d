"""Ball mode and reports for boundary problems, against closed forms in mpmath."""

import json

import mpmath
import pytest
from click.testing import CliRunner
from ode_helpers import DIRICHLET, NEUMANN, green, read, solve

from exactpde import UndecidedError
from exactpde.cli.report import command as report

SAMPLES = ("1.9", "1.97", "2.1")


def rows(answer, folder):
    path = answer.save(folder / "answer.cert.json")
    done = CliRunner().invoke(report, [str(path), "--format", "json", "--digits", "40"])
    return json.loads(done.stdout)


def holds(found, monomial, value, width, **more):
    (row,) = (r for r in found if r["monomial"] == monomial and more.items() <= r.items())
    low, high = map(mpmath.mpf, row["real"])
    return low <= value <= high and high - low < width


@pytest.fixture(autouse=True)
def _precision():
    with mpmath.workdps(60):
        yield


def test_an_interval_coefficient(tmp_path):
    answer = solve("u'' + k^2*u = x", DIRICHLET, parameters={"k": "2 +/- 0.1"})
    found = rows(answer, tmp_path)
    for k in map(mpmath.mpf, SAMPLES):
        assert holds(found, "x", 1 / k**2, 0.056)
        assert holds(found, "sin(k*x)", -1 / (k**2 * mpmath.sin(k)), 0.04)


def test_an_interval_length(tmp_path):
    found = rows(solve("u'' = 2", "u(0) = 0; u(L) = 0", parameters={"L": "2 +/- 0.1"}), tmp_path)
    assert all(holds(found, "x", -mpmath.mpf(length), 0.21) for length in SAMPLES)


def test_sharp_constants(tmp_path):
    found = rows(solve("u'' + u'/x = 1", "u(1) = 0; u(2) = 0", mode="ball"), tmp_path)
    assert holds(found, "log(x)", -3 / (4 * mpmath.log(2)), 1e-36)


def test_a_greens_function(tmp_path):
    answer = green("-u'' = f", "u(0) = 0; u(1) + b*u'(1) = 0", parameters={"b": "2 +/- 0.1"})
    found = rows(answer, tmp_path)
    for b in map(mpmath.mpf, SAMPLES):
        assert holds(found, "x*xi", -1 / (1 + b), 0.025, side="xi<=x")
    assert holds(found, "xi", 1, 1e-30, side="xi<=x")
    assert holds(found, "x", 1, 1e-30, side="x<=xi")


def test_a_singular_problem():
    answer = solve("a*u'' = x", NEUMANN, parameters={"a": "2 +/- 0.1"}, exceptional=[1])
    assert (answer.claim, [b["u"] for b in answer.basis]) == ("enclosure", [1])
    assert read(answer.as_dict()["projected_source"]) == read("x - 1/2")
    assert solve("u'' = a", NEUMANN, parameters={"a": "2 +/- 0.1"}).claim == "no-solution"


@pytest.mark.parametrize(
    ("equation", "conditions", "value"),
    [
        ("u'' + a^2*u = x", DIRICHLET, "interval(3, 3.2)"),  # an eigenvalue
        ("u'' = a", NEUMANN, "interval(-1, 2)"),  # compatible for one value
        ("u'' = 1", "u(0) = 0; u(1) = u(a)", "interval(0.5, 2)"),  # points in either order
        ("(x - a)^2*u'' - 2*u = 1", DIRICHLET, "interval(0.9, 2)"),  # a singular point
    ],
)
def test_a_box_with_an_exception_is_undecided(equation, conditions, value):
    with pytest.raises(UndecidedError, match="zero"):
        solve(equation, conditions, parameters={"a": value})
