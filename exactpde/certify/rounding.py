"""Intervals with short decimal ends."""

from __future__ import annotations

from functools import lru_cache
from math import floor, log10
from typing import NamedTuple

from flint import fmpq, fmpz

Ends = tuple[fmpq, fmpq]


class Stated(NamedTuple):
    """One real interval of an enclosure."""

    low: fmpq
    middle: fmpq
    high: fmpq

    @classmethod
    def exact(cls, value: fmpq | int) -> Stated:
        return cls(fmpq(value), fmpq(value), fmpq(value))

    @classmethod
    def around(
        cls, low: fmpq, high: fmpq, room: fmpq, *, is_sharp: bool, keep_sign: bool = False
    ) -> Stated:
        """[low, high] with about this much room on each side; less, to keep a sign if asked.

        A sharp value that may be zero is shown as zero.
        """
        if not room:
            return cls(low, (low + high) / 2, high)
        rooms = [room, room]
        below = above = unit = power_of_ten_below(room / 10)
        if keep_sign and low * high > 0:
            rooms = [min(room, abs(end) / 16) for end in (low, high)]
            below, above = (power_of_ten_below(size / 10) for size in rooms)
        start = ((low - rooms[0]) / below).floor() * below
        end = ((high + rooms[1]) / above).ceil() * above
        middle = fmpq(0) if is_sharp and low <= 0 <= high else (start + end) / 2
        return cls(start, round(middle / unit) * unit, end)


@lru_cache(maxsize=4096)
def ten_to(power: int) -> fmpz:
    return fmpz(10) ** power


def magnitude(size: fmpq) -> int:
    """The exponent of the leading digit of a positive number."""
    top, bottom = size.p, size.q
    exponent = floor((top.bit_length() - bottom.bit_length() - 1) * log10(2) - 1e-6)
    while top * ten_to(max(-exponent - 1, 0)) >= bottom * ten_to(max(exponent + 1, 0)):
        exponent += 1
    return exponent


def power_of_ten_below(size: fmpq) -> fmpq:
    """The largest power of ten that is at most this positive number."""
    exponent = magnitude(size)
    return fmpq(ten_to(max(exponent, 0)), ten_to(max(-exponent, 0)))


def interval_data(real: Stated, imaginary: Stated) -> list[str]:
    """Two ends for a real interval, and four for a complex one."""
    ends = [real.low, real.high] + [imaginary.low, imaginary.high] * any(imaginary)
    return [str(end) for end in ends]
