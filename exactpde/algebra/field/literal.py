"""An exact expression as a tree, generator by generator, with nothing recovered or joined."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from flint import fmpq, fmpq_mpoly

from exactpde.algebra.field.tower import Generator, Tower
from exactpde.symbolic import building
from exactpde.symbolic.calculus import with_fresh_variable
from exactpde.symbolic.tree import Integral, Name, Number, Power, Root, Tree, call, number

if TYPE_CHECKING:
    from exactpde.algebra.field.expr import Expr


def literal_tree(value: Expr) -> Tree:
    """Expanding this tree in another tower gives the same generators again."""
    top = _polynomial(value.tower, value.num)
    return top if value.den.is_one() else top / _polynomial(value.tower, value.den)


def _polynomial(tower: Tower, value: fmpq_mpoly) -> Tree:
    used = [(tower.slot(g), _generator(g)) for g in reversed(tower.used(value))]
    return building.joined(
        [
            building.scaled(c, (g if m[k] == 1 else g ** number(m[k]) for k, g in used if m[k]))
            for m, c in zip(value.monoms(), value.coeffs())
        ]
    )


def function_tree(generator: Generator, write: Callable[[Expr], Tree]) -> Tree:
    """A generator that is a function or an integral, with its parts as `write` gives them."""
    if generator.kind != "integral":
        orders = map(number, generator.orders)
        return call(generator.name or generator.kind, *orders, write(generator.operand))
    tower = generator.operand.tower
    integrand, start, end = map(write, generator.integral)
    return with_fresh_variable(
        Integral(integrand, tower.variables[0].name, start, end), tower.by_name
    )


def _generator(generator: Generator) -> Tree:
    tree: Tree = Name(generator.name or generator.kind)
    if generator.kind == "root":
        tree = Root(tuple(map(literal_tree, generator.coefficients)), generator.bounds)
    elif generator.kind == "radical":
        tree = Power(literal_tree(generator.operand), Number(fmpq(1, generator.degree)))
    elif generator.argument is not None:
        tree = function_tree(generator, literal_tree)
    return tree * literal_tree(generator.scale) if generator.scale else tree
