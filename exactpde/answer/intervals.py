"""The answer to an ODE problem on pieces. Its certificate has version 2."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from exactpde.answer.base import Fields, whole_digits
from exactpde.answer.formulas import FormulaAnswer
from exactpde.answer.green_matrix import GreenMatrix
from exactpde.caller_state import shielded_members
from exactpde.certify.odes.certified import CertifiedInterval
from exactpde.expression import Vector
from exactpde.green import GreenFunction
from exactpde.reports import formula_text, interval_text
from exactpde.symbolic.printing import Latex
from exactpde.symbolic.tree import ZERO, Tree


@shielded_members
class IntervalAnswer(FormulaAnswer):
    def __init__(self, certified: CertifiedInterval, notes: Sequence[str] = ()) -> None:
        super().__init__(certified, notes)
        self._found = certified.solution

    def _fields(self, vector: list[Tree]) -> Fields:
        parts = formula_text.by_unknown(self._found, self._expression, vector)
        return {name: Vector(p) if isinstance(p, list) else p for name, p in parts.items()}

    @cached_property
    def _values(self) -> Fields:
        return self._fields(self._found.values) if self.claim == "solution" else {}

    @property
    def basis(self) -> list[Fields]:
        return list(map(self._fields, self._found.basis or ()))

    @cached_property
    def green(self) -> GreenFunction | None:
        return GreenMatrix(self, self._found) if self._found.kernels else None

    def as_dict(self, *, digits: int | None = None) -> dict[str, Any]:
        head = {"claim": self.claim, "variables": self.variables, "assumptions": self.assumptions}
        return head | interval_text.summary(self._found, self._notes, whole_digits(digits))

    def _text(self, digits: int | None) -> str:
        lines = interval_text.lines(self._found, whole_digits(digits))
        return "\n".join([*lines, *self._notes, *(f"Assuming {t}." for t in self.assumptions)])

    def _repr_latex_(self) -> str | None:
        found, problem = self._found, self._found.problem
        has_remarks = self.assumptions or self._notes or found.basis or problem.smooth_at
        if has_remarks or problem.bits or not self:
            return None  # the text says more
        if self.green is None:
            rows = [f"{Latex().name(name).text} &= {value.latex()}" for name, value in self.items()]
        elif any(value is not ZERO for value in found.values):
            return None
        else:
            rows = [f"& {self.green.latex()}"]
        rows.append(rf"& \text{{for }} {interval_text.interval_latex(problem)}")
        return r"$\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}$"
