"""Outward rounding, against the standard library's decimal arithmetic."""

import random
import re
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

import pytest
from flint import fmpq

from exactpde.reports.intervals.decimals import outward


def rounded(low, high, digits, scale=0):
    return outward(*(fmpq(end.numerator, end.denominator) for end in (low, high)), digits, scale)


def directed(number, digits, rounding):
    context = Context(prec=digits, rounding=rounding, Emin=-(10**8), Emax=10**8)
    return context.divide(Decimal(number.numerator), Decimal(number.denominator))


def random_interval(rng):
    size = Fraction(10) ** rng.choice([0, rng.randint(-9, 25), rng.randint(-900, 900)])
    plain = Fraction(rng.randint(1, 10**12), rng.randint(1, 10**12))
    centre = rng.choice([plain, plain, 1, Fraction(rng.randint(1, 999), 100), 0])
    gaps = [rng.choice([0, 1, 7]) * Fraction(10) ** -rng.randint(0, 60) for _ in range(2)]
    sign = rng.choice([1, -1])
    return sorted([sign * size * (centre - gaps[0]), sign * size * (centre + gaps[1])])


@pytest.mark.parametrize("seed", range(4))
def test_ends_are_the_nearest_outer_decimals(seed):
    rng = random.Random(seed)
    for _ in range(1500):
        low, high = random_interval(rng)
        digits = rng.choice([1, 2, 3, 15, rng.randint(1, 70), 1200])
        found = rounded(low, high, digits)
        assert Decimal(found.low) == directed(low, digits, ROUND_FLOOR)
        assert Decimal(found.high) == directed(high, digits, ROUND_CEILING)
        assert all(re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?(e-?\d+)?", end) for end in found[:2])
        start, end = map(Fraction, found[:2])
        assert (found.correct is None) == (start == end)
        if found.correct is not None and start * end > 0:
            lead = min(Decimal(text).adjusted() for text in found[:2])
            fits = [d for d in range(1, 75) if end - start <= Fraction(10) ** (lead + 1 - d)]
            assert min(found.correct, 74) == min(max(fits, default=0), digits)
        elif found.correct is not None:
            assert found.correct == 0


@pytest.mark.parametrize(
    ("low", "high", "digits", "expected"),
    [
        ("0.9999999", "1.0000001", 3, ("0.999", "1.01", 1)),
        ("0.9999998", "0.9999999", 3, ("0.999", "1.00", 3)),
        ("-1000.1", "-999.99", 1, ("-2000", "-900", 0)),
        ("1/4", "1/4", 40, ("0.25", "0.25", None)),
        ("1/4", "1/4", 1, ("0.2", "0.3", 1)),
        ("-1e-30", "1e40", 5, ("-1e-30", "1e40", 0)),
        ("123456789", "123456789", 2, ("1.2e8", "1.3e8", 2)),
    ],
)
def test_known_intervals(low, high, digits, expected):
    assert rounded(Fraction(low), Fraction(high), digits) == expected


def test_a_scale_moves_only_the_exponent():
    third = Fraction(1, 3)
    assert rounded(third, third, 2, -(10**7)) == ("3.3e-10000001", "3.4e-10000001", 2)


def test_more_digits_than_python_converts():
    found = rounded(Fraction(2, 3), Fraction(2, 3), 9000)
    assert found == ("0." + "6" * 9000, "0." + "6" * 8999 + "7", 9000)
