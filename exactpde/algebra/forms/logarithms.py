"""Two conjugate logarithms as one real logarithm and one arctangent."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq

from exactpde.algebra.field.constants import imaginary_unit, is_real, real_and_imaginary
from exactpde.algebra.field.enclose import sign
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.mirror import real_parts
from exactpde.algebra.field.tower import Generator

# The tangent's square for the angles pi/6, pi/4 and pi/3.
_KNOWN_ANGLES = ((fmpq(1, 3), fmpq(1, 6)), (fmpq(1), fmpq(1, 4)), (fmpq(3), fmpq(1, 3)))


class Pair(NamedTuple):
    """log(a + i*b) and log(a - i*b), for a positive number a."""

    upper: Generator
    lower: Generator
    squared_modulus: Expr
    slope: Expr  # b/a

    def known_angle(self) -> fmpq | None:
        """The arctangent of the slope as a multiple of pi, for the few that everyone knows."""
        square = (self.slope**2).rational() if not self.slope.inputs() else None
        return next((turn for known, turn in _KNOWN_ANGLES if square == known), None)


def conjugate_pairs(value: Expr) -> Iterator[Pair]:
    logs = [g for g in value.generators() if g.kind == "log" and not g.real]
    for upper in logs:
        a, b = real_and_imaginary(upper.operand) or real_parts(upper.operand) or (None, None)
        if a is None or not b or a.inputs() or sign(a) != 1:
            continue
        is_upper = sign(b) == 1 if is_real(b) and not b.inputs() else b.num.coefficient(0) > 0
        lower = next((g for g in logs if g.operand == a * 2 - upper.operand), None)
        if is_upper and lower:
            yield Pair(upper, lower, a * a + b * b, b / a)


def in_polar_form(value: Expr, pairs: list[Pair]) -> Expr:
    """The value, with `upper` standing for log(a^2 + b^2) and `lower` for atan(b/a).

    The result is only for reading off terms, since the two generators change their meaning in it.
    """
    tower = value.tower
    unit, images = imaginary_unit(tower).num, list(tower.context.gens())
    for pair in pairs:
        first, second = tower.slot(pair.upper), tower.slot(pair.lower)
        size, angle = images[first] * fmpq(int(pair.squared_modulus != 1), 2), images[second] * unit
        images[first], images[second] = size + angle, size - angle
    top, bottom = (tower.reduce(side.compose(*images)) for side in (value.num, value.den))
    return value if bottom.is_zero() else Expr.quotient(tower, top, bottom)
