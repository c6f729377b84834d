"""Formulas as trees and as Expressions, built from SymPy's reading of a text."""

from functools import cache

import sympy as sp
from flint import fmpq

from exactpde import Expression
from exactpde.evaluation.function import formula_function
from exactpde.problems.formulas import Setting
from exactpde.symbolic.calculus import Calculus, tidy
from exactpde.symbolic.tree import Derivative, Name, Number, Power, Product, Sum, call, walk

_NAMES = {"abs": sp.Abs, "heaviside": sp.Heaviside, "i": sp.I}


def twin(text):
    return sp.sympify(text, locals=_NAMES, rational=True)


def _tree(value):
    parts = tuple(map(_tree, value.args))
    if value.is_Rational:
        return Number(fmpq(int(value.p), int(value.q)))
    if value.is_Atom:
        return call("exp", Number(fmpq(1))) if value is sp.E else Name(str(value).lower())
    if value.is_Add or value.is_Mul:
        return (Sum if value.is_Add else Product)(parts)
    if value.is_Pow:
        return Power(*parts)
    name = {"Abs": "abs", "Heaviside": "heaviside"}.get(value.func.__name__, value.func.__name__)
    return call(name, *parts[: 1 if name == "heaviside" else 2])


def tree(text):
    return tidy(_tree(twin(text)))


def setting(variables="xy", symbols="", intervals=None, **keys):
    samples = {name: fmpq(7 + k, 5) for k, name in enumerate(symbols)}
    ends = {name: tuple(map(fmpq, pair)) for name, pair in (intervals or {}).items()}
    return Setting(list(variables), samples, ends, **keys)


def formula(text, *names, **keys):
    return Expression(formula_function(tree(text), setting(*names, **keys)))


@cache
def navier_stokes_sources():
    """The five sources of compressible flow with Sutherland's law, in x, y and z."""
    rho = tree("1 + sin(3*pi*x/4)/10 + cos(pi*y/2)/7 + sin(5*pi*z/4)/9")
    p = tree("100 + 3*cos(pi*x) + 2*sin(5*pi*y/4) + cos(3*pi*z/4)")
    u = {
        "x": tree("7 + sin(5*pi*x/3) + cos(3*pi*y/2)/2 + cos(pi*z/2)/3"),
        "y": tree("9 + cos(3*pi*x/2)/2 + sin(pi*y) + sin(2*pi*z/3)/4"),
        "z": tree("8 + sin(pi*x/3) + sin(4*pi*y/3)/5 + cos(pi*z)"),
    }

    def total(term):
        return Sum(tuple(map(term, "xyz")))

    def div(flux):
        return total(lambda k: Derivative(flux(k), k))

    def tau(j, k):
        strain = Derivative(u[j], k) + Derivative(u[k], j)
        return mu * (strain - 2 * div(u.get) / 3 if j == k else strain)

    heat = p / rho
    mu = heat ** tree("3/2") / (heat + 110)
    energy = 5 * p / 2 + rho * total(lambda k: u[k] * u[k]) / 2

    def momentum(j):
        return div(lambda k: rho * u[j] * u[k] - tau(j, k)) + Derivative(p, j)

    def energy_flux(k):
        work = total(lambda j: tau(k, j) * u[j])
        return (energy + p) * u[k] - work - 5 * mu * Derivative(heat, k)

    rows = [div(lambda k: rho * u[k]), *map(momentum, "xyz"), div(energy_flux)]
    return list(map(Calculus().tidy, rows))


def operations(trees):
    """Each distinct node counts once."""
    return sum(max(len(node.children()) - 1, 1) for node in walk(trees) if node.children())
