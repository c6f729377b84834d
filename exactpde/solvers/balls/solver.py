"""The solvers run in Arb, with the pivots by which the checker can enclose their answer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from flint import acb, arb, fmpq

from exactpde.algebra import linear
from exactpde.algebra.field.conjugation import is_real_valued
from exactpde.algebra.field.enclose import Evaluator, ball, enclosing
from exactpde.algebra.field.expr import Expr, as_exact
from exactpde.algebra.forms.shapes import Shape
from exactpde.algebra.polynomials.balls import BallPolynomial
from exactpde.algebra.polynomials.coefficients import Scalar, as_numeric, is_ball
from exactpde.errors import UndecidedError
from exactpde.problems.equations import Equation
from exactpde.problems.problem import ODEProblem, PDEProblem, Problem
from exactpde.problems.witnesses import Calculus
from exactpde.solvers.balls import nearby
from exactpde.solvers.balls.carriers import Carriers, carriers
from exactpde.solvers.systems import matrix
from exactpde.solvers.systems.matrix import Cell, Column, Stencil
from exactpde.solvers.systems.particular import SystemSolver, shifted
from exactpde.solvers.systems.pivoting import (
    DATA,
    Block,
    NoPivotError,
    Rows,
    eliminate,
    linear_rows,
)


class Hints(NamedTuple):
    """What a run in Arb passes on to its result, besides the coefficients."""

    method: str
    notes: Sequence[str] = ()
    positive: Sequence[Expr] = ()
    calculus: Calculus = Calculus()


@dataclass
class Particular:
    """A particular solution in balls.

    Fields and rows are numbered carrier by carrier, and the conditions come after them.
    """

    hints: Hints
    shapes: list[Shape]
    balls: Column  # each contains both the solver's coefficient and the one from elimination
    held: Column  # the values of the coefficients that are not pivots
    blocks: list[Block]


@dataclass
class BallBasis:
    exponent: Expr
    elements: dict[Cell, Column] = field(default_factory=dict)  # by the free cell that holds 1
    blocks: list[Block] = field(default_factory=list)


class BallSolver:
    """Works at the precision in force, with the parameter values of an evaluator."""

    def __init__(self, problem: Problem, evaluate: Evaluator) -> None:
        self.problem, self.evaluate = problem, evaluate

    def convert(self, polynomial: Expr) -> BallPolynomial:
        return enclosing(polynomial, self.evaluate)

    def _enclosed(self, stencil: Stencil, first: int = 0) -> Stencil:
        return [
            (first + k, orders, m, ball(as_exact(c), self.evaluate)) for k, orders, m, c in stencil
        ]

    def particular(self) -> Particular:
        problem = self.problem
        if isinstance(problem, ODEProblem):
            return self._on_interval(problem)
        if problem.conditions:
            return self._on_surfaces(problem)
        solver, groups = SystemSolver(problem, self.convert), carriers(problem.sources())
        balls = matrix.as_column([value for group in groups for value in group.solve(solver)])
        shapes = [shape for group in groups for shape in group.shapes]
        hints = Hints(solver.method)
        return _from_answer(hints, shapes, balls, self._rows(groups, sorted(balls)))

    def _rows(self, groups: list[Carriers], cells: list[Cell]) -> Rows:
        symbols, stencils, first = self.problem.symbols(), [], 0
        for group in groups:
            rows = group.symbols(symbols)
            stencils += [self._enclosed(matrix.stencil_of(row), first) for row in rows]
            first += len(rows[0])
        exact = (part for group in groups for vector in group.sources for part in vector)
        # A constant such as sin(1) is written with i, and would leave an imaginary error.
        sources = [
            self.convert(p).real_part() if is_real_valued(p) else self.convert(p) for p in exact
        ]
        return linear_rows(stencils, matrix.as_column(sources), cells)

    def _on_interval(self, problem: ODEProblem) -> Particular:
        from exactpde.solvers.balls.ode import linear_system

        groups, readings, calculus, positive = linear_system(problem)
        note = "This is one solution; elimination does not prove that there is no other."
        hints = Hints("characteristic roots", [note], positive, calculus)
        shapes = [shape for group in groups for shape in group.shapes]
        rows = self._rows(groups, list(readings))
        for k, condition in enumerate(problem.conditions):
            row = {DATA: -condition.value} | {cell: found[k] for cell, found in readings.items()}
            rows[len(shapes) + k, (0,)] = {c: ball(v, self.evaluate) for c, v in row.items() if v}
        return _from_rows(hints, shapes, list(readings), rows)

    def _on_surfaces(self, problem: PDEProblem) -> Particular:
        from exactpde.solvers.surfaces import notes
        from exactpde.solvers.surfaces.quadric import dirichlet_problems, solution_in

        origin = (0,) * len(problem.variables)
        rows = list(problem.equations)
        for k, condition in enumerate(problem.conditions, len(problem.fields)):
            terms = condition.equation.terms | {(k, origin): -condition.surface}
            rows.append(Equation(terms, condition.equation.source))
        stencils = [self._enclosed(matrix.equation_stencil(row)) for row in rows]
        right = matrix.as_column([self.convert(row.source) for row in rows])
        if parts := dirichlet_problems(problem):
            values, quotients = solution_in(parts, self.convert)
            balls = matrix.as_column(values + quotients)
            hints = Hints("Fischer decomposition", notes=[notes.uniqueness(parts)])
            # A condition gives its field's coefficients, and the field's equation the quotient's.
            quotient = {part.field: k for k, part in enumerate(parts, len(parts))}
            diagonal = {k: quotient[min(e.terms)[0]] for k, e in enumerate(problem.equations)}
            diagonal |= {k: field for field, k in quotient.items()}
            system = linear_rows(stencils, right, sorted(balls))
            return _from_answer(hints, [()], balls, system, diagonal)
        # A rational problem close by shows which coefficients to solve for.
        if (rounded := nearby.solution(problem)) is None:
            raise NoPivotError
        cells = sorted(matrix.as_column(rounded))
        note = "This is one solution; elimination does not look for others."
        hints = Hints("undetermined coefficients", [note])
        return _from_rows(hints, [()], cells, linear_rows(stencils, right, cells))

    def basis(self, exponent: Expr, degrees: list[int]) -> BallBasis:
        """A basis of the homogeneous solutions with one exponential, up to the degrees.

        Balls cannot show that an entry is zero, so the pivots are taken from a rational problem
        close by.
        """
        symbols = shifted(self.problem.symbols(), exponent)
        cells = matrix.cells(len(self.problem.variables), degrees)
        rounded = [matrix.stencil_of(list(map(nearby.rounded, row))) for row in symbols]
        pivots = linear.solve(matrix.images(rounded, cells), {}, kernel=True).pivots
        free = [cell for k, cell in enumerate(cells) if k not in pivots]
        # The checker rounds rationals too, and its errors must fit into these balls.
        stencils: list[Stencil] = [
            [(k, o, m, c * arb(1)) for k, o, m, c in self._enclosed(matrix.stencil_of(row))]
            for row in symbols
        ]
        held: Column = {cells[k]: fmpq(0) for k in sorted(pivots)}
        solved = eliminate(linear_rows(stencils, {}, cells), held, free)
        if len(solved.pivots) < len(pivots):
            raise NoPivotError
        found = BallBasis(exponent, {cell: {cell: fmpq(1)} for cell in free}, solved.blocks)
        for pivot, parts in solved.pivots.items():
            for cell, value in _finite(parts).items():
                found.elements[cell][pivot] = value
        return found


def _finite(balls: Column) -> Column:
    if not all(value.is_finite() for value in balls.values() if is_ball(value)):
        raise UndecidedError("a divisor cannot be separated from zero")
    return balls


def _point_in(value: Scalar) -> Scalar:
    """An exact point of a ball: in each part, zero if that is inside, and else the midpoint."""
    if isinstance(value, acb):
        return acb(_real_point_in(value.real), _real_point_in(value.imag))
    return _real_point_in(value) if isinstance(value, arb) else value


def _real_point_in(value: arb) -> arb:
    return arb(0) if value.contains(0) else value.mid()


def _union(first: Scalar, second: Scalar) -> Scalar:
    """A ball that holds both coefficients, and is real if they are."""
    one, other = as_numeric(first), as_numeric(second)
    if isinstance(one, acb) or isinstance(other, acb):
        return acb(one).union(acb(other))
    return arb(one).union(arb(other))


def _from_rows(hints: Hints, shapes: list[Shape], cells: list[Cell], rows: Rows) -> Particular:
    """The solution that elimination gives when all unknowns but the pivots are zero."""
    solved = eliminate(rows, dict.fromkeys(cells, fmpq(0)))
    balls: Column = {cell: value * arb(1) for cell, value in _finite(solved.values()).items()}
    return Particular(hints, shapes, balls, {}, solved.blocks)


def _from_answer(
    hints: Hints,
    shapes: list[Shape],
    balls: Column,
    rows: Rows,
    diagonal: dict[int, int] | None = None,
) -> Particular:
    """A solver's answer, with the pivots that let the checker enclose a solution near it."""
    held = {cell: _point_in(value) for cell, value in sorted(_finite(balls).items())}
    solved = eliminate(rows, held, diagonal=diagonal)
    for cell, value in _finite(solved.values()).items():
        balls[cell] = _union(value, balls[cell])
        del held[cell]
    return Particular(hints, shapes, balls, held, solved.blocks)
