"""Decimal intervals, rounded outward in integer arithmetic."""

from __future__ import annotations

from math import inf, log10
from typing import NamedTuple

from flint import fmpq, fmpz

from exactpde.certify.rounding import magnitude, ten_to


class Decimal(NamedTuple):
    """mantissa * 10^exponent, where the mantissa has `digits` digits or is zero."""

    mantissa: fmpz
    exponent: int
    digits: int
    is_rounded: bool = False  # if so, its last zeros are shown like any other digit

    def __str__(self) -> str:
        if not self.mantissa:
            return "0"
        sign, figures = "-" * (self.mantissa < 0), str(abs(self.mantissa))
        figures = figures if self.is_rounded else figures.rstrip("0")
        lead = self.exponent + self.digits - 1
        if -5 < lead < 0:
            return f"{sign}0.{'0' * (-lead - 1)}{figures}"
        if 0 <= lead < max(min(self.digits, 21), len(figures), 6):
            whole, rest, tail = figures[: lead + 1].ljust(lead + 1, "0"), figures[lead + 1 :], ""
        else:
            whole, rest, tail = figures[0], figures[1:], f"e{lead}"
        return f"{sign}{whole}{'.' * bool(rest)}{rest}{tail}"


class Rounded(NamedTuple):
    low: str
    high: str
    correct: int | None  # significant digits; None where the ends are equal


ZERO = Rounded("0", "0", None)


def logarithm(number: fmpq) -> float:
    """log10 of the size, which may be far outside the range of a float."""
    return log10(abs(int(number.p))) - log10(int(number.q)) if number else -inf


def _between(number: fmpq, digits: int, scale: int) -> tuple[Decimal, Decimal]:
    """The nearest decimals of this length that are at most and at least the number."""
    if not number:
        return (Decimal(fmpz(0), 0, digits),) * 2
    exponent = magnitude(abs(number)) - digits + 1
    if exponent < 0:
        below, rest = divmod(number.p * ten_to(-exponent), number.q)
    else:
        below, rest = divmod(number.p, number.q * ten_to(exponent))
    down, up = (
        Decimal(m // 10, exponent + scale + 1, digits, bool(rest))
        if abs(m) == ten_to(digits)
        else Decimal(m, exponent + scale, digits, bool(rest))
        for m in (below, below + 1 if rest else below)
    )
    return down, up


def outward(low: fmpq, high: fmpq, digits: int, scale: int = 0) -> Rounded:
    """The narrowest interval with this many significant digits that holds [low, high]*10^scale.

    >>> outward(fmpq(-1, 3), fmpq(-1, 3), 4)
    Rounded(low='-0.3334', high='-0.3333', correct=4)
    """
    if not (low or high):
        return ZERO
    down, up = _between(low, digits, scale)
    if high != low:
        up = _between(high, digits, scale)[1]
    return Rounded(str(down), str(up), None if down == up else _correct(down, up))


def _correct(down: Decimal, up: Decimal) -> int:
    """The last significant digit of the smaller end of which one unit covers the width."""
    least = min(down.exponent, up.exponent)
    if down.mantissa * up.mantissa <= 0 or abs(down.exponent - up.exponent) > 1:
        return 0
    low, high = (end.mantissa * 10 ** (end.exponent - least) for end in (down, up))
    width = high - low
    return max(down.digits - (len(str(width - 1)) if width > 1 else 0), 0)
