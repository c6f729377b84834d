"""The rules for calls of functions, each an instance of a lemma of library/laws.v.

A call is rewritten, one law at a time, in *generators*: reciprocals and logarithms of irreducible
polynomials, and exponentials, sines and cosines of one term. A root is the exponential of a part
of a logarithm. What is left are the relations a·(1/a) = 1, sin² = 1 − cos² and (a^(1/n))ⁿ = a.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from itertools import permutations
from math import floor, gcd, lcm

from flint import fmpz

from exactpde.export.coq.algebra import Algebra, Poly, monomial
from exactpde.export.coq.facts import Fact, Kind, Law, law
from exactpde.export.coq.signs import Signs
from exactpde.export.coq.terms import (
    ONE,
    PI,
    TWO,
    ZERO,
    Term,
    call,
    difference,
    integer,
    number,
    product,
    quotient,
    raw,
    total,
)

Parts = list[tuple[Fraction, Term]]  # a sum of multiples of terms
_HIGHEST_MULTIPLE = 64
_FOUR, _THREE = integer(4), integer(3)
_VALUES = {  # each with the name that the standard library, or ours, gives to its lemma
    ("Exp", ZERO): (ONE, "exp_0"),
    ("Sin", ZERO): (ZERO, "sin_0"),
    ("Cos", ZERO): (ONE, "cos_0"),
    ("Atan", ZERO): (ZERO, "atan_0"),
    ("Erf", ZERO): (ZERO, "erf_0"),
    ("Atan", ONE): (PI / _FOUR, "atan_1"),
    ("Sin", PI / TWO): (ONE, "sin_PI2"),
    ("Cos", PI / TWO): (ZERO, "cos_PI2"),
    ("Sin", PI / _THREE): (call("Sqrt", _THREE) / TWO, "sin_PI3"),
    ("Cos", PI / _THREE): (ONE / TWO, "cos_PI3"),
    ("Sin", PI / _FOUR): (ONE / call("Sqrt", TWO), "sin_PI4"),
    ("Cos", PI / _FOUR): (ONE / call("Sqrt", TWO), "cos_PI4"),
}


@dataclass
class Effort:
    """What is kept when a search starts again."""

    splits_sums: bool  # whether exp(a + b) and sin(2a) are written in functions of a and b
    units: dict[tuple[bool, Term], list[Fraction]] = field(default_factory=dict)


class FinerUnitError(Exception):
    """A generator has turned out to be a power of another, so the search must start again."""


class Atoms:
    def __init__(self, algebra: Algebra, signs: Signs, effort: Effort) -> None:
        self._algebra, self._signs, self._effort = algebra, signs, effort
        self._generators: set[Term] = set()
        self._parts: dict[Term, Parts] = {}

    def study(self, atom: Term) -> None:
        if atom.kind != "Call":
            return
        (a,) = atom.parts
        if atom.label == "Inv":
            self._reciprocal(atom, a)
        elif atom.label == "Ln":
            self._logarithm(atom, a)
        elif atom.label == "Sqrt":
            value = call("Exp", quotient(call("Ln", a), TWO))
            self._rewrite(atom, value, law("sqrt_is", a, self._signs.require(Kind.POSITIVE, a)))
        elif (atom.label, a) in _VALUES:
            value, name = _VALUES[atom.label, a]
            self._rewrite(atom, value, law("Rminus_diag_eq", atom, value, name))
        else:
            self._function(atom, a)

    def _rewrite(self, atom: Term, value: Term, proof: Law) -> None:
        relation = Fact(Kind.ZERO, difference(atom, value), proof)
        one = self._signs.require(Kind.NONZERO, ONE)
        self._algebra.add_rule(relation, one, self._algebra.polynomial(atom))

    def _equal(self, a: Term, b: Term) -> Fact:
        return self._algebra.zero(difference(a, b))

    def _reciprocal(self, atom: Term, a: Term) -> None:
        algebra, is_nonzero = self._algebra, self._signs.require(Kind.NONZERO, a)
        value = atom
        if atom not in self._generators:
            content, factors = algebra.factors(a)
            powers = [(algebra.term(factor), n) for factor, n in factors]
            self._generators |= {call("Inv", factor) for factor, n in powers if n > 0}
            value = number(1 / content) * product(
                call("Inv", factor) ** n if n > 0 else factor**-n for factor, n in powers
            )
        if atom in self._generators:
            relation = Fact(
                Kind.ZERO, difference(raw("Mul", a, atom), ONE), law("inverse_law", a, is_nonzero)
            )
            algebra.add_rule(relation, is_nonzero, algebra.polynomial(atom))
        else:
            is_inverse = self._equal(raw("Mul", a, value), ONE)
            self._rewrite(atom, value, law("inverse_is", a, value, is_nonzero, is_inverse))

    def _logarithm(self, atom: Term, a: Term) -> None:
        if atom in self._generators:
            return
        self._signs.require(Kind.POSITIVE, a)
        content, factors = self._algebra.factors(a)
        powers = [(integer(p), n) for p, n in _primes(abs(content))]
        sign, unsigned = 1 if content > 0 else -1, []
        for factor, n in factors:
            if found := self._signs.signed(factor):
                sign *= found[0] ** abs(n)
                powers.append((found[1], n))
            else:
                unsigned.append(self._algebra.term(factor) ** n)
        if unsigned:  # their product is positive, because a and the other factors are
            rest = number(sign) * product(unsigned)
            others = product(base**-n for base, n in powers)
            self._signs.transfer(Kind.POSITIVE, rest, raw("Mul", a, others))
            powers.append((rest, 1))
        logarithms = [b.parts[0] if b.is_call("Exp") else call("Ln", b) for b, _ in powers]
        self._generators |= {call("Ln", base) for base, _ in powers if not base.is_call("Exp")}
        if atom not in self._generators:
            value = total(number(n) * each for each, (_, n) in zip(logarithms, powers))
            self._rewrite(atom, value, law("ln_is", a, value, self._equal(a, call("Exp", value))))

    def _function(self, atom: Term, a: Term) -> None:
        name, parts = atom.label, self._split(a, atom.label)
        if len(parts) > 1:
            self._addition(atom, parts[:1], parts[1:])
            return
        c, direction = parts[0] if parts else (Fraction(), ZERO)
        if c < 0:
            b = self._joined([(-c, direction)])
            value = call(name, b)
            value = {"Exp": call("Inv", value), "Cos": value}.get(name, raw("Neg", value))
            proof = law(f"{name.lower()}_opposite", a, b, self._equal(a, raw("Neg", b)))
            self._rewrite(atom, value, proof)
        elif first := c and self._summand(name, c, direction):
            self._addition(atom, [(first, direction)], [(c - first, direction)])
        elif a is not (b := self._joined(parts)):
            self._rewrite(atom, call(name, b), law("same_call", name, a, b, self._equal(a, b)))
        elif name in ("Sin", "Cos") and a.is_call("Atan"):
            (b,) = a.parts
            length = call("Sqrt", raw("Add", ONE, raw("Pow", b, label=2)))
            value = quotient(b if name == "Sin" else ONE, length)
            self._rewrite(atom, value, law(f"{name.lower()}_of_atan", b))
        elif name == "Sin":
            self._relate(atom, 2, difference(ONE, call("Cos", a) ** 2), law("circle_law", a))
        elif name == "Exp" and direction.is_call("Ln") and c.numerator == 1:
            n, (base,) = c.denominator, direction.parts
            is_positive = self._signs.require(Kind.POSITIVE, base)
            is_part = self._equal(raw("Mul", integer(n), a), direction)
            if n <= _HIGHEST_MULTIPLE:
                self._relate(atom, n, base, law("root_law", str(n), a, base, is_positive, is_part))

    def _relate(self, atom: Term, n: int, value: Term, proof: Law) -> None:
        relation = Fact(Kind.ZERO, difference(raw("Pow", atom, label=n), value), proof)
        one = self._signs.require(Kind.NONZERO, ONE)
        self._algebra.add_rule(relation, one, self._algebra.polynomial(atom) ** n)

    def _addition(self, atom: Term, first: Parts, second: Parts) -> None:
        (a,), b, c = atom.parts, self._joined(first), self._joined(second)

        def pair(f: str, g: str) -> Term:
            return raw("Mul", call(f, b), call(g, c))

        value = {
            "Exp": pair("Exp", "Exp"),
            "Sin": raw("Add", pair("Sin", "Cos"), pair("Cos", "Sin")),
            "Cos": difference(pair("Cos", "Cos"), pair("Sin", "Sin")),
        }[atom.label]
        is_sum = self._equal(a, raw("Add", b, c))
        self._rewrite(atom, value, law(f"{atom.label.lower()}_sum", a, b, c, is_sum))

    def _split(self, a: Term, name: str) -> Parts:
        """The terms of an argument. Those that no law is to part count as one."""
        is_additive = name in ("Exp", "Sin", "Cos")
        if is_additive and a in self._parts:
            return self._parts[a]
        algebra = self._algebra
        above, below = algebra.quotient(a)
        parts, rest = [], above
        for c, powers in algebra.terms(above) if is_additive else ():
            single = algebra.polynomial(monomial(powers))
            direction = self._ratio(single, below)
            if self._effort.splits_sums or direction is PI or direction.is_call("Ln", "Atan"):
                parts.append((c, direction))
                rest -= algebra.constant(c) * single
        if rest:
            c, _ = next(algebra.terms(rest))
            parts.append((c, self._ratio(rest / algebra.constant(c), below)))
        return parts

    def _ratio(self, above: Poly, below: Poly) -> Term:
        common = above.gcd(below)
        return self._algebra.term(above / common) / self._algebra.term(below / common)

    def _joined(self, parts: Parts) -> Term:
        term = total(
            number(c.numerator) * direction / integer(c.denominator) for c, direction in parts
        )
        self._parts.setdefault(term, parts)
        return term

    def _summand(self, name: str, c: Fraction, direction: Term) -> Fraction | None:
        """A part of c to split off, unless c times the direction is to make a generator."""
        is_inverse = direction.is_call("Ln" if name == "Exp" else "Atan")
        if name in ("Sin", "Cos") and direction is PI:
            if c > Fraction(1, 2):
                return Fraction(max(floor(c), 1), 2)
            if c.denominator in (6, 12):
                return Fraction(1, 2 if c.denominator == 6 else 3)
            return None
        if name in ("Atan", "Erf") or not (is_inverse or self._effort.splits_sums):
            return None
        units = self._effort.units.setdefault(
            (name == "Exp", direction), [Fraction(1)] * is_inverse
        )
        for k, unit in enumerate(units):
            finer = Fraction(gcd(c.numerator, unit.numerator), lcm(c.denominator, unit.denominator))
            if max(c, unit) <= _HIGHEST_MULTIPLE * finer:
                if finer != unit:
                    units[k] = finer
                    raise FinerUnitError
                return unit * (c / unit // 2) or None
        for first, second in permutations(units, 2):
            for n in (1, -1, 2, -2):
                if (c - n * first) / second in (1, -1, 2, -2):
                    return n * first
        units.append(c)
        return None


def _primes(value: Fraction) -> list[tuple[int, int]]:
    """The factors with their powers. A large one may be composite."""
    sides = ((value.numerator, 1), (value.denominator, -1))
    return [(int(p), sign * n) for side, sign in sides for p, n in fmpz(side).factor_smooth(20)]
