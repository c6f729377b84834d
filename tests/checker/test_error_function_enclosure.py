"""The checker's enclosure of erf, on both sides of the point where it leaves the series."""

import mpmath
import pytest
from gmpy2 import mpq

from exactpde.checker.core.budget import metered
from exactpde.checker.formulas import series
from exactpde.checker.numbers.intervals import Rounding


@pytest.mark.parametrize("x", [1, 6, 8, 9, -9, 20, -20])
def test_it_holds_the_value(x):
    with metered():
        box = series.erf(Rounding(64).number(mpq(x))).re
    with mpmath.workdps(250):
        low, high = (mpmath.fdiv(*map(int, end.as_integer_ratio())) for end in (box.low, box.high))
        assert low <= mpmath.erf(x) <= high
        assert abs(x) < 9 or high - low < 1e-18
