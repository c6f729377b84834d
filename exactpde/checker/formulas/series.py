"""Enclosures of the special functions, from their power series (DLMF 6.6, 7.6, 10.8 and 10.31)."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from math import factorial

from gmpy2 import mpq

from exactpde.checker.numbers.intervals import Box

_LARGEST = 10_000  # argument of a series; a larger one has no enclosure here


def _sum(z: Box, divisor: Callable[[int], int], weight: Callable[[int], mpq], most: int) -> Box:
    """Sum weight(k)*t(k) over k >= 0, where t(0) = 1 and t(k) = t(k - 1)*z/divisor(k).

    The divisor must grow, and |weight(k)| <= 2k + most. Once 4|z| <= divisor(k), these bounds on
    the terms at least halve at each step, so the bound on term k also bounds the whole tail.
    """
    r = z.re.rounding
    if not (size := z.norm()).inside(0, _LARGEST**2):
        raise OverflowError
    t, found = r.number(1), r.number(weight(0))
    for k in count(1):
        t = t * z * r.number(mpq(1, divisor(k)))
        found = found + t * r.number(weight(k))
        tail = (t.re.spread() + t.im.spread()) * r.number(2 * k + most).re
        is_negligible = tail.inside(-1, mpq(1, 2**r.bits))
        if is_negligible and size.inside(0, mpq(divisor(k), 4) ** 2):
            break
    return found + Box(tail, tail if z.im else r.zero)


def _pi(z: Box) -> Box:
    return Box(z.re.rounding.pi(), z.re.rounding.zero)


def erf(z: Box) -> Box:
    r = z.re.rounding
    if not z.im and z.re.square().low > r.bits:  # 0 < erfc(x) < exp(-x^2) for every positive x
        near_one = Box(r.between(1 - mpq(1, 2**r.bits), mpq(1)), r.zero)
        return near_one * r.number(1 if z.re.low > 0 else -1)
    inner = _sum(z * z * r.number(-1), lambda k: k, lambda k: mpq(2, 2 * k + 1), 2)
    return z * inner * _pi(z).real_root(2).inverse()


def ei(x: Box) -> Box:
    """For a real argument of either sign."""
    r = x.re.rounding
    if x.im:
        raise ArithmeticError
    inner = _sum(x, lambda k: k, lambda k: mpq(1, k) if k else mpq(0), 1)
    return inner + Box(x.log().re + r.euler(), r.zero)


def _bessel(order: Box, z: Box, side: int, has_logarithm: bool) -> Box:
    """J for the side -1 and I for the side 1, or the series S in Y = 2S/pi and K = -(-1)^n S."""
    r, n = z.re.rounding, int(order.re.low)
    half = z * r.number(mpq(1, 2))
    w, scale = half * half * r.number(side), r.number(1)
    for k in range(1, n + 1):
        scale = scale * half * r.number(mpq(1, k))
    regular = scale * _sum(w, lambda k: k * (n + k), lambda _: mpq(1), 1)
    if not has_logarithm:
        return regular
    harmonic = [mpq(0)]

    def weight(k: int) -> mpq:
        while len(harmonic) <= n + k:
            harmonic.append(harmonic[-1] + mpq(1, len(harmonic)))
        return (harmonic[k] + harmonic[n + k]) / 2

    finite = r.number(0)
    for k in reversed(range(n)):
        coefficient = mpq(factorial(n - k - 1) * (-1) ** k, 2 * factorial(k) * factorial(n))
        finite = finite * w + r.number(coefficient * (-side) ** n)
    pole = finite * scale.inverse() if n else finite
    logarithm = half.log() + Box(r.euler(), r.zero)
    return logarithm * regular - pole - scale * _sum(w, lambda k: k * (n + k), weight, n + 1)


def besselj(order: Box, z: Box) -> Box:
    return _bessel(order, z, -1, has_logarithm=False)


def besseli(order: Box, z: Box) -> Box:
    return _bessel(order, z, 1, has_logarithm=False)


def bessely(order: Box, z: Box) -> Box:
    return _bessel(order, z, -1, has_logarithm=True) * z.re.rounding.number(2) * _pi(z).inverse()


def besselk(order: Box, z: Box) -> Box:
    sign = 1 if int(order.re.low) % 2 else -1
    return _bessel(order, z, 1, has_logarithm=True) * z.re.rounding.number(sign)
