"""Proofs over all parameter values, by cutting their box into cells."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from gmpy2 import mpq

from exactpde.checker.core.budget import bisecting, count_box, spend
from exactpde.checker.core.polynomial import Poly
from exactpde.checker.core.refusals import InconclusiveError
from exactpde.checker.core.ring import Ring
from exactpde.checker.numbers.bernstein import Controls, Quotient, is_rational
from exactpde.checker.numbers.intervals import Box, Rounding
from exactpde.checker.numbers.numeric import Evaluator, centre_of, whole_cell
from exactpde.checker.numbers.taylor import Cell, Model

PRECISIONS = (64, 256, 1024, 8192)
_FINEST = mpq(1, 2**60)
Enclosure = Model | Controls


@dataclass
class Goal:
    """A property to show on every cell: `accepts` must hold for an enclosure of a range.

    The range is that of the one polynomial in `parts`, or of `combine` applied to several.
    """

    failure: Callable[[], str]
    parts: list[Poly]
    accepts: Callable[[Box], bool]
    combine: Callable[..., Model] | None = None
    quotient: Quotient | None = None  # made only once a model has failed, as it may be costly
    is_irrational = False  # whether it is no rational function; decided with `quotient`
    is_broad = False  # whether large cells go first; going deep finds a fault sooner

    def enclosure(self, evaluate: Evaluator) -> Enclosure:
        if self.quotient and not (self.is_irrational or evaluate.is_point):
            with suppress(ArithmeticError):
                return self.quotient.controls(evaluate)
        if not self.is_irrational:
            models = map(evaluate, self.parts)
            return self.combine(*models) if self.combine else next(models)
        try:
            return evaluate(self.parts[0])
        except ArithmeticError:
            return evaluate.plain(self.parts[0])

    def range(self, enclosure: Enclosure, evaluate: Evaluator) -> Box:
        """Intersect all enclosures, since on a wide cell, a model of exp, sin or cos is poor."""
        box = enclosure.range()
        if self.is_irrational and not evaluate.is_point:
            with suppress(ArithmeticError):
                box &= evaluate.plain(self.parts[0]).range()
            with suppress(ArithmeticError):
                box &= self.quotient.controls(evaluate).range() if self.quotient else box
        return box

    def is_met(self, enclosure: Enclosure, evaluate: Evaluator) -> bool:
        return self.accepts(self.range(enclosure, evaluate))


def establish(ring: Ring, goals: Sequence[Goal], precisions: Sequence[int] = PRECISIONS) -> None:
    """Show each goal for all interval values, and on the whole domain if variables occur."""
    groups: dict[frozenset[int], list[Goal]] = {}
    for goal in goals:
        groups.setdefault(ring.inputs(*goal.parts), []).append(goal)
    for inputs, group in groups.items():
        with bisecting():
            _bisect(ring, whole_cell(ring, inputs), group, precisions)


def _unmet(evaluate: Evaluator, goals: list[Goal]) -> list[tuple[Goal, Enclosure | None]]:
    """List the goals not shown on this cell. The first has its enclosure, to guide the cut."""
    found: list[tuple[Goal, Enclosure | None]] = []
    for goal in goals:
        try:
            value = goal.enclosure(evaluate)
            if not goal.is_met(value, evaluate):
                found.append((goal, None if found else value))
        except ArithmeticError:
            found.append((goal, None))
    return found


def _bisect(ring: Ring, whole: Cell, goals: list[Goal], precisions: Sequence[int]) -> None:
    """A cell leaves the list only once its goals are met, or handed on to cells that cover it."""
    pending, is_first = [(whole, goals, precisions)], True
    while pending:
        cell, goals, precisions = pending.pop(0 if goals[0].is_broad else -1)
        evaluate = Evaluator(ring, Rounding(precisions[0]), cell)
        spend(100 + 20 * len(cell), precisions[0])
        if not (unmet := _unmet(evaluate, goals)):
            continue
        count_box()
        goals = [goal for goal, _ in unmet]
        if is_first and not evaluate.is_point:
            for goal in (goal for goal in goals if not goal.combine):
                goal.is_irrational = not is_rational(ring, goal.parts[0])
                if not goal.is_irrational or len(goal.parts[0].terms) < 100:
                    quotient = Quotient(ring, goal.parts[0])
                    goal.quotient = quotient if quotient.is_usable else None
            is_first = False
            if any(goal.quotient for goal in goals):
                pending.append((cell, goals, precisions))
                continue
        # What fails at the centre needs more precision, or is false: splitting would not help.
        centre = centre_of(cell)
        is_stuck = centre == cell or _unmet(Evaluator(ring, evaluate.rounding, centre), goals[:1])
        if is_stuck and precisions[1:]:
            pending.append((cell, goals, precisions[1:]))
        elif is_stuck or (index := _side_to_split(whole, cell, unmet[0][1])) is None:
            raise InconclusiveError(goals[0].failure())
        else:
            (low, high), middle = cell[index], centre[index][0]
            halves = (cell | {index: (low, middle)}, cell | {index: (middle, high)})
            pending += [(half, goals, precisions) for half in halves]


def _side_to_split(whole: Cell, cell: Cell, value: Enclosure | None) -> int | None:
    """Choose the parameter with the most curvature, among those not cut far more often than others.

    This is a heuristic, and any choice is sound. None means that the cell is too small to cut.
    """
    shares = {k: (b - a) / (whole[k][1] - whole[k][0]) for k, (a, b) in cell.items() if a < b}
    if max(shares.values(), default=0) < _FINEST:
        return None
    options = [k for k, share in shares.items() if share * 256 > max(shares.values())]
    return max(options, key=lambda k: (value.bend(k) if value else 0, shares[k]))
