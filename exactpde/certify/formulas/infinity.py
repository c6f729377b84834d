"""Conditions at infinity: the witness that the domain reaches there, and their refutation."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import product

from flint import fmpq

from exactpde.algebra.field.enclose import is_separated
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.expansion import SpecialExpansion
from exactpde.certify.formulas.assuming import within_limits
from exactpde.certify.formulas.bench import cell_of
from exactpde.certify.formulas.partition import Partition
from exactpde.certify.formulas.refuting import place_text, residual_text
from exactpde.certify.formulas.sampling import Point
from exactpde.checker.formulas.decay import holds_ray
from exactpde.checker.formulas.extended import LINE, Range
from exactpde.errors import InputError, UndecidedError
from exactpde.problems.formulas import Row
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.fractions import simplified
from exactpde.symbolic.printing import shorten
from exactpde.symbolic.tree import Name, Number, Tree

_DISTANCES = (10**3, -(10**3), 10**30, -(10**30))


def start_of_ray(partition: Partition, row: Row, inside: Point) -> Point:
    """A point from which a half-line along an axis stays in the domain."""
    region = partition.region
    for point in _starts(row, inside):
        cell = cell_of(point)
        if within_limits(partial(region.holds_point, cell)) and within_limits(
            partial(holds_ray, region, cell, row.far)
        ):
            return point
    raise UndecidedError(
        f"{row.label} is at infinity, and the domain is not shown to reach there: no half-line "
        "along an axis was found in it"
    )


def lasting(
    partition: Partition, row: Row, residual: Tree, points: Iterable[Point]
) -> Iterator[list[str]]:
    """Two lines for each half-line of the domain on which the residual does not tend to zero."""
    for point in points:
        for start, name, side in product(_starts(row, point), row.far, (1, -1)):
            cell = dict(cell_of(start))
            low, high = cell[name]
            cell[name] = Range(low, LINE.high) if side > 0 else Range(LINE.low, high)
            if not within_limits(partial(partition.region.holds_point, cell)):
                continue
            fixed = {other: value for other, value in start.items() if other != name}
            if _lasts(residual, fixed, name, side):
                place = f"at {place_text(fixed, list(fixed))} " * bool(fixed)
                limit = f"{name} goes to {'-' * (side < 0)}inf"
                yield [
                    f"  {row.label}: {shorten(residual_text(simplified(residual)), 2000)}",
                    f"    {place}it does not tend to zero as {limit}",
                ]


def _lasts(residual: Tree, fixed: Point, variable: str, side: int) -> bool:
    from exactpde.solvers.ode.scalar import growth

    values: dict[str, Tree] = {name: Number(value) for name, value in fixed.items()}
    with suppress(InputError, UndecidedError, ZeroDivisionError):
        on_ray = tidy(residual, values | {variable: side * Name(variable)})
        terms = growth(SpecialExpansion(Tower([variable]))(on_ray), 1, [])
        return any(is_separated(coefficient) for _, coefficient in terms)
    return False


def _starts(row: Row, inside: Point) -> list[Point]:
    moved = (inside | {name: fmpq(distance)} for distance in _DISTANCES for name in row.far)
    return [inside, *moved]
