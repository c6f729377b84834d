"""Elimination in Arb, which finds an order of pivots that the checker can follow."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from typing import TypeAlias

from flint import acb, arb, fmpq

from exactpde.algebra.polynomials.coefficients import (
    Scalar,
    as_numeric,
    is_ball,
    is_zero,
    reciprocal,
)
from exactpde.errors import UndecidedError
from exactpde.solvers.systems import matrix
from exactpde.solvers.systems.matrix import Cell, Column, Stencil

Block: TypeAlias = list[tuple[Cell, Cell]]  # pivots, as (row, column)
# An affine function of the free unknowns, by cell. The key DATA holds its constant term.
Sum: TypeAlias = dict[Cell, Scalar]
Rows: TypeAlias = dict[Cell, Column]
DATA: Cell = (-1, ())


class NoPivotError(Exception):
    """The equations depend on one another, so elimination cannot use each one."""


@dataclass
class Elimination:
    blocks: list[Block]
    pivots: dict[Cell, Sum]

    def values(self) -> Column:
        """The value of each pivot's unknown when the free ones are zero."""
        return {cell: parts.get(DATA, fmpq(0)) for cell, parts in self.pivots.items()}


def linear_rows(stencils: Sequence[Stencil], right: Column, cells: Sequence[Cell]) -> Rows:
    """The coefficients of each equation's left side minus its right."""
    rows: Rows = {key: {DATA: -value} for key, value in right.items()}
    for cell, column in zip(cells, matrix.images(stencils, cells)):
        for key, entry in column.items():
            if not is_zero(entry):
                rows.setdefault(key, {})[cell] = entry
    # Conditions on surfaces come first: their pivots are exact, and cause no fill.
    return dict(sorted(rows.items(), key=lambda row: row[0], reverse=True))


def eliminate(
    rows: Rows, held: Column, free: Sequence[Cell] = (), diagonal: Mapping[int, int] | None = None
) -> Elimination:
    """Choose pivots among the cells of `held`, from the highest degree down if that works.

    A cell that does not become a pivot keeps the value that `held` gives it.

    A square system may have a `diagonal`, which pairs each equation with a field. A row's pivot is
    then the coefficient of its own monomial in that field, unless it may be zero. On a quadric such
    pivots lose far fewer bits than the largest entries, and their order can be planned.
    """
    known: dict[Cell, Sum] = {cell: {cell: fmpq(1)} for cell in (DATA, *free)}
    known |= {cell: {DATA: value} for cell, value in held.items()}
    top: dict[int, int] = {}
    for field, monomial in held:
        top[field] = max(top.get(field, 0), sum(monomial))
    planned = {key: (diagonal[key[0]], key[1]) for key in rows} if diagonal else {}
    try:
        return _by_levels(rows, dict(known), {c: top[c[0]] - sum(c[1]) for c in held}, planned)
    except NoPivotError:
        return _by_levels(rows, known, dict.fromkeys(held, 0), planned)


def _by_levels(
    rows: Rows, known: dict[Cell, Sum], level: Mapping[Cell, int], planned: Mapping[Cell, Cell]
) -> Elimination:
    """Eliminate one block for each level of unknowns, substituting the earlier blocks' values."""
    levels: dict[int, list[Cell]] = {}
    for key in rows:
        levels.setdefault(max((level.get(c, 0) for c in rows[key]), default=0), []).append(key)
    found = Elimination([], {})
    for depth in sorted(levels):
        solved: dict[Cell, tuple[int, Column, Sum]] = {}
        block: Block = []
        own = {
            k: {c: e for c, e in rows[k].items() if level.get(c) == depth} for k in levels[depth]
        }
        for key in _shortest_first(own, planned) if planned else own:
            row = own[key]
            rest = _substituted({}, {c: e for c, e in rows[key].items() if c not in row}, known)
            _reduce(row, rest, solved)
            column = _pivot(row, planned.get(key))
            scale = -reciprocal(row.pop(column))
            row, rest = ({c: entry * scale for c, entry in part.items()} for part in (row, rest))
            solved[column] = len(block), row, rest
            block.append((key, column))
        for column, (_, row, rest) in reversed(solved.items()):
            known[column] = found.pivots[column] = _substituted(rest, row, known)
        found.blocks.append(block)
    return found


def _shortest_first(rows: Rows, pivots: Mapping[Cell, Cell]) -> list[Cell]:
    """An order of the rows that causes little fill with these pivots, by minimum degree.

    The last equation still comes first, since the others get their pivots from its fill.
    """
    left = {key: set(row) for key, row in rows.items()}
    holders: dict[Cell, set[Cell]] = {}
    for key, row in left.items():
        for column in row:
            holders.setdefault(column, set()).add(key)
    waiting, order = [(-key[0], len(row), key) for key, row in left.items()], []
    heapify(waiting)
    while waiting:
        _, length, key = heappop(waiting)
        if key not in left or len(left[key]) != length:
            continue
        order.append(key)
        if (pivot := pivots[key]) in (row := left.pop(key)):
            changed = left.keys() & holders[pivot]
            for column in row:
                holders[column] |= changed
            for other in changed:
                left[other] |= row
                left[other].remove(pivot)
                heappush(waiting, (-other[0], len(left[other]), other))
    return order


def _substituted(start: Sum, row: Column, known: Mapping[Cell, Sum]) -> Sum:
    for column, factor in row.items():
        for c, entry in known[column].items():
            start[c] = start[c] + factor * entry if c in start else factor * entry
    return start


def _reduce(row: Column, rest: Sum, solved: dict[Cell, tuple[int, Column, Sum]]) -> None:
    """Remove the earlier pivots from a row, in their order."""
    waiting = {solved[c][0]: c for c in row if c in solved}
    while waiting:
        column = waiting.pop(min(waiting))
        factor, (_, other, value) = row.pop(column), solved[column]
        _substituted(rest, {column: factor}, {column: value})
        for c, entry in other.items():
            if c in row:
                row[c] += factor * entry
            else:
                row[c] = factor * entry
                if c in solved:
                    waiting[solved[c][0]] = c


def _pivot(row: Column, planned: Cell | None) -> Cell:
    """The planned column if its entry is not zero, and else that of the entry farthest from zero.

    In a condition C u - q*w, an exact entry that belongs to u is preferred.
    """
    if planned in row and _size(row[planned]) > 0:
        return planned
    sizes = {c: _size(entry) for c, entry in row.items() if not is_zero(entry)}
    if not sizes:
        raise NoPivotError
    last = max(field for field, _ in sizes)
    exact = [c for c in sizes if c[0] < last and not is_ball(row[c])]
    best = max(exact or sizes, key=sizes.__getitem__)
    if not sizes[best] > 0:
        raise UndecidedError("a pivot cannot be separated from zero")
    return best


def _size(entry: Scalar) -> arb:
    return acb(as_numeric(entry)).abs_lower()
