"""The order of points on the real line. Symbols are ordered by their samples."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cmp_to_key
from random import Random

from flint import fmpq

from exactpde.algebra.enclose import sign
from exactpde.algebra.expr import Expr
from exactpde.algebra.printing import brief
from exactpde.errors import InputError


def compare(first: Expr, second: Expr) -> int:
    side = sign(first - second)
    if side is None:
        raise InputError(f"the points {brief(first)} and {brief(second)} must be real and ordered")
    return side


def ascending(points: Iterable[Expr]) -> list[Expr]:
    """The distinct points, in order."""
    distinct: list[Expr] = []
    for point in points:
        if not point.is_constant() or (point and sign(point) is None):
            raise InputError(f"the point {brief(point)} must be a real constant")
        if point not in distinct:
            distinct.append(point)
    return sorted(distinct, key=cmp_to_key(compare))


def require_inside(start: Expr, end: Expr, points: list[Expr]) -> None:
    """Refuse points outside [start, end], after looking for samples that put them inside."""
    inputs = {g for point in (start, end, *points) for g in point.inputs() if g.kind == "symbol"}
    symbols = sorted(inputs, key=lambda generator: generator.order)
    random = Random(0)
    for _ in range(400 if symbols else 1):
        ordered = ascending([start, end, *points])
        if (ordered[0], ordered[-1]) == (start, end):
            return
        for symbol in symbols:
            symbol.sample = fmpq(random.randint(-300, 997), 997) * fmpq(10) ** random.randint(-1, 2)
    if compare(start, end) > 0:
        raise InputError("the interval must have its lower end first")
    outside = ordered[0] if ordered[0] != start else ordered[-1]
    raise InputError(f"the point {brief(outside)} lies outside the interval")
