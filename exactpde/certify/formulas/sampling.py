"""Points with short decimal coordinates that meet some inequalities. The search proves nothing."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice, product
from math import isfinite, nan
from random import Random

from flint import acb, ctx, fmpq

from exactpde.certify.rationals import for_checker, rational
from exactpde.checker.formulas import polygons
from exactpde.problems.formulas import Domain, Setting
from exactpde.symbolic.balls import Ball, Balls, hull
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.tree import Name, Number, Tree, names_in

Point = dict[str, fmpq]
_SCALES = (1, 1, 1, 3, 1, 0.1, 10, 1, 0.01, 100, 3, 1e-4, 1e4)  # of the starting points, in turn
_MOST_STEPS = 150


def short(value: float, digits: int) -> fmpq:
    return fmpq(*Fraction(f"{value:.{digits}g}").as_integer_ratio())


def middles(setting: Setting) -> Point:
    return {name: (low + high) / 2 for name, (low, high) in setting.intervals.items()}


class Search:
    """Moves some names, and keeps the others at fixed values."""

    def __init__(self, moving: Sequence[str], fixed: Mapping[str, fmpq]) -> None:
        self.moving, self.fixed = moving, fixed
        self.calculus, self.random = Calculus(), Random(0)

    def values(self, trees: Sequence[Tree], at: Mapping[str, float]) -> list[complex]:
        """NaN stands for no value."""
        found = []
        with ctx.workprec(96):
            balls = Balls({**self.fixed, **{name: acb(value) for name, value in at.items()}})
            for tree in trees:
                try:
                    found.append(complex(acb(balls(tree))))
                except ZeroDivisionError:
                    found.append(nan)
        return found

    def toward_zero(
        self, tree: Tree, at: dict[str, float], share: float
    ) -> dict[str, float] | None:
        """This share of Newton's shortest step to a zero of the real part."""
        slopes = [self.calculus.derivative(tree, name) for name in self.moving]
        value, *gradient = (z.real for z in self.values([tree, *slopes], at))
        size = sum(slope * slope for slope in gradient)
        if not (size and isfinite(size) and isfinite(step := share * value / size)):
            return None
        return {name: at[name] - step * slope for name, slope in zip(self.moving, gradient)}

    def start(self, turn: int) -> dict[str, float]:
        """The first point has positive coordinates."""
        scale, sides = _SCALES[turn % len(_SCALES)], (1, -1) if turn else (1,)
        uniform, choice = self.random.uniform, self.random.choice
        return {name: scale * choice(sides) * uniform(0.15, 0.95) for name in self.moving}

    def violated(self, positive: Sequence[Tree], at: Mapping[str, float]) -> list[Tree]:
        pairs = zip(positive, self.values(positive, at))
        return [tree for tree, z in pairs if not (z.real > 0 and abs(z.imag) <= z.real * 1e-20)]

    def inside(self, positive: Sequence[Tree], at: dict[str, float] | None) -> Point | None:
        """Step across one violated inequality after another, as in the relaxation method."""
        positive = list(map(self.calculus.tidy, positive))
        for _ in range(_MOST_STEPS):
            if at is None:
                return None
            if not (violated := self.violated(positive, at)):
                for digits in (3, 6, 12, 17):
                    point = {name: short(value, digits) for name, value in at.items()}
                    if not self.violated(positive, as_floats(point)):
                        return point
            at = self.toward_zero(self.random.choice(violated), at, self.random.uniform(1.1, 1.9))
        return None


def as_floats(point: Mapping[str, fmpq]) -> dict[str, float]:
    return {name: int(value.p) / int(value.q) for name, value in point.items()}


def narrowed(setting: Setting, positive: Sequence[Tree]) -> Setting:
    if not positive:
        return setting
    domain = setting.domain or Domain()
    return replace(setting, domain=domain._replace(positive=[*domain.positive, *positive]))


def inequalities(setting: Setting) -> list[list[Tree]]:
    """Lists of positive trees, one for each piece of the polygon if there is one."""
    domain = setting.domain or Domain()
    common = [*domain.positive, *(t for kind, t in setting.assumptions if kind == "positive")]
    return [[*common, *sides] for sides in polygon_pieces(setting)]


def polygon_pieces(setting: Setting) -> list[list[Tree]]:
    """What is positive in each trapezoid. Without a polygon, one piece is everything."""
    domain = setting.domain or Domain()
    if not domain.polygon:
        return [[]]
    x, y = map(Name, setting.variables[:2])
    found = []
    for start, end, *lines in polygons.pieces(
        [(for_checker(a), for_checker(b)) for a, b in domain.polygon]
    ):
        below, above = (Number(rational(m)) * x + Number(rational(c)) for m, c in lines)
        sides = [x - Number(rational(start)), Number(rational(end)) - x, y - below, above - y]
        found += [sides] * (start < end)
    return found


def points(setting: Setting, count: int, moves_symbols: bool = False) -> Iterator[Point]:
    """Values of the variables and the symbols, from this many tries."""
    kept = {} if moves_symbols else dict(setting.symbols)
    moving = [*setting.variables, *(name for name in setting.symbols if name not in kept)]
    search, lists = Search(moving, middles(setting) | kept), inequalities(setting)
    still = [tree for each in lists[:1] for tree in each if names_in(tree).isdisjoint(moving)]
    for turn in range(0 if search.violated(still, {}) or not lists else count):
        if point := search.inside(lists[turn % len(lists)], search.start(turn)):
            yield point | kept


def parameters(setting: Setting) -> list[Point]:
    """The middle of the box of interval parameters, some of its corners, and one more point."""
    if not setting.intervals:
        return [{}]
    corners = islice(product(*setting.intervals.values()), 8)
    named = (dict(zip(setting.intervals, corner)) for corner in corners)
    return [middles(setting), *named, off_centre(setting)]


def off_centre(setting: Setting) -> Point:
    """Values of the interval parameters. The middle is often a special one, such as 0."""
    shares = (fmpq(1 + (636 + 271 * k) % 997, 1000) for k in range(len(setting.intervals)))
    pairs = zip(setting.intervals.items(), shares)
    return {name: low + share * (high - low) for (name, (low, high)), share in pairs}


def zeros(setting: Setting, tree: Tree, is_edge: bool = False) -> Iterator[dict[str, Ball]]:
    """Points where a tree is exactly zero, or small boxes across which its sign changes.

    They lie in the domain, unless `is_edge` says that the tree vanishes on a face of it.
    """
    fixed = middles(setting) | dict(setting.symbols)
    search = Search(setting.variables, fixed)
    pieces = [[]] if is_edge else inequalities(setting)
    for start in points(setting, 6):
        at = as_floats({name: start[name] for name in setting.variables})
        for _ in range(120):
            before, at = at, search.toward_zero(tree, at, 1) or at
            if at == before:
                break
        with ctx.workprec(160):
            boxes = list(_around_zero(tree, at, fixed))
            boxes = [box for box in boxes if any(_are_positive(each, box) for each in pieces)]
        yield from boxes


def _around_zero(tree: Tree, at: Mapping[str, float], fixed: Point) -> Iterator[dict[str, Ball]]:
    def value(point: Mapping[str, Ball]) -> acb:
        return acb(Balls(point)(tree))

    nearest: dict[str, Ball] = {**fixed, **{n: short(round(v, 9) + 0.0, 10) for n, v in at.items()}}
    with suppress(ZeroDivisionError):
        if value(nearest).is_zero():
            yield nearest
        for name, coordinate in at.items():
            # The other coordinates are made short, and this one follows them.
            rest = {n: short(v, 4) for n, v in at.items() if n != name}
            line, on_line = Search([name], fixed | rest), {name: coordinate}
            for _ in range(8):
                on_line = line.toward_zero(tree, on_line, 1) or on_line
            step = short(abs(on_line[name]) + 1e-3, 1) / 10**12
            ends = [short(on_line[name], 17) + side * step for side in (-1, 1)]
            low, high = (value(fixed | rest | {name: end}) for end in ends)
            box: dict[str, Ball] = {**fixed, **rest, name: acb(hull(*ends))}
            if value(box).is_finite() and value(box).imag.is_zero() and (low * high).real < 0:
                yield box


def _are_positive(trees: Sequence[Tree], values: Mapping[str, Ball]) -> bool:
    balls = (acb(Balls(values)(tree)) for tree in trees)
    return all(ball.imag.is_zero() and ball.real > 0 for ball in balls)
