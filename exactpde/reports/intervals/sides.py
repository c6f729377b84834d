"""Exact real and imaginary parts, in the checker's algebra.

A certificate writes 1/sin(1) with exp(i). Intervals alone would give it an imaginary part.
"""

from __future__ import annotations

from functools import cache

from gmpy2 import mpq

from exactpde.checker.core.polynomial import ONE, ZERO, Poly
from exactpde.checker.core.refusals import RefusalError
from exactpde.checker.numbers.numeric import Evaluator

Quotient = tuple[Poly, Poly]  # the second is not zero
_MOST_TERMS = 2000


class _OutOfReachError(Exception):
    """A conjugate is not known, or is too large to be worth having."""


class Sides:
    """For constants that depend on no symbol and no interval."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.ring, self._evaluator = evaluator.ring, evaluator
        self._image = cache(self._conjugate_generator)
        self.equals = cache(self._equals)

    def _equals(self, c: Poly, side: int, value: mpq) -> bool:
        """Whether the real part (side 0) or the imaginary part (1) is proved to have this value."""
        ring, twice = self.ring, Poly.number(2 * value)
        try:
            top, bottom = self._conjugate(c)
            if side == 0:
                return ring.is_zero((c - twice) * bottom + top)
            return ring.is_zero((c - (twice * ring.named("i") if value else ZERO)) * bottom - top)
        except (_OutOfReachError, RefusalError, ArithmeticError):
            return False

    def _conjugate(self, p: Poly) -> Quotient:
        if (index := p.last()) < 0:
            return p, ONE
        above, below = self._image(index)
        powers = p.by_power(index)
        least, most = min(0, *powers), max(0, *powers)
        top, bottom = ZERO, ONE
        for e, c in powers.items():
            upper, lower = self._conjugate(c)
            term = upper * above ** (e - least) * below ** (most - e)
            top, bottom = top * lower + term * bottom, bottom * lower
            if len(top.terms) + len(bottom.terms) > _MOST_TERMS:
                raise _OutOfReachError
        return top, bottom * above**-least * below**most

    def _conjugate_generator(self, index: int) -> Quotient:
        g, own = self.ring.generators[index], Poly.generator(index)
        if g.kind == "i":
            return -own, ONE
        if not self._evaluator.power(index, 1).range().im:
            return own, ONE
        if g.kind in ("exp", "reciprocal"):
            top, bottom = self._conjugate(g.argument)
            if self.ring.is_zero(g.argument * bottom - top):
                return own, ONE
            if g.kind == "reciprocal":
                return bottom, top
            if self.ring.is_zero(g.argument * bottom + top):
                return Poly.generator(index, -1), ONE
        raise _OutOfReachError
