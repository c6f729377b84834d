"""What `solve` and `load` return."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from exactpde.algebra.printing import Latex
from exactpde.certify import storage, writer
from exactpde.certify.certified import Certified, certify
from exactpde.errors import InputError
from exactpde.expression import Expression, Vector
from exactpde.problem import Problem, Solution
from exactpde.reports import summary

Fields = dict[str, Expression | Vector]


class _NoSuchUnknownError(InputError, KeyError):
    __str__ = InputError.__str__


class Answer(Mapping[str, Expression | Vector]):
    """The solution, by unknown, and whatever else was asked for. In ball mode: the midpoints."""

    def __init__(
        self, problem: Problem, solution: Solution, certified: Certified | None = None
    ) -> None:
        self._problem, self._solution, self._proved = problem, solution, certified

    @property
    def _certified(self) -> Certified:
        if self._proved is None:
            self._proved = certify(writer.certificate(self._problem, self._solution))
        return self._proved

    @cached_property
    def _view(self) -> tuple[Problem, Solution]:
        """The answer with the certificate's midpoints, if it is an enclosure."""
        if self.claim != "enclosure" or self._solution.values is None:
            return self._problem, self._solution
        problem, solution = self._certified.read()
        problem.find, solution.notes = self._problem.find, self._solution.notes
        return problem, solution

    def _fields(self, vector: list[Any]) -> Fields:
        parts = summary.by_unknown(self._problem, vector, Expression)
        return {name: Vector(p) if isinstance(p, list) else p for name, p in parts.items()}

    @cached_property
    def _values(self) -> Fields:
        values = self._view[1].values
        return {} if values is None else self._fields(values)

    def __getitem__(self, name: str) -> Expression | Vector:
        if name not in self._values:
            held = ", ".join(self._values) or f"no values, as its claim is {self.claim}"
            raise _NoSuchUnknownError(f"no unknown {name!r}: this answer has {held}")
        return self._values[name]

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
        return self._solution.claim

    @property
    def variables(self) -> list[str]:
        return self._problem.variables

    @property
    def assumptions(self) -> list[str]:
        """The side conditions on symbols, such as "k != 0"."""
        has_symbols = any(g.kind == "symbol" for g in self._problem.tower.generators)
        return list(self._certified.assumptions) if has_symbols else []

    @property
    def digest(self) -> str:
        """The SHA-256 digest of the statement."""
        return self._certified.digest

    @property
    def basis(self) -> list[Fields]:
        """The homogeneous solutions that were asked for, or that leave the solution free."""
        return [self._fields(vector) for vector in summary.basis_vectors(self._view[1]) or []]

    @property
    def source(self) -> list[Expression]:
        """The right-hand side of each scalar equation."""
        return [Expression(source) for source in self._problem.sources()]

    def as_dict(self) -> dict[str, Any]:
        """What `exactpde solve --json` prints, but for the certificate's path."""
        head = {"claim": self.claim, "variables": self.variables, "assumptions": self.assumptions}
        return head | summary.summary(*self._view) | {"notes": list(self._solution.notes)}

    def save(self, path: str | os.PathLike[str] | None = None) -> Path:
        """Write the certificate, once the checker has accepted it. Returns the path."""
        document = self._certified.document
        target = Path(f"exactpde-{self.digest[:12]}{storage.SUFFIX}" if path is None else path)
        origin = document["origin"] or writer.origin(self._problem, self._solution)
        storage.write_certificate(target, document | {"origin": origin})
        return target

    def __repr__(self) -> str:
        enclosure = self._certified if self.claim == "enclosure" else None
        lines = summary.lines(self._problem, self._solution, enclosure)
        return "\n".join([*lines, *(f"Assuming {text}." for text in self.assumptions)])

    def _repr_latex_(self) -> str | None:
        if self.claim != "solution" or self.assumptions or self.basis:
            return None  # the text says more
        rows = (f"{Latex().name(name).text} &= {value.latex()}" for name, value in self.items())
        return r"$\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}$"
