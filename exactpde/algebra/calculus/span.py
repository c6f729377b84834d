"""An open interval of the real line, which may be unbounded."""

from __future__ import annotations

from typing import NamedTuple

from flint import ctx, fmpq

from exactpde.algebra.field.enclose import Evaluator, exact_value
from exactpde.algebra.field.expr import Expr


class Span(NamedTuple):
    """None stands for an infinite end. Symbols are ordered by their samples."""

    start: Expr | None
    end: Expr | None
    anchor: Expr  # a point of the closed span where the equations are regular; integrals start here

    def place_samples(self) -> None:
        """Move the variable's sample inside, where tests for zero and for signs should look."""
        tower = self.anchor.tower
        with ctx.workprec(128):
            evaluate = Evaluator(tower)
            start, end, anchor = (
                None if point is None else exact_value(evaluate(point).real.mid()) for point in self
            )
        low = (anchor or fmpq(0)) - (end is not None) if start is None else start
        high = max(low, anchor or fmpq(0)) + 1 if end is None else end
        tower.variables[0].sample = low + (high - low) * fmpq(59, 101)
