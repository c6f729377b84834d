"""Sums, products and quotients of functions, which may come from different answers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from flint import fmpq

from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.substitution import Substitution
from exactpde.algebra.field.tower import Tower
from exactpde.errors import InputError
from exactpde.evaluation import points
from exactpde.evaluation.function import Function, Spread
from exactpde.language.single import read_expression

_UNSOUND = (
    "{} has no proved bounds here, as an enclosure shows only midpoints; "
    "do this with the results of `ball`"
)


def together(first: Function, second: object) -> tuple[Function, Function]:
    """Both in one new tower. The second may be a number, or text in the names of the first."""
    if not isinstance(second, Function):
        tower = points.scratch_tower(first)
        second = Function(read_expression(second, tower, "the other operand"), first.extra)
    small, large = sorted((second, first), key=lambda function: len(function.variables))
    if not set(small.variables) <= set(large.variables):
        names = " and ".join(f"({', '.join(f.variables)})" for f in (first, second))
        raise InputError(f"these functions have different variables: {names}")
    move = Substitution(points.scratch_tower(large))

    def moved(function: Function) -> Function:
        changed = function.changed(move(function.value), moved)
        return replace(changed, extra=large.extra, positive=list(map(move, function.positive)))

    for function in (first, second):  # an enclosure's monomials may use any of its names
        for g in function.value.tower.inputs():
            move(Expr.of(function.value.tower, g))
    names_used = [g.name for g in move.target.inputs()]
    if clashes := sorted({name for name in names_used if names_used.count(name) > 1}):
        raise InputError(f"{clashes[0]} means different things in these two functions")
    return moved(first), moved(second)


def _terms(function: Function) -> list[Spread]:
    if function.spread:
        return function.spread()
    return [Spread(function, (fmpq(1), fmpq(1)), (fmpq(0), fmpq(0)))]


def _mapped(function: Function, act: Callable[[Expr], Expr]) -> Function:
    return function.changed(act(function.value), lambda monomial: _mapped(monomial, act))


def _assuming(result: Function, first: Function, second: Function) -> Function:
    more = [value for value in second.positive if value not in first.positive]
    return replace(result, positive=[*first.positive, *more])


def add(first: Function, second: Function) -> Function:
    spread = (first.spread or second.spread) and cache(lambda: _terms(first) + _terms(second))
    return _assuming(
        replace(first, value=first.value + second.value, spread=spread, form=None), first, second
    )


def subtract(first: Function, second: Function) -> Function:
    return add(first, _mapped(second, Expr.__neg__))


def multiply(first: Function, second: Function) -> Function:
    if first.spread and second.spread:
        raise InputError(_UNSOUND.format("a product of two enclosures"))
    other, exact = (second, first) if second.spread else (first, second)
    return _assuming(_mapped(other, lambda value: value * exact.value), first, second)


def divide(first: Function, second: Function) -> Function:
    return multiply(first, power(second, -1))


def power(base: Function, exponent: int) -> Function:
    """The base's tower must be a scratch one."""
    if base.spread:
        raise InputError(_UNSOUND.format("a power of an enclosure, or a division by one,"))
    return replace(base, value=base.value**exponent, form=None)


def combination(tower: Tower, parts: Sequence[tuple[Function, Callable[[Expr], Expr]]]) -> Function:
    """The sum of linear maps of some functions, with values in one tower."""
    images = [_mapped(function, act) for function, act in parts]
    value = total(tower, (image.value for image in images))
    if not any(image.spread for image in images):
        return Function(value)
    return Function(value, spread=cache(lambda: [t for image in images for t in _terms(image)]))
