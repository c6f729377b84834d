"""Real and imaginary parts on an interval where no logarithm or root meets its cut.

`conjugation` presumes nothing about cuts, and so gives up on log(cos(x)) and exp(sin(x)).
"""

from __future__ import annotations

from flint import fmpq

from exactpde.algebra.field import exponentials, radicals
from exactpde.algebra.field.composition import compose
from exactpde.algebra.field.constants import imaginary_unit, is_real
from exactpde.algebra.field.enclose import real_sign
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Generator, Tower


def mirrored(value: Expr) -> Expr | None:
    """The conjugate for real variables and parameters, if it can be written."""
    tower, epoch = value.tower, None
    if is_real(value):
        return value
    while epoch != tower.epoch:  # an image may refine an exponential
        epoch, images = tower.epoch, {g: _image(tower, g) for g in value.generators()}
    if any(image is None for image in images.values()):
        return None
    ordered = [images.get(generator) for generator in tower.slots]
    top, bottom = (compose(side, ordered, tower) for side in (value.num, value.den))
    # The divisor is not zero, so its conjugate needs no enclosure.
    return top * Expr.quotient(tower, tower.reduce(bottom.den), bottom.num)


def _image(tower: Tower, generator: Generator) -> Expr | None:
    value = Expr.of(tower, generator)
    if generator.real or generator.kind == "i":
        return value if generator.real else -value
    if generator.kind not in ("exp", "log", "radical"):
        return None
    if (other := mirrored(generator.operand)) is None:
        return None
    if generator.kind == "exp":
        if other in (generator.operand, -generator.operand):
            return value if other == generator.operand else value.inverse()
        return exponentials.exp(other)
    if other == generator.operand and not other.inputs() and real_sign(other) != 1:
        return None
    if generator.kind == "log":
        return exponentials.log(other)
    scale = mirrored(generator.scale or Expr.number(tower, 1))
    return scale and scale * radicals.rational_power(other, fmpq(1, generator.degree))


def has_real_values(value: Expr) -> bool:
    other = mirrored(value)
    return other is not None and (other is value or other == value)


def real_parts(value: Expr) -> tuple[Expr, Expr] | None:
    """The real and the imaginary part, if they can be written."""
    if (other := mirrored(value)) is None:
        return None
    if other is value or other == value:
        return value, value * 0
    return (value + other) / 2, (other - value) * imaginary_unit(value.tower) / 2
