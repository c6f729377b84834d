"""Complex conjugates, for real variables and parameters."""

from __future__ import annotations

from exactpde.algebra.field.collecting import collect
from exactpde.algebra.field.composition import compose
from exactpde.algebra.field.constants import imaginary_unit, is_real
from exactpde.algebra.field.exponentials import exp
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.tower import Generator, Tower


def conjugate(value: Expr) -> Expr | None:
    """The conjugate, if only i and exponentials of imaginary arguments are not real."""
    tower = value.tower
    if is_real(value):
        return value
    images = {generator: _image(tower, generator) for generator in value.generators()}
    if any(image is None for image in images.values()):
        return None
    ordered = [images.get(generator) for generator in tower.slots]
    return compose(value.num, ordered, tower) / compose(value.den, ordered, tower)


def _image(tower: Tower, generator: Generator) -> Expr | None:
    value = Expr.of(tower, generator)
    if generator.real or generator.kind == "i":
        return value if generator.real else -value
    if generator.kind == "exp" and (other := conjugate(generator.operand)) is not None:
        if other == generator.operand:
            return value
        return value.inverse() if other == -generator.operand else None
    return None


def is_real_valued(value: Expr) -> bool:
    """Whether the value is known to be real, as cos(1) is although it is written with i."""
    other = conjugate(value)
    return other is not None and (other is value or other == value)


def real_scale(value: Expr) -> Expr:
    """A unit that makes a real number of one such as exp(2*i) - 1; otherwise 1."""
    other, one = conjugate(value), value * 0 + 1
    if other is None or other is value:
        return one
    turn = other / value  # the square of the unit
    if not len(turn.num) == len(turn.den) == 1:
        return one
    waves = [g for g in turn.generators() if g.kind == "exp"]
    ((powers, sign),) = collect(turn, waves).items()
    angle = total(value.tower, (g.operand * n for g, n in zip(waves, powers)))
    if sign not in (1, -1):
        return one
    return exp(angle / 2) * (1 if sign == 1 else imaginary_unit(value.tower))
