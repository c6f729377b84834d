"""Short ways to state a boundary problem on an interval."""

import sympy as sp

import exactpde

X, XI = sp.symbols("x xi")
DIRICHLET = "u(0) = 0; u(1) = 0"
NEUMANN = "u'(0) = 0; u'(1) = 0"
CLAMPED = "u(0) = 0; u'(0) = 0; u(1) = 0; u'(1) = 0"


def keys(equation, conditions, symbols="", **more):
    given = {"equations": [equation], "conditions": [c for c in conditions.split(";") if c]}
    parameters = dict.fromkeys(symbols.split(), "symbol") | more.pop("parameters", {})
    return given | {"parameters": parameters} | more


def solve(equation, conditions, symbols="", **more):
    return exactpde.solve(**keys(equation, conditions, symbols, **more))


def green(equation, conditions, symbols="", **more):
    return solve(equation, conditions, symbols, find="green", **more)


def is_small(value, **point):
    at = {sp.Symbol(name): sp.sympify(number, rational=True) for name, number in point.items()}
    return abs(sp.sympify(value).evalf(40, subs=at)) < 1e-25
