"""The inside of a polygon, as cells that inequalities describe."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from gmpy2 import mpq

from exactpde.checker.core.budget import spend
from exactpde.checker.core.refusals import expect

Point = tuple[mpq, mpq]


class Line(NamedTuple):
    slope: mpq
    offset: mpq

    def at(self, x: mpq) -> mpq:
        return self.slope * x + self.offset


class Piece(NamedTuple):
    """The points strictly between two lines, for x in an open interval or for one x."""

    start: mpq
    end: mpq
    below: Line
    above: Line


def pieces(corners: Sequence[Point]) -> Iterator[Piece]:
    """Cut along the vertical through each corner, and join what lies on both sides of a cut."""
    edges = [sorted(ends) for ends in pairwise([*corners, corners[0]])]
    before: list[Piece] = []
    for start, end in pairwise(sorted({x for x, _ in corners})):
        spend(20 * len(edges) * (1 + len(before)))
        lines = [
            Line((d - b) / (c - a), (b * c - a * d) / (c - a))
            for (a, b), (c, d) in edges
            if a <= start and end <= c
        ]
        lines.sort(key=lambda line: line.at((start + end) / 2))
        for below, above in pairwise(lines):
            is_ordered = all(below.at(x) <= above.at(x) for x in (start, end))
            expect(is_ordered, "the polygon crosses itself")
        slab = [Piece(start, end, *pair) for pair in zip(lines[::2], lines[1::2])]
        for left, right in ((left, right) for left in before for right in slab):
            low = max(left.below.at(start), right.below.at(start))
            high = min(left.above.at(start), right.above.at(start))
            if low < high:
                yield Piece(start, start, Line(mpq(0), low), Line(mpq(0), high))
        yield from (before := slab)
