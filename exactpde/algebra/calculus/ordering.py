"""The order of points on the real line. Symbols are ordered by their samples."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cmp_to_key
from itertools import groupby
from random import Random
from typing import TypeVar

from flint import fmpq

from exactpde.algebra.field.enclose import sign
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.text import brief
from exactpde.errors import InputError

T = TypeVar("T")


def compare(first: Expr, second: Expr) -> int:
    side = sign(first - second)
    if side is None:
        raise InputError(f"the points {brief(first)} and {brief(second)} must be real and ordered")
    return side


def ascending(points: Iterable[Expr]) -> list[Expr]:
    """The distinct points, in order."""
    given = list(points)
    for point in given:
        if not point.is_constant() or (point and sign(point) is None):
            raise InputError(f"the point {brief(point)} must be a real constant")
    return [point for point, _ in groupby(sorted(given, key=cmp_to_key(compare)))]


def search_samples(values: Iterable[Expr], test: Callable[[], T | None]) -> T | None:
    """Try random samples for the values' symbols until the test gives a true result.

    The samples that succeed are kept. If none do, the old ones are restored and the result is None.
    """
    inputs = {g for value in values for g in value.inputs_of("symbol")}
    before = {symbol: symbol.sample for symbol in sorted(inputs, key=lambda g: g.order)}
    random = Random(0)
    for _ in range(400 if before else 1):
        if found := test():
            return found
        for symbol in before:
            symbol.sample = fmpq(random.randint(-300, 997), 997) * fmpq(10) ** random.randint(-1, 2)
    for symbol, sample in before.items():
        symbol.sample = sample
    return None


def require_inside(start: Expr, end: Expr, points: list[Expr]) -> None:
    """Refuse points outside [start, end], after looking for samples that put them inside."""
    ordered = ascending([start, end, *points])
    gaps = [end - start, *(gap for point in points for gap in (point - start, end - point))]
    if search_samples(gaps, lambda: all(sign(gap) == 1 for gap in gaps if gap)):
        return
    if compare(start, end) > 0:
        raise InputError("the interval must have its lower end first")
    outside = ordered[0] if ordered[0] != start else ordered[-1]
    raise InputError(f"the point {brief(outside)} lies outside the interval")
