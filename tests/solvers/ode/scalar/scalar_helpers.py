"""Equations as text for the solver, and its answers as SymPy formulas and mpmath functions."""

import mpmath
import sympy as sp
from sympy.parsing.sympy_parser import convert_xor, parse_expr, standard_transformations

from exactpde.algebra.calculus.span import Span
from exactpde.algebra.field.constants import symbol
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.text import text
from exactpde.language.single import read_expression

X = sp.Symbol("x")
K = sp.Rational(7, 5)  # the value of the symbol k in numerical tests


class Bench:
    """A tower with the symbol k, and a span whose anchor is its start unless one is given."""

    def __init__(self, start, end, anchor=None):
        self.tower = Tower(["x"])
        symbol(self.tower, "k")
        points = (start, end, start if anchor is None else anchor)
        self.span = Span(*(None if point is None else self(point) for point in points))
        self.span.place_samples()

    def __call__(self, formula):
        return read_expression(str(formula), self.tower)

    def operator(self, equation):
        """The coefficients are separated by semicolons, from the highest derivative down."""
        return [self(part) for part in reversed(equation.split(";"))]


def formula(value):
    """An expression or a text in SymPy, with a number for k."""
    names = {"i": sp.I, "k": K, "integral": lambda f, *limits: sp.Integral(f, limits)}
    rules = (*standard_transformations, convert_xor)
    found = parse_expr(value if isinstance(value, str) else text(value), names, rules)
    return sp.nsimplify(found, rational=True) if found.has(sp.Float) else found


def numerical(expression):
    return sp.lambdify(X, expression, "mpmath")


def coefficients(equation):
    return [formula(part) for part in reversed(equation.split(";"))]


def points(start, end):
    low, high = (mpmath.mpf(formula(str(p)).evalf(40)) for p in (start, end))
    return [low + (high - low) * share / 37 for share in (3, 17, 35)]


def residuals(equation, function, source, where):
    """The residuals at some points, as shares of the size of the equation's terms."""
    u = formula(function)
    terms = [c * u.diff(X, n) for n, c in enumerate(coefficients(equation))] + [-formula(source)]
    rows = [[numerical(term)(point) for term in terms] for point in where]
    return [abs(sum(row)) / (1 + sum(map(abs, row))) for row in rows]
