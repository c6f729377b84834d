"""Enclosures with the elimination witness, for answers whose formula would be huge."""

from __future__ import annotations

from typing import Any

from flint import acb, arb, ctx, fmpq

from exactpde.algebra.constants import imaginary_unit
from exactpde.algebra.enclose import ends
from exactpde.algebra.polynomial import Scalar
from exactpde.certify.naming import monomial_text
from exactpde.certify.rounding import Stated, interval_data
from exactpde.certify.writer import certificate
from exactpde.errors import UndecidedError, limit, require_within
from exactpde.problem import Problem, Solution
from exactpde.solvers import matrix
from exactpde.solvers.balls import Elimination, NoPivotError, ball_solution, eliminate
from exactpde.solvers.matrix import Cell, Column

_GUARD = 24  # bits between what is computed and what is stated


def elimination_enclosure(
    problem: Problem, bits: int, effort: int
) -> tuple[Solution, dict[str, Any]]:
    """The midpoints and the certificate. Precision rises until the accuracy is met."""
    is_sharp = not any(g.kind == "interval" for g in problem.tower.generators)
    data = problem.sources() + [condition.equation.source for condition in problem.surfaces]
    # Elimination loses a few bits at each degree.
    first = precision = (bits + 64 + 5 * max(part.degree() for part in data)) << effort
    while True:
        require_within("bits", precision, "the working precision")
        may_rise = precision < 8 * first and 2 * precision <= limit("bits")
        try:
            with ctx.workprec(precision):
                balls, method, held, found = _run(problem)
            if not (is_sharp and _is_rough(balls, bits, may_rise)):
                break
        except UndecidedError:
            if not (is_sharp and may_rise):
                raise
        precision *= 2
    is_complex = any(isinstance(ball, acb) for ball in balls.values())
    stated = {cell: _stated(balls[cell], bits, effort, is_complex) for cell in found.enclosures}
    count = len(problem.fields)
    # A held coefficient's midpoint is part of the proof; a pivot's is only for show.
    middles = {cell: _centre(value) for cell, value in held.items() if cell not in stated}
    stated |= {cell: _stated(balls[cell], bits, effort, is_complex) for cell in middles}
    middles |= {
        c: (stated[c][0].middle, stated[c][1].middle) for c in found.enclosures if c[0] < count
    }
    real, imaginary = (
        matrix.as_vector(
            {k: middle[part] for k, middle in enumerate(middles.values())},
            list(middles),
            count + len(problem.surfaces),
            problem.zero,
        )
        for part in (0, 1)
    )
    values = [a + b * imaginary_unit(problem.tower) if b else a for a, b in zip(real, imaginary)]
    solution = Solution("enclosure", f"{method}, in Arb", values[:count])
    solution.residual = [e.apply(values[:count]) - e.source for e in problem.equations]

    def word(cell: Cell) -> str:
        return monomial_text(problem.variables, cell[1])

    blocks = [[(r[0], word(r), c[0], word(c)) for r, c in block] for block in found.blocks]
    solution.witness = {"kind": "elimination", "bits": precision, "quotients": values[count:]}
    solution.witness["blocks"] = blocks
    document = certificate(problem, solution)
    ordered = sorted(stated, reverse=True)
    intervals = {
        name: {word(cell): interval_data(*stated[cell]) for cell in ordered if cell[0] == k}
        for k, name in enumerate(problem.fields)
    }
    document["solution"] = {"midpoints": document["solution"]["values"], "intervals": intervals}
    return solution, document


def _run(problem: Problem) -> tuple[Column, str, Column, Elimination]:
    """Balls that hold both the solver's answer and the one that elimination encloses."""
    solved = ball_solution(problem)
    if solved is None:
        raise NoPivotError
    balls = dict(sorted(matrix.as_column(solved[0]).items()))
    held = {cell: c.mid() if isinstance(c, (arb, acb)) else c for cell, c in balls.items()}
    found = eliminate(problem, held)
    for cell, value in found.enclosures.items():
        kind: Any = acb if isinstance(value, acb) or isinstance(balls[cell], acb) else arb
        balls[cell] = kind(value).union(kind(balls[cell]))
    if not all(ball.is_finite() for ball in balls.values() if isinstance(ball, (arb, acb))):
        raise UndecidedError("a divisor cannot be separated from zero")
    return balls, solved[1], held, found


def _is_rough(balls: Column, bits: int, counts_zeros: bool) -> bool:
    """Whether more precision is due. In the end, a ball around zero is taken to be a zero."""
    return any(
        ball.rel_accuracy_bits() < bits + _GUARD and (counts_zeros or not ball.contains(0))
        for ball in balls.values()
        if isinstance(ball, (arb, acb))
    )


def _parts(value: Scalar) -> list[tuple[fmpq, fmpq]]:
    if isinstance(value, acb):
        return [ends(value.real), ends(value.imag)]
    return [ends(value) if isinstance(value, arb) else (fmpq(value),) * 2, (fmpq(0),) * 2]


def _centre(value: Scalar) -> tuple[fmpq, fmpq]:
    real, imaginary = _parts(value)
    return real[0], imaginary[0]


def _stated(ball: Scalar, bits: int, effort: int, is_complex: bool) -> tuple[Stated, Stated]:
    parts = _parts(ball)
    if not isinstance(ball, (arb, acb)):
        return Stated.exact(parts[0][0]), Stated.exact(0)
    size = max(abs(end) for part in parts for end in part)
    width = max(high - low for low, high in parts)
    room = size / 2 ** (bits + 3) + width * fmpq(8**effort, 32)
    real, imaginary = (Stated.around(low, high, room) for low, high in parts)
    return real, imaginary if is_complex else Stated.exact(0)
