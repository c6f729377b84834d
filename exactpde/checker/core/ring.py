"""What the generators of a certificate mean: when a polynomial is zero, and its derivatives.

Generators are numbered constants first, then variables, then functions. Each is defined by earlier
ones. `existence.py` shows that the definitions have values; the algebra here then holds for them.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from gmpy2 import mpq, mpz

from exactpde.checker.core.budget import price_terms, spend
from exactpde.checker.core.generator import Generator
from exactpde.checker.core.polynomial import (
    ONE,
    RADIX,
    ZERO,
    Poly,
    common_denominator,
    exponents,
    total,
)
from exactpde.checker.core.printing.printer import Printer
from exactpde.checker.core.reading import NAME, array, fractions, quoted, table
from exactpde.checker.core.refusals import (
    MalformedError,
    PastLimitError,
    RejectedError,
    expect,
    within,
)

_FACTOR = re.compile(rf"({NAME})(?:\^(-?[1-9][0-9]*))?")


class Ring:
    """The generators of one certificate, and the algebra that their definitions allow."""

    def __init__(self) -> None:
        self.generators: list[Generator] = []
        self.indices: dict[str, int] = {}
        self.constants = range(0)
        self.variables = range(0)
        self.functions = range(0)
        self.domain: list[Poly] = []  # an ODE's interval
        self.identities: list[tuple[str, int, Poly, Poly]] = []  # kind, degree, argument, value
        self.is_brief = True  # whether `text` cuts long polynomials and numbers short
        self.printer = Printer(self.generators)
        self._products: dict[str, tuple[int, int]] = {}  # a bit for each name, and the monomial
        self._derivatives: dict[tuple[int, int], Poly] = {}
        self._reach = 0

    def add(self, generator: Generator) -> None:
        expect(generator.name not in self.indices, f"the name {generator.name} is a duplicate")
        within("names", len(self.generators) // 4, "the number of names")
        price_terms(len(self.generators))
        self.indices[generator.name] = len(self.generators)
        self.generators.append(generator)

    def index(self, name: str) -> int:
        expect(name in self.indices, f"{quoted(name)} is not defined where it is used")
        return self.indices[name]

    def named(self, name: str) -> Poly:
        return Poly.generator(self.index(name))

    def _factor(self, text: str) -> tuple[int, int]:
        match = _FACTOR.fullmatch(text)
        if match is None:
            raise MalformedError(f"bad monomial: {quoted(text)}")
        index, power = self.index(match[1]), int((match[2] or "1")[:30])  # or past any limit
        is_exponential = self.generators[index].kind == "exp"
        expect(power > 0 or is_exponential, f"{text[:90]} has a negative exponent")
        within("degree", abs(power) // (100 if is_exponential else 4), f"the power {text[:90]}")
        if abs(power) >= RADIX // 4:
            raise PastLimitError("an exponent is past the limit of the format")
        self._reach = max(self._reach, abs(power))
        self._products[text] = 1 << index, power * RADIX**index
        return self._products[text]

    def _product(self, text: str, whole: str) -> tuple[int, int]:
        """Read the first factors of the monomial `whole`."""
        names = monomial = 0
        for part in text.split("*", len(self.generators)):
            name, power = self._products.get(part) or self._factor(part)
            if names & name:
                raise _duplicate_name(whole)
            names, monomial = names | name, monomial + power
        self._products[text] = names, monomial
        return names, monomial

    def monomial(self, text: str) -> int:
        """Read a monomial. Many differ only in the last factor, so the rest is read just once."""
        if text == "1":
            return 0
        first, star, last = text.rpartition("*")
        known = self._products
        names, monomial = (known.get(first) or self._product(first, text)) if star else (0, 0)
        name, power = known.get(last) or self._factor(last)
        if names & name:
            raise _duplicate_name(text)
        return monomial + power

    def varying_monomial(self, text: str) -> int:
        """Read a monomial in the variables and functions alone."""
        monomial = self.monomial(text)
        is_plain = monomial % RADIX ** len(self.constants) == 0
        expect(is_plain, f"the monomial {quoted(text)} has a constant in it")
        return monomial

    def read(self, value: Any) -> Poly:
        given = table(value, "a polynomial")
        tops, bottoms = fractions(given.values())
        distinct = {text: mpz(text) for text in dict.fromkeys(bottoms)}
        den = common_denominator(distinct.values(), len(given))
        scales = {text: den // bottom for text, bottom in distinct.items()}
        terms = {self.monomial(m): mpz(p) * scales[q] for m, p, q in zip(given, tops, bottoms)}
        expect(len(terms) == len(given), "a polynomial has a duplicate monomial")
        if not all(terms.values()):
            terms = {m: c for m, c in terms.items() if c}
        return Poly(terms, den, self._reach)

    def read_list(self, value: Any, what: str, length: int | None = None) -> list[Poly]:
        return [self.read(entry) for entry in array(value, what, length)]

    def read_constant(self, value: Any) -> Poly:
        found = self.read(value)
        expect(self.is_constant(found), "expected a constant, found a function of the variables")
        return found

    def is_constant(self, p: Poly) -> bool:
        return p.last() < self.variables.start

    def is_polynomial(self, p: Poly) -> bool:
        return p.last() < self.functions.start

    def inputs(self, *parts: Poly) -> frozenset[int]:
        """Find the variables, symbols and intervals that the polynomials depend on."""
        used = set().union(*(part.generators() for part in parts))
        return frozenset().union(*(self.generators[index].inputs for index in used))

    def has_symbols(self, *parts: Poly) -> bool:
        return any(self.generators[index].kind == "symbol" for index in self.inputs(*parts))

    def coefficients(self, p: Poly) -> dict[int, Poly]:
        """Map each monomial in the variables and functions to its constant coefficient."""
        return p.split(len(self.constants))

    def powers(self, monomial: int) -> tuple[int, ...]:
        """Give the exponent of each variable in a monomial, which may hold nothing else."""
        found = dict(exponents(monomial))
        expect(all(index in self.variables for index in found), "expected only variables")
        return tuple(found.get(index, 0) for index in self.variables)

    def packed(self, powers: Sequence[int]) -> int:
        """Make the monomial in which the variables have these exponents."""
        return sum(e * RADIX**index for index, e in zip(self.variables, powers))

    def power_product(self, powers: Sequence[int]) -> Poly:
        return Poly.monomial(self.packed(powers))

    def exponent(self, monomial: int) -> Poly:
        """Give the a for which the exponentials in a monomial multiply to exp(a)."""
        factors = ((self.generators[index], power) for index, power in exponents(monomial))
        return total(g.argument * Poly.number(power) for g, power in factors if g.kind == "exp")

    def eliminate(self, p: Poly, indices: Sequence[int]) -> Poly:
        """Reduce p by the definitions of these generators, last first.

        Divisors are cleared, so the result is p times a power of each, and is zero only if p is.
        """
        for index in reversed(indices):
            g = self.generators[index]
            if not p or not (g.relation or g.kind in ("reciprocal", "cos", "sin")):
                continue
            parts = p.by_power(index)
            if (top := max(parts)) < max(len(g.relation), 1):
                continue
            if g.relation:
                p = _remainder(parts, g.relation, index)
            elif g.kind == "reciprocal":
                p = _horner([parts.get(k, ZERO) for k in range(min(parts), top + 1)], g.argument)
            else:
                p = _horner([parts.get(k, ZERO) for k in range(top, -1, -1)], g.expansion)
        return p

    def power(self, p: Poly, n: int) -> Poly:
        """Raise p to a power n >= 0. A sum is reduced at each step, to keep its powers short."""
        algebraic = [k for k, g in enumerate(self.generators) if g.relation and len(p.terms) > 1]
        return p.__pow__(n, lambda step: self.eliminate(step, algebraic))

    def surviving_monomial(self, p: Poly) -> int | None:
        """Find a monomial of p that does not cancel, or give None if p reduces to zero."""
        p = self.eliminate(p, self.functions)
        if not any(self.generators[index].kind == "reciprocal" for index in self.constants):
            return max(self.coefficients(self.eliminate(p, self.constants)), default=None)
        # Each coefficient is cleared of its own divisors only.
        groups = self.coefficients(p).items()
        return next((m for m, c in groups if self.eliminate(c, self.constants)), None)

    def is_zero(self, p: Poly) -> bool:
        """Tell whether the definitions show p = 0. False does not show that p is not zero."""
        return not p or self.surviving_monomial(p) is None

    def require_equal(self, left: Poly, right: Poly, what: str) -> None:
        difference = left - right
        if difference and (monomial := self.surviving_monomial(difference)) is not None:
            # A spare generator keeps the sides apart, while both lose the same divisors.
            spare = len(self.generators)
            both = self.eliminate(left + right * Poly.generator(spare), self.functions)
            sides = (self.coefficients(both.by_power(spare).get(k, ZERO)) for k in (0, 1))
            found, wanted = (self.text(side.get(monomial, ZERO)) for side in sides)
            name = self.text(Poly.monomial(monomial))
            # The printer knows identities, such as exp(1)^2 = exp(2), that the relations do not.
            fault = f"not {wanted}" if found != wanted else "and the sides are stored differently"
            raise RejectedError(f"{what}: the coefficient of {name} is {found}, {fault}")

    def derivative(self, p: Poly, variable: int, order: int = 1) -> Poly:
        """Differentiate by the variable with this index, using the chain rule for functions."""
        if not self.functions:
            return p.partial(variable, order) if order else p
        for _ in range(order):
            outer = ((k, p.partial(k)) for k in range(self.functions.start, p.last() + 1))
            chain = [part * self._generator_derivative(k, variable) for k, part in outer if part]
            p = total([p.partial(variable), *chain])
        return p

    def _generator_derivative(self, index: int, variable: int) -> Poly:
        if (index, variable) not in self._derivatives:
            g, own = self.generators[index], Poly.generator(index)
            outer = {"exp": own, "log": g.inverse, "reciprocal": -own * own}.get(g.kind, ONE)
            inner = g.argument
            if g.kind == "radical":
                outer = own * g.inverse * Poly.number(mpq(1, len(g.relation)))
            elif g.kind in ("cos", "sin"):
                alike = (k for k in self.functions if self.generators[k].wave == g.wave)
                partner = next((k for k in alike if self.generators[k].kind != g.kind), None)
                if partner is None:
                    inner = g.expansion
                else:
                    outer = Poly.generator(partner).scaled(-1 if g.kind == "cos" else 1)
            self._derivatives[index, variable] = outer * self.derivative(inner, variable)
        return self._derivatives[index, variable]

    def differentiate(self, p: Poly, orders: Sequence[int]) -> Poly:
        """Take a mixed derivative, with an order for each variable."""
        for variable, order in zip(self.variables, orders):
            p = self.derivative(p, variable, order)
        return p

    def text(self, p: Poly, most: int = 24, times: str = "") -> str:
        """Write p, or its product with `times`, for people. Dots show where it was cut short."""
        return self.printer.text(p, most if self.is_brief else None, times)

    def argument_text(self, p: Poly) -> str:
        """Write p as the argument of a function, where a number may be a decimal."""
        return self.printer.text(p, 24 if self.is_brief else None, is_argument=True)

    def label(self, g: Generator) -> str:
        """Write a generator as its definition if that is short, and otherwise as its name."""
        return self.text(self.named(g.name))


def _duplicate_name(text: str) -> MalformedError:
    return MalformedError(f"the monomial {quoted(text)} has a duplicate name")


def _horner(coefficients: list[Poly], point: Poly) -> Poly:
    """Evaluate a polynomial whose coefficients are listed from the highest power down."""
    spend(8 * len(coefficients))
    result = ZERO
    for coefficient in coefficients:
        result = result * point + coefficient
    return result


def _remainder(parts: dict[int, Poly], relation: list[Poly], index: int) -> Poly:
    """Reduce the sum of parts[k] * g^k modulo the relation of the generator g."""
    spend(max(parts))
    lower = [(k - len(relation), c) for k, c in enumerate(relation) if c]
    for power in range(max(parts), len(relation) - 1, -1):
        if lead := parts.pop(power, ZERO):
            for step, c in lower:
                parts[power + step] = parts.get(power + step, ZERO) - lead * c
    return total(part * Poly.generator(index, power) for power, part in parts.items())
