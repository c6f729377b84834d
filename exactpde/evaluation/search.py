"""A seeded search for points of a set, and for how far the set reaches."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf, isfinite
from random import Random

Point = list[float]
Span = tuple[float, float]
_STEPS = 160  # of one search, for each axis
_FAR = 1e4  # times the size of the first point: a search that gets there has found no end
_SLACK = 0.02  # of a range's width, for what a search falls short


class Search:
    """Random steps along some axes, between walls. They grow on success and shrink on failure."""

    def __init__(self, random: Random, walls: Sequence[Span], axes: Sequence[int]) -> None:
        self.random, self.walls, self.axes = random, walls, axes

    def _climb(self, score: Callable[[Point], float], point: Point, goal: float) -> Point:
        best, step = score(point), max(abs(point[axis]) for axis in self.axes) / 2 or 1
        for count in range(_STEPS * len(self.axes)):
            if best > goal:
                break
            moved, size = list(point), step * (1 if count % 4 else 10 ** self.random.uniform(0, 3))
            for axis in self.axes:
                low, high = self.walls[axis]
                moved[axis] = min(max(point[axis] + self.random.gauss(0, size), low), high)
            if (found := score(moved)) > best:
                point, best, step = moved, found, 2 * size
            else:
                step *= 0.9
        return point

    def inside(self, margin: Callable[[Point], float], starts: list[Point]) -> Point | None:
        """A point at which the margin is positive."""
        held = [[min(max(x, a), b) for x, (a, b) in zip(p, self.walls)] for p in starts]
        start = next((point for point in held if margin(point) > 0), None) or max(held, key=margin)
        point = self._climb(margin, start, 0)
        return point if margin(point) > 0 else None

    def reach(
        self, margin: Callable[[Point], float], start: Point
    ) -> tuple[dict[int, Span], list[Point]]:
        """How far the margin stays positive along each axis, and the farthest points."""
        far, spans, points = _FAR * max(1.0, *map(abs, start)), {}, [start]
        for axis in self.axes:
            for side in (-1, 1):

                def height(point: Point, axis: int = axis, side: int = side) -> float:
                    return side * point[axis] if margin(point) > 0 else -inf

                points.append(self._climb(height, start, far))
        for axis in self.axes:
            low, high = min(p[axis] for p in points), max(p[axis] for p in points)
            low, high = low if low > -far else -inf, high if high < far else inf
            slack = _SLACK * (high - low) if isfinite(high - low) else 0
            (first, last), ends = self.walls[axis], (low - slack, high + slack)
            spans[axis] = max(ends[0], first), min(ends[1], last)
        return spans, points
