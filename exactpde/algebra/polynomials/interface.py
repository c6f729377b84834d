"""The polynomial interface that every solver is written against.

`Expr` implements it over exact constants, `IntegerPolynomial` over the rationals and
`BallPolynomial` over Arb balls. A constant-coefficient operator is a polynomial too, its symbol, in
which each variable stands for the derivative by it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from math import comb, perm, prod
from typing import Protocol, Self, TypeAlias, TypeVar

from flint import fmpq

from exactpde.algebra.polynomials.coefficients import Scalar
from exactpde.errors import require_within

Monomial: TypeAlias = tuple[int, ...]


class Polynomial(Protocol):
    """A polynomial in a problem's variables."""

    def __add__(self, other: Self, /) -> Self: ...
    def __sub__(self, other: Self, /) -> Self: ...
    def __neg__(self) -> Self: ...
    def __mul__(self, other: Self | Scalar, /) -> Self: ...
    def is_zero(self) -> bool: ...
    def diff(self, index: int, order: int = 1) -> Self: ...

    def degree(self) -> int:
        """The total degree, which is -1 for the zero polynomial."""

    def homogeneous_parts(self) -> dict[int, Self]:
        """The non-zero parts, by degree."""

    def by_power(self, index: int) -> dict[int, Self]:
        """The non-zero coefficients of the powers of one variable."""

    def terms(self) -> Mapping[Monomial, Scalar]:
        """The non-zero coefficients, by monomial."""

    def from_terms(self, terms: Mapping[Monomial, Scalar]) -> Self:
        """A new polynomial in the same variables and arithmetic."""


P = TypeVar("P", bound=Polynomial)


def unit(count: int, index: int, power: int = 1) -> Monomial:
    """The monomial in `count` variables that is a power of the one with this index."""
    return tuple(power if k == index else 0 for k in range(count))


def with_power(monomial: Monomial, index: int, power: int) -> Monomial:
    """The monomial with the exponent of one variable replaced."""
    return (*monomial[:index], power, *monomial[index + 1 :])


def monomials(count: int, degree: int) -> Iterator[Monomial]:
    """The monomials of exactly this degree, in falling lexicographic order."""
    if count <= 1:
        if count or not degree:
            yield (degree,) * count
        return
    for first in range(degree, -1, -1):
        for rest in monomials(count - 1, degree - first):
            yield (first, *rest)


def monomials_up_to(count: int, degree: int) -> list[Monomial]:
    """The monomials up to a degree, lowest degree first."""
    size = comb(max(degree, 0) + count, count)
    require_within("terms", 20 * size, f"a linear system of degree {degree}")
    return [m for n in range(degree + 1) for m in monomials(count, n)]


def differentiate_monomial(monomial: Monomial, orders: Monomial) -> tuple[int, Monomial]:
    """The factor and the monomial of a derivative; the factor is 0 if it vanishes."""
    factor = prod(map(perm, monomial, orders))
    return factor, tuple(power - order for power, order in zip(monomial, orders))


def derivatives(polynomial: P) -> Callable[[Monomial], P]:
    """A function that gives any derivative of the polynomial, sharing the steps between them."""
    known: dict[Monomial, P] = {}

    def derivative(orders: Monomial) -> P:
        result, reached = polynomial, [0] * len(orders)
        for index, order in enumerate(orders):
            for _ in range(order):
                reached[index] += 1
                if (key := tuple(reached)) not in known:
                    known[key] = result.diff(index)
                result = known[key]
        return result

    return derivative


def scaling(factor: Scalar) -> Callable[[P], P]:
    """The map that multiplies by a coefficient. If that is 1, the map makes no copy."""
    is_one = isinstance(factor, (int, fmpq)) and factor == 1
    return (lambda p: p) if is_one else (lambda p: p * factor)


def operator(symbol: P) -> Callable[[P], P]:
    """The differential operator with this symbol."""
    return scaling(0) if symbol.is_zero() else _horner_steps(symbol.terms(), 0)


def _horner_steps(terms: Mapping[Monomial, Scalar], index: int) -> Callable[[P], P]:
    """Horner's rule in one derivative after another, which takes the fewest derivatives."""
    if not any(max(terms)[index:]):  # the terms agree before this index, so only one is left
        (factor,) = terms.values()
        return scaling(factor)
    groups: dict[int, dict[Monomial, Scalar]] = {}
    for monomial, coefficient in terms.items():
        groups.setdefault(monomial[index], {})[monomial] = coefficient
    orders = sorted(groups, reverse=True)
    inner: list[Callable[[P], P]] = [_horner_steps(groups[n], index + 1) for n in orders]
    first, later = inner[0], [(a - b, step) for (a, b), step in zip(pairwise(orders), inner[1:])]
    last = orders[-1]

    def apply(polynomial: P) -> P:
        result = first(polynomial)
        for gap, step in later:
            result = result.diff(index, gap) + step(polynomial)
        return result.diff(index, last) if last else result

    return apply if orders[0] else first


def apply_row(symbols: Iterable[P], values: Sequence[P]) -> P:
    """The sum of each symbol's operator applied to its value: one row of a system.

    An operator with negative rational coefficients is negated and subtracted, which saves the
    multiplication by -1 in the common case.
    """
    added, subtracted = [], []
    for symbol, value in zip(symbols, values):
        if all(isinstance(c, fmpq) and c < 0 for c in symbol.terms().values()):
            subtracted += [] if symbol.is_zero() else [operator(-symbol)(value)]
        else:
            added.append(operator(symbol)(value))
    result = pairwise_sum(added or [values[0] * 0])
    return result - pairwise_sum(subtracted) if subtracted else result


def pairwise_sum(parts: Sequence[P]) -> P:
    """The sum of one or more parts, without the quadratic cost of adding them in turn."""
    middle = len(parts) // 2
    return pairwise_sum(parts[:middle]) + pairwise_sum(parts[middle:]) if middle else parts[0]
