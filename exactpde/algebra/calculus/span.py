"""An open interval of the real line, which may be unbounded."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flint import ctx, fmpq

from exactpde.algebra.field.enclose import Evaluator, exact_value
from exactpde.algebra.field.expr import Expr


class Span(NamedTuple):
    """None stands for an infinite end. Symbols are ordered by their samples."""

    start: Expr | None
    end: Expr | None
    anchor: Expr  # a point of the closed span where the equations are regular; integrals start here
    poles: Sequence[Expr] = ()  # the singular ends at which a condition takes a value
    keeps_integrals: bool = False  # whether they stay, though they have a closed form

    def place_samples(self) -> None:
        """Move the variable's sample inside, where tests for zero and for signs should look."""
        tower = self.anchor.tower
        with ctx.workprec(128):
            evaluate = Evaluator(tower)
            start, end, anchor = (
                None if point is None else exact_value(evaluate(point).real.mid())
                for point in self[:3]
            )
        low = (anchor or fmpq(0)) - (end is not None) if start is None else start
        high = max(low, anchor or fmpq(0)) + 1 if end is None else end
        tower.variables[0].sample = low + (high - low) * fmpq(59, 101)


def plain_point(start: Expr | None, end: Expr | None, zero: Expr) -> Expr:
    """The middle of an interval, or one step from its only finite end."""
    if start is not None and end is not None:
        return (start + end) / 2
    return start + 1 if start is not None else zero if end is None else end - 1
