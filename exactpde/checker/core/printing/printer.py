"""A polynomial as a person would write it, with short definitions in place of their names."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from heapq import nlargest
from itertools import islice
from typing import Any

from gmpy2 import mpq

from exactpde.checker.core.generator import Generator
from exactpde.checker.core.polynomial import RADIX, Poly, exponents
from exactpde.checker.core.printing import notation
from exactpde.checker.core.printing.terms import (
    UNIT,
    Exponent,
    Product,
    Term,
    Terms,
    collected,
    factor,
    multiplied,
    scaled,
    with_arctangents,
    with_sines,
    without_phase,
)

Rationals = dict[int, mpq]  # a polynomial, as the coefficient of each monomial
# A definition stands in for its name only if it is this cheap to write out, and its argument this
# short. So the cost of a text stays proportional to its polynomial, however definitions nest.
_MOST_WEIGHT, _MOST_LETTERS = 64, 60
_READ_AHEAD = 8  # monomials read for each term that is shown, to find their conjugates


def rationals(p: Poly) -> Rationals:
    return {monomial: p.coefficient(monomial) for monomial in p.terms}


class Printer:
    """`most` is the number of terms after which a sum is cut short. With None, nothing is cut."""

    def __init__(self, generators: list[Generator]) -> None:
        self._generators = generators
        self._forms: list[Term] = []  # how each generator is written; made when first needed
        self._weights: list[int] = []  # how many terms and factors each form is made from
        self._places: dict[str, float] = {}  # where each factor goes in a product
        self._variables: list[int] = []
        self._unpacked: dict[int, list[tuple[int, int]]] = {}
        self._unit = 0  # the monomial i
        self._logarithms: dict[tuple[Exponent, Exponent], str] = {}
        self._arctangents: dict[str, tuple[str, str]] = {}

    def text(self, p: Poly, most: int | None, times: str = "", is_argument: bool = False) -> str:
        """Write p, or its product with the factor `times`. An argument may have decimals."""
        self._prepare(p.last() + 1)
        return self._text(p, most, [(times, 1)] * bool(times), is_argument)

    def by_monomials(self, coefficients: dict[int, Poly], most: int | None) -> str:
        """Write a sum of coefficient times monomial, with no rewriting that joins or moves them."""
        self._prepare(len(self._generators))
        parts = []
        for monomial in self._leading(coefficients, most):
            ((product, scale),) = self._terms({monomial: mpq(1)}).items()
            c, powers = coefficients[monomial] * Poly.number(scale), self._powers(product)
            text = self._text(c, most, powers)
            is_among_others = not powers and len(c.terms) > 1 and len(coefficients) > 1
            parts.append(notation.bracketed(text) if is_among_others else text)
        cut = [f"... ({len(coefficients)} terms)"] * (len(parts) < len(coefficients))
        return notation.added(parts + cut)

    def zero_set(self, p: Rationals, most: int | None) -> str:
        """Write a function that vanishes exactly where p does."""
        self._prepare(len(self._generators))
        terms = self._terms(p)
        split = without_phase(terms, self._real_form)
        return self._sum(split[1] if split else self._real_form(terms), most)

    def definition(self, index: int, most: int | None) -> str:
        """Say what a generator is that is printed under its name."""
        self._prepare(index + 1)
        g = self._generators[index]
        if g.kind == "root":
            p = {
                monomial + k * RADIX**index: c
                for k, part in enumerate([*g.relation, Poly.number(mpq(1))])
                for monomial, c in rationals(part).items()
            }
            real, imaginary = (notation.interval(*ends) for ends in g.box)
            box = f"the box {real} + i*{imaginary}" if any(g.box[1]) else real
            polynomial = self._sum(self._real_form(self._terms(p)), most)
            return f"the root of {polynomial} that lies in {box}"
        argument = self.text(g.argument, most, is_argument=True)
        if g.kind == "radical":
            return notation.raised(argument, mpq(1, len(g.relation)))
        if g.kind == "reciprocal":
            return f"1/{notation.bracketed(argument)}"
        return f"{g.kind}({argument})"

    def _leading(self, monomials: Collection[int], count: int | None) -> list[int]:
        return nlargest(count or len(monomials), monomials, lambda m: self._rank(exponents(m)))

    def _text(
        self, p: Poly, most: int | None, times: notation.Powers, is_argument: bool = False
    ) -> str:
        read = self._leading(p.terms, most and most * _READ_AHEAD)
        terms = self._real_form(self._terms({m: p.coefficient(m) for m in read}))
        return self._sum(terms, most, times, is_argument, len(p.terms) - len(read))

    def _prepare(self, count: int) -> None:
        """Decide how the first generators are written. Each may use the forms of earlier ones."""
        if count > len(self._forms):
            self._variables = [k for k, g in enumerate(self._generators) if g.kind == "variable"]
        for index in range(len(self._forms), count):
            g = self._generators[index]
            weight, form = self._weight(g.argument), None
            if g.kind == "i":
                self._unit, form = RADIX**index, UNIT
            elif g.kind in ("exp", "log", "cos", "sin", "radical", "reciprocal"):
                form = self._written_out(g) if weight <= _MOST_WEIGHT else None
            self._weights.append(weight if form else 1)
            self._forms.append(form := form or factor(g.name))
            for text, _ in form[0].factors:
                self._places.setdefault(text, index)

    def _weight(self, p: Poly) -> int:
        monomials = list(islice(p.terms, _MOST_WEIGHT))
        inner = sum(self._weights[k] for monomial in monomials for k, _ in exponents(monomial))
        return 1 + len(p.terms) + p.bits() // 32 + inner

    def _written_out(self, g: Generator) -> Term | None:
        """Write a function of an argument as one term, or give None if that would be long."""
        p = rationals(g.argument)
        terms = self._terms(p)
        split = without_phase(terms, self._real_form) if g.kind == "reciprocal" else None
        phase, terms = split or ((Product(), mpq(1)), self._real_form(terms))
        if len(argument := self._sum(terms, None, is_argument=True)) > _MOST_LETTERS:
            return None
        if g.kind == "exp":
            return Product(False, frozenset(), *self._cartesian(p)), mpq(1)
        if g.kind == "radical":
            return factor(argument, mpq(1, len(g.relation)))
        if g.kind == "reciprocal":
            is_product = [abs(c) for c in terms.values()] == [1]
            divisor = next(iter(terms.items())) if is_product else factor(argument)
            return multiplied([(phase, -1), (divisor, -1)])
        if g.kind == "log":
            self._note_logarithm(f"log({argument})", *self._cartesian(p))
        return factor(f"{g.kind}({argument})")

    def _cartesian(self, p: Rationals) -> tuple[Exponent, Exponent]:
        """Split p into A + i*B, where neither A nor B has the generator i."""
        parts: tuple[list[tuple[int, mpq]], ...] = [], []
        for monomial, c in p.items():
            turns = sum(n for k, n in exponents(monomial) if self._generators[k].kind == "i")
            parts[turns % 2].append((monomial - turns * self._unit, -c if turns % 4 > 1 else c))
        return frozenset(collected(parts[0]).items()), frozenset(collected(parts[1]).items())

    def _note_logarithm(self, text: str, real: Exponent, imaginary: Exponent) -> None:
        """Record the arctangent that a logarithm makes with its conjugate, if that is defined."""
        self._logarithms[real, imaginary] = text
        conjugate, p = self._logarithms.get((real, scaled(imaginary, -1))), dict(real).get(0, 0)
        if conjugate and imaginary and len(real) == 1 and p > 0:
            sign = self._sign(imaginary)
            upper, lower = (text, conjugate)[::sign]
            self._arctangents[upper] = lower, self._call("atan", dict(scaled(imaginary, sign / p)))

    def _sign(self, p: Exponent) -> int:
        """The sign of the term that is printed first."""
        return 1 if max(p, key=lambda term: self._rank(self._exponents(term[0])))[1] > 0 else -1

    def _waves(self, angle: Exponent) -> tuple[Term, Term]:
        """The cosine and the sine of an angle, with a leading minus sign taken out."""
        sign = self._sign(angle)
        cosine, sine = (self._call(name, dict(scaled(angle, sign))) for name in ("cos", "sin"))
        return factor(cosine), (factor(sine)[0], mpq(sign))

    def _call(self, function: str, p: Rationals) -> str:
        """Write a call. It goes before the variables if it is constant, and else after them."""
        text = f"{function}({self._sum(self._real_form(self._terms(p)), None, is_argument=True)})"
        last = max(k for monomial in p for k, _ in [(-1, 0), *self._exponents(monomial)])
        variables = self._variables or [len(self._generators)]
        is_constant = last < variables[0]
        self._places.setdefault(text, variables[0] - 0.5 if is_constant else variables[-1] + 0.5)
        return text

    def _exponents(self, monomial: int) -> list[tuple[int, int]]:
        """Unpacking is slow with many generators, and an exponent recurs in many terms."""
        if monomial not in self._unpacked:
            self._unpacked[monomial] = list(exponents(monomial))
        return self._unpacked[monomial]

    def _rank(self, powers: Iterable[tuple[int, int]]) -> tuple[Any, ...]:
        """Order by the degree in the variables. Then x goes before y, and constants go last."""
        factors = [(-index, e) for index, e in powers]
        varying = [pair for pair in factors if self._generators[-pair[0]].kind == "variable"]
        has_function = bool(factors and self._variables) and -factors[-1][0] > self._variables[-1]
        degree = sum(e for _, e in varying)
        return degree, varying, has_function, sum(e for _, e in factors), factors

    def _terms(self, p: Rationals) -> Terms:
        terms = [(self._exponents(monomial), c) for monomial, c in p.items()]
        terms.sort(key=lambda term: self._rank(term[0]), reverse=True)
        return collected(multiplied([(self._forms[k], n) for k, n in m], c) for m, c in terms)

    def _real_form(self, terms: Terms) -> Terms:
        if any(product.angle for product in terms):
            terms = with_sines(terms, self._waves)
        return with_arctangents(terms, self._arctangents) if self._arctangents else terms

    def _powers(self, product: Product) -> notation.Powers:
        powers = list(product.factors)
        if exponent := dict(product.growth) | {m + self._unit: c for m, c in product.angle}:
            powers.append((self._call("exp", exponent), 1))
        powers.sort(key=lambda pair: (self._places[pair[0]], pair[0]))
        return [("i", 1)] * product.has_i + powers

    def _sum(
        self,
        terms: Terms,
        most: int | None,
        times: Sequence[tuple[str, mpq]] = (),
        is_argument: bool = False,
        unread: int = 0,
    ) -> str:
        """Write a sum, of which `unread` further terms were left out."""
        shown = [(c, self._powers(product)) for product, c in islice(terms.items(), most)]
        last, count = list(times), len(terms) + unread
        if count == len(shown) < 2:
            c, powers = shown[0] if shown else (mpq(0), [])
            return notation.product(c, powers + last, is_argument, bool(most))
        # Divisors that all terms share go under one bar.
        divisors = {tuple(pair for pair in powers if pair[1] < 0) for _, powers in shown}
        shared = list(divisors.pop()) if len(divisors) == 1 and count == len(shown) else []
        if shared:
            shown = [(c, [pair for pair in powers if pair[1] > 0]) for c, powers in shown]
        parts = [notation.product(c, powers, is_argument, bool(most)) for c, powers in shown]
        text = notation.added(parts + [f"... ({count} terms)"] * (len(shown) < count))
        if last or shared:
            return notation.product(mpq(1), [(text, 1), *shared, *last], False, False)
        return text
