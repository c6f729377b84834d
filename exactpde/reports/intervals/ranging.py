"""Proved bounds on a tree at a point, for all values of its interval parameters."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import count
from typing import Any, NamedTuple

from flint import acb, arb, ctx, fmpq

from exactpde.algebra.field.enclose import exact_value
from exactpde.certify.rounding import Ends
from exactpde.errors import InputError, LimitError, UndecidedError, limit, require_within
from exactpde.reports.intervals.cells import Cell, CellBalls, Point, centre, halves
from exactpde.reports.intervals.entries import Rectangle
from exactpde.reports.intervals.sharpness import (
    LARGEST_EXPONENT,
    is_accurate,
    simple_fraction,
)
from exactpde.symbolic.balls import Ball, spare_bits
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.printing import brief
from exactpde.symbolic.quadrature import work
from exactpde.symbolic.tree import Tree, names_in

_ZERO = fmpq(0), fmpq(0)
_WORK = 40_000  # cuts times nodes, for each end of a range
_LEAST_CUTS, _MOST_CUTS = 16, 400
_SHARE = fmpq(1, 2**20)  # of its width, by which a range may overshoot an extreme inside the box
_MOST_SCALE = 10**18


class NotFiniteError(InputError):
    """The tree has no value at the point, for some allowed value of the parameters."""


class _Floor(NamedTuple):
    """If it is finite, no value on the cell is below `least`. The worst cell sorts first."""

    is_finite: bool
    least: fmpq
    order: int
    cell: Cell


def enclosure(
    tree: Tree,
    point: Point,
    intervals: Cell,
    bits: int,
    equals: Callable[[fmpq], bool] | None = None,
) -> Rectangle:
    """Accurate to this many bits, unless the parameters give it a width.

    `equals` may prove that the value is a simple fraction, which no precision can show.
    """
    require_within("bits", bits + 64, "the precision for so many digits")
    names = names_in(tree)
    whole = {name: ends for name, ends in intervals.items() if name in names}
    ranging = _Range(tree, point, whole, bits)
    if equals and (guess := ranging.guess()) is not None and _is_proved(equals, guess):
        return Rectangle((guess, guess), _ZERO)
    return ranging.rectangle()


def _is_proved(equals: Callable[[fmpq], bool], guess: fmpq) -> bool:
    try:
        return equals(guess)
    except (InputError, UndecidedError):  # the bounds stand without it
        return False


class _Range:
    """Branch and bound on the mean value form. Where the tree is monotone, an end decides."""

    def __init__(self, tree: Tree, point: Point, whole: Cell, bits: int) -> None:
        self.tree, self.point, self.whole, self.bits = tree, point, whole, bits
        self.calculus, self.order = Calculus(), count()
        self.corners: dict[str, Rectangle] = {}
        self.middle, precision = self._sharp(centre(whole))
        ratios = (max(-a, b) / (b - a) for a, b in whole.values() if a < b)
        resolving = max((ratio.floor().bit_length() for ratio in ratios), default=0)
        self.precision = min(precision, bits + 1024) + resolving
        self.samples = list(self._samples())
        # The scale is that of the largest values, which may be far from those in the middle.
        sized = [found for found in (self.middle, *self.samples) if _is_apart_from_zero(found)]
        self.scale = max((found.scale for found in sized), default=0)
        if self.scale != self.middle.scale:
            self.middle = self._sharp(centre(whole), self.scale)[0]
        # Some value is at most each of these, for each side and sign.
        self.seen = {(k, s): _signed(self.middle[k], s)[1] for k in (0, 1) for s in (1, -1)}

    def _samples(self) -> Iterator[Rectangle]:
        """The values with one parameter at an end, and the others in the middle."""
        middle = centre(self.whole)
        for name, ends in self.whole.items():
            for end in ends:
                with ctx.workprec(self.precision):
                    balls = CellBalls(self.point, {**middle, name: (end, end)})
                    found = _rectangle(balls(self.tree), None)
                if found:
                    yield found

    def guess(self) -> fmpq | None:
        """A simple fraction that may be the value for all values of the parameters."""
        (low, high), imag, scale = self.middle
        if scale or (low == high and not (self.whole or any(imag))):
            return None
        if (guess := simple_fraction(low, high)) is None:
            return None
        sides = ((found.real, found.imag) for found in (self.middle, *self.samples))
        return guess if all(a <= guess <= b and c <= 0 <= d for (a, b), (c, d) in sides) else None

    def rectangle(self) -> Rectangle:
        if all(low == high for low, high in self.whole.values()):
            return self.middle
        with ctx.workprec(self.precision):
            real, imag = ((self._least(k, 1), -self._least(k, -1)) for k in (0, 1))
        return Rectangle(real, imag, self.scale)

    def _sharp(self, corner: Cell, scale: int | None = None) -> tuple[Rectangle, int]:
        """The value for one choice of the parameters, and the precision that it took."""
        precision = self.bits + 64
        most = min(limit("bits"), 2 * precision + spare_bits([self.tree]))
        while True:
            with ctx.workprec(precision):
                balls = CellBalls(self.point, corner)
                is_finite = balls.is_finite(self.tree)
                found = _rectangle(balls(self.tree), scale) if is_finite else None
            if found and (precision == most or is_accurate(found, self.bits)):
                return found, precision
            if precision == most and is_finite:
                raise UndecidedError(f"{brief(self.tree)} varies too widely in size to be bounded")
            if precision == most:
                raise NotFiniteError(f"{brief(self.tree)} has no finite value")
            precision = min(4 * precision, most)

    def _least(self, side: int, sign: int) -> fmpq:
        """A lower bound on the real part (side 0) or the imaginary part, times the sign."""
        floors = [self._floor(self.whole, side, sign)]
        cuts = _WORK // work(self.tree)
        for _ in range(min(max(cuts, _LEAST_CUTS), _MOST_CUTS)):
            is_finite, least, _, cell = floors[0]
            is_corner = all(low == high for low, high in cell.values())
            if is_corner or (is_finite and self.seen[side, sign] - least <= self._slack()):
                break
            heappop(floors)
            for half in halves(cell, self.whole):
                heappush(floors, self._floor(half, side, sign))
        if not floors[0].is_finite:
            raise UndecidedError(
                f"{brief(self.tree)} cannot be bounded for all values of {', '.join(self.whole)}; "
                "it may be singular for some, and narrower intervals may help"
            )
        return floors[0].least

    def _slack(self) -> fmpq:
        width = max(-self.seen[k, -1] - self.seen[k, 1] for k in (0, 1))
        return max(width * _SHARE, max(map(abs, self.seen.values())) / 2**self.bits)

    def _floor(self, cell: Cell, side: int, sign: int) -> _Floor:
        def ends(value: Ball) -> Ends | None:
            found = _rectangle(value, self.scale)
            return _signed(found[side], sign) if found else None

        free = [name for name, (low, high) in cell.items() if low < high]
        if not free:
            if (key := str(cell)) not in self.corners:
                self.corners[key] = self._sharp(cell, self.scale)[0]
            low, high = _signed(self.corners[key][side], sign)
            self.seen[side, sign] = min(self.seen[side, sign], high)
            return _Floor(True, low, next(self.order), cell)
        balls, middle = CellBalls(self.point, cell), CellBalls(self.point, centre(cell))
        plain = ends(balls(self.tree)) if balls.is_finite(self.tree) else None
        if plain is None:
            return _Floor(False, fmpq(0), next(self.order), cell)
        least, value = plain[0], ends(middle(self.tree))
        if value:
            self.seen[side, sign] = min(self.seen[side, sign], value[1])
        if value and least < plain[1] and balls.is_smooth(self.tree, free):
            slopes = {n: ends(balls(self.calculus.derivative(self.tree, n))) for n in free}
            known = {name: slope for name, slope in slopes.items() if slope}
            face = {n: (cell[n][int(a < 0)],) * 2 for n, (a, b) in known.items() if a * b >= 0}
            if face:
                return self._floor({**cell, **face}, side, sign)
            if len(known) == len(free):
                falls = (max(-a, b) * (cell[n][1] - cell[n][0]) / 2 for n, (a, b) in known.items())
                least = max(least, value[0] - sum(falls))
        return _Floor(True, least, next(self.order), cell)


def _is_apart_from_zero(found: Rectangle) -> bool:
    return any(low > 0 or high < 0 for low, high in (found.real, found.imag))


def _signed(ends: Any, sign: int) -> Ends:
    return (ends[0], ends[1]) if sign > 0 else (-ends[1], -ends[0])


def _rectangle(value: Ball, scale: int | None) -> Rectangle | None:
    """None if it is not finite, or is far too large for the scale."""
    if isinstance(value, fmpq) and not scale:
        return Rectangle((value, value), _ZERO)
    if not (ball := acb(value)).is_finite():
        return None
    if scale is None:
        exponent = 0 if ball.contains(0) else _exponent(ball.abs_upper())
        scale = exponent * 3010299956639811952 // 10**19 * (abs(exponent) > LARGEST_EXPONENT)
        if abs(scale) > _MOST_SCALE:
            raise LimitError("a number has more than 18 digits in its exponent")
    ball *= arb(10) ** -scale
    reach = 4 * LARGEST_EXPONENT + ctx.prec
    if _exponent(ball.abs_upper()) > reach:
        return None
    real, imag = (
        (_below(part.lower(), reach), -_below(-part.upper(), reach))
        for part in (ball.real, ball.imag)
    )
    return Rectangle(real, imag, scale)


def _exponent(exact: arb) -> int:
    mantissa, exponent = exact.man_exp()
    return int(exponent) + int(mantissa.bit_length())


def _below(exact: arb, reach: int) -> fmpq:
    """The number itself, or one a little below it if it is too small to write out."""
    if _exponent(exact) < -reach:
        return fmpq(-1 if exact < 0 else 0, 2**reach)
    return exact_value(exact)
