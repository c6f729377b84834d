"""Seeded random formulas in random equations, against mpmath's numerical derivatives."""

import os
import random

import mpmath
import pytest
from refutation_judge import by_mpmath, shown

import exactpde

SQUARE = ["0 < x < 1", "0 < y < 1"]
# Each is smooth for any real argument.
OUTER = [
    *(f"{name}(@)" for name in ["sin", "cos", "tanh", "sech", "atan", "asinh", "erf", "erfc"]),
    "exp(sin(@))",
    "log(2 + (@)^2)",
    "(1 + (@)^2)^(2/3)",
    "(2 + cos(@))^(x + 1)",
    "1/(3 + sin(@))",
    "besselj(1, @)",
    "besselk(0, 1 + (@)^2)",
    "atan2(@, 1 + x)",
    "asin(sin(@)/2)",
    "acosh(2 + (@)^2)",
    "Ei(-1 - (@)^2)",
    "abs(2 + sin(@))",
]
TERMS = [
    "u_xx",
    "u_xy",
    "(1 + x*y)*u_yy",
    "u*u_x",
    "sin(u)",
    "exp(-u^2)*u_y",
    "u_x^2",
    "u_xx/sqrt(1 + u_y^2)",
]
ORDERS = {"u": (0, 0), "u_x": (1, 0), "u_y": (0, 1), "u_xx": (2, 0), "u_xy": (1, 1), "u_yy": (0, 2)}


def formula(generator, depth):
    if not depth:
        return generator.choice(["x", "y", "x*y", "2*x - y", "x^2 + y/3"])
    inner = generator.choice(OUTER).replace("@", formula(generator, depth - 1))
    joint = generator.choice(["", "", " + ", "*"])
    return inner + (joint and f"{joint}({formula(generator, depth - 1)})")


def applied(left, u, at):
    jet = {
        name: mpmath.diff(lambda x, y: by_mpmath(u, x=x, y=y), [at["x"], at["y"]], orders)
        for name, orders in ORDERS.items()
        if name in left
    }
    return by_mpmath(left, **at, **jet)


def problem(seed):
    generator = random.Random(seed)
    return " + ".join(generator.sample(TERMS, 3)), formula(generator, 2)


@pytest.mark.parametrize("seed", range(int(os.environ.get("EXACTPDE_TEST_SEEDS", "20"))))
def test_the_right_source_is_proved_and_a_perturbed_one_is_refuted(seed):
    left, u = problem(seed)
    keys = {"candidate": u, "domain": SQUARE, "variables": ["x", "y"]}
    (source,) = exactpde.solve(f"{left} = f", find="source", **keys).as_dict()["source"]
    with mpmath.workdps(30):
        at = {"x": mpmath.mpf(2) / 7, "y": mpmath.mpf(3) / 5}
        assert abs(by_mpmath(source, **at) - applied(left, u, at)) < 1e-20
    assert exactpde.solve(f"{left} = {source}", **keys).claim == "solution"
    with pytest.raises(exactpde.RefutedError) as error:
        exactpde.solve(f"{left} = {source} + 1e-30*x*sin(y)", **keys)
    point, low, high = shown(str(error.value))
    assert all(0 < value < 1 for value in point.values())
    with mpmath.workdps(60):
        residual = applied(left, u, point) - by_mpmath(f"{source} + x*sin(y)/10^30", **point)
    assert low < residual < high < 0
