"""A certificate of version 2 together with the checker's proof of it."""

from __future__ import annotations

import re
from functools import cached_property
from typing import Any

from flint import fmpq

from exactpde.certify.formulas.assuming import assumption_text
from exactpde.certify.formulas.deriving import has_unknown
from exactpde.certify.formulas.encoding import decoded
from exactpde.certify.rationals import rational
from exactpde.checker.formulas import statement as checked
from exactpde.checker.verify import FormulaProof, digest
from exactpde.errors import InputError, limit, require_within
from exactpde.problems.formulas import (
    Assumption,
    Datum,
    Derived,
    Domain,
    Face,
    FormulaProblem,
    FormulaSolution,
    Row,
    Setting,
)
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.printing import text
from exactpde.symbolic.shortening import written_size
from exactpde.symbolic.tree import ZERO, At, Tree, walk

_DERIVED = re.compile(r"([A-Za-z][A-Za-z0-9_]{0,39})(?:\[([0-9]{1,3})\])?")
_EQUATION = re.compile(r"equation [0-9]{1,4}(, (part|component) [0-9]{1,4}){0,2}")
_AXES = {"polar": 2, "cylindrical": 3, "spherical": 3}


class CertifiedFormulas:
    """It exists only for certificates that the checker accepts."""

    def __init__(self, document: dict[str, Any], proof: FormulaProof) -> None:
        self.document, self.proof, self.claim = document, proof, proof.claim

    @cached_property
    def digest(self) -> str:
        return digest(self.document["statement"])

    def lines(self) -> list[str]:
        return self.proof.lines()

    @cached_property
    def assumptions(self) -> list[str]:
        return list(map(assumption_text, self.solution.problem.setting.assumptions))

    @cached_property
    def _trees(self) -> list[Tree]:
        statement = self.proof.statement
        return decoded(statement.nodes, [*statement.unknowns, *statement.sources])

    @property
    def limits(self) -> list[list[Tree]]:
        """For each condition, what is positive where it is claimed to hold."""
        return [[self._trees[k] for k in row.within] for row in self.proof.statement.conditions]

    @cached_property
    def solution(self) -> FormulaSolution:
        return self._solution()

    def _solution(self) -> FormulaSolution:
        statement, tidy, trees = self.proof.statement, Calculus().tidy, self._trees
        given = self.document["witness"].get("point", {})  # an approximation needs none
        point = {name: fmpq(value) for name, value in given.items()}
        rows, derived = [*statement.equations, *statement.conditions], self._derived()
        replaced = self._replaced()
        labels = [label or f"equation {k}" for k, label in enumerate(replaced, 1)]
        labels += [f"condition {k + 1}" for k in range(len(statement.conditions))]
        read = [_row(trees, *parts) for parts in zip(rows, labels, derived or [None] * len(rows))]
        problem = FormulaProblem(
            self._setting(trees, point),
            _unknowns(statement.unknowns),
            read[: len(statement.equations)],
            read[len(statement.equations) :],
            [trees[self.proof.values[name]] for name in statement.unknowns if self.proof.values],
            derives_sources=bool(derived),
            replaced=[k for k, label in enumerate(replaced) if label],
            bits=self._bits(),
        )
        sources = [ZERO if has_unknown(row.right) else tidy(row.right) for row in problem.equations]
        return FormulaSolution(problem, sources, _data(problem.conditions), point)

    def _setting(self, trees: list[Tree], point: dict[str, fmpq]) -> Setting:
        statement, extent = self.proof.statement, self.proof.statement.extent
        corners = [(rational(x), rational(y)) for x, y in extent.polygon]
        coordinates = self.document["origin"].get("coordinates")
        is_known = isinstance(coordinates, str) and _AXES.get(coordinates) == len(
            [name for name in statement.variables if name != "t"]
        )
        kinds: Any = extent.assumptions
        return Setting(
            statement.variables,
            {name: point[name] for name in statement.symbols},
            {name: (rational(a), rational(b)) for name, (a, b) in extent.intervals.items()},
            [Assumption(kind, _printable(Calculus().tidy(trees[k]))) for kind, k in kinds],
            Domain([trees[k] for k in extent.positive], corners) if extent.has_domain else None,
            coordinates if is_known else None,
        )

    def _bits(self) -> int:
        """The origin is not checked, so a damaged entry is passed over."""
        bits = self.document["origin"].get("bits")
        is_usable = isinstance(bits, str) and re.fullmatch("[0-9]{1,9}", bits)
        return int(bits) if is_usable and 8 * int(bits) <= limit("bits") else 0

    def _replaced(self) -> list[str]:
        """For each equation, its label as typed if its right side was replaced."""
        count, labels = len(self.proof.statement.equations), self.document["origin"].get("replaced")
        if not (isinstance(labels, list) and len(labels) == count):
            return [""] * count
        return [x if isinstance(x, str) and _EQUATION.fullmatch(x) else "" for x in labels]

    def _derived(self) -> list[Derived | None]:
        """The names of the right sides. They are not checked, so damaged ones are passed over."""
        statement, labels = self.proof.statement, self.document["origin"].get("derived")
        count = len(statement.equations) + len(statement.conditions)
        if not (isinstance(labels, list) and len(labels) == count):
            return []
        matches = (isinstance(label, str) and _DERIVED.fullmatch(label) for label in labels)
        return [Derived(m[1], int(m[2]) if m[2] else None) if m else None for m in matches]


def _printable(tree: Tree) -> Tree:
    """A few shared nodes can stand for gigabytes of text."""
    require_within("terms", written_size(tree), "a formula, when it is written out,")
    return tree


def _row(trees: list[Tree], row: checked.Row, label: str, derived: Derived | None) -> Row:
    left, right, within = trees[row.left], trees[row.right], [trees[k] for k in row.within]
    face = Face(trees[row.surface[0]], trees[row.surface[1]], within) if row.surface else None
    return Row(left, right, label, face, None if has_unknown(right) else derived, row.far)


def _unknowns(fields: list[str]) -> dict[str, int | None]:
    found: dict[str, int | None] = {}
    for name, bracket, _ in (field.partition("[") for field in fields):
        found[name] = (found.get(name) or 0) + 1 if bracket else None
    listed = [
        n if size is None else f"{n}[{k}]" for n, size in found.items() for k in range(size or 1)
    ]
    if listed != fields:
        raise InputError("the components of a vector unknown are not listed in order")
    return found


def _data(conditions: list[Row]) -> list[Datum]:
    found: list[Datum] = []
    tidy = Calculus().tidy
    for row in (row for row in conditions if row.derived):
        name, component = row.derived or Derived("")
        places = [(n.variable, tidy(n.point)) for n in walk([row.left]) if isinstance(n, At)]
        sides = (
            [(text(_printable(tidy(row.face.left))), tidy(row.face.right))] if row.face else places
        )
        on = ", ".join(
            f"{left} = {text(_printable(right))}" for left, right in dict.fromkeys(sides)
        )
        if not (component and found and found[-1][:2] == (name, on) and found[-1].is_vector):
            found.append(Datum(name, on, [], component is not None))
        found[-1].values.append(tidy(row.right))
    return found
