"""Short ways to state a boundary problem, and to read an answer with SymPy."""

import re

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


def _root(polynomial, guess):
    found = sp.Poly(polynomial, *polynomial.free_symbols).nroots(n=60, maxsteps=500)
    return min(found, key=lambda z: abs(z - guess))


def read(text, **values):
    """Text in the problem language as SymPy's expression, with numbers for some names."""
    names = {word: sp.Symbol(word) for word in re.findall(r"[A-Za-z]\w*", text)}
    names |= {
        name: getattr(sp, name)
        for name in ["exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "pi"]
    }
    names |= {"i": sp.I, "e": sp.E} | {k: sp.sympify(v, rational=True) for k, v in values.items()}
    roots = {}

    def root(*arguments):
        return roots.get(arguments) or roots.setdefault(arguments, _root(*arguments))

    return sp.sympify(text, locals=names | {"root": root}, rational=True)


def is_small(value, **point):
    at = {sp.Symbol(name): sp.sympify(number, rational=True) for name, number in point.items()}
    return abs(sp.sympify(value).evalf(40, subs=at)) < 1e-25
