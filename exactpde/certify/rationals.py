"""Rationals between FLINT, which the solvers use, and gmpy2, which the checker uses."""

from typing import Any

from flint import fmpq
from gmpy2 import mpq


def rational(number: Any) -> fmpq:
    """A gmpy2 rational as FLINT's."""
    return fmpq(int(number.numerator), int(number.denominator))


def for_checker(number: fmpq) -> mpq:
    return mpq(int(number.p), int(number.q))
