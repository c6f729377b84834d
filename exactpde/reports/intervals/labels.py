"""The monomials and the exact values of bounds."""

from __future__ import annotations

from functools import cache

from flint import fmpq

from exactpde.algebra.forms.readable import Arranger
from exactpde.certify.rationals import rational
from exactpde.certify.read.reader import Reader
from exactpde.checker.core.polynomial import RADIX, Poly, exponents, total
from exactpde.errors import LimitError, UndecidedError
from exactpde.reports.intervals.bounds import Bound
from exactpde.reports.intervals.parts import Factor
from exactpde.symbolic.building import joined, power, scaled, split, summands
from exactpde.symbolic.printing import Text
from exactpde.symbolic.tree import Name, Number, Power, Tree, call

_MOST_TERMS, _MOST_BITS = 12, 160  # an exact value past these is not worth writing out
_PLAIN = {"i", "pi", "interval", "radical", "log"}
_ONE = fmpq(1)
_Term = tuple[fmpq, tuple[Tree, ...]]  # a coefficient, and the other factors


class Labels:
    """Whatever rows have in common is written once."""

    def __init__(self, reader: Reader) -> None:
        self.reader, self.ring = reader, reader.ring
        self.arranger = Arranger(reader.tower)
        self._place = RADIX**self.ring.functions.start
        self._power = cache(self._variable_power)
        self._functions = cache(self._function_factors)
        self._product = cache(self._plain_product)
        self._shape = cache(self._shape_terms)

    def factors(self, bound: Bound) -> list[Tree]:
        """Those of the monomial."""
        functions, variables = divmod(bound.key, self._place)
        powers = [self._power(index, e) for index, e in exponents(variables)]
        return powers + self._functions(functions * self._place, bound.factors)

    def monomial(self, bound: Bound, printer: Text) -> str:
        return printer(scaled(_ONE, self.factors(bound)))

    def exact(self, bound: Bound) -> Tree | None:
        if bound.exact is None:
            return None
        factor = bound.exact.factor
        if factor.p.bit_length() + factor.q.bit_length() > _MOST_BITS:
            return None
        terms = [scaled(c * factor, rest) for c, rest in self._shape(bound.exact.shape)]
        return joined(terms) if terms else None

    def _shape_terms(self, shape: Poly) -> list[_Term]:
        if not _is_short(shape):
            return []
        try:
            products = {m: self._product(m) for m in sorted(shape.terms, reverse=True)}
            if not all(products.values()):
                return self._terms(shape)
        except (LimitError, UndecidedError):  # the bounds stand without it
            return []
        return [
            (c * rational(shape.coefficient(m)), rest)
            for m, terms in products.items()
            for c, rest in terms
        ]

    def _terms(self, value: Poly) -> list[_Term]:
        return list(map(split, summands(self.arranger(self.reader(value)))))

    def _plain_product(self, key: int) -> list[_Term]:
        """Nothing for a product with a divisor or an exponential, which reads better in its sum."""
        kinds = {self.ring.generators[index].kind for index, _ in exponents(key)}
        return self._terms(Poly.monomial(key)) if kinds <= _PLAIN else []

    def _variable_power(self, index: int, times: int) -> Tree:
        return power(Name(self.ring.generators[index].name), times)

    def _function_factors(self, key: int, factors: tuple[Factor, ...]) -> list[Tree]:
        """Straight from the checker's definitions: simplifying could move a constant out."""
        arranger, reader = self.arranger, self.reader
        exponent = total([self.ring.exponent(key), *(a for f, a in factors if f == "exp")])
        found = [arranger.call("exp", reader(exponent))] if exponent else []
        for index, times in exponents(key):
            g = self.ring.generators[index]
            if g.kind in ("reciprocal", "radical"):
                share = fmpq(times, len(g.relation)) if g.relation else fmpq(-times)
                base = arranger.argument(reader(g.argument))
                found.append(Power(base, Number(share)))
            elif g.kind != "exp":
                found.append(power(call(g.kind, arranger.argument(reader(g.argument))), times))
        return found + [call(f, arranger.argument(reader(a))) for f, a in factors if f != "exp"]


def _is_short(shape: Poly) -> bool:
    sizes = (shape.coefficient(m) for m in shape.terms)
    bits = (c.numerator.bit_length() + c.denominator.bit_length() for c in sizes)
    return len(shape.terms) <= _MOST_TERMS and sum(bits) <= _MOST_BITS
