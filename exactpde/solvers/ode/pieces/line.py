"""An interval that is cut into pieces."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial
from itertools import pairwise
from operator import is_
from typing import TypeGuard

from flint import fmpq

from exactpde.algebra.calculus import ordering
from exactpde.algebra.calculus.span import Span
from exactpde.algebra.field.conjugation import is_real_valued
from exactpde.algebra.field.enclose import real_sign, sign
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.readable import readable
from exactpde.errors import require_within
from exactpde.solvers.ode.pieces.linear import Algebra
from exactpde.symbolic.pieces import Piece
from exactpde.symbolic.tree import INFINITY, Piecewise, Tree

Point = Expr | None  # None is an infinite end


def is_finite(point: Point) -> TypeGuard[Expr]:
    return point is not None


def direction_of(point: Tree) -> int:
    """1 or -1 for an infinite point, and 0 for any other."""
    return 1 if point is INFINITY else -1 if point is -INFINITY else 0


def is_between(start: Point, point: Expr, end: Point) -> bool:
    """Strictly, at the samples."""
    is_after = start is None or ordering.compare(point, start) > 0
    return is_after and (end is None or ordering.compare(point, end) < 0)


class Line:
    """Piece k lies between the points k and k + 1."""

    def __init__(self, algebra: Algebra, points: Sequence[Point]) -> None:
        self.algebra, self.points, self.count = algebra, list(points), len(points) - 1
        self.side, self.tree = cache(self._side), cache(self._tree)
        self.pieces: dict[tuple[int, tuple[Tree, ...]], Piece] = {}
        self.samples: dict[int, fmpq] = {}  # of the pieces whose ends hold no parameter

    def with_cuts(self, cuts: Sequence[Expr]) -> Line:
        """Cuts that lie outside are passed over."""
        start, *inner, end = self.points
        kept = [p for p in (*inner, *cuts) if p is not None and is_between(start, p, end)]
        points = [start, *ordering.ascending(kept), end]
        require_within("names", len(points) - 1, "the number of pieces")
        is_same = len(points) == len(self.points) and all(map(is_, points, self.points))
        return self if is_same else Line(self.algebra, points)

    def enter(self, piece: int) -> None:
        """Move the variable's sample into a piece."""
        if piece in self.samples:
            self.algebra.x.sample = self.samples[piece]
            return
        start, end = self.points[piece : piece + 2]
        Span(start, end, start or end or self.algebra.zero).place_samples()
        if not any(point.inputs() for point in (start, end) if point):
            self.samples[piece] = self.algebra.x.sample

    def _side(self, piece: int, switch: Tree) -> int:
        self.enter(piece)
        value = self.algebra.exact(switch)
        return (sign(value) or real_sign(value) or 0) if is_real_valued(value) else 0

    def piece(self, k: int, fields: Sequence[Tree]) -> Piece:
        return self.pieces.setdefault((k, tuple(fields)), Piece(partial(self.side, k), fields))

    def number_of(self, point: Expr) -> int | None:
        return next((k for k, p in enumerate(self.points) if p is not None and p == point), None)

    def piece_of(self, point: Expr) -> int:
        return next(k for k, (a, b) in enumerate(pairwise(self.points)) if is_between(a, point, b))

    def _tree(self, k: int) -> Tree:
        point = self.points[k]
        return readable(point) if point is not None else INFINITY if k else -INFINITY

    def joined(self, values: Sequence[Tree], x: Tree) -> Tree:
        """One formula from one for each piece."""
        found = values[-1]
        for k in reversed(range(self.count - 1)):
            if values[k] is not values[k + 1]:
                found = Piecewise(x, self.tree(k + 1), values[k], found)
        return found
