"""A run of the solvers in Arb, at a precision that meets the accuracy asked for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from flint import acb, arb, ctx, fmpq

from exactpde.algebra.field.enclose import Evaluator, ends
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.polynomials.coefficients import Scalar, as_rational, is_ball
from exactpde.certify.rounding import Stated
from exactpde.errors import UndecidedError, limit, require_within
from exactpde.problems.problem import PDEProblem, Problem
from exactpde.problems.questions import FindBasis
from exactpde.solvers.balls.solver import BallBasis, BallSolver, Particular
from exactpde.solvers.systems.matrix import Cell, Column
from exactpde.solvers.systems.pivoting import NoPivotError
from exactpde.solvers.systems.solving import family_exponents

_GUARD = 24  # the balls must be this many bits more accurate than the stated intervals
Intervals = dict[Cell, tuple[Stated, Stated]]


@dataclass
class Run:
    """What the solvers found in Arb."""

    problem: Problem
    precision: int
    particular: Particular | None
    bases: list[BallBasis]

    def columns(self) -> list[Column]:
        """The balls of the solution, if there is one, and then of each element."""
        elements = [element for basis in self.bases for element in basis.elements.values()]
        return [self.particular.balls, *elements] if self.particular else elements

    def stated(self, effort: int) -> list[Intervals]:
        """The intervals to state for each column. A higher effort leaves the checker more room."""
        bits, columns = self.problem.bits, self.columns()
        is_complex = any(isinstance(ball, acb) for column in columns for ball in column.values())
        is_sharp = not self.problem.tower.of_kind("interval")

        def stated(ball: Scalar) -> tuple[Stated, Stated]:
            sides = sides_of(ball)
            if not is_ball(ball):
                return Stated.exact(sides[0][0]), Stated.exact(0)
            size = max(abs(end) for side in sides for end in side)
            width = max(high - low for low, high in sides)
            room = size / 2 ** (bits + 3) + width * fmpq(8**effort, 32)
            found = (Stated.around(*side, room, is_sharp=is_sharp) for side in sides)
            return next(found), next(found) if is_complex else Stated.exact(0)

        return [{cell: stated(ball) for cell, ball in column.items()} for column in columns]


def run_in_arb(
    problem: Problem, effort: int, values: Callable[[Tower], Evaluator] = Evaluator.over_intervals
) -> Run:
    """Run the solvers, doubling the precision until the balls are as accurate as was asked.

    `values` makes the evaluator that gives the parameters their values.
    """
    is_sharp, bits = not problem.tower.of_kind("interval"), problem.bits
    degrees = [int(part.num.total_degree()) for part in problem.data()] + _degrees(problem)
    # Elimination loses a few bits at each degree.
    first = precision = (bits + 64 + 5 * max(0, *degrees)) << effort
    while True:
        require_within("bits", precision, "the working precision")
        may_rise = is_sharp and precision < 8 * first and 2 * precision <= limit("bits")
        try:
            with ctx.workprec(precision):
                run = _run(BallSolver(problem, values(problem.tower)), precision)
            if not (is_sharp and any(_needs_precision(c, bits, may_rise) for c in run.columns())):
                return run
        except UndecidedError:
            if not may_rise:
                raise
        precision *= 2


def _degrees(problem: Problem) -> list[int]:
    return problem.degrees if isinstance(problem, PDEProblem) else []


def _run(solver: BallSolver, precision: int) -> Run:
    problem = solver.problem
    has_values = not isinstance(problem.question, FindBasis) or any(problem.sources())
    particular = solver.particular() if has_values else None
    if not (degrees := _degrees(problem)):
        return Run(problem, precision, particular, [])
    if particular and any(sum(m) > degrees[k % len(degrees)] for k, m in particular.balls):
        raise NoPivotError
    bases = [solver.basis(exponent, degrees) for exponent in family_exponents(problem)]
    return Run(problem, precision, particular, bases)


def _needs_precision(balls: Column, bits: int, counts_zeros: bool) -> bool:
    """Whether some ball is less accurate than was asked.

    A ball around zero has no relative accuracy. It counts only with `counts_zeros`, which is off
    once the precision cannot rise, since the coefficient is then probably zero.
    """
    return any(
        ball.rel_accuracy_bits() < bits + _GUARD and (counts_zeros or not ball.contains(0))
        for ball in balls.values()
        if is_ball(ball)
    )


def sides_of(value: Scalar) -> list[tuple[fmpq, fmpq]]:
    """The lower and upper ends of a coefficient's real part, and those of its imaginary part."""
    if isinstance(value, acb):
        return [ends(value.real), ends(value.imag)]
    real = ends(value) if isinstance(value, arb) else (fmpq(as_rational(value)),) * 2
    return [real, (fmpq(0),) * 2]
