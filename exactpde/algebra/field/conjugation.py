"""Complex conjugates, for real variables and parameters."""

from __future__ import annotations

from exactpde.algebra.field.constants import is_real
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.substitution import compose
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
