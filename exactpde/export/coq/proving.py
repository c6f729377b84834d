"""The proof of one clause: from its hypotheses to each of its conclusions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import reduce
from typing import TypeVar

from exactpde.export.coq.algebra import Algebra, monomial
from exactpde.export.coq.atoms import Atoms, Effort, FinerUnitError
from exactpde.export.coq.expansion import expand, expand_with_operands
from exactpde.export.coq.facts import Fact, Kind, Law, Regularity, UnprovedError, law
from exactpde.export.coq.signs import Signs
from exactpde.export.coq.terms import ZERO, NotCoveredError, Term, difference, raw, subterms
from exactpde.export.coq.theorem import Relation

Found = TypeVar("Found")
_LARGEST_TREE = 3_000_000  # Coq shares no work between equal subterms
_NEEDS = {"Inv": Kind.NONZERO, "Ln": Kind.POSITIVE, "Sqrt": Kind.POSITIVE}
_DIFFERENCES = {  # the lemmas that lead to a fact about a difference, and back
    "<": (Kind.POSITIVE, "Rlt_Rminus", "Rminus_gt_0_lt"),
    "<=": (Kind.NONNEGATIVE, "at_most_difference", "difference_at_most"),
}


def search(hypotheses: Sequence[Relation], task: Callable[[Prover], Found]) -> Found:
    """Do the task with few laws, and if that fails with all of them."""
    effort = Effort(splits_sums=False)
    while True:
        try:
            return task(Prover(hypotheses, effort))
        except FinerUnitError:
            continue
        except UnprovedError:
            if effort.splits_sums:
                raise
            effort = Effort(splits_sums=True)


def prove(hypotheses: Sequence[Relation], conclusions: Sequence[Relation]) -> list[Law]:
    """The proofs call the hypotheses h0, h1, and so on."""
    return search(hypotheses, lambda prover: [prover.conclude(each) for each in conclusions])


class Prover:
    def __init__(self, hypotheses: Sequence[Relation], effort: Effort) -> None:
        self._algebra = Algebra(lambda atom: atoms.study(atom))
        self._signs = Signs(self._algebra)
        atoms = Atoms(self._algebra, self._signs, effort)
        # Surfaces come before the other hypotheses on the point, so that those are read on them.
        order = sorted(enumerate(hypotheses), key=lambda h: (h[1].has_variable, h[1].sign != "="))
        for k, relation in order:
            names = [f"h{k}"] if len(relation.sides) == 2 else [f"(proj{j} h{k})" for j in (1, 2)]
            for name, (a, b) in zip(names, relation.links):
                self._assume(relation.sign, _plain(a), _plain(b), name)

    def _assume(self, sign: str, a: Term, b: Term, name: str) -> None:
        if sign == "=":
            self._add_surface(Fact(Kind.ZERO, difference(a, b), law("Rminus_diag_eq", a, b, name)))
        elif sign == "<>":
            self._signs.assume(Fact(Kind.NONZERO, a, law(name)))
        else:
            kind, lemma, _ = _DIFFERENCES[sign]
            term, proof = (
                (b, law(name)) if a is ZERO else (difference(b, a), law(lemma, a, b, name))
            )
            self._signs.assume(Fact(kind, term, proof))

    def _add_surface(self, given: Fact) -> None:
        """Make a rule of the leading monomial, for the first order whose lead is not zero."""
        algebra = self._algebra
        poly, below = algebra.quotient(given.term)
        term, divisor = algebra.term(poly), algebra.term(below)
        same = algebra.zero(difference(term, raw("Mul", given.term, divisor)))
        relation = Fact(
            Kind.ZERO, term, law("zero_multiple", term, given.term, divisor, given, same)
        )
        monomials = [powers for _, powers in algebra.terms(poly)]
        moving = [a for a in algebra.atoms if a.has_variable and any(a in m for m in monomials)]
        if not moving:
            raise UnprovedError("a surface whose equation it reduces to a constant")

        def awkwardness(atom: Term) -> tuple[bool, int]:
            is_inside = any(atom in other.leaves for other in moving if other is not atom)
            return is_inside, max(powers.get(atom, 0) for powers in monomials)

        orders = [(first, *moving) for first in sorted(moving, key=awkwardness)]
        # In the last order, the parameters are a part of the monomial, and the lead is a number.
        for order in (*orders, (*moving, *algebra.atoms)):
            top = max(monomials, key=lambda powers: [powers.get(atom, 0) for atom in order])
            leading = algebra.polynomial(monomial({a: n for a, n in top.items() if a in order}))
            with suppress(UnprovedError):
                lead = self._signs.require(Kind.NONZERO, algebra.term(poly // leading))
                algebra.add_rule(relation, lead, leading)
                return

    def conclude(self, relation: Relation) -> Law:
        if relation.sign == "smooth":
            (term,) = relation.sides
            return law("smooth_by k p _", self._regularity(term, [_plain(term)], False))
        proofs = [self._link(relation.sign, a, b) for a, b in relation.links]
        return reduce(lambda first, second: law("conj", first, second), proofs)

    def bound(self, relation: Relation) -> Law | None:
        """A chain of <=, each link by interval arithmetic, or exactly if its gap is a number."""
        proofs = []
        for a, b in relation.links:
            gap = difference(_plain(b), _plain(a))
            if not all(map(_is_arithmetic, subterms(gap))):
                if not (fact := self._signs.enclosed(gap)):
                    return None
                proofs.append(law("difference_at_most", a, b, law("Rlt_le", ZERO, gap, fact)))
            else:
                try:
                    proofs.append(self._link("<=", a, b))
                except UnprovedError:
                    return None
        return reduce(lambda first, second: law("conj", first, second), proofs)

    def _link(self, sign: str, a: Term, b: Term) -> Law:
        if sign == "<>":
            return law("@Datatypes.id _", self._signs.require(Kind.NONZERO, _plain(a)))
        if sign != "=":
            kind, _, lemma = _DIFFERENCES[sign]
            return law(lemma, a, b, self._signs.require(kind, difference(_plain(b), _plain(a))))
        term = difference(a, b)
        expanded = expand_with_operands(term)
        regularity = self._regularity(term, expanded, True)
        identity = self._algebra.zero(expanded[0], term).proof
        return law("Rminus_diag_uniq", a, b, law("zero_by_expansion k p _", regularity, identity))

    def _regularity(self, term: Term, expanded: list[Term], has_operands: bool) -> Regularity:
        if sum(each.size for each in expanded) > _LARGEST_TREE:
            raise NotCoveredError("derivatives of this size")
        needs = []
        for each in subterms(*expanded):
            if each.is_call(*_NEEDS):
                (a,) = each.parts
                if not (each.label == "Inv" and a.kind == "Int" and a.label > 0):
                    needs.append(self._signs.require(_NEEDS[each.label], a))
        return Regularity(tuple(dict.fromkeys(needs)), term, has_operands)


def _plain(term: Term) -> Term:
    """The same term for Coq, without the names of its parts."""
    if any(each.kind in ("Diff", "At") for each in subterms(term)):
        raise NotCoveredError("derivatives or substitutions in a solution or a hypothesis")
    return expand(term)


def _is_arithmetic(term: Term) -> bool:
    return term.kind in ("Int", "Add", "Mul", "Neg", "Pow") or term.is_call("Inv")
