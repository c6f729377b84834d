"""ODE problems on pieces, each with its solution as a function for mpmath, found independently."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import mpmath
from mpmath import cos, exp, quad, sin

import exactpde

PAIR = {"u": "scalar", "v": "scalar"}
HELD = ["u(0) = 0", "u(1) = 0"]


class Case(NamedTuple):
    equations: str | list[str]
    keys: dict
    truth: Callable  # u, in x and then in the symbols
    symbols: dict = {}  # noqa: RUF012


def _beam(x):
    """Each span is a propped cantilever."""
    x = min(x, 2 - x)
    return x * (1 - 3 * x**2 + 2 * x**3) / 48


def _quintic(x):
    """The Taylor series of the solution of u^(5) = u' + u that starts at 1, 0, 0, 0, 0."""
    slopes = [1, 0, 0, 0, 0]
    for k in range(60):
        slopes.append(slopes[k] + slopes[k + 1])
    return sum(c * x**k / mpmath.factorial(k) for k, c in enumerate(slopes))


def _sphere(x):
    return (sin(x) / x**2 - cos(x) / x) / (sin(1) - cos(1)) if x else 0


def _nested(x):
    def rate(start):
        return quad(lambda s: exp(sin(s)), [start, x], method="gauss-legendre")

    return exp(-rate(0)) + quad(lambda t: exp(-rate(t)), [0, x], method="gauss-legendre")


def _loaded(x, k):
    def moment(weight, end):
        return quad(lambda s: weight(s) * exp(k * sin(s)), [0, end])

    return moment(lambda s: x - s, x) - x * moment(lambda s: 1 - s, 1)


CASES = {
    "beam": Case(
        "u'''' = 1 + R*delta(x - 1)",
        {
            "conditions": ["u(0) = u''(0) = 0", "u(2) = u''(2) = 0", "u(1) = 0"],
            "unknowns": {"u": "scalar", "R": "constant"},
        },
        _beam,
    ),
    "dipole": Case("u'' = diff(delta(x - 1/2), x)", {"conditions": HELD}, lambda x: (x >= 0.5) - x),
    "string": Case(
        "u'' = delta(x - a)",
        {"conditions": HELD, "parameters": {"a": "symbol"}},
        lambda x, a: min(x, a) * (max(x, a) - 1),
        {"a": 0.625},
    ),
    "logarithm": Case(
        "u' = piecewise(x < 1/2, 0, 1/(x - 1/4))",
        {"conditions": ["u(0) = 0"], "interval": [0, 1]},
        lambda x: mpmath.log(4 * x - 1) if x > 0.5 else 0,
    ),
    "decay": Case(
        "-u'' + u = heaviside(1/2 - x)",
        {"conditions": ["u(0) = 0", "u(inf) = 0"]},
        lambda x: quad(
            lambda s: (exp(-abs(x - s)) - exp(-x - s)) / 2, [0, min(x, 0.5), mpmath.mpf(0.5)]
        ),
    ),
    "sphere": Case(
        "u'' + 2*u'/x - 2*u/x^2 + u = 0", {"conditions": ["u(1) = 1"], "interval": [0, 1]}, _sphere
    ),
    "quintic": Case(
        ["u' = v", "v'''' = u + v"],
        {"conditions": ["u(0) = 1", "v(0) = v'(0) = v''(0) = v'''(0) = 0"], "unknowns": PAIR},
        _quintic,
    ),
    "integral": Case(
        "u'' = exp(k*sin(x))",
        {"conditions": HELD, "parameters": {"k": "symbol"}},
        _loaded,
        {"k": 1.5},
    ),
    "nested": Case(
        "u' + exp(sin(x))*u = 1", {"conditions": ["u(0) = 1"], "interval": [0, 1]}, _nested
    ),
}


@cache
def solved(name):
    return exactpde.solve(CASES[name].equations, **CASES[name].keys)


@cache
def truth(name, x, order=0):
    """The value or the slope, to 20 digits. At a break it is that of the right side."""
    case = CASES[name]

    def u(at):
        return mpmath.mpf(case.truth(at, *case.symbols.values()))

    with mpmath.workdps(60 if name == "sphere" else 30):
        at, h = mpmath.mpf(x), mpmath.mpf("1e-10")
        return (4 * u(at + h) - 3 * u(at) - u(at + 2 * h)) / (2 * h) if order else u(at)


@cache
def wall():
    """A Green's function with a break at 1."""
    equation = "diff(piecewise(x < 1, 1, 4)*u', x) = f"
    return exactpde.solve(equation, conditions=["u(0) = 0", "u(2) = 0"], find="green")


def wall_truth(x, xi):
    low, high, whole = (min(t, 1) + max(t - 1, 0) / 4 for t in (*sorted([x, xi]), 2))
    return low * (high - whole) / whole


@cache
def rotation():
    """A Green's matrix, and a boundary part."""
    equations, conditions = ["u' = v + f", "v' = -u + h"], ["u(0) = 0", "v(0) = 1"]
    keys = {"unknowns": PAIR, "interval": [0, 1], "find": "green"}
    return exactpde.solve(equations, conditions=conditions, **keys)


def rotation_truth(x, xi):
    c, s = (float(wave(x - xi)) * (xi <= x) for wave in (cos, sin))
    return [c, s, -s, c]


@cache
def general():
    return exactpde.solve("u' + u = heaviside(x - 1)", find="general")


def _calls(name):
    """The first entries of each routine's result are those of u."""
    answer, values = solved(name), list(CASES[name].symbols.values())
    for x in (0.25, 0.75):
        for word, order in (("value", 0), ("gradient", 1)):
            others = (answer[k].diff("x", order) for k in list(answer)[1:])
            wanted = [truth(name, x, order), *(other.mpmath(x) for other in others)]
            yield f"{name}_{word}", [x, *values], list(map(float, wanted))


def interval_answers(target):
    """By name: each answer that the target can take, and the calls to make of its code."""
    lacking = {"muparser": ["quintic"], "sympy": ["nested"]}.get(target, [])
    if target not in ("numpy", "julia", "sympy", "latex"):
        lacking += ["integral", "nested"]
    found = {name: (solved(name), list(_calls(name))) for name in CASES if name not in lacking}
    if target != "sympy":  # its formulas stay as they are
        found["sphere"][1].append(("sphere_gradient", [0.0], [float(truth("sphere", 0, 1))]))
    places = [(x, xi) for x in (0.25, 0.75, 1.25, 1.75) for xi in (0.5, 1.5)]
    found["wall"] = wall(), [("wall_green", p, [wall_truth(*p)]) for p in places]
    calls = [("turn_green", p, rotation_truth(*p)) for p in ((0.75, 0.25), (0.25, 0.75))]
    found["turn"] = (
        rotation(),
        [*calls, ("turn_boundary", [0.5], [float(sin(0.5)), float(cos(0.5))])],
    )
    ratio = float(general().basis[0]["u"].mpmath(0) * exp(-2))
    found["free"] = general(), [("free_basis", [2.0], [ratio])]
    return found
