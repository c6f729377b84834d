"""A box around the set where a formula holds. It guides samples and pictures, and proves nothing.

Ellipsoids, and inequalities like x < 1, give their bounds at once. Others are explored by a search.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from math import inf, isfinite, pi
from random import Random

from flint import acb, arb, arb_mat, fmpq

from exactpde.evaluation.search import Point, Search, Span
from exactpde.problems.formulas import Assumption, Domain, Setting
from exactpde.symbolic.balls import Ball, Balls
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.functions import has_kinks
from exactpde.symbolic.tree import ZERO, Tree, names_in

AZIMUTH = {"polar": 1, "cylindrical": 1, "spherical": 2}  # its place among the variables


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
        if not conditions:
            return plain, []
        # Time and angles keep their usual ranges, so that a moving domain has an end.
        walls = [p if self._is_usual(k) else b for k, (p, b) in enumerate(zip(plain, self.bounds))]
        enclosed = set()
        for axis, (low, high) in (end for c in conditions for end in self._ellipsoid(c).items()):
            plain[axis] = walls[axis] = max(low, walls[axis][0]), min(high, walls[axis][1])
            enclosed.add(axis)
        starts = list(self._samples(plain, 16))
        if known.keys() >= set(self.variables):
            starts.insert(0, [float(arb(known[name])) for name in self.variables])
        margin, moving = partial(self._least, conditions), self._axes(conditions)
        if not (start := Search(self.random, walls, moving).inside(margin, starts)):
            return [self._finite(axis, *span) for axis, span in enumerate(plain)], []
        points, free = [start], [axis for axis in moving if axis not in enclosed]
        while free and start:  # each round closes the open ends, which may narrow the other axes
            search = Search(self.random, walls, moving)
            reached, points = search.reach(margin, start)
            open_ended = [axis for axis in free if not isfinite(sum(reached[axis]))]
            hole = self._hole(conditions, search, starts) if open_ended else {}
            for axis in free:
                plain[axis] = self._finite(axis, *reached[axis], hole.get(axis), start[axis])
            walls = [plain[k] if k in open_ended else wall for k, wall in enumerate(walls)]
            free = [axis for axis in free if open_ended and axis not in open_ended]
            start = Search(self.random, walls, moving).inside(margin, [start, *starts])
        return plain, list(filter(self.allows, points))

    def _axes(self, conditions: Sequence[Assumption]) -> list[int]:
        names = names_in(*(tree for _, tree in conditions))
        return [axis for axis, name in enumerate(self.variables) if name in names]

    def _ellipsoid(self, condition: Assumption) -> dict[int, Span]:
        """The box of the set where a condition holds, if that is the inside of a quadric."""
        calculus, axes = Calculus(), self._axes([condition])
        tree, names = calculus.tidy(condition.tree), [self.variables[axis] for axis in axes]
        slopes = [calculus.derivative(tree, name) for name in names]
        bends = [calculus.derivative(slope, name) for slope in slopes for name in names]
        if condition.kind != "positive" or names_in(*bends).intersection(names) or has_kinks(tree):
            return {}
        origin, count = [0.0] * len(self.variables), len(axes)
        top, *rest = (self._value(part, origin).real for part in (tree, *slopes, *bends))
        slope, curvature = arb_mat(count, 1, rest[:count]), -arb_mat(count, count, rest[count:])
        minors = (arb_mat([row[:n] for row in curvature.tolist()[:n]]) for n in range(1, count + 1))
        if not all(minor.det() > 0 for minor in minors):
            return {}
        centre = (inverse := curvature.inv(nonstop=True)) * slope
        height = 2 * top + (slope.transpose() * centre)[0, 0]
        halves = [(height * inverse[k, k]).sqrt() for k in range(count)]
        ends = [(float(centre[k, 0] - h), float(centre[k, 0] + h)) for k, h in enumerate(halves)]
        return {axis: span for axis, span in zip(axes, ends) if span[0] < span[1]}

    def _hole(
        self, conditions: Sequence[Assumption], search: Search, starts: list[Point]
    ) -> dict[int, Span]:
        """The box of a bounded set that the domain lies around."""
        for condition in conditions:
            opposite = Assumption("positive", -condition.tree)
            if closed := self._ellipsoid(opposite):
                return closed
            depth = partial(self._margin, opposite)
            if start := search.inside(depth, starts):
                reached = search.reach(depth, start)[0]
                if closed := {k: ends for k, ends in reached.items() if isfinite(sum(ends))}:
                    return closed
        return {}

    def _is_usual(self, axis: int) -> bool:
        return self.variables[axis] == "t" or axis == AZIMUTH.get(self.setting.coordinates or "")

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
        is_angle = axis == AZIMUTH.get(self.setting.coordinates or "")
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


def _is_in_polygon(corners: Sequence[Span], x: float, y: float) -> bool:
    edges = zip(corners, [*corners[1:], corners[0]])
    crossed = (
        (b > y) != (d > y) and x < a + (y - b) * (c - a) / (d - b) for (a, b), (c, d) in edges
    )
    return sum(crossed) % 2 == 1
