"""What `solve` and `load` return."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import zip_longest
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exactpde.algebra.field.exponentials import exp
from exactpde.caller_state import shielded, shielded_members
from exactpde.certify import forms
from exactpde.certify.guard import confirm_statement
from exactpde.certify.read.certified import Certified, certify
from exactpde.certify.write import storage, writer
from exactpde.errors import InputError, require_within
from exactpde.evaluation.function import Function, NormalFunction, midpoint_function
from exactpde.expression import Evaluable, Expression, Vector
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
    values_of,
)
from exactpde.reports import summary
from exactpde.reports.style import Style
from exactpde.symbolic.printing import Latex
from exactpde.symbolic.tree import Tree

if TYPE_CHECKING:
    from exactpde.green import GreenFunction

Fields = dict[str, Expression | Vector]


class _NoSuchUnknownError(InputError, KeyError):
    __str__ = InputError.__str__


@shielded_members
class Answer(Evaluable, Mapping[str, Expression | Vector]):
    """The solution, by unknown, and whatever else was asked for. In ball mode: the midpoints."""

    # Members with an underscore are shared within the package, and are not public.

    def __init__(
        self, problem: Problem, outcome: Outcome, certified: Certified | None = None
    ) -> None:
        self._problem, self._outcome, self._proved = problem, outcome, certified
        self._result = outcome.inner

    @property
    def _certified(self) -> Certified:
        if self._proved is None:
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

    def _exact(self, vector: list[Any], trees: Sequence[Tree | None] = ()) -> list[Function]:
        pairs = zip_longest(vector, trees)
        return [
            NormalFunction(value, positive=self._result.positive, form=form)
            for value, form in pairs
        ]

    def _fields(self, functions: list[Any]) -> Fields:
        parts = summary.by_unknown(self._problem, functions, Expression)
        return {name: Vector(p) if isinstance(p, list) else p for name, p in parts.items()}

    @cached_property
    def _functions(self) -> list[Function]:
        """The solution, by field."""
        values = values_of(self._view[1])
        if self.claim == "enclosure":
            parts = zip(self._problem.fields, values)
            return [midpoint_function(self._certified, name, value) for name, value in parts]
        return self._exact(values, self._forms.values)

    @cached_property
    def _values(self) -> Fields:
        return self._fields(self._functions) if self._functions else {}

    def _each(self, act: Callable[[Function], Any], join: Callable[[list[Any]], Any]) -> Any:
        if not self._values:
            hint = self._hint()
            raise InputError(f"this answer has no values, as its claim is {self.claim}{hint}")
        return {name: value._each(act, join) for name, value in self._values.items()}

    def __getitem__(self, name: str) -> Expression | Vector:
        if name not in self._values:
            held = ", ".join(self._values) or f"no values, as its claim is {self.claim}"
            hint = self._hint(name)
            raise _NoSuchUnknownError(f"no unknown {name!r}: this answer has {held}{hint}")
        return self._values[name]

    def _hint(self, name: object = None) -> str:
        """Where to find what is not an unknown."""
        if name in ("g", "G", "green") or (self.green and not self._values):
            return "; see .green" + ', after solving with find="green"' * (not self.green)
        if name in ("f", "source"):
            return "; see .source"
        return "; see .basis" * (not self._values and bool(self.basis))

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __bool__(self) -> bool:
        """False only for a proof that there is no solution."""
        return self.claim != "no-solution"

    __eq__ = object.__eq__  # a mapping's equality would ignore all but the values
    __hash__ = object.__hash__

    @property
    def claim(self) -> str:
        """solution, enclosure, residual, basis, no-solution, green or factors."""
        return self._outcome.claim

    @property
    def variables(self) -> list[str]:
        return self._problem.variables

    @property
    def assumptions(self) -> list[str]:
        """The side conditions on symbols, such as "k != 0"."""
        return list(self._certified.assumptions) if self._problem.tower.of_kind("symbol") else []

    @property
    def digest(self) -> str:
        """The SHA-256 digest of the statement."""
        return self._certified.digest

    @property
    def basis(self) -> list[Fields]:
        """The homogeneous solutions that were asked for, or that leave the solution free."""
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

    @cached_property
    def green(self) -> GreenFunction | None:
        """The Green's function, if one was asked for."""
        problem, result = self._problem, self._result
        if not (isinstance(problem, ODEProblem) and isinstance(result, GreenOperator)):
            return None
        from exactpde.green import GreenFunction

        return GreenFunction(self, problem, result)

    @property
    def compatibility(self) -> list[str]:
        """Functionals of an ODE's right-hand side f, which must vanish for a solution to exist."""
        return list(self.as_dict()["compatibility"]) if compatibility_of(self._result) else []

    @cached_property
    def source(self) -> Vector:
        """The right-hand side of each scalar equation."""
        return Vector(map(Expression, self._exact(self._problem.sources(), self._forms.sources)))

    def as_dict(self, *, digits: int | None = None) -> dict[str, Any]:
        """What `exactpde solve --json` prints, but for the certificate's path.

        With `digits`, the formulas have decimals in place of exact numbers.
        """
        style = Style(_whole_digits(digits), self._problem.bits)
        head = {"claim": self.claim, "variables": self.variables, "assumptions": self.assumptions}
        body = summary.summary(*self._view, self._forms, style)
        return head | body | {"notes": [*self._result.notes, *style.notes()]}

    def report(self, format: str = "text", *, digits: int = 15) -> str:
        """Proved bounds on the coefficients, as text, markdown, csv, latex, json or html."""
        from exactpde.reports.intervals import report

        return report(self._certified, format, digits=digits)

    def export(self, to: str, *, name: str = "solution") -> str:
        """Self-contained code in c, fortran, julia, numpy, sympy or latex."""
        from exactpde.export import export

        return export(self._certified, to, name, self._forms if self._problem.typed else None)

    def save(self, path: str | os.PathLike[str] | None = None) -> Path:
        """Write the certificate, once the checker has accepted it. Returns the path."""
        target = Path(f"exactpde-{self.digest[:12]}{storage.SUFFIX}" if path is None else path)
        storage.write_certificate(target, self._document())
        return target

    def _document(self) -> dict[str, Any]:
        document = self._certified.document
        origin = document["origin"]
        origin = origin or writer.origin(self._problem, self._result) | self._forms.origin()
        return document | {"origin": origin}

    def _content(self) -> bytes:
        return storage.encoded(self._document())

    def __repr__(self) -> str:
        return self._text(None)

    def _text(self, digits: int | None) -> str:
        has_midpoints = isinstance(self._outcome, Enclosure) and self._outcome.has_midpoints
        enclosure = self._certified if has_midpoints else None
        lines = summary.lines(
            self._problem, self._result, self._forms, enclosure, _whole_digits(digits)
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

    def __reduce__(self) -> tuple[Any, ...]:
        """An answer travels as its certificate, and is checked again on arrival."""
        return _unpickled, (self._document(), self._problem.question.find, list(self._result.notes))


def _whole_digits(digits: Any) -> int | None:
    if digits is None:
        return None
    if isinstance(digits, bool) or not isinstance(digits, Integral) or int(digits) < 1:
        raise InputError("digits must be a whole number, 1 or more")
    require_within("bits", 4 * int(digits), "four times the digits")
    return int(digits)


def answer_in(certified: Certified) -> Answer:
    return Answer(*certified.read(), certified)


@shielded
def _unpickled(document: dict[str, Any], find: str, notes: list[str]) -> Answer:
    certified = certify(document)
    problem, outcome = certified.read()
    return Answer(_asking(find, problem, outcome.inner), outcome.with_notes(notes), certified)


def _asking(find: str, problem: Problem, result: Result) -> Problem:
    """Restore the question of a problem that was read from a certificate, which omits it."""
    if find == DeriveSource.find:
        return replace(problem, question=DeriveSource(values_of(result)))
    if find == FindBasis.find and isinstance(problem, PDEProblem):
        return replace(problem, question=FindBasis(problem.degrees, problem.zero))
    return problem
