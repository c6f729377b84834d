"""Intervals with short decimal ends."""

from __future__ import annotations

from math import floor, log10
from typing import NamedTuple

from flint import fmpq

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
        rooms = [
            min(room, abs(end) / 16) if keep_sign and low * high > 0 else room
            for end in (low, high)
        ]
        below, above, unit = (power_of_ten_below(size / 10) for size in (*rooms, room))
        start = ((low - rooms[0]) / below).floor() * below
        end = ((high + rooms[1]) / above).ceil() * above
        middle = fmpq(0) if is_sharp and low <= 0 <= high else (start + end) / 2
        return cls(start, (middle / unit).floor() * unit, end)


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
