"""Sizes as natural logarithms, which neither overflow nor underflow, and numbers of bits."""

from __future__ import annotations

from math import ceil, inf, log

from flint import arb, fmpq


def logarithm(value: arb | fmpq) -> float:
    if not (top := arb(value).abs_upper()).is_finite():
        return inf
    return float(top.log()) if top > 0 else -inf


def bits_of(accuracy: fmpq) -> int:
    return max(int(accuracy.q.bit_length() - accuracy.p.bit_length()), 0) + 1


def rounded(value: arb | float, unit: fmpq) -> fmpq:
    """A near multiple of the unit."""
    return (arb(value).mid().fmpq() / unit + fmpq(1, 2)).floor() * unit


def unit_below(size: float, bits: int) -> fmpq:
    return fmpq(2) ** (ceil(log(size, 2)) - bits)
