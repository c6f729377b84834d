"""The polynomial interface over the rationals, for numerators far longer than the denominator.

FLINT's rational polynomials take the gcd of their coefficients after every operation, which is
most of the cost once they have thousands of digits. Here only the denominator enters a gcd.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import reduce

from flint import fmpq, fmpq_mpoly, fmpz, fmpz_mpoly, fmpz_mpoly_ctx

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.polynomials.coefficients import Scalar, as_rational
from exactpde.algebra.polynomials.interface import Monomial, with_power


class IntegerPolynomial:
    """An integer polynomial over an integer, not always in lowest terms."""

    __slots__ = ("den", "num")

    def __init__(self, num: fmpz_mpoly, den: fmpz) -> None:
        self.num, self.den = num, den

    @classmethod
    def of(cls, polynomial: Expr) -> IntegerPolynomial:
        """Convert an expression that is a polynomial with rational coefficients."""
        names = [f"g{variable.order}" for variable in polynomial.tower.variables]
        zero = cls(fmpz_mpoly_ctx.get(names, "lex").constant(0), fmpz(1))
        return zero.from_terms(polynomial.terms())

    def exact(self, tower: Tower) -> Expr:
        """Convert back to an expression."""
        (whole := fmpq_mpoly(self.num)).imul(fmpq(1, self.den))
        return Expr(tower, whole.project_to_context(tower.context))

    def _aligned(self, other: IntegerPolynomial) -> tuple[fmpz_mpoly, fmpz_mpoly, fmpz]:
        """Both numerators over the least common denominator, and that denominator."""
        den = self.den.lcm(other.den)
        mine = self.num if den == self.den else self.num * (den // self.den)
        return mine, other.num if den == other.den else other.num * (den // other.den), den

    def __add__(self, other: IntegerPolynomial) -> IntegerPolynomial:
        mine, theirs, den = self._aligned(other)
        return IntegerPolynomial(mine + theirs, den)

    def __sub__(self, other: IntegerPolynomial) -> IntegerPolynomial:
        mine, theirs, den = self._aligned(other)
        return IntegerPolynomial(mine - theirs, den)

    def __neg__(self) -> IntegerPolynomial:
        return IntegerPolynomial(self.num, -self.den)

    def __mul__(self, other: IntegerPolynomial | Scalar) -> IntegerPolynomial:
        if isinstance(other, IntegerPolynomial):
            return IntegerPolynomial(self.num * other.num, self.den * other.den)
        scale = fmpq(as_rational(other)) / self.den
        if abs(scale.p) == 1:
            return IntegerPolynomial(self.num, scale.p * scale.q)
        return IntegerPolynomial(self.num * scale.p, scale.q)

    def is_zero(self) -> bool:
        return self.num.is_zero()

    def diff(self, index: int, order: int = 1) -> IntegerPolynomial:
        return IntegerPolynomial(reduce(fmpz_mpoly.derivative, [index] * order, self.num), self.den)

    def degree(self) -> int:
        return int(self.num.total_degree())

    def _grouped(
        self, place: Callable[[Monomial], tuple[int, Monomial]]
    ) -> dict[int, IntegerPolynomial]:
        """Sort the terms into polynomials. `place` gives a term's key and its new monomial.

        This visits every coefficient anyway, so it also cancels their common factor with the
        denominator.
        """
        coefficients = self.num.coeffs()
        common = reduce(fmpz.gcd, coefficients, self.den)
        groups: dict[int, dict[Monomial, fmpz]] = {}
        for exponents, coefficient in zip(self.num.monoms(), coefficients):
            key, monomial = place(exponents)
            groups.setdefault(int(key), {})[monomial] = coefficient
        context, den = self.num.context(), self.den // common
        return {k: IntegerPolynomial(context.from_dict(g) / common, den) for k, g in groups.items()}

    def homogeneous_parts(self) -> dict[int, IntegerPolynomial]:
        return self._grouped(lambda m: (sum(m), m))

    def by_power(self, index: int) -> dict[int, IntegerPolynomial]:
        return self._grouped(lambda m: (m[index], with_power(m, index, 0)))

    def terms(self) -> dict[Monomial, fmpq]:
        pairs = zip(self.num.monoms(), self.num.coeffs())
        return {tuple(map(int, m)): fmpq(c, self.den) for m, c in pairs}

    def from_terms(self, terms: Mapping[Monomial, Scalar]) -> IntegerPolynomial:
        rationals = {m: as_rational(c) for m, c in terms.items()}
        den = reduce(fmpz.lcm, (c.denominator for c in rationals.values()), fmpz(1))
        whole = {m: c.numerator * (den // c.denominator) for m, c in rationals.items()}
        return IntegerPolynomial(self.num.context().from_dict(whole), den)
