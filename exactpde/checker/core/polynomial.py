"""Sparse polynomials with integer coefficients over one denominator.

The generators are plain indeterminates here; `ring.py` gives them their meaning. A monomial is one
integer whose balanced digits in base RADIX are its exponents, so multiplying monomials adds
integers. `reach` bounds the exponents, which keeps the digits from carrying.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from math import perm

from gmpy2 import lcm, mpq, mpz

from exactpde.checker.core.budget import spend
from exactpde.checker.core.refusals import PastLimitError, within

RADIX = 1_000_000_007  # odd, so that monomials spread well in a hash table
HALF = RADIX // 2


def exponents(monomial: int) -> Iterator[tuple[int, int]]:
    """List the generators of a monomial by index, each with its exponent, which is not zero."""
    index = 0
    while monomial:
        monomial, digit = divmod(monomial + HALF, RADIX)
        if digit != HALF:
            yield index, digit - HALF
        index += 1


class Poly:
    __slots__ = ("den", "reach", "terms")

    def __init__(self, terms: dict[int, mpz], den: mpz = 1, reach: int = 0) -> None:
        self.terms, self.den, self.reach = terms, den, reach  # no coefficient is zero

    @staticmethod
    def number(value: mpq) -> Poly:
        return Poly({0: mpz(value.numerator)} if value else {}, mpz(value.denominator))

    @staticmethod
    def monomial(monomial: int) -> Poly:
        reach = max((abs(power) for _, power in exponents(monomial)), default=0)
        return Poly({monomial: mpz(1)}, 1, reach)

    @staticmethod
    def generator(index: int, power: int = 1) -> Poly:
        return Poly({power * RADIX**index: mpz(1)}, 1, abs(power))

    def __bool__(self) -> bool:
        return bool(self.terms)

    def coefficient(self, monomial: int) -> mpq:
        return mpq(self.terms.get(monomial, 0), self.den)

    def bits(self) -> int:
        largest = max(map(abs, self.terms.values()), default=0)
        return int(largest.bit_length() + self.den.bit_length())

    def scaled(self, factor: int) -> Poly:
        """Multiply by an integer, which must not be zero."""
        return Poly({m: c * factor for m, c in self.terms.items()}, self.den, self.reach)

    def __add__(self, other: Poly) -> Poly:
        return total([self, other])

    def __neg__(self) -> Poly:
        return Poly(self.terms, -self.den, self.reach)

    def __sub__(self, other: Poly) -> Poly:
        return total([self, -other])

    def __mul__(self, other: Poly) -> Poly:
        short, long = (self, other) if len(self.terms) < len(other.terms) else (other, self)
        if not short or (short.den == 1 and short.terms == ONE.terms):
            return long if short else ZERO
        reach, bits = self.reach + other.reach, self.bits() + other.bits()
        if reach >= HALF:
            raise PastLimitError("an exponent is past the limit of the format")
        within("digits", bits // 32, "a product")
        spend(16 + (1 + len(short.terms)) * len(long.terms), bits)
        terms: dict[int, mpz] = {}
        for shift, factor in short.terms.items():
            _accumulate(terms, long, shift, factor, bits)
        return Poly(terms, self.den * other.den, reach)

    def __pow__(self, n: int, reduced: Callable[[Poly], Poly] = lambda p: p) -> Poly:
        """Raise to a power n >= 0 by squaring, and apply `reduced` after each step."""
        if n < 2:
            return self if n else ONE
        half = self.__pow__(n // 2, reduced)
        return reduced(half * half * self if n % 2 else half * half)

    def partial(self, index: int, order: int = 1) -> Poly:
        """Differentiate formally by one generator. Above order 1, its exponents must be >= 0."""
        spend(3 * len(self.terms), self.bits() + 10 * order)
        place = RADIX**index
        offset, step = place * RADIX // 2, order * place
        terms = {
            m - step: c * (power if order == 1 else perm(power, order))
            for m, c in self.terms.items()
            if (power := (m + offset) // place % RADIX - HALF) >= order or power < 0
        }
        return Poly(terms, self.den, self.reach + 1)

    def by_power(self, index: int) -> dict[int, Poly]:
        """Collect by one generator: map each of its powers to the coefficient."""
        spend(3 * len(self.terms))
        place = RADIX**index
        offset = place * RADIX // 2
        groups: dict[int, dict[int, mpz]] = {}
        for m, c in self.terms.items():
            power = (m + offset) // place % RADIX - HALF
            groups.setdefault(power, {})[m - power * place] = c
        return {power: Poly(group, self.den, self.reach) for power, group in groups.items()}

    def split(self, count: int) -> dict[int, Poly]:
        """Map each monomial in the later generators to its coefficient in the first `count`."""
        spend(4 * len(self.terms))
        place = RADIX**count
        offset = place // 2
        groups: dict[int, dict[int, mpz]] = {}
        for m, c in self.terms.items():
            low = (m + offset) % place - offset
            groups.setdefault(m - low, {})[low] = c
        return {high: Poly(group, self.den, self.reach) for high, group in groups.items()}

    def last(self) -> int:
        """Give the index of the last generator that occurs, or -1 for a rational number."""
        largest = max(map(abs, self.terms), default=0)  # its leading digit is that generator's
        return max((index for index, _ in exponents(largest)), default=-1)

    def generators(self) -> set[int]:
        spend(6 * len(self.terms))
        return {index for monomial in self.terms for index, _ in exponents(monomial)}


ZERO, ONE = Poly({}), Poly({0: mpz(1)})


def _require_room(terms: int, bits: int) -> None:
    within("terms", terms, "a polynomial")
    within("bytes", terms * bits // 8, "a polynomial")


def _accumulate(terms: dict[int, mpz], p: Poly, shift: int, factor: mpz, bits: int) -> None:
    """Add the terms of p, each times a monomial and an integer."""
    _require_room(max(len(terms), len(p.terms)), bits)
    if not terms:
        terms.update({m + shift: c * factor for m, c in p.terms.items()})
        return
    for monomial, c in p.terms.items():
        monomial += shift
        if value := terms.get(monomial, 0) + c * factor:
            terms[monomial] = value
        else:
            del terms[monomial]


def common_denominator(denominators: Iterable[mpz], terms: int) -> mpz:
    common = mpz(1)
    for den in denominators:
        if common % den:
            spend(8, common.bit_length() + den.bit_length())
            common = lcm(common, den)
            _require_room(terms, common.bit_length())
    return common


def total(parts: Iterable[Poly]) -> Poly:
    present = [part for part in parts if part]
    if len(present) < 2:
        return present[0] if present else ZERO
    den = common_denominator((p.den for p in present), 1)
    terms: dict[int, mpz] = {}
    for part in present:
        bits = part.bits() + den.bit_length() - part.den.bit_length()
        spend(8 + 2 * len(part.terms), bits)
        _accumulate(terms, part, 0, den // part.den, bits)
    return Poly(terms, den, max(part.reach for part in present))


def dot(pairs: Iterable[tuple[Poly, Poly]]) -> Poly:
    """Add the products of the pairs, without making each. The first factors should be short."""
    present = [(a, b) for a, b in pairs if a.terms and b.terms]
    if (reach := max((a.reach + b.reach for a, b in present), default=0)) >= HALF:
        raise PastLimitError("an exponent is past the limit of the format")
    den = common_denominator((a.den * b.den for a, b in present), 1)
    terms: dict[int, mpz] = {}
    for a, b in present:
        scale = den // (a.den * b.den)
        bits = a.bits() + b.bits() + scale.bit_length()
        spend(16 + (1 + len(a.terms)) * len(b.terms), bits)
        for shift, factor in a.terms.items():
            _accumulate(terms, b, shift, factor * scale, bits)
    return Poly(terms, den, reach)
