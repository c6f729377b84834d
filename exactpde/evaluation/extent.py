"""A box around the set where a formula holds. It guides samples and pictures, and proves nothing.

Inequalities in one variable give their bounds at once. Others are explored by a seeded search.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import inf, isfinite, pi
from random import Random

from flint import acb, arb, fmpq

from exactpde.problems.formulas import Assumption, Domain, Setting
from exactpde.symbolic.balls import Ball, Balls
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.tree import ZERO, Tree, names_in

Point = list[float]
Span = tuple[float, float]
_STEPS = 160  # of one search
_FAR = 1e4  # times the size of the first point: a search that gets there has found no end
_SLACK = 0.02  # of a range's width, for what a search falls short
_AZIMUTH = {"polar": 1, "cylindrical": 1, "spherical": 2}  # its place among the variables


class Extent:
    """For some values of the symbols; the others keep their samples."""

    def __init__(self, setting: Setting, symbols: Mapping[str, Ball]) -> None:
        self.setting, self.variables = setting, setting.variables
        middles = {name: (low + high) / 2 for name, (low, high) in setting.intervals.items()}
        self.values: dict[str, Ball] = {**setting.symbols, **middles, **symbols}
        self.random, domain = Random(0), setting.domain or Domain()
        self.corners = [(float(arb(x)), float(arb(y))) for x, y in domain.polygon]
        self.bounds: list[Span] = [(-inf, inf)] * len(self.variables)
        for axis, places in enumerate(zip(*self.corners)):
            self.bounds[axis] = min(places), max(places)
        self.curved = self._unsolved([Assumption("positive", tree) for tree in domain.positive])
        self.assumed = self._unsolved(setting.assumptions)

    def _unsolved(self, conditions: Sequence[Assumption]) -> list[Assumption]:
        """Those that are left when the ones like 2*x - 1 > 0 have become bounds."""
        left, calculus = [], Calculus()
        for kind, tree in conditions:
            if not (names := names_in(tree).intersection(self.variables)):
                continue
            name, *others = names
            slope = calculus.derivative(calculus.tidy(tree), name) if not others else tree
            if kind == "nonzero" or name in names_in(slope) or not self._bounded(tree, slope, name):
                left.append(Assumption(kind, tree))
        return left

    def _bounded(self, tree: Tree, slope: Tree, name: str) -> bool:
        origin = [0.0] * len(self.variables)
        start, rate = (self._value(part, origin) for part in (tree, slope))
        if slope is ZERO or start.imag or rate.imag or not (rate and isfinite(abs(start / rate))):
            return False
        axis, end = self.variables.index(name), 0.0 - start.real / rate.real
        low, high = self.bounds[axis]
        self.bounds[axis] = (max(low, end), high) if rate.real > 0 else (low, min(high, end))
        return True

    def _value(self, tree: Tree, point: Sequence[float]) -> complex:
        try:
            ball = acb(Balls(self.values | dict(zip(self.variables, map(acb, point))))(tree))
        except ZeroDivisionError:
            return complex("nan")
        real, imaginary = (0.0 if p.contains(0) else float(p) for p in (ball.real, ball.imag))
        return complex(real, imaginary) if ball.is_finite() else complex("nan")

    def _margin(self, condition: Assumption, point: Sequence[float]) -> float:
        """Positive where the condition holds."""
        value = self._value(condition.tree, point)
        is_clear = condition.kind == "nonzero" or (condition.kind == "off-cut" and value.imag)
        margin = abs(value) if is_clear else value.real
        return margin if isfinite(margin) else -inf

    def _least(self, conditions: Sequence[Assumption], point: Sequence[float]) -> float:
        return min((self._margin(condition, point) for condition in conditions), default=inf)

    def allows(self, point: Sequence[float]) -> bool:
        return (
            all(low < x < high for x, (low, high) in zip(point, self.bounds))
            and (not self.corners or _is_in_polygon(self.corners, point[0], point[1]))
            and self._least([*self.curved, *self.assumed], point) > 0
        )

    def box(self, known: Mapping[str, fmpq]) -> tuple[list[Span], list[Point]]:
        """The ranges, and the points inside that a search came by. `known` may be one of them."""
        plain = [self._finite(axis, *span) for axis, span in enumerate(self.bounds)]
        conditions = self.curved
        if not conditions and not any(map(self.allows, self._samples(plain, 64))):
            conditions = self.assumed
        names = names_in(*(tree for _, tree in conditions))
        moving = [axis for axis, name in enumerate(self.variables) if name in names]
        if not moving:
            return plain, []
        # Time and angles keep their usual ranges, so that a moving domain has an end.
        walls = [p if self._is_usual(k) else b for k, (p, b) in enumerate(zip(plain, self.bounds))]
        starts = list(self._samples(plain, 16))
        if known.keys() >= set(self.variables):
            starts.insert(0, [float(arb(known[name])) for name in self.variables])
        search = _Search(self.random, walls, moving)
        if not (start := search.inside(lambda point: self._least(conditions, point), starts)):
            return plain, []
        reached, points = search.reach(lambda point: self._least(conditions, point) > 0, start)
        hole = self._hole(conditions, search, starts) if _has_open_end(reached) else {}
        for axis, (low, high) in reached.items():
            plain[axis] = self._finite(axis, low, high, hole.get(axis), start[axis])
        return plain, list(filter(self.allows, points))

    def _hole(
        self, conditions: Sequence[Assumption], search: _Search, starts: list[Point]
    ) -> dict[int, Span]:
        """The box of a bounded set that the domain lies around."""
        for condition in conditions:

            def depth(point: Point, condition: Assumption = condition) -> float:
                return -self._margin(condition, point)

            if start := search.inside(depth, starts):
                reached = search.reach(lambda point: depth(point) > 0, start)[0]
                if closed := {k: ends for k, ends in reached.items() if isfinite(sum(ends))}:
                    return closed
        return {}

    def _is_usual(self, axis: int) -> bool:
        return self.variables[axis] == "t" or axis == _AZIMUTH.get(self.setting.coordinates or "")

    def _finite(
        self, axis: int, low: float, high: float, hole: Span | None = None, inside: float = 0
    ) -> Span:
        """A range whose open ends are put where there is still something to see."""
        if not low < high:  # the symbols have emptied the domain
            low, high = -inf, inf
        if hole:
            width = hole[1] - hole[0]
            return (
                low if isfinite(low) else hole[0] - width,
                high if isfinite(high) else hole[1] + width,
            )
        is_angle = axis == _AZIMUTH.get(self.setting.coordinates or "")
        if low == -inf and high == inf:
            reach = max(1.0, 2 * abs(inside))
            return (0.0, 2 * pi) if is_angle else (-reach * (not self._is_usual(axis)), reach)
        end = low if isfinite(low) else high
        length = max(2 * abs(end), 2 * abs(inside - end) * bool(inside))
        is_radius = bool(self.setting.coordinates) and axis == 0 and end > 0
        length = 2 * pi if is_angle else length if is_radius else max(length, 1)
        return (low if isfinite(low) else high - length, high if isfinite(high) else low + length)

    def _samples(self, spans: Sequence[Span], count: int) -> Iterator[Point]:
        return ([self.random.uniform(*span) for span in spans] for _ in range(count))


class _Search:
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
        self, holds: Callable[[Point], bool], start: Point
    ) -> tuple[dict[int, Span], list[Point]]:
        """How far a set goes along each axis, and the farthest points."""
        far, spans, points = _FAR * max(1.0, *map(abs, start)), {}, [start]
        for axis in self.axes:
            for side in (-1, 1):

                def height(point: Point, axis: int = axis, side: int = side) -> float:
                    return side * point[axis] if holds(point) else -inf

                points.append(self._climb(height, start, far))
        for axis in self.axes:
            low, high = min(p[axis] for p in points), max(p[axis] for p in points)
            low, high = low if low > -far else -inf, high if high < far else inf
            slack = _SLACK * (high - low) if isfinite(high - low) else 0
            (first, last), ends = self.walls[axis], (low - slack, high + slack)
            spans[axis] = max(ends[0], first), min(ends[1], last)
        return spans, points


def _has_open_end(spans: Mapping[int, Span]) -> bool:
    return not all(isfinite(high - low) for low, high in spans.values())


def _is_in_polygon(corners: Sequence[Span], x: float, y: float) -> bool:
    edges = zip(corners, [*corners[1:], corners[0]])
    crossed = (
        (b > y) != (d > y) and x < a + (y - b) * (c - a) / (d - b) for (a, b), (c, d) in edges
    )
    return sum(crossed) % 2 == 1
