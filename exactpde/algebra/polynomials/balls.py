"""The polynomial interface over Arb balls, at the precision in force."""

from __future__ import annotations

from collections.abc import Mapping
from math import perm
from operator import add

from exactpde.algebra.polynomials.coefficients import Scalar, is_ball, is_zero
from exactpde.algebra.polynomials.interface import Monomial, with_power


class BallPolynomial:
    """A polynomial whose coefficients are balls or rationals. Only exact zeros are dropped."""

    __slots__ = ("_terms",)

    def __init__(self, terms: Mapping[Monomial, Scalar]) -> None:
        self._terms = {m: c for m, c in terms.items() if not is_zero(c)}

    def __add__(self, other: BallPolynomial) -> BallPolynomial:
        terms = dict(self._terms)
        for m, c in other._terms.items():
            terms[m] = terms[m] + c if m in terms else c
        return BallPolynomial(terms)

    def __neg__(self) -> BallPolynomial:
        return self * -1

    def __sub__(self, other: BallPolynomial) -> BallPolynomial:
        return self + -other

    def __mul__(self, other: BallPolynomial | Scalar) -> BallPolynomial:
        if not isinstance(other, BallPolynomial):
            return BallPolynomial({m: c * other for m, c in self._terms.items()})
        terms: dict[Monomial, Scalar] = {}
        for m, c in self._terms.items():
            for n, d in other._terms.items():
                key = tuple(map(add, m, n))
                terms[key] = terms[key] + c * d if key in terms else c * d
        return BallPolynomial(terms)

    def __bool__(self) -> bool:
        return bool(self._terms)

    def is_zero(self) -> bool:
        return not self._terms

    def diff(self, index: int, order: int = 1) -> BallPolynomial:
        kept = ((m, c) for m, c in self._terms.items() if m[index] >= order)
        return BallPolynomial(
            {with_power(m, index, m[index] - order): c * perm(m[index], order) for m, c in kept}
        )

    def real_part(self) -> BallPolynomial:
        return BallPolynomial({m: c.real if is_ball(c) else c for m, c in self._terms.items()})

    def degree(self) -> int:
        return max(map(sum, self._terms), default=-1)

    def homogeneous_parts(self) -> dict[int, BallPolynomial]:
        parts: dict[int, dict[Monomial, Scalar]] = {}
        for m, c in self._terms.items():
            parts.setdefault(sum(m), {})[m] = c
        return {degree: BallPolynomial(part) for degree, part in parts.items()}

    def by_power(self, index: int) -> dict[int, BallPolynomial]:
        parts: dict[int, dict[Monomial, Scalar]] = {}
        for m, c in self._terms.items():
            parts.setdefault(m[index], {})[with_power(m, index, 0)] = c
        return {power: BallPolynomial(part) for power, part in parts.items()}

    def terms(self) -> dict[Monomial, Scalar]:
        return self._terms

    def from_terms(self, terms: Mapping[Monomial, Scalar]) -> BallPolynomial:
        return BallPolynomial(terms)
