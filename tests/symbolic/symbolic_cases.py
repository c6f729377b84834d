"""Seeded random trees, each with the same expression built in SymPy."""

import random

import sympy as sp
from flint import fmpq

from exactpde.symbolic.tree import Name, Number, Power, Product, Sum, call

X, Y = Name("x"), Name("y")
POINT = {"x": "3/7", "y": "-13/11"}
_NUMBERS = ("1", "-1", "2", "-3", "12", "1/2", "-2/3", "137/1000", "-6/5", "3/100000000")
# Other functions are judged row by row, as libraries differ on their cuts and kinks.
_ANALYTIC = ("atan", "cos", "cosh", "exp", "log", "sech", "sin", "sinh", "tan", "tanh")
_EXPONENTS = ("2", "3", "-1", "-1", "-2", "1/2", "-1/2", "-1/3", "3/2", "-103/50")


def _number(text):
    return Number(fmpq(text)), sp.Rational(text)


def _pair(chance, depth):
    kind = chance.choice("nv" if depth == 0 else "nssppprrec")
    if kind == "n":
        return _number(chance.choice(_NUMBERS))
    if kind == "v":
        name = chance.choice(["x", "x", "y", "pi"])
        return Name(name), sp.pi if name == "pi" else sp.Symbol(name)
    if kind in "sp":
        trees, twins = zip(*(_pair(chance, chance.randrange(depth)) for _ in range(3)))
        return (Sum(trees), sp.Add(*twins)) if kind == "s" else (Product(trees), sp.Mul(*twins))
    tree, twin = _pair(chance, depth - 1)
    if kind == "c":
        name = chance.choice(_ANALYTIC)
        return call(name, tree), getattr(sp, name)(twin, evaluate=False)
    exponent = _number(chance.choice(_EXPONENTS)) if kind == "r" else _pair(chance, 1)
    return Power(tree, exponent[0]), twin ** exponent[1]


def random_pairs(seed, count=12):
    chance = random.Random(seed)
    return [_pair(chance, 3) for _ in range(count)]
