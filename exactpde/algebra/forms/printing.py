"""One walk through an expression, which serves every notation."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any, Generic, NamedTuple, TypeVar, cast

from flint import fmpq, fmpq_mpoly

from exactpde.algebra.field.collecting import collect, monomial
from exactpde.algebra.field.expr import Expr, plain_value, total
from exactpde.algebra.field.tower import Generator, Tower
from exactpde.algebra.forms import shapes
from exactpde.algebra.forms.notation import Latex, Notation, Text
from exactpde.algebra.forms.shapes import Shape
from exactpde.algebra.polynomials.mpoly import quick_factors

T = TypeVar("T")


class Term(NamedTuple, Generic[T]):
    coefficient: fmpq
    above: list[T]
    below: list[T]


class Printer(Generic[T]):
    """Walks expressions of one tower."""

    def __init__(self, tower: Tower, notation: Notation[T]) -> None:
        self.tower, self.notation = tower, notation
        self.powers: dict[tuple[Generator, int], T] = {}

    def __call__(self, value: Expr) -> T:
        return self.join(self.terms(value))

    def join(self, terms: Sequence[Term[T]]) -> T:
        built = [self.notation.term(*term) for term in terms or [Term(fmpq(0), [], [])]]
        return built[0] if len(built) == 1 else self.notation.sum(built)

    def terms(self, value: Expr) -> list[Term[T]]:
        found = []
        parts = [((), value)] if _has_wave_divisor(value) else shapes.separate(value)
        for shape, polynomial in parts:
            terms = [term for part in _by_divisor(polynomial) for term in self._quotient(part)]
            found += [self.times(self.as_one(terms), shape)] if shape else terms
        return found

    def _quotient(self, value: Expr) -> list[Term[T]]:
        top, bottom = shapes.real_quotient(self.tower, *shapes.unscaled(value))
        if len(bottom) == 1 and not bottom[0][0] and len(bottom[0][1]) == 1:
            return self.shaped(top, bottom[0][1])
        is_shaped = len(bottom) > 1 or bottom[0][0]
        whole = self._primitive(self.shaped(top)) if is_shaped else self.as_one(self.shaped(top))
        divisor = self.factored(bottom)
        above, below = whole.above + divisor.below, whole.below + divisor.above
        return [Term(whole.coefficient / divisor.coefficient, above, below)]

    def _primitive(self, terms: list[Term[T]]) -> Term[T]:
        """A sum as a number times one with coprime whole coefficients and a positive first term."""
        content = reduce(fmpq.gcd, (term.coefficient for term in terms), fmpq(0))
        if all(term.coefficient < 0 for term in terms):
            content = -content
        scaled = [term._replace(coefficient=term.coefficient / content) for term in terms]
        whole = self.as_one(_positive_first(scaled))
        return whole._replace(coefficient=whole.coefficient * content)

    def argument(self, value: Expr) -> T:
        """The argument of a function, as 1 - x rather than -x + 1."""
        return self.join(_positive_first(self.terms(value)))

    def as_one(self, terms: list[Term[T]]) -> Term[T]:
        return terms[0] if len(terms) == 1 else Term(fmpq(1), [self.join(terms)], [])

    def factored(self, parts: list[tuple[Shape, fmpq_mpoly]]) -> Term[T]:
        shape, polynomial = parts[0]
        if len(parts) > 1:
            polynomial = reduce(fmpq_mpoly.gcd, (part for _, part in parts))
            rest = self._primitive(self.shaped([(s, part / polynomial) for s, part in parts]))
            first = self.factored([((), polynomial)])
            return Term(first.coefficient * rest.coefficient, first.above + rest.above, [])
        content, factors = quick_factors(polynomial)
        sums = [(self.join(_positive_first(self.polynomial(part))), k) for part, k in factors]
        above = [self.raised(part, fmpq(k)) for part, k in sums]
        return self.times(Term(content, above, []), shape)

    def shaped(
        self, parts: list[tuple[Shape, fmpq_mpoly]], divisor: fmpq_mpoly | None = None
    ) -> list[Term[T]]:
        return [
            self.times(term, shape) if shape else term
            for shape, polynomial in parts
            for term in self.polynomial(polynomial, divisor)
        ]

    def times(self, term: Term[T], shape: Shape) -> Term[T]:
        above, below = list(term.above), list(term.below)
        for function, argument, power in shape:
            if not function:
                factor = self.radical(argument, abs(power))
            else:
                factor = self.raised(self.call(function, argument), abs(power))
            (above if power > 0 else below).append(factor)
        return Term(term.coefficient, above, below)

    def call(self, function: str, argument: Expr) -> T:
        notation: Any = self.notation
        if function == "exp" and type(notation) in (Text, Latex) and (found := _power_of(argument)):
            return cast(T, notation.real_power(*map(self.argument, found)))
        return self.notation.call(function, self.argument(argument))

    def radical(self, base: Expr, exponent: fmpq) -> T:
        """A rational power, in which a root of a root is one root."""
        for inner in base.generators():
            if inner.kind == "radical" and base == plain_value(self.tower, inner):
                return self.radical(inner.operand, exponent / inner.degree)
        return self.raised(self.argument(base), exponent)

    def raised(self, base: T, exponent: fmpq) -> T:
        return base if exponent == 1 else self.notation.power(base, exponent)

    def polynomial(self, top: fmpq_mpoly, divisor: fmpq_mpoly | None = None) -> list[Term[T]]:
        """The terms of a polynomial over a monomial, highest degree in the variables first."""
        tower = self.tower
        divisor = tower.unit if divisor is None else divisor
        used = sorted({*tower.used(top), *tower.used(divisor)}, key=self._rank)
        slots, offset = [tower.slot(g) for g in used], divisor.monomial(0)
        first = sum(generator.kind != "variable" for generator in used)
        top = top / divisor.coefficient(0)
        rows = [
            ([int(m[k] - offset[k]) for k in slots], c) for m, c in zip(top.monoms(), top.coeffs())
        ]
        rows.sort(key=lambda row: (sum(row[0][first:]), row[0][first:], row[0]), reverse=True)
        surds = [k for k, generator in enumerate(used) if _is_surd(generator)]
        found = []
        for powers, coefficient in rows:
            term: Term[T] = Term(coefficient, [], [])
            if len(surds) > 1 and sum(powers[k] == 1 for k in surds) > 1:
                radicand = Expr.number(tower, 1)
                for k in (k for k in surds if powers[k] == 1):
                    radicand, powers[k] = radicand * used[k].operand, 0
                term.above.append(self.notation.power(self(radicand), fmpq(1, 2)))
            for generator, power in zip(used, powers):
                if power:
                    (term.above if power > 0 else term.below).append(
                        self._power(generator, abs(power))
                    )
            found.append(term)
        return found

    def _rank(self, generator: Generator) -> tuple[int, str, int]:
        kinds = ("i", "radical", "root", "pi", "log", "exp", "symbol", "interval", "variable")
        if generator in self.tower.variables:
            return kinds.index("variable"), "", -generator.order
        return kinds.index(generator.kind), generator.name, generator.order

    def _power(self, generator: Generator, power: int) -> T:
        key = (generator, power)
        if key not in self.powers:
            exponent = fmpq(power)
            if generator.kind == "radical":
                base = self.radical(generator.operand, exponent / generator.degree)
                exponent = fmpq(1)
            elif generator.kind == "root":
                base = self.notation.root(
                    [self(c) for c in generator.coefficients], generator.bounds
                )
            elif generator.kind in ("exp", "log"):
                base = self.call(generator.kind, generator.operand)
            else:
                base = self.notation.name(generator.name or generator.kind)
            self.powers[key] = self.raised(base, exponent)
        return self.powers[key]


def _positive_first(terms: list[Term[T]]) -> list[Term[T]]:
    first = next((k for k, term in enumerate(terms) if term.coefficient > 0), 0)
    return terms[first : first + 1] + terms[:first] + terms[first + 1 :]


def _has_wave_divisor(value: Expr) -> bool:
    """Whether a sum such as cos(x) divides the value; it is real only as a whole."""
    den, used = value.den, value.tower.used
    return len(den) > 1 and any(
        g.kind == "exp" and g.varies and not g.real for g in used(den / den.term_content())
    )


def _by_divisor(value: Expr) -> list[Expr]:
    """x + 1/(e - 1) as two parts, where one fraction would hide that x has no divisor."""
    tower = value.tower
    if len(value.den) == 1 or not any(g.kind == "exp" for g in tower.used(value.den)):
        return [value]
    if any(generator.varies for generator in tower.used(value.den)):
        return [value]
    variables = [g for g in value.generators() if g.kind == "variable"]
    parts = [c * monomial(tower, variables, key) for key, c in collect(value, variables).items()]
    groups = [[part for part in parts if (len(part.den) == 1) == plain] for plain in (True, False)]
    return [total(tower, group) for group in groups if group]


def _power_of(exponent: Expr) -> tuple[Expr, Expr] | None:
    """(b, c) if the exponent is c*log(b)."""
    logs = [generator for generator in exponent.generators() if generator.kind == "log"]
    parts = collect(exponent, logs) if len(logs) == 1 else {}
    return (logs[0].operand, parts[1,]) if list(parts) == [(1,)] else None


def _is_surd(generator: Generator) -> bool:
    is_square_root = generator.kind == "radical" and generator.degree == 2
    return is_square_root and generator.operand.rational() is not None


def text(value: Expr) -> str:
    return Printer(value.tower, Text())(value).text


def latex(value: Expr) -> str:
    return Printer(value.tower, Latex())(value).text


def shorten(line: str, width: int = 200) -> str:
    return line if len(line) <= width else line[: width - 4] + " ..."


def brief(value: Expr) -> str:
    """Text short enough for a message."""
    return shorten(text(value))


def shape_text(tower: Tower, shape: Shape, monomial: Expr) -> str:
    """A monomial times a shape."""
    printer = Printer(tower, Text())
    return printer.join([printer.times(printer.as_one(printer.terms(monomial)), shape)]).text


def zero_set_text(value: Expr) -> str:
    """A readable expression that vanishes where the value does."""
    printer = Printer(value.tower, Text())
    terms = printer.shaped(shapes.real_zero_set(value))
    scale = terms[0].coefficient if len(terms) == 1 else 1 if terms[0].coefficient > 0 else -1
    return printer.join([t._replace(coefficient=t.coefficient / scale) for t in terms]).text
