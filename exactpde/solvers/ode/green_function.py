"""Green's operators as Green's functions, and back."""

from __future__ import annotations

from itertools import pairwise

from exactpde.algebra.calculus import ordering
from exactpde.algebra.calculus.operators import INTEGRAL, Operator, Term
from exactpde.algebra.field.enclose import require_nonzero
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.text import brief
from exactpde.errors import InputError, RefutedError
from exactpde.problems.equations import GreenPiece
from exactpde.problems.problem import ODEProblem

SIDES = ("xi<=x", "x<=xi")


def breaks(problem: ODEProblem) -> list[Expr]:
    """The ends of the interval and the points of the conditions, in order."""
    return ordering.ascending([*problem.interval, *problem.points()])


def pieces(green: Operator, points: list[Expr]) -> list[GreenPiece]:
    """The kernel between each two points, on both sides of the diagonal."""
    jump, found = green.coefficient(None, INTEGRAL), []
    below = jump * 0  # the value for xi <= x: the sum of the kernels of all integrals that cover xi
    for start, end in pairwise(points):
        below -= green.coefficient(start, INTEGRAL)
        found += [
            GreenPiece(start, end, SIDES[0], below),
            GreenPiece(start, end, SIDES[1], below - jump),
        ]
    return found


def point_terms(green: Operator) -> list[Term]:
    """The terms that evaluate the source or its derivatives instead of integrating it.

    They arise from conditions whose order is at least that of the equation.
    """
    terms = [term for term in green.terms if term.order != INTEGRAL]
    points = ordering.ascending(term.point for term in terms if term.point is not None)
    return sorted(terms, key=lambda t: (-1 if t.point is None else points.index(t.point), t.order))


def operator_of(given: list[GreenPiece], interval: tuple[Expr, Expr]) -> Operator:
    """The operator whose kernel has these pieces, which must cover the square once."""
    ends = [end for piece in given for end in piece[:2]]
    points = ordering.ascending([*interval, *ends])
    if (points[0], points[-1]) != interval:
        raise InputError("a piece of the candidate reaches outside the interval")
    jumps, parts = [], []
    for k, (start, end) in enumerate(pairwise(points)):
        covering = [p for p in given if points.index(p.start) <= k < points.index(p.end)]
        if sorted(piece.side for piece in covering) != sorted(SIDES):
            raise InputError(
                f'the candidate needs one value for "xi<=x" and one for "x<=xi" where xi is '
                f"between {brief(start)} and {brief(end)}"
            )
        below, above = (next(p.value for p in covering if p.side == side) for side in SIDES)
        jumps.append(below - above)
        parts.append(Operator.integral(above, start, end))
        if change := jumps[-1] - jumps[0]:
            require_nonzero(change)
            raise RefutedError(
                "the candidate is no Green's function: the difference between its two sides must "
                f"be the same in every piece, but changes by {brief(change)} at xi = {brief(start)}"
            )
    return Operator.sum(points[0].tower, [Operator.integral(jumps[0], points[0]), *parts])
