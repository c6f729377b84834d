"""Truncated expansions in a small positive t, in terms exp(P(1/t))*t^r*log(1/t)^k."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cmp_to_key
from math import factorial, prod
from typing import NamedTuple

from flint import fmpq

from exactpde.algebra.field import exponentials, radicals
from exactpde.algebra.field.enclose import real_sign, sign
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.mirror import real_parts
from exactpde.algebra.field.tower import Tower
from exactpde.errors import UndecidedError


class NoExpansionError(UndecidedError):
    """A function has no expansion in such terms."""


class TooShortError(Exception):
    """An expansion needs more terms."""


@dataclass(frozen=True)
class Scale:
    """The exponential of a sum of c/t^p for p > 0, and of c*log(1/t) for p = 0.

    The parts (p, c) have the largest p first. For p = 0, c has no rational term.
    """

    parts: tuple[tuple[fmpq, Expr], ...] = ()

    def __hash__(self) -> int:
        return len(self.parts)  # an expression has no hash, as its form changes with its tower

    def __mul__(self, other: Scale) -> Scale:
        if not (self.parts and other.parts):
            return self if self.parts else other
        parts = dict(self.parts)
        for p, c in other.parts:
            parts[p] = parts[p] + c if p in parts else c
        return Scale(tuple((p, parts[p]) for p in sorted(parts, reverse=True) if parts[p]))

    def __pow__(self, exponent: fmpq | int) -> Scale:
        return Scale(tuple((p, c * exponent) for p, c in self.parts))


class Term(NamedTuple):
    """scale*t^power/log(1/t)^damping. Within one scale, a later `order` is a smaller term."""

    scale: Scale = Scale()
    power: fmpq = fmpq(0)
    damping: int = 0

    @property
    def order(self) -> tuple[fmpq, int]:
        return self.power, self.damping

    def times(self, other: Term) -> Term:
        return Term(
            self.scale * other.scale, self.power + other.power, self.damping + other.damping
        )

    def inverse(self) -> Term:
        return Term(self.scale**-1, -self.power, -self.damping)


ONE, LOGARITHM = Term(), Term(damping=-1)


@dataclass
class Limit:
    """What the expansions of one calculation share."""

    tower: Tower
    depth: int  # the power of t at which series are cut, counted from their first term
    positive: list[Expr]  # what is assumed of symbols, extended in place

    def real_sign(self, value: Expr) -> int:
        """The sign of the real part, which is recorded if it depends on parameters."""
        if parts := real_parts(value):
            value = parts[0]
        if not value:
            return 0
        side = real_sign(value)
        if not side or (value.inputs() and not parts):
            raise NoExpansionError("the sign of a rate of growth cannot be found")
        if value.inputs() and value * side not in self.positive:
            self.positive.append(value * side)
        return side

    def exponential_trend(self, scale: Scale) -> int:
        """1 if the scale grows faster than every power, -1 if it decays so, and otherwise 0."""
        return next(filter(None, (self.real_sign(c) for p, c in scale.parts if p)), 0)

    def trend(self, term: Term) -> int:
        """1 if the size of the term tends to infinity, -1 if to zero, and otherwise 0."""
        power = sum((c for p, c in term.scale.parts if not p), Expr.number(self.tower, -term.power))
        by_logarithm = (term.damping < 0) - (term.damping > 0)
        return self.exponential_trend(term.scale) or self.real_sign(power) or by_logarithm

    def single(self, coefficient: Expr | fmpq | int, term: Term = ONE) -> Series:
        return Series(self, [(term, Expr.number(self.tower, coefficient))])


class Series:
    """A sum of terms, and for some scales the first term that is not known."""

    def __init__(
        self, limit: Limit, terms: Iterable[tuple[Term, Expr]], errors: Iterable[Term] = ()
    ) -> None:
        self.limit, self.errors = limit, _largest(errors)
        sums: dict[Term, Expr] = {}
        for term, c in terms:
            if _is_above(term, self.errors):
                sums[term] = sums[term] + c if term in sums else c
        self.terms = {term: c for term, c in sums.items() if c}

    def sizes(self) -> Iterable[Term]:
        """The largest term of each scale, known or not."""
        return _largest([*self.terms, *self.errors.values()]).values()

    def __add__(self, other: Series) -> Series:
        errors = [*self.errors.values(), *other.errors.values()]
        return Series(self.limit, [*self.terms.items(), *other.terms.items()], errors)

    def __sub__(self, other: Series) -> Series:
        return self + other * -1

    def __mul__(self, other: Series | Expr | fmpq | int) -> Series:
        if not isinstance(other, Series):
            other = self.limit.single(other)
        errors = _largest(
            error.times(size)
            for first, second in ((self, other), (other, self))
            for size in second.sizes()
            for error in first.errors.values()
        )
        terms = (
            (term, c * d)
            for a, c in self.terms.items()
            for b, d in other.terms.items()
            if _is_above(term := a.times(b), errors)
        )
        return Series(self.limit, terms, errors.values())

    def leading(self) -> tuple[Term, Expr]:
        """The term that is larger than all others, and its coefficient."""

        def compare(a: Term, b: Term) -> int:
            return self.limit.trend(a.times(b.inverse()))

        first, *others = sorted(self.sizes(), key=cmp_to_key(compare), reverse=True) or [ONE]
        if first not in self.terms:
            raise TooShortError
        if others and compare(first, others[0]) == 0:
            raise NoExpansionError("a divisor or an argument oscillates")
        return first, self.terms[first]

    def _split(self) -> tuple[Term, Expr, Series]:
        """(term, c, e) such that the series is c*term*(1 + e), where e tends to zero."""
        term, c = self.leading()
        rest = Series(self.limit, (p for p in self.terms.items() if p[0] != term))
        rest += Series(self.limit, (), self.errors.values())
        return term, c, rest * self.limit.single(c.inverse(), term.inverse())

    def into(self, coefficient: Callable[[int], Expr | fmpq | int]) -> Series:
        """The power series with these coefficients, at this series, which must tend to zero."""
        limit, depth = self.limit, self.limit.depth
        power, result = limit.single(1), limit.single(coefficient(0))
        for n in range(1, 4 * depth):
            power *= self
            small = (term for term in power.terms if not term.scale.parts and term.power >= depth)
            power = Series(limit, power.terms.items(), [*power.errors.values(), *small])
            is_rising = any(not term.scale.parts and term.power > 0 for term in power.terms)
            if not power.terms or n == 4 * depth - 1 or (n >= depth and not is_rising):
                break
            result += power * coefficient(n)
        return result + Series(limit, (), power.sizes())

    def power(self, exponent: fmpq) -> Series:
        """The principal power."""
        term, c, rest = self._split()
        if (damping := exponent * term.damping).q != 1:
            raise NoExpansionError("a root of a logarithm occurs")
        if exponent.q != 1:
            self._require_steady(term, c)
        raised = Term(term.scale**exponent, term.power * exponent, int(damping.p))
        binomial = rest.into(
            lambda n: prod(((exponent - k) / (k + 1) for k in range(n)), start=fmpq(1))
        )
        return binomial * self.limit.single(radicals.rational_power(c, exponent), raised)

    def _require_steady(self, term: Term, c: Expr) -> None:
        """Refuse an argument that winds round zero, or that nears the cut of the logarithm."""
        parts = [real_parts(rate) for _, rate in term.scale.parts]
        if any(part is None or part[1] for part in parts) or sign(c) == -1:
            raise NoExpansionError("the argument of a root or a logarithm does not stay positive")

    def log(self) -> Series:
        term, c, rest = self._split()
        if term.damping:
            raise NoExpansionError("a logarithm of a logarithm occurs")
        self._require_steady(term, c)
        parts = [(Term(power=-p) if p else LOGARITHM, rate) for p, rate in term.scale.parts]
        parts += [(ONE, exponentials.log(c)), (LOGARITHM, c * 0 - term.power)]
        return Series(self.limit, parts) + rest.into(lambda n: fmpq(-((-1) ** n), n) if n else 0)

    def apart(self) -> tuple[dict[Term, Expr], Series]:
        """The terms that do not tend to zero, and the rest."""
        trend = self.limit.trend
        large = {term: c for term, c in self.terms.items() if trend(term) >= 0}
        if any(trend(error) >= 0 for error in self.errors.values()):
            raise TooShortError
        return large, self - Series(self.limit, large.items())

    def exp(self) -> Series:
        large, small = self.apart()
        factor, result = exponentials.exp(large.pop(ONE, Expr.number(self.limit.tower, 0))), ONE
        for term, c in large.items():
            if term == LOGARITHM:
                number = _rational_term(c)
                scale = Scale(((fmpq(0), c - number),) if c != number else ())
                result = result.times(Term(scale, -number))
            elif term.scale.parts or term.damping:
                raise NoExpansionError("an exponent is not a sum of powers and a logarithm")
            else:
                result = result.times(Term(Scale(((-term.power, c),))))
        return small.into(lambda n: fmpq(1, factorial(n))) * self.limit.single(factor, result)

    def integral(self) -> Series:
        """The antiderivative by t that has no constant term."""
        if any(size.scale.parts and size.scale.parts[0][0] for size in self.sizes()):
            raise NoExpansionError("an integrand grows or decays exponentially")
        terms = [pair for term, c in self.terms.items() for pair in _integrated(term, c)]
        errors = (Term(e.scale, e.power + 1, e.damping - 1) for e in self.errors.values())
        return Series(self.limit, terms, errors)


def _integrated(term: Term, c: Expr) -> Iterator[tuple[Term, Expr]]:
    if term.damping > 0:
        raise NoExpansionError("an integrand has a logarithm as a divisor")
    exponent = c * 0 + term.power + 1 - sum(rate for _, rate in term.scale.parts)
    if not exponent:
        yield Term(damping=term.damping - 1), c / (term.damping - 1)
        return
    for damping in range(term.damping, 1):
        yield Term(term.scale, term.power + 1, damping), (c := c / exponent)
        c *= -damping


def _rational_term(value: Expr) -> fmpq:
    whole = value.num // value.den
    return fmpq(whole[(0,) * len(value.tower.slots)])


def _largest(terms: Iterable[Term]) -> dict[Scale, Term]:
    found: dict[Scale, Term] = {}
    for term in terms:
        if _is_above(term, found):
            found[term.scale] = term
    return found


def _is_above(term: Term, errors: dict[Scale, Term]) -> bool:
    error = errors.get(term.scale)
    return error is None or term.order < error.order
