"""SymPy as the judge of printed answers."""

import re
from functools import cache

import sympy as sp

x, y, z, t = sp.symbols("x y z t")
FUNCTIONS = ("exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "atan", "pi")


@cache
def nearest_root(polynomial, guess):
    # Before SymPy 1.14, nroots has only a double's precision if a coefficient holds pi.
    polynomial = polynomial.subs(sp.pi, sp.Rational(str(sp.pi.evalf(100))))
    found = sp.Poly(polynomial, *polynomial.free_symbols).nroots(n=80, maxsteps=500)
    return min(found, key=lambda root: abs(root - guess))


def read(value, **numbers):
    """An expression, or a vector of them, from its printed text, with numbers for some names."""
    if isinstance(value, (list, tuple)):
        return sp.Matrix([read(part, **numbers) for part in value])
    names = {word: sp.Symbol(word) for word in re.findall(r"[A-Za-z]\w*", str(value))}
    names |= {name: getattr(sp, name) for name in FUNCTIONS}
    names |= {"i": sp.I, "e": sp.E, "root": nearest_root}
    names |= {name: sp.sympify(number, rational=True) for name, number in numbers.items()}
    return sp.sympify(str(value), locals=names, rational=True)


def vanishes(expression):
    """Exactly for rational functions, and otherwise to 50 digits at a generic point."""
    if isinstance(expression, sp.MatrixBase):
        return all(vanishes(part) for part in expression)
    expression = sp.sympify(expression)
    symbols = sorted(expression.free_symbols, key=str)
    value = expression.xreplace({s: sp.Rational(131 + 97 * k, 211) for k, s in enumerate(symbols)})
    return value == 0 if value.is_Rational else abs(value.evalf(70, maxn=300)) < 1e-50


def lap(u, space=(x, y, z)):
    return sum((u.diff(v, 2) for v in space), 0 * u)


def grad(u, space):
    return sp.Matrix([u.diff(v) for v in space])


def div(u, space):
    return sum(part.diff(v) for part, v in zip(u, space))


def curl(u):
    return sp.Matrix(
        [u[2].diff(y) - u[1].diff(z), u[0].diff(z) - u[2].diff(x), u[1].diff(x) - u[0].diff(y)]
    )
