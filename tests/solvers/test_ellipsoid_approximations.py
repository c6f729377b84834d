"""Proved approximations in ellipses and ellipsoids, beside solutions that are known."""

import json
import random
import re
from fractions import Fraction
from importlib.resources import files

import mpmath as mp
import pytest
import sympy as sp
from jsonschema import Draft202012Validator

import exactpde
from exactpde.checker.verify import verify
from exactpde.errors import RefutedError, UndecidedError
from exactpde.solvers.approximations.ellipsoids import fitting

DISC, BALL = "x^2 + y^2 < 1", "x^2 + y^2 + z^2 < 1"
VALIDATOR = Draft202012Validator(
    json.loads(files("exactpde").joinpath("certificate.schema.json").read_text())
)


def solve(domain, source, data, accuracy, **keys):
    keys = {"conditions": [f"u = {data} on boundary"], "domain": [domain], **keys}
    return exactpde.solve(f"lap(u) = {source}", accuracy=accuracy, **keys)


def points_in(domain, names, seed):
    """Some are next to the surface."""
    pick, (left, right) = random.Random(seed), map(sp.sympify, domain.split("<"))
    inside, found = sp.lambdify(names, right - left), []
    while len(found) < 4:
        point = [Fraction(pick.randint(-4000, 4000), 1000) for _ in names]
        found += [point] * bool(inside(*map(float, point)) > 0)
    for low in found[:3]:
        high = [x + pick.choice((-9, 9)) for x in low]
        for _ in range(30):
            middle = [(a + b) / 2 for a, b in zip(low, high)]
            low, high = (middle, high) if inside(*map(float, middle)) > 0 else (low, middle)
        found.append(low)
    return found


def require_within_bound(folder, domain, solution, accuracy, data=None, seed=0):
    """The saved certificate must pass by itself, and its function must keep its digits."""
    true, names = sp.sympify(solution), sp.symbols("x y z" if "z" in domain else "x y")
    source = sum(true.diff(x, 2) for x in names) if data is None else 0
    answer = solve(domain, source, data or solution, accuracy)
    document = json.loads(answer.save(folder / "proof.json").read_text())
    VALIDATOR.validate(document)
    bound = Fraction(str(verify(document).bounds["u"][0]))
    assert bound <= Fraction(accuracy)
    stored = exactpde.load(folder / "proof.json")["u"]
    with mp.workdps(60):
        for point in points_in(domain, names, seed):
            value = sp.lambdify(names, true, "mpmath")(*map(mp.mpmathify, point))
            middle = mp.mpf(stored.ball(*point, bits=200).real.mid().str(55, radius=False))
            assert abs(middle - value) <= mp.mpmathify(bound)
            assert abs(stored(*map(float, point)) - value) < float(bound) + 1e-13 * (1 + abs(value))


def seeded_domain(pick, names):
    centre = [f"({x} - {pick(-3, 3)}/{pick(3, 7)})" for x in names]
    squares = " + ".join(f"{pick(2, 5)}*{x}^2" for x in centre)
    return (
        f"{squares} + {pick(-2, 2)}*{centre[0]}*{centre[-1]} < {['2', 'pi', 'sqrt(5)'][pick(0, 2)]}"
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_true_error_in_a_seeded_ellipse_is_within_the_bound(seed, tmp_path):
    pick = random.Random(seed).randint
    solution = f"sin({pick(1, 4)}*x/2 + y)*exp({pick(-2, 2)}*y/3) + {pick(-5, 5)}*x^3*y"
    domain = seeded_domain(pick, "xy")
    require_within_bound(tmp_path, domain, solution, f"1e-{pick(3, 18)}", seed=seed)


@pytest.mark.parametrize("seed", range(2))
def test_the_true_error_in_a_seeded_ellipsoid_is_within_the_bound(seed, tmp_path):
    pick = random.Random(seed).randint
    solution = f"exp(x/{pick(2, 4)} - z/2) + {pick(1, 5)}*x*y^2*z"
    require_within_bound(tmp_path, seeded_domain(pick, "xyz"), solution, "1e-6", seed=seed)


@pytest.mark.parametrize(
    ("domain", "solution", "data", "accuracy"),
    [
        (DISC, "log((x - 2)^2 + y^2)", "log(5 - 4*x)", "1e-25"),
        (DISC, "x", "x/sqrt(x^2 + y^2)", "1e-30"),
        (DISC, "(3/2 - x)/((3/2 - x)^2 + y^2)", "(3/2 - x)/(13/4 - 3*x)", "1e-16"),
        (BALL, "1/sqrt((x - 3)^2 + y^2 + z^2)", "1/sqrt(10 - 6*x)", "1e-3"),
        ("x^2/9 + 16*y^2 < 1", "cos(8*x)*cosh(8*y)", "cos(8*x)*cosh(8*y)", "1e-15"),
        (DISC, "1/(3 - x)", None, "1e-8"),
        (DISC, "exp(-4*x^2 - 4*y^2)", None, "1e-4"),
        (DISC, "10^30*exp(x)", None, "1e20"),
    ],
)
def test_data_need_not_be_analytic_far_around(domain, solution, data, accuracy, tmp_path):
    require_within_bound(tmp_path, domain, solution, accuracy, data)


def test_the_centre_of_a_ball_has_the_mean_of_the_data():
    value = solve(BALL, 0, "exp(x)", "1e-20")["u"].ball(0, 0, 0, bits=100).real
    with mp.workdps(40):
        assert abs(mp.mpf(value.mid().str(35, radius=False)) - mp.sinh(1)) < 1e-20


def test_data_with_a_kink_get_a_few_digits():
    assert abs(solve(DISC, 0, "abs(x)", "1/5")["u"](0.0, 0.0) - 2 / mp.pi) < 0.2


CUBIC = "1 + x + (x^2 - y^2)/2 + (x^3 - 3*x*y^2)/6"
# Each has the largest error of its candidate.
CANDIDATES = {
    "a truncated series": (DISC, 0, "exp(x)*cos(y)", CUBIC, mp.e - mp.mpf(8) / 3),
    "a rounded factor": ("x^2/4 + y^2 < 1", -1, 0, "0.39*(1 - x^2/4 - y^2)", 0.01),
    "an error that oscillates": (DISC, 0, 0, "(1 - x^2 - y^2)*cos(3*x)/100", 0.01),
    "in a ball": (BALL, -1, 0, "0.16*(1 - x^2 - y^2 - z^2)", 1 / 6 - 0.16),
}


@pytest.mark.parametrize("name", CANDIDATES)
def test_a_candidate_is_proved_or_refuted_close_to_its_error(name, tmp_path):
    *problem, candidate, error = CANDIDATES[name]
    answer = solve(*problem, f"{float(error) * 1.03:.6f}", candidate=candidate)
    document = json.loads(answer.save(tmp_path / "proof.json").read_text())
    VALIDATOR.validate(document)
    assert float(verify(document).bounds["u"][0]) >= error
    with pytest.raises(RefutedError, match="at x = "):
        solve(*problem, f"{float(error) * 0.97:.6f}", candidate=candidate)


@pytest.mark.parametrize(
    ("domain", "source", "data", "reason"),
    [
        (DISC, "1/(x - 1/3)", 0, "x - 1/3 != 0"),
        (DISC, 0, "1/(1 - x)", "no real value at x = 1, y = 0"),
        (DISC, 0, "1/(x - 1/3)", "continuous"),
        (DISC, 0, "i*x", "no real value"),
        ("x^2 - y^2 < 1", 0, "x", "not bounded"),
        ("x^2 + y^2 > 1", 0, "x", "not bounded"),
        ("x^2 + (y - z)^2 < 1", 1, 0, "not bounded"),
        ("x^4 + y^4 < 1", 0, "x", "degree 2"),
        ("sqrt(x^2 + y^2) < 1", 0, "x", "such as x\\^2 \\+ y\\^2 < 1"),
    ],
)
def test_other_problems_are_undecided(domain, source, data, reason):
    with pytest.raises(UndecidedError, match=reason):
        solve(domain, source, data, "1e-3")


def test_a_condition_on_another_surface_is_undecided():
    with pytest.raises(UndecidedError, match="whole surface"):
        solve(DISC, 0, 0, "1e-3", conditions=["u = x on x^2 + y^2 = 1/4"])


def test_an_accuracy_out_of_reach_gets_the_best_bound(monkeypatch):
    monkeypatch.setattr(fitting, "_MOST_HARMONIC", 20)
    with pytest.raises(UndecidedError, match="best bound found") as failure:
        solve(DISC, 0, "1/(2 - x)", "1e-20")
    assert 1e-20 < float(re.findall(r"found is (\S+)", str(failure.value))[0]) < 1e-7


def test_polar_coordinates_are_refused_with_advice_that_works():
    with pytest.raises(UndecidedError, match="Cartesian coordinates"):
        solve("r < 1", 0, "exp(cos(theta))", "1e-8", coordinates="polar")
    assert abs(solve(DISC, 0, "exp(x)", "1e-8")["u"](0.0, 0.0) - mp.besseli(0, 1)) < 1e-8
