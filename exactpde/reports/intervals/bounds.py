"""Proved bounds on the coefficients of an answer, all from the checker's own arithmetic."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from gmpy2 import get_exp, mpfr, mpq

from exactpde.certify.enclose.ranges import Multiple, Multiples, ranges
from exactpde.certify.rationals import for_checker, rational
from exactpde.certify.read.certified import Certified
from exactpde.certify.rounding import Ends
from exactpde.checker.claims.enclosure import gaussian
from exactpde.checker.core.polynomial import Poly
from exactpde.checker.numbers.intervals import Box, Interval, Rounding
from exactpde.checker.numbers.numeric import Evaluator
from exactpde.errors import UndecidedError, limit, require_within
from exactpde.progress import steps
from exactpde.reports.intervals.entries import Rectangle, symbols_error
from exactpde.reports.intervals.parts import Factor, Part, parts, terms
from exactpde.reports.intervals.sharpness import (
    CANCELLATION,
    LARGEST_EXPONENT,
    is_accurate,
    simple_fraction,
)
from exactpde.reports.intervals.sides import Sides


@dataclass(slots=True)
class Bound:
    """The coefficient of key * factors in one part of the answer lies in the rectangle."""

    part: str
    key: int  # a monomial of the checker's
    factors: tuple[Factor, ...]
    rectangle: Rectangle
    exact: Multiple | None  # an enclosure by elimination has none

    @property
    def real(self) -> Ends:
        return self.rectangle.real

    @property
    def imag(self) -> Ends:
        return self.rectangle.imag


def bounds(certified: Certified, bits: int) -> Iterator[Bound]:
    bounder = Bounder(certified, bits)
    return (bound for part in parts(certified) for bound in bounder(part))


class Bounder:
    """The stored intervals of an enclosure, or ones of this relative accuracy for exact answers."""

    def __init__(self, certified: Certified, bits: int) -> None:
        self.certified, self.bits = certified, bits
        self.ring = ring = certified.proof.statement.ring
        self._evaluator = cache(lambda precision: Evaluator(ring, Rounding(precision), {}))
        self._product = cache(lambda m, bits: self._evaluator(bits)(Poly.monomial(m)).range())
        self._has_inputs = any(ring.generators[index].inputs for index in ring.constants)
        self._most_bits = limit("bits")
        self._sides = Sides(self._evaluator(256))
        self._multiple = Multiples()
        self._rectangle = cache(self._enclose)

    def __call__(self, part: Part) -> Iterator[Bound]:
        found = terms(self.ring, part)
        for key, factors, coefficient, stated in steps(found, f"bounding {part.name}"):
            exact = self._multiple(coefficient) if coefficient else None
            if stated:
                rectangle = Rectangle(*stated)
            elif exact and (whole := self._rectangle(exact.shape)):
                rectangle = whole.times(exact.factor)
            else:
                continue
            yield Bound(part.name, key, factors, rectangle, exact)

    def _enclose(self, c: Poly) -> Rectangle | None:
        """None for a coefficient that cancels."""
        ring = self.ring
        if point := gaussian(ring, c):
            return Rectangle(_rationals((point[0],) * 2), _rationals((point[1],) * 2))
        if not self._has_inputs or not ring.inputs(c):
            return self._sharp(c)
        if ring.is_zero(c):
            return None
        inputs = [ring.generators[index] for index in sorted(ring.inputs(c))]
        if names := [g.name for g in inputs if g.kind == "symbol"]:
            raise symbols_error("coefficients", names)
        ((real, imag, _),), _ = ranges(ring, [c], 64)
        return Rectangle((real.low, real.high), (imag.low, imag.high))

    def _box(self, c: Poly, precision: int) -> Box:
        """Term by term, since many coefficients are made of the same few products."""
        r = self._evaluator(precision).rounding
        first, *rest = (r.number(c.coefficient(m)) * self._product(m, precision) for m in c.terms)
        return sum(rest, first)

    def _sharp(self, c: Poly) -> Rectangle | None:
        precision = self.bits + 64
        if precision > self._most_bits:
            require_within("bits", precision, "the precision for so many digits")
        most = min(self._most_bits, 2 * precision + CANCELLATION)
        while True:
            try:
                box = self._box(c, precision)
                if not box.excludes_zero() and self.ring.is_zero(c):
                    return None
                found = self._snapped(c, _rectangle(box))
                if precision == most or is_accurate(found, self.bits):
                    return found
            except ArithmeticError:
                if precision == most:
                    message = f"the coefficient {self.ring.text(c)} has no finite enclosure"
                    raise UndecidedError(message) from None
            precision = min(2 * precision, most)

    def _snapped(self, c: Poly, found: Rectangle) -> Rectangle:
        """A side becomes a point where the checker's algebra shows it to be a simple fraction."""
        sides = [found.real, found.imag]
        for k, (low, high) in enumerate(sides):
            guess = simple_fraction(low, high) if low < high else None
            if guess is None or (guess and found.scale):
                continue
            if self._sides.equals(c, k, for_checker(guess)):
                sides[k] = guess, guess
        return Rectangle(sides[0], sides[1], found.scale)


def _rationals(ends: tuple[mpq | mpfr, mpq | mpfr]) -> Ends:
    return rational(mpq(ends[0])), rational(mpq(ends[1]))


def _rectangle(box: Box) -> Rectangle:
    r, sides = box.re.rounding, [box.re, box.im]
    exponent = max((get_exp(end) for s in sides for end in (s.low, s.high) if end), default=0)
    scale = exponent * 30103 // 100000 if abs(exponent) > LARGEST_EXPONENT else 0
    if scale:
        power = mpfr(-scale, 64)
        sides = [s * Interval(r.down.exp10(power), r.up.exp10(power), r) for s in sides]
    size = max(abs(get_exp(end)) for side in sides for end in (side.low, side.high))
    if size > LARGEST_EXPONENT:
        require_within("digits", size // 3, "the size of a coefficient")
    real, imag = (_rationals((side.low, side.high)) for side in sides)
    return Rectangle(real, imag, scale)
