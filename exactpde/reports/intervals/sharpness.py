"""When the bounds on a number are narrow enough."""

from __future__ import annotations

from flint import fmpq
from gmpy2 import f2q, mpfr

from exactpde.certify.rationals import rational
from exactpde.reports.intervals.entries import Rectangle

CANCELLATION = 1 << 14  # bits that may be lost before a coefficient passes for a hidden zero
LARGEST_EXPONENT = 1 << 14  # beyond it, a power of ten is kept apart from the ends
_SIMPLE = 10**6  # the largest denominator worth guessing


def simple_fraction(low: fmpq, high: fmpq) -> fmpq | None:
    """The one in a narrow interval, if there is one."""
    if low <= 0 <= high:
        return fmpq(0)
    if not fmpq(1, _SIMPLE) <= abs(low) <= _SIMPLE:
        return None
    guess = rational(f2q(mpfr(int(low.p) / int(low.q), 53)))
    return guess if guess.q <= _SIMPLE and low <= guess <= high else None


def is_accurate(found: Rectangle, bits: int) -> bool:
    """A side that may be zero is measured against the other, with more bits to spare."""
    real, imag, _ = found
    sizes = [max(low, -high, fmpq(0)) for low, high in (real, imag)]
    return all(
        low == high or (high - low) * 2**bits <= (size or max(sizes) / 2**512)
        for (low, high), size in zip((real, imag), sizes)
    )
