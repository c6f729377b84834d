"""Equations of second order that are Bessel's in disguise.

Their solutions are g(x)*Z(t) for a Bessel function Z of order n, with t = b*m^c for a linear m, or
t = b*exp(c*x) and m = 1. The factor g drops out of the invariant I of the equation, and
I*m^2 - m'^2/4 = (c*m')^2*(t^2 - n^2), with 1 for m' in the second case and -t^2 if Z is modified.
"""

from __future__ import annotations

from collections.abc import Iterator

from flint import fmpq

from exactpde.algebra.calculus.span import Span
from exactpde.algebra.field import characteristic, exponentials
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.enclose import sign
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.special import RECURRENCES, special
from exactpde.algebra.forms.text import brief
from exactpde.errors import UndecidedError, limit, past_limit
from exactpde.solvers.ode.scalar.differential import Coefficients, gauged
from exactpde.solvers.ode.scalar.exponents import whole_number
from exactpde.solvers.ode.scalar.functions import divisors
from exactpde.solvers.ode.scalar.spans import constant_value, exp_of_integral, made_positive


class BesselOrderError(UndecidedError):
    """The solutions are Bessel functions of an order that is not supported."""


def bessel_solutions(monic: Coefficients, span: Span) -> list[Expr] | None:
    if len(monic) != 3:
        return None
    invariant = gauged(monic, -monic[1] / 2)[0]
    for m in _multipliers(invariant):
        shape = invariant * m**2 - m.diff(0) ** 2 / 4
        first = shape.diff(0) * m
        rate = constant_value(first.diff(0) * m / (first * 2), span) if first else None
        if not rate or sign(rate) is None:
            continue
        slope = m.diff(0)
        base = exponentials.log(m) / slope if slope else variable(m.tower, 0)
        wave = exponentials.exp(rate * base)
        square = first / (rate**3 * 2)
        size = constant_value(square / wave**2, span)
        order_squared = constant_value(square - shape / rate**2, span)
        if size is None or order_squared is None or not (side := sign(size)):
            continue
        order, t = _root(order_squared), _root(size * side) * wave
        if (twice := whole_number(order * 2)) is None:
            raise BesselOrderError(
                f"the equation leads to Bessel functions of order {brief(order)}, and only whole "
                "and half orders are supported"
            )
        if twice // 2 > limit("degree"):
            raise BesselOrderError(past_limit("degree", "the order of its Bessel functions"))
        factor_rate = (slope / m - monic[1]) / 2
        if twice % 2:
            factor_rate, pair = factor_rate - rate / (m * 2), _elementary(twice // 2, t, side)
        else:
            names = ("besselj", "bessely") if side == 1 else ("besseli", "besselk")
            pair = [special(name, twice // 2, t) for name in names]
        factor = exp_of_integral(factor_rate, span)
        return [factor * function for function in pair]
    return None


def _multipliers(invariant: Expr) -> Iterator[Expr]:
    """The m that may fit. A linear one divides the denominator of I'/I."""
    if slope := invariant.diff(0):
        yield slope * 0 + 1
        for factor, _ in divisors(slope / invariant):
            if factor.diff(0).is_constant():
                yield made_positive(factor / factor.diff(0))


def _root(square: Expr) -> Expr:
    """The square root that is not negative, with whole powers taken out."""
    return made_positive(characteristic.roots([-square, square * 0, square * 0 + 1])[0][0])


def _elementary(steps: int, t: Expr, side: int) -> list[Expr]:
    """Multiples of sqrt(t)*Z(t) for the order steps + 1/2, by the recurrence from -1/2 and 1/2."""
    if side == 1:
        sine, cosine = exponentials.sin(t), exponentials.cos(t)
        pairs = [(cosine, sine), (-sine, cosine)]
    else:
        pairs = [(exponentials.exp(t * s) * s, exponentials.exp(t * s)) for s in (1, -1)]
    a, b = RECURRENCES["besselj" if side == 1 else "besseli"]
    for k in range(steps):
        pairs = [(f, f * fmpq(a * (2 * k + 1)) / t + below * b) for below, f in pairs]
    return [function for _, function in pairs]
