"""The zero test of library/polynomials.v, run ahead of Coq to find its steps.

A term is a polynomial in its atoms: parameters, variables, pi and calls. A rule takes a monomial
out of a polynomial by a relation that has been proved.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from exactpde.export.coq.facts import Fact, Identity, Kind, Step, UnprovedError
from exactpde.export.coq.terms import NotCoveredError, Term, number, product, total

Poly = fmpq_mpoly
_MOST_ATOMS = 192
_MOST_PASSES = 4
_MOST_WORK = 4_000_000  # products of two terms, of which Coq does some 100,000 in a second


def fraction(value: Any) -> Fraction:
    return Fraction(int(value.p), int(value.q))


@dataclass
class _Rule:
    relation: Fact
    lead: Fact
    monomial: Poly


class Algebra:
    def __init__(self, study: Callable[[Term], None]) -> None:
        """`study` is told of each new atom, and may add rules for it."""
        self._study = study
        self._context = fmpq_mpoly_ctx.get(("g", _MOST_ATOMS), "lex")
        self.atoms: list[Term] = []
        self._polynomials: dict[Term, Poly] = {}
        self._rules: list[_Rule] = []
        self._work = 0
        self.one = self.constant(1)

    def constant(self, value: Fraction | int) -> Poly:
        return self._context.constant(fmpq(value.numerator, value.denominator))

    def add_rule(self, relation: Fact, lead: Fact, monomial: Poly) -> None:
        for fact in (relation, lead):
            self.polynomial(fact.term)
        self._rules.append(_Rule(relation, lead, monomial))

    def polynomial(self, term: Term) -> Poly:
        if term not in self._polynomials:
            self._polynomials[term] = self._multiplied_out(term)
        return self._polynomials[term]

    def _multiplied_out(self, term: Term) -> Poly:
        match term.kind, term.parts:
            case "Int", _:
                return self.constant(term.label)
            case "Add", (a, b):
                return self.polynomial(a) + self.polynomial(b)
            case "Mul", (a, b):
                return self._times(self.polynomial(a), self.polynomial(b))
            case "Neg", (a,):
                return -self.polynomial(a)
            case "Pow", (a,):
                base, power = self.polynomial(a), self.one
                for _ in range(term.label):
                    power = self._times(base, power)
                return power
            case "Call", (a,) if term.label == "Inv" and a.kind == "Int" and a.label > 0:
                return self.constant(Fraction(1, a.label))
        if len(self.atoms) == _MOST_ATOMS:
            raise UnprovedError(f"an identity in more than {_MOST_ATOMS} functions and constants")
        self._polynomials[term] = self._context.gen(len(self.atoms))
        self.atoms.append(term)
        self._study(term)
        return self._polynomials[term]

    def _times(self, a: Poly, b: Poly) -> Poly:
        self._work += len(a) * len(b)
        if self._work > _MOST_WORK:
            raise NotCoveredError("identities of this size")
        return a * b

    def _reduced(self, poly: Poly) -> tuple[Poly, list[tuple[_Rule, int]]]:
        """The polynomial times powers of leads, without the rules' monomials; and the rounds."""
        used: list[tuple[_Rule, int]] = []
        for _ in range(_MOST_PASSES):
            count = len(used)
            for rule in reversed(self._rules):
                lead, relation = (self._polynomials[f.term] for f in (rule.lead, rule.relation))
                rounds = 0
                while multiple := poly // rule.monomial:
                    poly = self._times(lead, poly) - self._times(relation, multiple)
                    rounds += 1
                used += [(rule, rounds)] * (rounds > 0)
            if len(used) == count:
                break
        return poly, used

    def zero(self, term: Term, unexpanded: Term | None = None) -> Fact:
        rest, used = self._reduced(self.polynomial(term))
        if rest:
            raise UnprovedError("an identity that needs other laws than its own")
        terms = [term, *(fact.term for rule, _ in used for fact in (rule.relation, rule.lead))]
        # Coq's polynomials have the first atom outermost, where it is cheapest to take out.
        atoms = sorted(self._atoms_in(terms), key=self.atoms.index, reverse=True)
        steps = []
        for rule, rounds in used:
            ((_, powers),) = self.terms(rule.monomial)
            places = tuple(atoms.index(atom) for atom, n in powers.items() for _ in range(n))
            steps.append(Step(rule.relation, rule.lead, places, rounds))
        proof = Identity(tuple(atoms), tuple(steps), unexpanded or term, bool(unexpanded))
        return Fact(Kind.ZERO, term, proof)

    def _atoms_in(self, terms: list[Term]) -> set[Term]:
        atoms, seen = set(self.atoms), set()
        while terms:
            if (term := terms.pop()) not in seen:
                seen.add(term)
                terms += () if term in atoms else term.parts
        return seen & atoms

    def quotient(self, term: Term) -> tuple[Poly, Poly]:
        """A numerator and a divisor in lowest terms. The divisor is a product of leads."""
        above, used = self._reduced(self.polynomial(term))
        below = self.one
        for rule, rounds in used:
            below = self._times(below, self._polynomials[rule.lead.term] ** rounds)
        common = above.gcd(below)
        common *= (below / common).leading_coefficient()
        return above / common, below / common

    def factors(self, term: Term) -> tuple[Fraction, list[tuple[Poly, int]]]:
        """A number, and irreducible polynomials with their powers, which may be negative."""
        (above, upper), (below, lower) = (side.factor() for side in self.quotient(term))
        return fraction(above / below), [*upper, *((factor, -n) for factor, n in lower)]

    def terms(self, poly: Poly) -> Iterator[tuple[Fraction, dict[Term, int]]]:
        for powers, coefficient in poly.terms():
            yield fraction(coefficient), {a: int(n) for a, n in zip(self.atoms, powers) if n}

    def term(self, poly: Poly) -> Term:
        return total(number(c) * monomial(powers) for c, powers in self.terms(poly))


def monomial(powers: dict[Term, int]) -> Term:
    return product(atom**n for atom, n in powers.items())
