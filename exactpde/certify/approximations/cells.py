"""The search for the cells of an ellipsoid's witness, in the checker's own models."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from heapq import heapify, heappop, heappush
from math import ceil, inf, log2
from typing import Any

from gmpy2 import mpq

from exactpde.certify.approximations.measuring import TooCostlyError
from exactpde.certify.refusals import checking_our_own
from exactpde.checker.bounds.claim import Given
from exactpde.checker.bounds.dirichlet import Dirichlet
from exactpde.checker.bounds.ellipsoids import Ellipsoid
from exactpde.checker.bounds.patches import Cover
from exactpde.checker.bounds.series import Series
from exactpde.checker.bounds.spheres import Cell, Gap
from exactpde.checker.core.budget import earn, metered
from exactpde.checker.core.refusals import InconclusiveError, PastLimitError
from exactpde.checker.formulas.forms import fresh_atoms
from exactpde.checker.formulas.statement import Statement
from exactpde.errors import UndecidedError
from exactpde.progress import stage

_FIRST_ORDER = 5
_MOST_ORDER_ON_CUBE = {2: 100, 3: 46}
_HIGHEST_ORDERS = {1: (100, 300), 2: (12, 60), 3: (12, 16)}  # by the number of angles
_MOST_CELLS = 500
_SMALLEST_CELL = mpq(1, 1 << 40)
_EFFORT = 15_000  # for one bound, in what the checker earns for a number


@stage("bounding the error")
def add_cells(statement: dict[str, Any], solution: dict[str, Any], witness: dict[str, Any]) -> None:
    """Complete a draft's hints, so that its bound meets the goal there if it can."""
    with checking_our_own(), metered(), fresh_atoms():
        earn(_EFFORT)
        try:
            given = Given(Statement(statement), solution | {"bounds": {}}, witness)
            witness["hints"]["boundary"] = _cells(Dirichlet(given))
        except PastLimitError as refusal:
            raise TooCostlyError(str(refusal)) from None
        except InconclusiveError as refusal:
            raise UndecidedError(str(refusal)) from None


def _cells(problem: Dirichlet) -> dict[str, Any]:
    shape, found = Ellipsoid(problem), {}
    goal = max(mpq(problem.hints["goal"]), 30 * mpq(problem.hints["boundary"]["misfit"]))
    candidates = [problem.read(node) for node in problem.given.values.values()]
    cover = Cover(shape.patches(), int(problem.hints["order"]), shape.bits, len(problem.variables))
    for formula in (problem.equation.data, *candidates):  # no cells can make up for a pole
        cover.require(formula.needs)
    parts = {"inside": (shape.inside(), mpq(shape.barrier().high))}
    parts["surface"] = shape.on_surface(), mpq(1)
    if candidates and shape.polynomial.terms:
        parts["candidate"] = shape.beside(candidates[0].form), mpq(1)
    left = goal
    for key, (gap, weight) in parts.items():
        # A candidate may be close to the accuracy, so its last part gets all that is left.
        is_tight = bool(candidates) and key == list(parts)[-1] and left > 0
        share = left if is_tight else max(goal - left, goal / (300 if candidates else 3))
        with metered():  # cells in three angles gain little for their cost
            earn(_EFFORT // (3 if len(gap.roots[0].middles) == 3 else 1))
            found[key], size = _Search(gap, share / weight, is_tight).best()
        left -= size * weight
    return found


@dataclass(order=True)
class _Leaf:
    """The first in order has the largest bound, and among those without one is the smallest."""

    rank: tuple[Any, mpq]
    cell: Cell = field(compare=False)
    holder: list[Any] = field(compare=False)  # of the witness, with this leaf's order at `place`
    place: int = field(compare=False)
    tried: list[tuple[int, Series | None]] = field(compare=False)


class _Search:
    """With `is_tight`, cells are cut while the function itself may be within the target."""

    def __init__(self, gap: Gap, target: mpq, is_tight: bool) -> None:
        self.gap, self.target, self.is_tight = gap, target, is_tight

    def best(self) -> tuple[Any, mpq]:
        """The witness, and about its bound."""
        found = []
        with suppress(PastLimitError):
            found += self._on_cube() if len(self.gap.roots[0].middles) > 1 else []
        if not found or self.target < found[0][1] < 100 * self.target:
            found.append(self._in_cells())
        return min(found, key=lambda pair: pair[1])

    def _on_cube(self) -> list[tuple[Any, mpq]]:
        """One model is enough for a function that is analytic far around the domain."""
        tried: list[tuple[int, Series | None]] = []
        order = 2
        while order:
            form = None
            with suppress(ArithmeticError):
                form = self.gap.on_cube(order)
                if _error(form) < self.target / 4:
                    return [(str(order), self.gap.in_cube(form).size())]
            tried.append((order, form))
            order = self._next_order(tried, _MOST_ORDER_ON_CUBE[self.gap.count], patience=3)
        return []

    def _next_order(
        self, tried: Sequence[tuple[int, Series | None]], most: int, patience: float
    ) -> int:
        """From the fall of the last errors, or 0 if no order up to the highest is likely to do."""
        order, last = tried[-1]
        before, earlier = tried[-2] if tried[1:] else (0, None)
        if order >= most:
            return 0
        if last is None or earlier is None or 2 * order < 4 * patience:
            return min(2 * order, most) if last or order < 4 * patience else 0
        gain = (_digits(_error(earlier)) - _digits(_error(last))) / (order - before)
        wanted = _digits(_error(last)) - _digits(self.target) + 3
        if gain <= 0 or order + wanted / gain > most * (1 + (patience - 1) * (1 - order / most)):
            return 0
        return min(order + max(ceil(wanted / gain), 2), most, 2 * order if patience > 2 else most)

    def _leaf(
        self, cell: Cell, holder: list[Any], place: int, order: int, tried: Any = ()
    ) -> _Leaf:
        try:
            series = self.gap.in_cell(cell, order)
        except ArithmeticError:
            return _Leaf((-inf, cell.half), cell, holder, place, [*tried, (order, None)])
        return _Leaf(
            (-series.size(), cell.half), cell, holder, place, [*tried[-1:], (order, series)]
        )

    def _leaves(self, cells: Sequence[Cell], holder: list[Any], most: int) -> list[_Leaf]:
        """Fill a list of the witness. On a curve, the waves tell which order is needed at least."""
        order, found = _FIRST_ORDER, []
        if len(cells[0].middles) == 1:
            order = max([order, *self._orders_for_waves(cells[0].half)])
        for k, cell in enumerate(cells):
            holder.append([] if order > most else str(order))
            if order > most:
                found += self._leaves(cell.parts(), holder[k], most)
            else:
                found.append(self._leaf(cell, holder, k, order))
        return found

    def _orders_for_waves(self, half: mpq) -> Iterator[int]:
        waves = self.gap.waves
        for (k,), c in waves.terms.items():
            excess, order = c.bit_length() - waves.bits - _digits(self.target) + 10.0, 0
            width = float(abs(k) * half)
            while k and c and (excess > 0 or order < width):
                order += 1
                excess += log2(width / order)
            yield order

    def _in_cells(self) -> tuple[Any, mpq]:
        """Improve the worst cell, by a higher order or by cutting it."""
        roots, angles = list[Any](), len(self.gap.roots[0].middles)
        # Work is least where the order is about the natural logarithm of the accuracy.
        digits = _digits(self.gap.waves.size() + self.target) - _digits(self.target)
        least, most = _HIGHEST_ORDERS[angles]
        most = min(max(int(0.75 * digits), least), most)
        heap = self._leaves(self.gap.roots, roots, most)
        heapify(heap)
        with suppress(PastLimitError):
            while True:
                worst, (_, series) = heap[0], heap[0].tried[-1]
                is_true = bool(series and 64 * _error(series) < series.size())
                if series and self._is_final(series, is_true):
                    break
                if order := 0 if is_true else self._next_order(worst.tried, most, patience=1.5):
                    new = [self._leaf(worst.cell, worst.holder, worst.place, order, worst.tried)]
                    worst.holder[worst.place] = str(order)
                elif len(heap) < _MOST_CELLS and worst.cell.half > _SMALLEST_CELL:
                    parts: list[Any] = []
                    new = self._leaves(worst.cell.parts(), parts, most)
                    worst.holder[worst.place] = parts
                else:
                    break
                heappop(heap)
                for leaf in new:
                    heappush(heap, leaf)
        if (series := heap[0].tried[-1][1]) is None:
            place = "on the surface" if self.gap.is_surface else "in the domain"
            raise UndecidedError(f"the data cannot be shown to be continuous and bounded {place}")
        return roots, series.size()

    def _is_final(self, series: Series, is_true: bool) -> bool:
        """A bound is true if it is mostly that of the function, and not of the model's error."""
        mean = abs(series.terms.get((0,) * len(self.gap.roots[0].middles), 0)) - series.error
        may_fit = self.is_tight and mpq(mean, 1 << series.bits) < self.target
        return bool(series.size() <= self.target or (is_true and not may_fit))


def _error(series: Series) -> mpq:
    return mpq(series.error, 1 << series.bits)


def _digits(value: mpq) -> int:
    """About its logarithm to the base 2."""
    return int(value.numerator.bit_length() - value.denominator.bit_length())
