"""The certificate with the elimination witness, from a run in Arb."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from flint import fmpq

from exactpde.algebra.field.constants import imaginary_unit
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.forms.shapes import Shape, shape_value
from exactpde.algebra.polynomials.interface import Monomial
from exactpde.certify.enclose.run import Intervals, Run, sides_of
from exactpde.certify.rounding import interval_data
from exactpde.certify.write.naming import monomial_text
from exactpde.certify.write.writer import certificate
from exactpde.problems.equations import Vector
from exactpde.problems.problem import PDEProblem, Problem
from exactpde.problems.results import Basis, Enclosure, Family, Solution, SolutionWithBasis
from exactpde.problems.witnesses import EliminationWitness
from exactpde.solvers.balls.solver import Hints
from exactpde.solvers.systems.matrix import Cell
from exactpde.solvers.systems.pivoting import Block


class Draft:
    """A certificate that the checker has yet to see, from a run and its stated intervals."""

    def __init__(self, run: Run, stated: list[Intervals], is_tight: bool = False) -> None:
        self.run, self.problem, self.stated, self.is_tight = run, run.problem, stated, is_tight
        self.shapes = run.particular.shapes if run.particular else []
        self.result = self._result()
        self.document = document = certificate(
            self.problem, Enclosure(self.result), has_whole_angles=True
        )
        self.words = document["witness"].pop("carriers")
        document["witness"] |= self._pivots()
        intervals: dict[str, dict[str, list[str]]] = {}
        midpoints = dict(document["solution"].get("values", {}))
        elements = (vector for family in document["solution"].get("basis", []) for vector in family)
        for k, vector in enumerate(elements):
            midpoints |= {f"basis[{k}].{name}": part for name, part in vector.items()}
        for k, cell, name, word in self.coefficients():
            intervals.setdefault(name, {})[word] = interval_data(*stated[k][cell])
        ordered = {name: intervals.get(name, {}) for name in midpoints}
        document["solution"] = {"midpoints": midpoints, "intervals": ordered}

    def coefficients(self) -> Iterator[tuple[int, Cell, str, str]]:
        """Each coefficient's column and cell, and its part and monomial in the certificate."""
        fields, first = self.problem.fields, int(self.run.particular is not None)
        for k, column in enumerate(self.stated):
            words = self.words if k < first else ["1"]
            prefix = "" if k < first else f"basis[{k - first}]."
            for cell in sorted(column, reverse=True):
                index, word = self._named(cell, words, len(fields))
                if index < len(fields):
                    yield k, cell, prefix + fields[index], word

    def _named(self, cell: Cell, words: list[str], count: int) -> tuple[int, str]:
        """A cell as the certificate names it: the index of its field or row, and its monomial."""
        carrier, index = divmod(cell[0], count)
        if carrier >= len(words):  # a condition or a quotient
            carrier, index = -1, cell[0] - count * (len(words) - 1)
        factors = monomial_text(self.problem.variables, cell[1]), [*words, "1"][carrier]
        return index, "*".join(factor for factor in factors if factor != "1") or "1"

    def _blocks(self, blocks: list[Block], words: list[str]) -> list[Any]:
        rows, fields = len(self.problem.equations), len(self.problem.fields)
        return [
            [
                [*map(str, (*self._named(row, words, rows), *self._named(column, words, fields)))]
                for row, column in block
            ]
            for block in blocks
        ]

    def _pivots(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        if self.run.particular:
            found["blocks"] = self._blocks(self.run.particular.blocks, self.words)
        if self.run.bases:
            found["families"] = [
                {
                    "free": [[*map(str, self._named(cell, ["1"], 1))] for cell in basis.elements],
                    "blocks": self._blocks(basis.blocks, ["1"]),
                }
                for basis in self.run.bases
            ]
        return found

    def _result(self) -> Solution | Basis:
        """The result whose coefficients are the midpoints."""
        problem, particular, count = self.problem, self.run.particular, len(self.problem.fields)
        hints = particular.hints if particular else Hints("reduced echelon form")
        values, quotients, residual = [], [], []
        middles = (
            {cell: (real.middle, imag.middle) for cell, (real, imag) in column.items()}
            for column in self.stated
        )
        if particular:
            # The proof uses the exact value of a coefficient that is not a pivot. The midpoint of
            # a pivot is only displayed.
            size = count * len(self.shapes)
            shown = {cell: middle for cell, middle in next(middles).items() if cell[0] < size}
            for cell, value in particular.held.items():
                real, imag = sides_of(value)
                shown[cell] = real[0], imag[0]
            surfaces = len(problem.conditions) if isinstance(problem, PDEProblem) else 0
            parts = _polynomials(problem, shown, size + surfaces)
            values = [_carried(problem, parts[k:size:count], self.shapes) for k in range(count)]
            residual = [e.apply(values) - e.source for e in problem.equations]
            quotients = parts[size:]
        families = [
            Family(
                basis.exponent,
                [_polynomials(problem, next(middles), count) for _ in basis.elements],
                is_rounded=True,
            )
            for basis in self.run.bases
        ]
        result: Solution | Basis = Basis(families)
        if particular:
            result = SolutionWithBasis(values, families=families) if families else Solution(values)
        bits = self.run.precision
        return replace(
            result,
            method=f"{hints.method}, in Arb",
            witness=EliminationWitness(bits, hints.calculus, self.shapes, quotients, residual),
            positive=hints.positive,
            notes=hints.notes,
        )


def _polynomials(problem: Problem, middles: dict[Cell, tuple[fmpq, fmpq]], count: int) -> Vector:
    terms: list[tuple[dict[Monomial, fmpq], ...]] = [({}, {}) for _ in range(count)]
    for (index, monomial), middle in middles.items():
        terms[index][0][monomial], terms[index][1][monomial] = middle
    pairs = (map(problem.zero.from_terms, pair) for pair in terms)
    return [real + imag * imaginary_unit(problem.tower) if imag else real for real, imag in pairs]


def _carried(problem: Problem, parts: Vector, shapes: list[Shape]) -> Expr:
    """The sum of each polynomial times its carrier, such as exp(a)*cos(b)."""
    tower = problem.tower
    return total(tower, (part * shape_value(tower, s) for part, s in zip(parts, shapes)))
