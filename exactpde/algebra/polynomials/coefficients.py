"""The types of coefficients, and the operations that work on all of them.

A computation is either exact, with rationals and constant `Expr`s, or in balls, with rationals,
`arb`s and `acb`s. Rationals stay bare in both, so that they cost only what FLINT costs.
"""

from __future__ import annotations

from typing import Protocol, Self, TypeAlias, TypeGuard

from flint import acb, arb, fmpq, fmpz

from exactpde.errors import UndecidedError

Rational: TypeAlias = int | fmpz | fmpq
Ball: TypeAlias = arb | acb


class Extension(Protocol):
    """An element of a field that contains the rationals: a constant `Expr`, or a ball.

    A float is not one, as it does not combine with an `fmpq`.
    """

    def __add__(self, other: Self | Rational, /) -> Self: ...
    def __radd__(self, other: Rational, /) -> Self: ...
    def __sub__(self, other: Self | Rational, /) -> Self: ...
    def __rsub__(self, other: Rational, /) -> Self: ...
    def __mul__(self, other: Self | Rational, /) -> Self: ...
    def __rmul__(self, other: Rational, /) -> Self: ...
    def __truediv__(self, other: Self | Rational, /) -> Self: ...
    def __rtruediv__(self, other: Rational, /) -> Self: ...
    def __neg__(self) -> Self: ...
    def is_zero(self) -> bool: ...


Scalar: TypeAlias = Rational | Extension


def is_ball(value: object) -> TypeGuard[Ball]:
    return isinstance(value, (arb, acb))


def is_zero(value: Scalar) -> bool:
    """Whether a coefficient is exactly zero, which a ball around zero is not."""
    return bool(value.is_zero()) if isinstance(value, (arb, acb)) else not value


def reciprocal(value: Scalar) -> Scalar:
    """1/value, for a coefficient that is not exactly zero."""
    if is_ball(value) and not (value.is_finite() and abs(value) > 0):
        raise UndecidedError("a divisor cannot be separated from zero")
    return fmpq(1, value) if isinstance(value, (int, fmpz)) else 1 / value


def as_rational(value: Scalar) -> Rational:
    """The same coefficient, where the computation is known to be over the rationals."""
    if isinstance(value, (fmpq, int, fmpz)):
        return value
    raise TypeError(f"{value!r} is not a rational number")


def as_numeric(value: Scalar) -> Rational | Ball:
    """The same coefficient, where the computation is known to be in balls."""
    if isinstance(value, (arb, acb, fmpq, int, fmpz)):
        return value
    raise TypeError(f"{value!r} is neither a ball nor a rational number")
