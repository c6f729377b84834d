"""Measured decimals and thin layers are ordinary input, in both modes."""

from random import Random

import mpmath
import pytest
from mpmath import mpf

import exactpde


def two_point_value(a, b, c, rate, ends, values, x):
    """u(x) for a u'' + b u' + c u = exp(rate x), with each exponential scaled to at most 1."""
    root = mpmath.sqrt(b * b - 4 * a * c)
    rates = [(-b + root) / (2 * a), (-b - root) / (2 * a)]

    def kernel(t):
        return [mpmath.exp(r * (t - ends[mpmath.re(r) > 0])) for r in rates]

    def particular(t):
        return mpmath.exp(rate * t) / (a * rate**2 + b * rate + c)

    right = [value - particular(end) for end, value in zip(ends, values)]
    weights = mpmath.lu_solve(mpmath.matrix([kernel(end) for end in ends]), right)
    return particular(x) + mpmath.fdot(weights, kernel(x))


def assert_solved(a, b, c, rate, ends, points, mode, tmp_path):
    answer = exactpde.solve(
        f"{a}*u'' + {b}*u' + {c}*u = exp({rate}*x)",
        conditions=[f"u({ends[0]}) = 20", f"u({ends[1]}) = 0"],
        mode=mode,
    )
    with mpmath.workdps(80):
        for x in points:
            numbers = map(mpf, (a, b, c, rate))
            wanted = two_point_value(*numbers, list(map(mpf, ends)), [20, 0], mpf(x))
            assert abs(answer["u"].mpmath(x, digits=30) - wanted) < 1e-20 * (1 + abs(wanted))
    # Powers of one tiny exponential would show as a large certificate and a long answer.
    assert answer.save(tmp_path / "u.json").stat().st_size < 30_000
    assert len(str(answer)) < 1500


@pytest.mark.parametrize("mode", ["exact", "ball"])
@pytest.mark.parametrize("seed", range(9))
def test_any_number_of_decimals(seed, mode, tmp_path):
    random, places = Random(seed), (3, 7, 15)[seed % 3]
    b, c, rate, start, end = (
        f"{random.uniform(*within):.{places}f}"
        for within in ((0, seed // 3), (-4, 2), (-1, 1), (0, 0.1), (1, 2))
    )
    assert_solved("1", b, c, rate, [start, end], ["0.5", end], mode, tmp_path)


@pytest.mark.parametrize("mode", ["exact", "ball"])
@pytest.mark.parametrize(("b", "c"), [("-1", "0"), ("0", "-1"), ("1", "1")])
@pytest.mark.parametrize("eps", ["1e-6", "1e-12"])
def test_thin_layers(eps, b, c, mode, tmp_path):
    points = [eps, "0.5", "0.999999", "0.999999999999"]
    assert_solved(eps, b, c, "2", ["0", "1"], points, mode, tmp_path)


@pytest.mark.parametrize(
    ("equation", "keys"),
    [
        ("u' = 0", {"candidate": "exp(0.137*x)*exp(0.863*x) - exp(x)"}),
        ("u' = 0", {"candidate": "x*(exp(0.137)*exp(1.273) - exp(1.41))"}),
        ("u' = 0", {"candidate": "x*(exp(0.001)^1000 - exp(1))"}),
        ("u' = 0", {"candidate": "sin(0.37*x)*cos(1.21*x) - (sin(1.58*x) - sin(0.84*x))/2"}),
    ],
)
def test_a_relation_between_decimals_is_found_when_the_answer_needs_it(equation, keys):
    assert exactpde.solve(equation, **keys).claim == "solution"


def test_a_singular_problem_with_decimals_is_not_taken_for_a_regular_one():
    conditions = ["u(0.137) = exp(0.137)", "u(1.41) = exp(0.137)*exp(1.273)"]
    assert exactpde.solve("u' = u", conditions=conditions)["u"].at(0) == 1
    conditions[1] += " + 1e-30"
    assert exactpde.solve("u' = u", conditions=conditions).claim == "no-solution"


def test_a_greens_function_keeps_the_decimals_of_its_ends():
    conditions = ["u(0.137) = 0", "u(1.273) = 0"]
    printed = str(exactpde.solve("u'' - 1.44*u = f", conditions=conditions, find="green"))
    assert "from 0.137 to 1.273" in printed
    assert "E[1.273]*A[0.137]" in printed
