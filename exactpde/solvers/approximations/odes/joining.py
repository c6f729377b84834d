"""The combination of the cells' solutions that is continuous and meets the conditions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple, TypeAlias

from flint import acb, acb_poly

from exactpde.errors import UndecidedError
from exactpde.solvers.approximations.odes.marching import Cell, Local, size
from exactpde.solvers.approximations.odes.posing import Linear, Posed
from exactpde.solvers.ode.pieces.linear import Slot
from exactpde.symbolic.balls import Balls
from exactpde.symbolic.tree import ONE, Integral

Row: TypeAlias = dict[int, acb]  # by column
_FREE, _PROBE = -1, -2  # the columns of the free terms, and of others that measure the conditioning


class Joined(NamedTuple):
    weights: dict[Cell, dict[Slot | None, acb]]  # of each cell's solutions
    gain: float  # the logarithm of the factor by which errors grow; infinite if it is singular
    largest: float  # the logarithm of the largest weight


def join(posed: Posed, pieces: Sequence[Sequence[Cell]]) -> Joined:
    system = _System(posed, pieces)
    rows, count = [*system.joints(), *map(system.row, posed.rows)], len(system.columns)
    if len(rows) < count:
        raise UndecidedError(
            f"the solution is not unique, since {count - len(rows)} more "
            f"condition{'s are' if count - len(rows) > 1 else ' is'} needed"
        )
    if (solved := _solved(rows, count)) is None:
        return Joined({}, inf, 0)
    weights: dict[Cell, dict[Slot | None, acb]] = {c: {None: acb(1)} for p in pieces for c in p}
    for (cell, slot), k in system.columns.items():
        weights[cell][slot] = solved[_FREE][k]
    gain, largest = (max(map(size, solved[side].values())) for side in (_PROBE, _FREE))
    return Joined(weights, gain, largest)


class _System:
    def __init__(self, posed: Posed, pieces: Sequence[Sequence[Cell]]) -> None:
        self.posed, self.pieces, self.constants = posed, pieces, Balls(posed.parameters)
        keys = ((cell, slot) for piece in pieces for cell in piece for slot in cell.state)
        self.columns: dict[tuple[Cell, Slot | None], int] = {key: k for k, key in enumerate(keys)}

    def _add(self, row: Row, cell: Cell, form: Linear, side: int, factor: acb) -> None:
        """The form's value at the end 1 or -1 of a cell, or for the side 0 its integral there."""
        if any(slot and slot.order > cell.orders[slot.field] for slot in form):
            raise UndecidedError("a condition has a higher derivative than the equations")

        def value(local: Local) -> acb:
            terms = (acb_poly(cell.series(c).coeffs()) * local[slot] for slot, c in form.items())
            total = sum(terms, acb_poly([]))
            primitive = total.integral()
            return total(side) if side else (primitive(1) - primitive(-1)) * cell.radius

        for start, local in cell.solutions.items():
            k = self.columns.get((cell, start), _FREE)
            row[k] = row.get(k, acb(0)) + value(local) * factor

    def joints(self) -> Iterator[Row]:
        for before, after in (pair for piece in self.pieces for pair in pairwise(piece)):
            for slot in before.state:
                row = Row()
                self._add(row, before, {slot: ONE}, 1, acb(1))
                self._add(row, after, {slot: ONE}, -1, acb(-1))
                yield row

    def row(self, form: Linear) -> Row:
        posed, row = self.posed, {_FREE: acb(0)}
        for slot, coefficient in form.items():
            if not (factor := acb(self.constants(coefficient))).is_finite():
                raise UndecidedError("a formula has no value at a break or in a condition")
            if not (slot and slot.place):
                row[_FREE] += factor
            elif isinstance(slot.place, Integral):
                for cell in self.pieces[slot.field // posed.count]:
                    self._add(row, cell, posed.linear(slot.place.operand), 0, factor)
            else:
                piece = slot.field // posed.count
                is_end = posed.line.number_of(posed.algebra.exact(slot.place)) != piece
                cell = self.pieces[piece][-is_end]
                self._add(row, cell, {slot._replace(place=None): ONE}, 2 * is_end - 1, factor)
        return row


def _solved(rows: list[Row], count: int) -> dict[int, Row] | None:
    """Sparse Gaussian elimination. Rows that are left over are for the checker to judge."""
    waiting: dict[int, list[Row]] = defaultdict(list)  # by their first column

    def queue(row: Row) -> None:
        waiting[min((k for k in row if k >= 0), default=count)].append(row)

    for number, row in enumerate(rows):
        if (top := max((size(c) for k, c in row.items() if k >= 0), default=-inf)) > -inf:
            scaled = {k: (c * acb(2) ** -int(top)).mid() for k, c in row.items()}
            queue(scaled | {_PROBE: acb(number + 1).sqrt().sin().mid()})
    pivots = []
    for k in range(count):
        waiting[k].sort(key=lambda row: size(row[k]))
        if not waiting[k] or waiting[k][-1][k].is_zero():
            return None
        pivots.append(pivot := waiting[k].pop())
        for row in waiting.pop(k):
            ratio = row.pop(k) / pivot[k]
            queue(row | {j: (row.get(j, 0) - ratio * c).mid() for j, c in pivot.items() if j != k})
    found = {side: {side: acb(1)} for side in (_FREE, _PROBE)}
    for k in reversed(range(count)):
        for own in found.values():
            known = sum((c * own[j] for j, c in pivots[k].items() if j in own), acb(0))
            own[k] = (-known / pivots[k][k]).mid()
    return found
