"""Functions with special functions and integrals, in a tower and as SymPy and mpmath see them."""

import mpmath
import sympy as sp
from flint import fmpq

from exactpde.algebra.field import constants
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.expansion import SpecialExpansion
from exactpde.evaluation.reading import read_formula
from exactpde.problems.formulas import Setting

X = sp.Symbol("x")
_WORDS = {"i": sp.I, "integral": lambda g, s, a, b: sp.Integral(g, (s, a, b))}


def new_tower(sample="3/5", k="3/2"):
    tower = Tower(["x"])
    tower.variables[0].sample = fmpq(sample)
    constants.named(tower, "symbol", "k").sample = fmpq(k)
    return tower


def expand(text, tower):
    tree, _ = read_formula(text, Setting(["x"], {"k": fmpq(1)}, {}, []), "f")
    return SpecialExpansion(tower)(tree)


def as_sympy(text):
    return sp.sympify(text, _WORDS).subs("k", sp.Rational(3, 2))


def numeric(function):
    """For mpmath, from text or from SymPy."""
    function = as_sympy(function) if isinstance(function, str) else function
    return sp.lambdify(X, function, "mpmath")


def is_close(first, second):
    return abs(mpmath.mpmathify(first) - second) < 1e-10 * (1 + abs(second))
