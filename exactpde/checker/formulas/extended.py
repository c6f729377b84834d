"""Real intervals whose rational ends may be open or infinite.

A domain is open, so most functions are smooth in it only because an end is left out.
"""

from __future__ import annotations

from math import inf
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactpde.checker.core.budget import spend
from exactpde.checker.numbers.intervals import Box, Interval, Rounding

_HUGE = mpq(2**4096)  # an end beyond this, or nearer to zero than its inverse, is moved outward


class End(NamedTuple):
    value: Any  # an mpq, or a float that is infinite
    is_open: bool = False

    def __neg__(self) -> End:
        return End(-self.value, self.is_open)

    @property
    def is_finite(self) -> bool:
        return not isinstance(self.value, float)


INFINITY, OPEN_ZERO, CLOSED_ZERO = End(inf, True), End(mpq(0), True), End(mpq(0))


def _end(value: Any, is_open: bool) -> End:
    is_infinite = isinstance(value, float) and value in (inf, -inf)
    return End(value, True) if is_infinite else End(mpq(value), is_open)


def _plus(a: End, b: End) -> End:
    """For two lower ends, or two upper ones."""
    if not (a.is_finite and b.is_finite):
        return b if a.is_finite else a
    return End(a.value + b.value, a.is_open or b.is_open)


def _times(a: End, b: End) -> End:
    if not (a.value and b.value):
        return CLOSED_ZERO if CLOSED_ZERO in (a, b) else OPEN_ZERO
    if not (a.is_finite and b.is_finite):
        return INFINITY if (a.value > 0) == (b.value > 0) else -INFINITY
    return End(a.value * b.value, a.is_open or b.is_open)


def _lower(value: Any) -> End:
    """A lower end of moderate size for an MPFR number."""
    if value and not 1 / _HUGE <= value <= _HUGE and not -_HUGE <= value <= -1 / _HUGE:
        if value > 0:
            return End(_HUGE) if value > 1 else OPEN_ZERO
        return -INFINITY if value < -1 else End(-1 / _HUGE)
    return End(mpq(value))


class Range(NamedTuple):
    low: End
    high: End

    @staticmethod
    def between(low: Any, high: Any, is_open: bool = False) -> Range:
        return Range(_end(low, is_open), _end(high, is_open))

    @staticmethod
    def around(interval: Interval) -> Range:
        return Range(_lower(interval.low), -_lower((-interval).low))

    def box(self, rounding: Rounding) -> Box:
        """An infinite end raises OverflowError."""
        return Box(rounding.between(self.low.value, self.high.value), rounding.zero)

    @property
    def is_positive(self) -> bool:
        return self.low >= OPEN_ZERO  # at one value, an open end sorts after a closed one

    @property
    def excludes_zero(self) -> bool:
        return self.is_positive or (-self).is_positive

    def __neg__(self) -> Range:
        return Range(-self.high, -self.low)

    def __and__(self, other: Range) -> Range:
        return Range(max(self.low, other.low), -max(-self.high, -other.high))

    def without_zero(self) -> Range:
        return Range(*(OPEN_ZERO if end == CLOSED_ZERO else end for end in self))

    def plus(self, other: Range) -> Range:
        return Range(_plus(self.low, other.low), _plus(self.high, other.high))._shortened()

    def scaled(self, factor: mpq) -> Range:
        """By a number other than 0."""
        if factor == 1:
            return self
        low, high = (_times(end, End(factor)) for end in self)
        return (Range(low, high) if factor > 0 else Range(high, low))._shortened()

    def times(self, other: Range) -> Range:
        corners = [_times(a, b) for a in self for b in other]
        return Range(min(corners), -min(-corner for corner in corners))._shortened()

    def power(self, exponent: int) -> Range:
        """A whole power other than 0. If it is negative, the base is known not to be zero."""
        if exponent < 0:
            return self.power(-exponent)._inverse()
        if exponent == 1:
            return self
        if self == LINE:
            return self if exponent % 2 else Range(CLOSED_ZERO, INFINITY)
        if self.low.value < 0 < self.high.value:
            above, below = (
                Range(CLOSED_ZERO, end).power(exponent) for end in (self.high, -self.low)
            )
            if exponent % 2:
                return Range(-below.high, above.high)
            return Range(CLOSED_ZERO, -min(-above.high, -below.high))
        half = self.power(exponent // 2)
        return half.times(half).times(self) if exponent % 2 else half.times(half)

    def _inverse(self) -> Range:
        if self.low.value < 0:
            return -(-self)._inverse() if self.high.value <= 0 else LINE
        low, high = (
            End(1 / end.value, end.is_open) if end.is_finite and end.value else None
            for end in (self.high, self.low)
        )
        return Range(low or OPEN_ZERO, high or INFINITY)

    def _shortened(self) -> Range:
        """Round long ends outward, so that no product costs much."""
        ends, longest = list(self), 0
        for side, end in enumerate(self):
            if end.is_finite:
                bits = end.value.numerator.bit_length() + end.value.denominator.bit_length()
                longest = max(longest, bits)
                if bits > 10_000:
                    ends[side] = Range.around(Rounding(2048).between(end.value, end.value))[side]
        spend(40, longest)
        return Range(*ends)


LINE, POSITIVE = Range.between(-inf, inf), Range.between(0, inf, is_open=True)
