"""Answers of every kind, with the values of their symbols."""

from functools import cache

import exactpde

ENDS = ["u(0) = 0", "u(1) = 0"]
CASES = {
    "polynomial": ({"equations": "lap(u) + 4*u = x^2*y^3*z"}, {}),
    "long": ({"equations": "lap(u) + pi*u = (x - 2*y + 1/3)^9"}, {}),
    "zero": ({"equations": "lap(u) = 0"}, {}),
    "constant": ({"equations": "lap(u) + 3*u = 1"}, {}),
    "waves": ({"equations": "lap(u) = x*exp(y)*sin(2*x - y) + cosh(sqrt(2)*x)"}, {}),
    "complex": ({"equations": "lap(u) + i*u = x^2*exp(i*y) + y"}, {}),
    "symbols": (
        {
            "equations": "lap(u) + k*u = x^3*y + cos(a*x)",
            "parameters": {"k": "symbol", "a": "symbol"},
        },
        {"a": 0.5, "k": 3},
    ),
    "stokes": ({"model": "stokes", "source": ["x*y", "x"], "parameters": {"mu": "sqrt(2)"}}, {}),
    "maxwell": (
        {
            "model": "maxwell",
            "source": "[x*y, z^2, 0]",
            "parameters": {"mu": 1, "epsilon": 2, "omega": 3},
        },
        {},
    ),
    "logarithm": (
        {
            "equations": "x^2*u'' + x*u' = x^(1/3) + sqrt(x) + 1/x + 1",
            "conditions": ["u(1/4) = 0", "u(2) = 0"],
        },
        {},
    ),
    "complex logarithm": (
        {"equations": "x*u' = i + sqrt(x)", "conditions": ["u(1) = 0"], "interval": ["1/4", 2]},
        {},
    ),
    "layer": (
        {"equations": "-eps*u'' + u' = 1", "conditions": ENDS, "parameters": {"eps": "symbol"}},
        {"eps": 0.25},
    ),
    "root": ({"equations": "u' - root(s^3 - s - 1, -0.7 + 0.6*i)*u = x^2"}, {}),
    "enclosure": (
        {"equations": "lap(u) + k^2*u = x^2*y + cos(k*x/2)", "parameters": {"k": "2 +/- 0.01"}},
        {},
    ),
}
POINT = (0.375, 0.75, 0.625)


@cache
def solved(name):
    keys, parameters = CASES[name]
    return exactpde.solve(**keys), parameters


def components(answer):
    return [part for v in answer.values() for part in (v if isinstance(v, tuple) else [v])]


@cache
def green():
    """Four pieces, with a break that depends on no symbol, and a symbol in the values."""
    conditions = ["u(0) = 1", "u(1/2) = 3*u(1)"]
    return exactpde.solve(
        "u'' + k^2*u = f", conditions=conditions, find="green", parameters={"k": "symbol"}
    )


def module_of(code):
    names = {}
    exec(code, names)
    return names
