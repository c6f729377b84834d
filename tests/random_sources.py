"""Seeded random formulas, each with the source that mpmath's numerical derivatives give."""

import random
from functools import cache

import mpmath

import exactpde

POINT = (-0.375, 0.75)
K = 1.25
# Each keeps its argument clear of poles and cuts, whatever real number that is.
_UNARY = [
    "sin({})", "cos({})", "exp(-({})^2)", "tanh({})", "sech({})", "atan({})", "asinh({})",
    "log(2 + sin({}))", "(3 + cos({}))^k", "(2 + sin({}))^(-2/3)", "1/(2 + cos({}))^2", "-({})^3",
    "2^(-sin({}))",
]  # fmt: skip
_BINARY = ["({} + {})", "({} - 2*{}/3)", "({})*({})"]


def _formula(draw, depth):
    if not depth:
        return draw.choice(["x", "y", "k*x", "(x - y)", "pi*y", "x*y"])
    template = draw.choice(draw.choice([_UNARY, _BINARY]))
    return template.format(*(_formula(draw, depth - 1) for _ in range(template.count("{}"))))


@cache
def random_answer(seed):
    """An answer, and the calls to make of its code."""
    text = _formula(random.Random(seed), 3) + " + x*y"
    answer = exactpde.solve(
        "k*u*u_x - div((1 + u^2)*grad(u)) = f",
        conditions=["dn(u) + u^2 = h on x = -1"],
        find="source",
        candidate=text,
        domain=["-1 < x < 1", "0 < y < 1"],
        parameters={"k": "symbol"},
    )

    def u(x, y):
        return eval(text.replace("^", "**"), vars(mpmath) | {"x": x, "y": y, "k": mpmath.mpf(K)})

    with mpmath.workdps(40):
        orders = [(0, 0), (1, 0), (0, 1), (2, 0), (0, 2)]
        v, v_x, v_y, v_xx, v_yy = (mpmath.diff(u, POINT, order) for order in orders)
        source = K * v * v_x - (1 + v**2) * (v_xx + v_yy) - 2 * v * (v_x**2 + v_y**2)
        edge = (-1, POINT[1])
        flux = mpmath.diff(u, edge, (0, 0)) ** 2 - mpmath.diff(u, edge, (1, 0))
    truths = {"value": [v], "gradient": [v_x, v_y], "source": [source], "h": [flux]}
    return answer, [
        (f"random{seed}_{word}", [*(edge if word == "h" else POINT), K], list(map(complex, values)))
        for word, values in truths.items()
    ]
