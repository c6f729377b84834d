"""The search for a point of the domain at which two functions are far apart."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from flint import acb, arb, ctx, fmpq

from exactpde.errors import UndecidedError
from exactpde.progress import steps
from exactpde.solvers.approximations.dirichlet import Shape
from exactpde.symbolic.balls import Balls
from exactpde.symbolic.tree import Tree

_STARTS = 3
_MOVES = 24


def farthest(
    first: Tree, second: Tree, variables: Sequence[str], shape: Shape, bits: int
) -> tuple[Sequence[fmpq], arb]:
    """A point, and a proved lower bound on the distance between the values there."""

    @cache
    def distance(point: tuple[fmpq, ...]) -> arb:
        balls = Balls(dict(zip(variables, point)))
        try:
            gap = acb(balls(first) - balls(second))
        except ZeroDivisionError:
            return arb(0)
        return gap.abs_lower() if gap.is_finite() and shape.contains(point) else arb(0)

    def climbed(point: tuple[fmpq, ...], step: fmpq) -> tuple[fmpq, ...]:
        for _ in range(_MOVES):
            moves = (
                (*point[:k], point[k] + move, *point[k + 1 :])
                for k in range(len(point))
                for move in (step, -step)
            )
            best = max([point, *moves], key=distance)
            point, step = best, step / 2 if best == point else step
        return point

    with ctx.workprec(bits):
        points = [tuple(point) for point in shape.points()]
        if not points:
            raise UndecidedError("no point of the domain was found at which to try the candidate")
        for point in steps(points, "comparing the candidate"):
            distance(point)
        width = min(max(values) - min(values) for values in zip(*points))
        step = fmpq(2) ** (width.p.bit_length() - width.q.bit_length() - 5)
        starts = sorted(points, key=distance)[-_STARTS:]
        found = max((climbed(point, step) for point in starts), key=distance)
        return found, distance(found)
