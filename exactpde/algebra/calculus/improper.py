"""Antiderivatives that have a value at a point where the integrand is singular.

An integral may start only where its integrand is analytic, perhaps after a pole is removed. So a
root is taken out by a change of variable.
"""

from __future__ import annotations

from contextlib import suppress

from flint import acb, ctx, fmpq

from exactpde.algebra.calculus.primitives import primitive
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.substitution import Substitution, at, integral
from exactpde.algebra.field.tower import Generator
from exactpde.algebra.forms.readable import readable
from exactpde.errors import UndecidedError
from exactpde.symbolic.balls import Balls


def from_pole(function: Expr, point: Expr) -> Expr | None:
    """The integral from a rational point to x, or None if no such form of it is found."""
    if (centre := point.rational()) is None:
        return None
    with suppress(UndecidedError, ZeroDivisionError):
        return _from(function, centre)
    return None


def _from(function: Expr, point: fmpq) -> Expr:
    tower, start = function.tower, Expr.number(function.tower, point)
    if root := _branching(function, point):
        x = variable(tower, 0)
        old = start + x**root.degree / root.operand.diff(0)
        changed = Substitution(tower, {tower.variables[0]: old, root: x})(function) * old.diff(0)
        return at(_from(changed, fmpq(0)), tower.variables[0], Expr.of(tower, root))
    if _is_removable(function, point):
        return integral(function, start, variable(tower, 0))
    at(function, tower.variables[0], start)  # which fails at a true pole
    found = primitive(function, start)
    return found - at(found, tower.variables[0], start)


def _branching(function: Expr, point: fmpq) -> Generator | None:
    """A root in the function, of a linear function that is zero at the point."""
    for generator in (g for g in function.generators() if g.varies):
        if generator.argument is None:
            continue
        inside, x = generator.operand, variable(function.tower, 0)
        if generator.kind == "radical" and (inside / (x - point)).is_constant():
            return generator
        if inner := _branching(inside, point):
            return inner
    return None


def _is_removable(function: Expr, point: fmpq) -> bool:
    """Whether it divides by zero at the point, and is analytic there for the samples."""
    balls = Balls({generator.name: generator.sample for generator in function.inputs()})
    with ctx.workprec(64):
        name = function.tower.variables[0].name
        return balls.analytic_radius(readable(function), name, acb(point)) is not None
