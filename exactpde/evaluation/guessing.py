"""The rational number that a constant seems to be."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from flint import ctx, fmpq

from exactpde.symbolic.balls import Balls, spare_bits
from exactpde.symbolic.tree import Number, Tree, walk

_LEAST_BITS, _MOST_BITS = 256, 8192
_SPARE_BITS = 48  # a ball holds a fraction that is this much shorter by chance once in 2^48


class Guess(NamedTuple):
    value: fmpq
    is_exact: bool = False  # whether it needs no proof


def guessed_rational(tree: Tree) -> Guess | None:
    """A short fraction in a narrow ball around a tree without names, if there is one."""
    typed = sum(node.value.height_bits() for node in walk([tree]) if isinstance(node, Number))
    with ctx.workprec(bits := min(_LEAST_BITS + 8 * typed, _MOST_BITS, 2 * spare_bits([tree]))):
        ball = Balls({})(tree)
        if isinstance(ball, fmpq):
            return Guess(ball, is_exact=True)
        if ball.contains(0):
            return Guess(fmpq(0), ball.is_zero())
        if not (ball.imag.contains(0) and 1 < abs(ball) * 2**bits < 4**bits):
            return None
        middle = ball.real.mid().fmpq()
        if ball.is_exact():
            return Guess(middle, is_exact=True)
        room = min(ball.rel_accuracy_bits(), bits) - max(int(middle.floor()).bit_length(), 1)
        if room <= _SPARE_BITS:
            return None
        near = Fraction(int(middle.p), int(middle.q))
        short = near.limit_denominator(2 ** ((room - _SPARE_BITS) // 2))
        found = fmpq(short.numerator, short.denominator)
        return Guess(found) if (ball - found).contains(0) else None
