"""A formula that was checked, with what was derived from it. Its certificate has version 2."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from exactpde.answer.base import Answer, Fields, whole_digits
from exactpde.caller_state import shielded_members
from exactpde.certify.formulas.certified import CertifiedFormulas
from exactpde.evaluation.function import formula_function
from exactpde.expression import Expression, Vector
from exactpde.reports import formula_text
from exactpde.symbolic.printing import Latex
from exactpde.symbolic.tree import Tree


@shielded_members
class FormulaAnswer(Answer):
    def __init__(self, certified: CertifiedFormulas, notes: Sequence[str] = ()) -> None:
        self._proved, self._notes, self._solution = certified, list(notes), certified.solution

    @property
    def _certified(self) -> CertifiedFormulas:
        return self._proved

    def _expression(self, tree: Tree) -> Expression:
        return Expression(formula_function(tree, self._solution.problem.setting))

    @cached_property
    def _values(self) -> Fields:
        parts = formula_text.by_unknown(self._solution, self._expression).items()
        return {name: Vector(part) if isinstance(part, list) else part for name, part in parts}

    @property
    def claim(self) -> str:
        return self._proved.claim

    @property
    def variables(self) -> list[str]:
        return list(self._solution.problem.variables)

    @property
    def assumptions(self) -> list[str]:
        return list(self._proved.assumptions)

    @cached_property
    def source(self) -> Vector:
        return Vector(map(self._expression, self._solution.sources))

    @property
    def data(self) -> list[dict[str, Any]]:
        entries = formula_text.data(self._solution, self._expression)
        return [
            e | {"value": Vector(v)} if isinstance(v := e["value"], list) else e for e in entries
        ]

    def as_dict(self, *, digits: int | None = None) -> dict[str, Any]:
        head = {"claim": self.claim, "variables": self.variables, "assumptions": self.assumptions}
        return head | formula_text.summary(self._solution, self._notes, whole_digits(digits))

    def export(self, to: str, *, name: str = "solution") -> str:
        from exactpde.export import export

        return export(self._proved, to, name)

    def _text(self, digits: int | None) -> str:
        lines = formula_text.lines(self._solution, whole_digits(digits))
        return "\n".join([*lines, *self._notes, *(f"Assuming {t}." for t in self.assumptions)])

    def _repr_latex_(self) -> str | None:
        problem = self._solution.problem
        if self.assumptions or self._notes or problem.derives_sources or problem.bits:
            return None  # the text says more
        rows = (f"{Latex().name(name).text} &= {value.latex()}" for name, value in self.items())
        return r"$\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}$"

    def _unchecked_parts(self) -> tuple[str, list[str]]:
        return "source" if self._solution.problem.derives_sources else "solution", self._notes
