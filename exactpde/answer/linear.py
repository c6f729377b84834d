"""The answer to a linear problem, whose certificate has no nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from exactpde.algebra.field.exponentials import exp
from exactpde.answer.base import Answer, Fields, whole_digits
from exactpde.caller_state import shielded_members
from exactpde.certify import forms
from exactpde.certify.guard import confirm_statement
from exactpde.certify.read.certified import Certified, certify
from exactpde.certify.write import writer
from exactpde.evaluation.function import NormalFunction, midpoint_function
from exactpde.expression import Expression, Vector
from exactpde.problems.problem import ODEProblem, PDEProblem, Problem
from exactpde.problems.questions import DeriveSource, FindBasis
from exactpde.problems.results import (
    Enclosure,
    GreenOperator,
    Outcome,
    Result,
    compatibility_of,
    families_of,
    has_rounded_basis,
    norms_of,
    values_of,
)
from exactpde.progress import stage
from exactpde.reports import summary
from exactpde.reports.style import Style
from exactpde.symbolic.printing import Latex
from exactpde.symbolic.tree import Tree

if TYPE_CHECKING:
    from exactpde.green import GreenFunction


@shielded_members
class LinearAnswer(Answer):
    def __init__(
        self, problem: Problem, outcome: Outcome, certified: Certified | None = None
    ) -> None:
        self._problem, self._outcome, self._proved = problem, outcome, certified
        self._result = outcome.inner

    @property
    def _certified(self) -> Certified:
        if self._proved is None:
            with stage("making the certificate"):
                certified = certify(writer.certificate(self._problem, self._result))
                confirm_statement(self._problem, certified)
            self._proved = certified
        return self._proved

    @cached_property
    def _forms(self) -> forms.Forms:
        """How a candidate and its source were typed. Midpoints have no such form."""
        problem, values = self._problem, values_of(self._result)
        if isinstance(self._outcome, Enclosure):
            return forms.Forms()
        if problem.typed:
            return forms.as_typed(problem, values)
        return forms.as_stored(self._certified.document["origin"], problem, values)

    @cached_property
    def _view(self) -> tuple[Problem, Result]:
        """The answer with the certificate's midpoints, if it is an enclosure."""
        if not (isinstance(self._outcome, Enclosure) and self._outcome.has_midpoints):
            return self._problem, self._result
        problem, outcome = self._certified.read()
        return _asking(self._problem.question.find, problem, outcome.inner), outcome.inner

    def _exact(self, vector: list[Any], trees: Sequence[Tree | None] = ()) -> list[NormalFunction]:
        pairs = zip_longest(vector, trees)
        positive = self._result.positive
        return [NormalFunction(value, positive=positive, form=form) for value, form in pairs]

    def _fields(self, functions: list[Any]) -> Fields:
        parts = summary.by_unknown(self._problem, functions, Expression)
        return {name: Vector(p) if isinstance(p, list) else p for name, p in parts.items()}

    @cached_property
    def _functions(self) -> list[NormalFunction]:
        """The solution, by field."""
        values = values_of(self._view[1])
        if self.claim == "enclosure":
            parts = zip(self._problem.fields, values)
            return [midpoint_function(self._certified, name, value) for name, value in parts]
        return self._exact(values, self._forms.values)

    @cached_property
    def _values(self) -> Fields:
        return self._fields(self._functions) if self._functions else {}

    @property
    def claim(self) -> str:
        return self._outcome.claim

    @property
    def variables(self) -> list[str]:
        return self._problem.variables

    @property
    def assumptions(self) -> list[str]:
        return list(self._certified.assumptions) if self._problem.tower.of_kind("symbol") else []

    @property
    def basis(self) -> list[Fields]:
        problem, result = self._view
        vectors = summary.basis_vectors(result) or []
        if not has_rounded_basis(result):
            return [self._fields(self._exact(vector)) for vector in vectors]
        factors = (exp(f.exponent) for f in families_of(result) for _ in f.elements)
        return [
            self._fields(
                [
                    midpoint_function(self._certified, f"basis[{k}].{name}", value, factor)
                    for name, value in zip(problem.fields, vector)
                ]
            )
            for k, (vector, factor) in enumerate(zip(vectors, factors))
        ]

    @property
    def squared_norms(self) -> list[Expression]:
        return list(map(Expression, self._exact(norms_of(self._result))))

    @cached_property
    def green(self) -> GreenFunction | None:
        problem, result = self._problem, self._result
        if not (isinstance(problem, ODEProblem) and isinstance(result, GreenOperator)):
            return None
        from exactpde.answer.green_operator import OperatorKernel

        return OperatorKernel(self, problem, result)

    @property
    def compatibility(self) -> list[str]:
        return list(self.as_dict()["compatibility"]) if compatibility_of(self._result) else []

    @cached_property
    def source(self) -> Vector:
        return Vector(map(Expression, self._exact(self._problem.sources(), self._forms.sources)))

    def as_dict(self, *, digits: int | None = None) -> dict[str, Any]:
        style = Style(whole_digits(digits), self._problem.bits)
        head = {"claim": self.claim, "variables": self.variables, "assumptions": self.assumptions}
        body = summary.summary(*self._view, self._forms, style)
        return (
            head | body | {"notes": [*summary.notes(self._problem, self._result), *style.notes()]}
        )

    def export(self, to: str, *, name: str = "solution") -> str:
        from exactpde.export import export

        return export(self._certified, to, name, self._forms if self._problem.typed else None)

    def _document(self) -> dict[str, Any]:
        document = self._certified.document
        origin = document["origin"]
        origin = origin or writer.origin(self._problem, self._result) | self._forms.origin()
        return document | {"origin": origin}

    def _text(self, digits: int | None) -> str:
        has_midpoints = isinstance(self._outcome, Enclosure) and self._outcome.has_midpoints
        enclosure = self._certified if has_midpoints else None
        lines = summary.lines(
            self._problem, self._result, self._forms, enclosure, whole_digits(digits)
        )
        return "\n".join([*lines, *(f"Assuming {text}." for text in self.assumptions)])

    def _repr_latex_(self) -> str | None:
        has_remarks = self.assumptions or self.basis or self.compatibility
        if self.claim not in ("solution", "green") or has_remarks:
            return None  # the text says more
        if self.green is None:
            values = self.items()
            rows = [f"{Latex().name(name).text} &= {value.latex()}" for name, value in values]
        elif self.as_dict().keys() & {"boundary_part", "green_point_terms", "projector"}:
            return None
        else:
            rows = [f"& {self.green.latex()}"]
        if isinstance(self._problem.question, DeriveSource):
            sources = self.source
            rows.append(f"f &= {(sources if len(sources) > 1 else sources[0]).latex()}")
        return r"$\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}$"

    def _unchecked_parts(self) -> tuple[str, list[str]]:
        return self._problem.question.find, list(self._result.notes)


def restored(certified: Certified, find: str, notes: list[str]) -> LinearAnswer:
    problem, outcome = certified.read()
    return LinearAnswer(_asking(find, problem, outcome.inner), outcome.with_notes(notes), certified)


def _asking(find: str, problem: Problem, result: Result) -> Problem:
    """Restore the question of a problem that was read from a certificate, which omits it."""
    if find == DeriveSource.find:
        return replace(problem, question=DeriveSource(values_of(result)))
    is_other = not isinstance(problem.question, FindBasis)
    if find == FindBasis.find and isinstance(problem, PDEProblem) and is_other:
        return replace(problem, question=FindBasis(problem.degrees, problem.zero))
    return problem
