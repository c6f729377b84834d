"""Intervals with short decimal ends."""

from __future__ import annotations

from math import floor, log10
from typing import NamedTuple

from flint import fmpq


class Stated(NamedTuple):
    """One real interval of an enclosure."""

    low: fmpq
    middle: fmpq
    high: fmpq

    @classmethod
    def exact(cls, value: fmpq | int) -> Stated:
        return cls(fmpq(value), fmpq(value), fmpq(value))

    @classmethod
    def around(cls, low: fmpq, high: fmpq, room: fmpq) -> Stated:
        """[low, high] with at least this much room on each side, and at most a tenth more."""
        if not room:
            return cls(low, (low + high) / 2, high)
        unit = power_of_ten_below(room / 10)
        start, end = ((low - room) / unit).floor(), ((high + room) / unit).ceil()
        return cls(start * unit, (start + end) // 2 * unit, end * unit)

    def times(self, factor: fmpq) -> Stated:
        low, high = sorted((self.low * factor, self.high * factor))
        return Stated.around(low, high, (high - low) / 1000)


def power_of_ten_below(size: fmpq) -> fmpq:
    """The largest power of ten that is at most this positive number."""
    power = fmpq(10) ** floor((size.p.bit_length() - size.q.bit_length() - 1) * log10(2) - 1)
    while power * 10 <= size:
        power *= 10
    return power


def interval_data(real: Stated, imaginary: Stated) -> list[str]:
    """Two ends for a real interval, and four for a complex one."""
    ends = [real.low, real.high] + [imaginary.low, imaginary.high] * any(imaginary)
    return [str(end) for end in ends]
