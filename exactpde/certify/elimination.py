"""Enclosures with the elimination witness, for answers whose formula would be huge."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from flint import acb, arb, ctx, fmpq

from exactpde.algebra.constants import imaginary_unit
from exactpde.algebra.enclose import Evaluator, ends
from exactpde.algebra.expr import Expr, total
from exactpde.algebra.polynomial import Monomial, Scalar, is_ball
from exactpde.algebra.shapes import Shape, shape_value
from exactpde.certify.encoding import Carrier
from exactpde.certify.naming import monomial_text
from exactpde.certify.rounding import Stated, interval_data
from exactpde.certify.writer import certificate
from exactpde.errors import UndecidedError, limit, require_within
from exactpde.problem import Family, Problem, Solution, Vector
from exactpde.solvers.balls import BallSolver, Basis, Particular
from exactpde.solvers.constant import family_exponents
from exactpde.solvers.matrix import Cell, Column
from exactpde.solvers.pivoting import Block, NoPivotError

_GUARD = 24  # bits between what is computed and what is stated
Intervals = dict[Cell, tuple[Stated, Stated]]


@dataclass
class Run:
    """What the solvers found in Arb."""

    problem: Problem
    precision: int
    particular: Particular | None
    bases: list[Basis]

    def columns(self) -> list[Column]:
        """The balls of the solution, if there is one, and then of each element."""
        elements = [element for basis in self.bases for element in basis.elements.values()]
        return [self.particular.balls, *elements] if self.particular else elements

    def stated(self, effort: int) -> list[Intervals]:
        bits, columns = self.problem.bits or 0, self.columns()
        is_complex = any(isinstance(ball, acb) for column in columns for ball in column.values())
        is_sharp = not self.problem.tower.of_kind("interval")

        def stated(ball: Scalar) -> tuple[Stated, Stated]:
            sides = _sides(ball)
            if not is_ball(ball):
                return Stated.exact(ball), Stated.exact(0)
            size = max(abs(end) for side in sides for end in side)
            width = max(high - low for low, high in sides)
            room = size / 2 ** (bits + 3) + width * fmpq(8**effort, 32)
            found = (Stated.around(*side, room, is_sharp=is_sharp) for side in sides)
            return next(found), next(found) if is_complex else Stated.exact(0)

        return [{cell: stated(ball) for cell, ball in column.items()} for column in columns]


def run_in_arb(
    problem: Problem, effort: int, values: Callable[[Any], Evaluator] = Evaluator.over_intervals
) -> Run:
    """Precision rises until the accuracy is met. `values` makes an evaluator for the tower."""
    is_sharp, bits = not problem.tower.of_kind("interval"), problem.bits or 0
    degrees = [int(part.num.total_degree()) for part in problem.data()] + (problem.degrees or [])
    # Elimination loses a few bits at each degree.
    first = precision = (bits + 64 + 5 * max(0, *degrees)) << effort
    while True:
        require_within("bits", precision, "the working precision")
        may_rise = is_sharp and precision < 8 * first and 2 * precision <= limit("bits")
        try:
            with ctx.workprec(precision):
                run = _run(BallSolver(problem, values(problem.tower)), precision)
            if not (is_sharp and any(_is_rough(c, bits, may_rise) for c in run.columns())):
                return run
        except UndecidedError:
            if not may_rise:
                raise
        precision *= 2


def _run(solver: BallSolver, precision: int) -> Run:
    problem = solver.problem
    has_values = problem.find != "basis" or any(problem.sources())
    particular = solver.particular() if has_values else None
    if problem.degrees is None:
        return Run(problem, precision, particular, [])
    count = len(problem.fields)
    if particular and any(sum(m) > problem.degrees[k % count] for k, m in particular.balls):
        raise NoPivotError
    return Run(problem, precision, particular, list(map(solver.basis, family_exponents(problem))))


def _is_rough(balls: Column, bits: int, counts_zeros: bool) -> bool:
    """Whether more precision is due. In the end, a ball around zero is taken to be a zero."""
    return any(
        ball.rel_accuracy_bits() < bits + _GUARD and (counts_zeros or not ball.contains(0))
        for ball in balls.values()
        if is_ball(ball)
    )


def _sides(value: Scalar) -> list[tuple[fmpq, fmpq]]:
    if isinstance(value, acb):
        return [ends(value.real), ends(value.imag)]
    return [ends(value) if isinstance(value, arb) else (fmpq(value),) * 2, (fmpq(0),) * 2]


class Draft:
    """The certificate of a run, with the intervals given for each of its columns."""

    def __init__(self, run: Run, stated: list[Intervals], is_tight: bool = False) -> None:
        self.run, self.problem, self.stated, self.is_tight = run, run.problem, stated, is_tight
        self.shapes = run.particular.shapes if run.particular else []
        self.solution = self._solution()
        self.document = document = certificate(self.problem, self.solution, has_whole_angles=True)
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
        """Each as a column and a cell, and then as a part and a monomial of the certificate."""
        fields, first = self.problem.fields, int(self.run.particular is not None)
        for k, column in enumerate(self.stated):
            words = self.words if k < first else ["1"]
            prefix = "" if k < first else f"basis[{k - first}]."
            for cell in sorted(column, reverse=True):
                index, word = self._named(cell, words, len(fields))
                if index < len(fields):
                    yield k, cell, prefix + fields[index], word

    def _named(self, cell: Cell, words: list[str], count: int) -> tuple[int, str]:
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

    def _solution(self) -> Solution:
        problem, particular, count = self.problem, self.run.particular, len(self.problem.fields)
        hints = particular.hints if particular else Solution("enclosure", "reduced echelon form")
        solution = replace(hints, method=f"{hints.method}, in Arb", notes=list(hints.notes))
        solution.witness = {"kind": "elimination", "bits": self.run.precision, **hints.witness}
        solution.has_rounded_basis = True
        solution.witness["carriers"] = list(map(Carrier, self.shapes))
        middles = (
            {cell: (real.middle, imag.middle) for cell, (real, imag) in column.items()}
            for column in self.stated
        )
        if particular:
            # A held coefficient's midpoint is part of the proof; a pivot's is only for show.
            size = count * len(self.shapes)
            shown = {cell: middle for cell, middle in next(middles).items() if cell[0] < size}
            for cell, value in particular.held.items():
                real, imag = _sides(value)
                shown[cell] = real[0], imag[0]
            parts = _polynomials(problem, shown, size + len(problem.surfaces))
            solution.values = [
                _carried(problem, parts[k:size:count], self.shapes) for k in range(count)
            ]
            solution.residual = [e.apply(solution.values) - e.source for e in problem.equations]
            solution.witness["quotients"] = parts[size:]
        if self.run.bases:
            solution.families = [
                Family(
                    b.exponent, [_polynomials(problem, next(middles), count) for _ in b.elements]
                )
                for b in self.run.bases
            ]
        return solution


def _polynomials(problem: Problem, middles: dict[Cell, tuple[fmpq, fmpq]], count: int) -> Vector:
    terms: list[tuple[dict[Monomial, fmpq], ...]] = [({}, {}) for _ in range(count)]
    for (index, monomial), middle in middles.items():
        terms[index][0][monomial], terms[index][1][monomial] = middle
    pairs = (map(problem.zero.from_terms, pair) for pair in terms)
    return [real + imag * imaginary_unit(problem.tower) if imag else real for real, imag in pairs]


def _carried(problem: Problem, parts: Vector, shapes: list[Shape]) -> Expr:
    tower = problem.tower
    return total(tower, (part * shape_value(tower, s) for part, s in zip(parts, shapes)))
