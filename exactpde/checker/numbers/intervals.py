"""Real intervals and complex rectangles, on MPFR with directed rounding.

Only a context's methods are used: Python's operators would round to nearest. Whatever has no
finite enclosure raises an ArithmeticError.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import cache
from math import isqrt

import gmpy2
from gmpy2 import mpfr, mpq

from exactpde.checker.core.budget import spend
from exactpde.checker.core.refusals import BrokenRoundingError

_ZERO = mpfr(0)
# Each rounding method that is used here, its arguments, and its value times 2^8 rounded down.
_PROBES = (
    ("add", (1.0, 2.0**-9), 256),
    ("sub", (1.0, 2.0**-9), 255),
    ("minus", (1 + 2.0**-9,), -257),
    ("div", (1.0, 3.0), 85),
    ("div_2exp", (1 + 2.0**-9, 1), 128),
    ("fma", (3.0, 2.0**-9, 1.0), 257),
    ("rootn", (2.0, 2), 362),
    ("exp", (1.0,), 695),
    ("log", (2.0,), 177),
    ("atan", (2.0,), 283),
    ("sin", (1.0,), 215),
    ("cos", (1.0,), 138),
    ("const_pi", (), 804),
    ("const_euler", (), 147),
)


def _contexts(bits: int) -> list[gmpy2.context]:
    traps = {"trap_invalid": True, "trap_overflow": True, "trap_divzero": True}
    directions = (gmpy2.RoundDown, gmpy2.RoundUp)
    return [gmpy2.context(precision=bits, round=direction, **traps) for direction in directions]


@cache
def _require_directed_rounding() -> None:
    """Try each method at 6 bits. Division ignores its context in gmpy2 2.2, for one."""
    contexts = _contexts(6)
    found = {"conversion": (85, [mpfr(mpq(1, 3), 0, context) for context in contexts])}
    for name, given, value in _PROBES:
        arguments = [mpfr(a, 53) if isinstance(a, float) else a for a in given]
        found[name] = value, [getattr(context, name)(*arguments) for context in contexts]
    for name, (value, (low, high)) in found.items():
        if not (low <= mpq(value, 256) and mpq(value + 1, 256) <= high):
            raise BrokenRoundingError(
                f"gmpy2 {gmpy2.version()} does not round {name} in the direction that is asked, "
                "so nothing can be proved with it; install gmpy2 2.3 or later"
            )


class Rounding:
    """A precision, with one context that rounds down and one that rounds up."""

    def __init__(self, bits: int) -> None:
        _require_directed_rounding()
        self.bits, (self.down, self.up) = bits, _contexts(bits)
        self.zero = self.between(0, 0)

    def between(self, low: mpq, high: mpq) -> Interval:
        return Interval(mpfr(mpq(low), 0, self.down), mpfr(mpq(high), 0, self.up), self)

    def number(self, real: mpq, imaginary: mpq = 0) -> Box:
        height = self.between(imaginary, imaginary) if imaginary else self.zero
        return Box(self.between(real, real), height)

    def pi(self) -> Interval:
        return Interval(self.down.const_pi(), self.up.const_pi(), self)

    def euler(self) -> Interval:
        return Interval(self.down.const_euler(), self.up.const_euler(), self)


class Interval:
    __slots__ = ("high", "low", "rounding")

    def __init__(self, low: mpfr, high: mpfr, rounding: Rounding) -> None:
        self.low, self.high, self.rounding = low, high, rounding

    def __bool__(self) -> bool:
        """An interval is false only if it is exactly zero."""
        return bool(self.low or self.high)

    def inside(self, low: mpq, high: mpq) -> bool:
        return bool(low <= self.low and self.high <= high)

    def __and__(self, other: Interval) -> Interval:
        """Intersect two intervals that hold the same value."""
        return Interval(max(self.low, other.low), min(self.high, other.high), self.rounding)

    def __add__(self, other: Interval) -> Interval:
        r = self.rounding
        return Interval(r.down.add(self.low, other.low), r.up.add(self.high, other.high), r)

    def __sub__(self, other: Interval) -> Interval:
        r = self.rounding
        return Interval(r.down.sub(self.low, other.high), r.up.sub(self.high, other.low), r)

    def __neg__(self) -> Interval:
        return self.rounding.zero - self

    def __mul__(self, other: Interval) -> Interval:
        return self.rounding.zero.plus_product(self, other)

    def plus_product(self, left: Interval, right: Interval) -> Interval:
        """Enclose self + left*right, with one rounding for each end."""
        a, b, c, d, r = left.low, left.high, right.low, right.high, self.rounding
        down, up, first, second = r.down.fma, r.up.fma, a >= _ZERO, c >= _ZERO
        if (first or b <= _ZERO) and (second or d <= _ZERO):
            low = down(a if second else b, c if first else d, self.low)
            return Interval(low, up(b if second else a, d if first else c, self.high), r)
        # One factor has both signs, so no other corner is more extreme than these.
        low = min(down(a, d, self.low), down(b, c, self.low))
        return Interval(low, max(up(a, c, self.high), up(b, d, self.high)), r)

    def square(self) -> Interval:
        product = self * self
        return Interval(max(product.low, _ZERO), product.high, self.rounding)

    def spread(self, is_square: bool = False) -> Interval:
        """Multiply by [-1, 1], or by its square [0, 1]."""
        r = self.rounding
        if is_square:
            return Interval(min(self.low, _ZERO), max(self.high, _ZERO), r)
        size = max(r.up.minus(self.low), self.high)
        return Interval(r.down.minus(size), size, r)

    def middle(self) -> Interval:
        """Choose a point near the middle, as an interval of width zero."""
        down = self.rounding.down
        point = max(down.div_2exp(down.add(self.low, self.high), 1), self.low)
        return Interval(point, point, self.rounding)

    def inverse(self) -> Interval:
        if self.low <= 0 <= self.high:
            raise ZeroDivisionError
        r = self.rounding
        return Interval(r.down.div(mpfr(1), self.high), r.up.div(mpfr(1), self.low), r)

    def increasing(self, function: str) -> Interval:
        """Apply an increasing function (exp, log or atan) to both ends."""
        r = self.rounding
        spend(2 * isqrt(r.bits), r.bits)
        return Interval(getattr(r.down, function)(self.low), getattr(r.up, function)(self.high), r)

    def wave(self, function: str) -> Interval:
        """Enclose sin or cos from its value at the middle, since its slope is at most 1."""
        if not self.inside(-(2**64), 2**64):
            raise OverflowError
        middle = self.middle()
        near = middle.increasing(function) + (self - middle).spread()
        return near & self.rounding.between(mpq(-1), mpq(1))


class Box:
    """A rectangle in the complex plane."""

    __slots__ = ("im", "re")

    def __init__(self, re: Interval, im: Interval) -> None:
        self.re, self.im = re, im

    @staticmethod
    def hull(boxes: Collection[Box]) -> Box:
        re, im = (
            Interval(min(p.low for p in parts), max(p.high for p in parts), parts[0].rounding)
            for parts in ([box.re for box in boxes], [box.im for box in boxes])
        )
        return Box(re, im)

    def __and__(self, other: Box) -> Box:
        return Box(self.re & other.re, self.im & other.im)

    def inside(self, real: tuple[mpq, mpq], imaginary: tuple[mpq, mpq]) -> bool:
        return self.re.inside(*real) and self.im.inside(*imaginary)

    def excludes_zero(self) -> bool:
        return any(part.low > 0 or part.high < 0 for part in (self.re, self.im))

    def __add__(self, other: Box) -> Box:
        return Box(self.re + other.re, self.im + other.im if other.im else self.im)

    def __sub__(self, other: Box) -> Box:
        return Box(self.re - other.re, self.im - other.im)

    def __mul__(self, other: Box) -> Box:
        zero = self.re.rounding.zero
        return Box(zero, zero).plus_product(self, other)

    def plus_product(self, left: Box, right: Box) -> Box:
        a, b, c, d = left.re, left.im, right.re, right.im
        re, im = self.re.plus_product(a, c), self.im
        if b:
            re, im = re.plus_product(-b, d), im.plus_product(b, c)
        if d:
            im = im.plus_product(a, d)
        spend(4 if im is self.im else 20, a.rounding.bits)
        return Box(re, im)

    def spread(self, is_square: bool = False) -> Box:
        return Box(self.re.spread(is_square), self.im.spread(is_square) if self.im else self.im)

    def middle(self) -> Box:
        return Box(self.re.middle(), self.im.middle())

    def norm(self) -> Interval:
        """Enclose the square of the modulus."""
        return self.re.square() + self.im.square()

    def inverse(self) -> Box:
        if not self.im:
            return Box(self.re.inverse(), self.im)
        scale = self.norm().inverse()
        return Box(self.re * scale, -self.im * scale)

    def real_root(self, degree: int) -> Box:
        re, r = self.re, self.re.rounding
        if self.im or re.low < 0:
            raise ArithmeticError
        spend(degree + 2 * isqrt(r.bits), r.bits)
        return Box(Interval(r.down.rootn(re.low, degree), r.up.rootn(re.high, degree), r), r.zero)

    def exp(self) -> Box:
        size = self.re.increasing("exp")
        return Box(size * self.im.wave("cos"), size * self.im.wave("sin"))

    def log(self) -> Box:
        """Enclose the principal logarithm. The box may lie in the branch cut, but not cross it."""
        re, im, r = self.re, self.im, self.re.rounding
        half = r.between(mpq(1, 2), mpq(1, 2))
        if re.low > 0:
            angle = (im * re.inverse()).increasing("atan")
        elif not im and re.high < 0:
            angle = r.pi()
        else:
            quarter = r.pi() * (half if im.low > 0 else -half)
            angle = quarter - (re * im.inverse()).increasing("atan")
        return Box(self.norm().increasing("log") * half, angle)
