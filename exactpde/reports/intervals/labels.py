"""The monomials and the exact values of bounds, in one notation."""

from __future__ import annotations

from functools import cache

from flint import fmpq

from exactpde.algebra.forms.notation import Text, Written
from exactpde.algebra.forms.printing import Printer, Term
from exactpde.certify.read.reader import Reader, rational
from exactpde.checker.core.polynomial import RADIX, Poly, exponents, total
from exactpde.errors import LimitError, UndecidedError
from exactpde.reports.intervals.bounds import Bound
from exactpde.reports.intervals.parts import Factor

_MOST_TERMS, _MOST_BITS = 12, 160  # an exact value past these is not worth writing out
_PLAIN = {"i", "pi", "interval", "radical", "log"}
_ONE = fmpq(1)


class Labels:
    """Whatever rows have in common is written once."""

    def __init__(self, reader: Reader, notation: Text) -> None:
        self.reader, self.ring, self.notation = reader, reader.ring, notation
        self.printer = Printer(reader.tower, notation)
        self._place = RADIX**self.ring.functions.start
        self._power = cache(self._variable_power)
        self._functions = cache(self._function_factors)
        self._product = cache(self._plain_product)
        self._shape = cache(self._shape_terms)

    def factors(self, bound: Bound) -> tuple[list[Written], list[Written]]:
        """Those of the monomial, above and below the fraction bar."""
        functions, variables = divmod(bound.key, self._place)
        above, below = self._functions(functions * self._place, bound.factors)
        return [self._power(index, e) for index, e in exponents(variables)] + above, below

    def monomial(self, bound: Bound) -> str:
        return self.notation.term(_ONE, *self.factors(bound)).text

    def exact(self, bound: Bound) -> str | None:
        if bound.exact is None:
            return None
        if (
            sum(part.bit_length() for part in (bound.exact.factor.p, bound.exact.factor.q))
            > _MOST_BITS
        ):
            return None
        factor, terms = bound.exact.factor, self._shape(bound.exact.shape)
        scaled = [Term(c * factor, above, below) for c, above, below in terms]
        return self.printer.join(scaled).text if terms else None

    def _shape_terms(self, shape: Poly) -> list[Term[Written]]:
        if not _is_short(shape):
            return []
        try:
            products = {m: self._product(m) for m in sorted(shape.terms, reverse=True)}
            if not all(products.values()):
                return self.printer.terms(self.reader(shape))
        except (LimitError, UndecidedError):  # the bounds stand without it
            return []
        return [
            term._replace(coefficient=term.coefficient * rational(shape.coefficient(m)))
            for m, terms in products.items()
            for term in terms
        ]

    def _plain_product(self, key: int) -> list[Term[Written]]:
        """Nothing for a product with a divisor or an exponential, which reads better in its sum."""
        kinds = {self.ring.generators[index].kind for index, _ in exponents(key)}
        return self.printer.terms(self.reader(Poly.monomial(key))) if kinds <= _PLAIN else []

    def _variable_power(self, index: int, power: int) -> Written:
        name = self.notation.name(self.ring.generators[index].name)
        return self.printer.raised(name, fmpq(power))

    def _function_factors(
        self, key: int, factors: tuple[Factor, ...]
    ) -> tuple[list[Written], list[Written]]:
        """Straight from the checker's definitions: simplifying could move a constant out."""
        printer, reader = self.printer, self.reader
        exponent = total([self.ring.exponent(key), *(a for f, a in factors if f == "exp")])
        above = [self._exponential(exponent)] if exponent else []
        below = []
        for index, power in exponents(key):
            g = self.ring.generators[index]
            if g.kind == "reciprocal":
                below.append(printer.raised(printer.argument(reader(g.argument)), fmpq(power)))
            elif g.kind == "radical":
                base = printer.argument(reader(g.argument))
                above.append(printer.raised(base, fmpq(power, len(g.relation))))
            elif g.kind != "exp":
                above.append(printer.raised(printer.call(g.kind, reader(g.argument)), fmpq(power)))
        return above + [printer.call(f, reader(a)) for f, a in factors if f != "exp"], below

    def _exponential(self, exponent: Poly) -> Written:
        return self.printer.call("exp", self.reader(exponent))


def _is_short(shape: Poly) -> bool:
    sizes = (shape.coefficient(m) for m in shape.terms)
    bits = (c.numerator.bit_length() + c.denominator.bit_length() for c in sizes)
    return len(shape.terms) <= _MOST_TERMS and sum(bits) <= _MOST_BITS
