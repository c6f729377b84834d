"""An enclosure is refused where the method behind it does not hold.

A certificate seldom gets this far, because the needs of a function are shown before its value.
"""

import pytest

from exactpde.checker.formulas.enclosing import applied
from exactpde.checker.formulas.extended import POSITIVE
from exactpde.checker.formulas.forms import fresh_atoms
from exactpde.checker.numbers.intervals import Rounding

ROUNDING = Rounding(64)


@pytest.mark.parametrize(
    ("function", "argument"),
    [("asin", (2, 0)), ("Ei", (1, 1)), ("erf", (0, 101))],
    ids=["on a cut", "off the real line", "too large for the series"],
)
def test_a_function_has_no_enclosure(function, argument):
    with fresh_atoms(), pytest.raises(ArithmeticError):
        applied(function, [ROUNDING.number(*argument)])


def test_an_unbounded_range_is_no_box():
    with pytest.raises(OverflowError):
        POSITIVE.box(ROUNDING)
