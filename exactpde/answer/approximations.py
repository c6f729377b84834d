"""A function within a proved distance of the one solution. Its certificate has version 2."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from exactpde.answer.base import Fields, whole_digits
from exactpde.answer.formulas import FormulaAnswer
from exactpde.caller_state import shielded_members
from exactpde.certify.approximations.certified import CertifiedApproximation
from exactpde.expression import Expression, Vector
from exactpde.reports import approximation_text
from exactpde.reports.intervals.approximations import functions


@shielded_members
class ApproximationAnswer(FormulaAnswer):
    def __init__(self, certified: CertifiedApproximation, notes: Sequence[str] = ()) -> None:
        super().__init__(certified, notes)
        self._approximation, self._functions = certified, functions(certified)

    @cached_property
    def _values(self) -> Fields:
        parts = map(Expression, self._functions)
        return {
            name: next(parts) if length is None else Vector(next(parts) for _ in range(length))
            for name, length in self._solution.problem.unknowns.items()
        }

    def as_dict(self, *, digits: int | None = None) -> dict[str, Any]:
        head = {"claim": self.claim, "variables": self.variables, "assumptions": self.assumptions}
        own = approximation_text.summary(self._approximation, self._notes, whole_digits(digits))
        return head | own

    def _text(self, digits: int | None) -> str:
        lines = approximation_text.lines(self._approximation, self._functions, whole_digits(digits))
        return "\n".join([*lines, *self._notes])

    def _repr_latex_(self) -> str | None:
        return None  # the text says more
