"""Proofs that a term is positive, nonnegative or nonzero under the hypotheses of a clause."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import TypeVar

from exactpde.export.coq.algebra import Algebra, Poly
from exactpde.export.coq.facts import Enclosure, Fact, Kind, Proof, UnprovedError, law
from exactpde.export.coq.numerics import SPARE_BITS, Intervals
from exactpde.export.coq.terms import (
    ONE,
    PI,
    TWO,
    ZERO,
    Term,
    call,
    difference,
    number,
    quotient,
    raw,
    subterms,
    total,
)

POSITIVE, NONNEGATIVE, NONZERO = Kind.POSITIVE, Kind.NONNEGATIVE, Kind.NONZERO
Found = TypeVar("Found")
Powers = dict[Term, int]
_MOST_SUBTRACTIONS = 3
_DEEPEST_NESTING = 5
_MOST_TRIES = 400  # for one sum
_MOST_STEPS = 40_000  # for one clause
_PRECISIONS = (60, 150, 400)
_PRODUCTS = {
    POSITIVE: ("Rmult_lt_0_compat", "pow_lt", "Rinv_0_lt_compat"),
    NONNEGATIVE: ("Rmult_le_pos", "pow_le", ""),
    NONZERO: ("Rmult_integral_contrapositive_currified", "pow_nonzero", "Rinv_neq_0_compat"),
}
_SUMS = {
    POSITIVE: [
        ("Rplus_lt_le_0_compat", POSITIVE, NONNEGATIVE),
        ("Rplus_le_lt_0_compat", NONNEGATIVE, POSITIVE),
    ],
    NONNEGATIVE: [("Rplus_le_le_0_compat", NONNEGATIVE, NONNEGATIVE)],
    NONZERO: [],
}
_KEEP_SIGN = {"Sqrt": "sqrt_lt_R0", "Erf": "erf_positive", "Atan": "atan_positive"}


def _weakened(kind: Kind, positive: Fact) -> Proof:
    if kind is NONZERO:
        return law("nonzero_positive", positive.term, positive)
    return positive.proof if kind is POSITIVE else law("Rlt_le", ZERO, positive.term, positive)


class Signs:
    def __init__(self, algebra: Algebra) -> None:
        self._algebra = algebra
        self._known: dict[tuple[Kind, Term], Fact] = {}
        self._hypotheses: list[Fact] = []
        self._required: list[Fact] = []
        self._open: set[tuple[Kind, Term, bool]] = set()
        self._failed: set[tuple[Kind, Term, bool]] = set()
        self._tries = self._nesting = self._steps = 0
        self._may_enclose = False

    def assume(self, fact: Fact) -> None:
        self._hypotheses.append(self._learn(fact.kind, fact.term, fact.proof))

    def _learn(self, kind: Kind, term: Term, proof: Proof) -> Fact:
        return self._known.setdefault((kind, term), Fact(kind, term, proof))

    def _attempt(self, search: Callable[[], Found | None]) -> Found | None:
        """Intervals come last, because Coq takes seconds to load them."""
        state = self._may_enclose, self._nesting, self._open, self._failed
        try:
            for may_enclose in dict.fromkeys((self._may_enclose, True)):
                self._may_enclose, self._nesting = may_enclose, 0
                self._open, self._failed = set(), set()
                if found := search():
                    return found
            return None
        finally:
            self._may_enclose, self._nesting, self._open, self._failed = state

    def require(self, kind: Kind, term: Term) -> Fact:
        if not (fact := self._attempt(lambda: self._show(kind, term))):
            raise UnprovedError(f"a formula that it cannot show to be {kind.name.lower()}")
        if fact not in self._required:
            self._required.append(fact)
        return fact

    def transfer(self, kind: Kind, term: Term, equal: Term) -> Fact:
        """From an equal term, whose form shows its sign."""
        if not (fact := self._attempt(lambda: self._show(kind, equal))):
            raise UnprovedError(f"a formula that it cannot show to be {kind.name.lower()}")
        if term is equal:
            return fact
        same = self._algebra.zero(difference(term, equal))
        predicate = f"(fun t => {kind.value.format('t')})"
        return self._learn(kind, term, law("transfer", predicate, term, equal, same, fact))

    def signed(self, poly: Poly) -> tuple[int, Term] | None:
        """The sign of a polynomial, and the term of its modulus."""
        return self._attempt(lambda: self._signed(poly, POSITIVE))

    def _signed(self, poly: Poly, kind: Kind) -> tuple[int, Term] | None:
        for sign in (1, -1):
            if self._show(kind, term := self._algebra.term(sign * poly)):
                return sign, term
        return None

    def _show(self, kind: Kind, term: Term, is_thorough: bool = True) -> Fact | None:
        key = kind, term, is_thorough
        if (kind, term) in self._known or key in self._open or key in self._failed:
            return self._known.get((kind, term))
        self._open.add(key)
        proof = self._by_form(kind, term, is_thorough) or self._by_kind(kind, term, is_thorough)
        if not proof and is_thorough and self._nesting < _DEEPEST_NESTING:
            self._nesting += 1
            if not term.leaves and (proof := self._by_box(kind, term)):
                pass  # one enclosure, where its factors would need one each
            elif equal := self._by_factors(kind, term) or self._by_sums(kind, term):
                proof = self.transfer(kind, term, equal).proof
            else:
                proof = self._by_divisor(kind, term) or self._by_box(kind, term)
            self._nesting -= 1
        self._open.remove(key)
        if proof:
            return self._learn(kind, term, proof)
        self._failed.add(key)
        return None

    def _by_form(self, kind: Kind, term: Term, is_thorough: bool) -> Proof | None:
        def applied(name: str, *needs: Kind, label: tuple[str, ...] = ()) -> Proof | None:
            facts = []
            for need, part in zip(needs, term.parts):
                if not (fact := self._show(need, part, is_thorough and term.kind != "Add")):
                    return None
                facts.append(fact)
            return law(name, *term.parts, *label, *facts)

        of_product, of_power, of_inverse = _PRODUCTS[kind]
        match term.kind, kind:
            case "Int", Kind.POSITIVE if term.label > 0:
                return law("positive_number", str(term.label))
            case "Int", Kind.NONNEGATIVE if term is ZERO:
                return law("Rle_refl", ZERO)
            case "Pi", Kind.POSITIVE:
                return law("PI_RGT_0")
            case "Add", _:
                return next(filter(None, (applied(*each) for each in _SUMS[kind])), None)
            case "Mul", _:
                return applied(of_product, kind, kind)
            case "Neg", Kind.NONZERO:
                return applied("Ropp_neq_0_compat", kind)
            case "Pow", Kind.NONNEGATIVE if term.label % 2 == 0:
                return law("even_power", str(term.label // 2), *term.parts)
            case "Pow", _:
                return applied(of_power, kind, label=(str(term.label),))
            case "Call", Kind.POSITIVE if term.label == "Exp":
                return law("exp_pos", *term.parts)
            case "Call", Kind.POSITIVE if term.label in _KEEP_SIGN:
                return applied(_KEEP_SIGN[term.label], kind)
            case "Call", Kind.POSITIVE if term.is_call("Sin", "Cos") and is_thorough:
                (a,), half = term.parts, quotient(PI, TWO)
                gaps = (a, difference(PI, a))
                if term.label == "Cos":
                    gaps = (raw("Add", half, a), difference(half, a))
                facts = [fact for gap in gaps if (fact := self._show(kind, gap))]
                return law(f"{term.label.lower()}_positive", a, *facts) if facts[1:] else None
            case "Call", _ if term.label == "Inv" and of_inverse:
                return applied(of_inverse, kind)
        return None

    def _by_kind(self, kind: Kind, term: Term, is_thorough: bool) -> Proof | None:
        """From what its form shows of the other kinds."""
        if kind is POSITIVE:
            weak = self._show(NONNEGATIVE, term, is_thorough=False)
            apart = weak and self._show(NONZERO, term, is_thorough)
            return law("positive_unless_zero", term, weak, apart) if weak and apart else None
        fact = self._show(POSITIVE, term, is_thorough=False)
        return _weakened(kind, fact) if fact else None

    def _by_factors(self, kind: Kind, term: Term) -> Term | None:
        """An equal product, whose factors have the signs that are needed."""
        content, factors = self._algebra.factors(term)
        if not content:
            return ZERO if kind is NONNEGATIVE else None
        if kind is not NONZERO and len(factors) == 1 and factors[0][1] == 1:
            same = self._algebra.term(factors[0][0] if content > 0 else -factors[0][0])
            return raw("Mul", number(abs(content)), same) if self._show(kind, same) else None
        found = []
        for factor, n in factors:
            base = self._algebra.term(factor)
            if kind is NONZERO or n % 2 == 0:
                if (kind is not NONNEGATIVE or n < 0) and not self._show(NONZERO, base):
                    return None
            elif signed := self._signed(factor, POSITIVE if n < 0 else kind):
                content, base = content * signed[0], signed[1]
            else:
                return None
            found.append(base**n if n > 0 else call("Inv", base**-n))
        equal = number(content)
        for each in found:
            equal = raw("Mul", equal, each)
        return equal if kind is NONZERO or content > 0 else None

    def _by_divisor(self, kind: Kind, term: Term) -> Proof | None:
        """A term is nonzero if it divides one that is, or has a sign."""
        if kind is not NONZERO:
            return None
        algebra = self._algebra
        above, below = algebra.quotient(term)
        for fact in [*self._hypotheses, *self._required] if above else ():
            if fact.kind is not NONNEGATIVE and term.leaves <= fact.term.leaves:
                upper, lower = algebra.quotient(fact.term)
                if not upper % above:
                    # term·(upper/above)·below equals the known term times lower.
                    other = algebra.term(upper / above * below)
                    whole = raw("Mul", fact.term, algebra.term(lower))
                    if is_nonzero := self._show(NONZERO, whole):
                        same = algebra.zero(difference(raw("Mul", term, other), whole))
                        return law("nonzero_factor", term, other, whole, is_nonzero, same)
        if term.kind == "Add" and term.parts[0].is_call("Sqrt"):
            conjugate = difference(*term.parts)
            upper, lower = algebra.quotient(raw("Mul", term, conjugate))
            if is_nonzero := self._show(NONZERO, whole := algebra.term(upper)):
                other = raw("Mul", conjugate, algebra.term(lower))
                same = algebra.zero(difference(raw("Mul", term, other), whole))
                return law("nonzero_factor", term, other, whole, is_nonzero, same)
        if found := self._show(POSITIVE, term):
            return law("nonzero_positive", term, found)
        found = None if term.kind == "Neg" else self._show(POSITIVE, raw("Neg", term))
        return law("nonzero_negative", term, found) if found else None

    def _by_sums(self, kind: Kind, term: Term) -> Term | None:
        """An equal sum of terms whose forms show their signs."""
        if kind is NONZERO:
            return None
        above, below = self._algebra.quotient(term)
        divisor = self._algebra.term(below)
        if not below.is_one() and not self._show(NONZERO, divisor):
            return None
        poly = above * below
        inequalities = list(self._inequalities(poly))
        for depth in range(_MOST_SUBTRACTIONS + 1):
            self._tries = 0
            if found := self._as_sum(poly, kind, inequalities, depth):
                return found if below.is_one() else raw("Mul", found, call("Inv", divisor**2))
        return None

    def _inequalities(self, poly: Poly) -> Iterator[tuple[Poly, Term, bool]]:
        """Polynomials that are not negative, each with a term for it and whether it is positive."""
        facts = [fact for fact in (*self._hypotheses, *self._required) if fact.kind is not NONZERO]
        for atom in dict.fromkeys(a for _, powers in self._algebra.terms(poly) for a in powers):
            if atom.is_call("Sin", "Cos"):
                for side, bound in (
                    ("above", raw("Add", ONE, atom)),
                    ("below", difference(ONE, atom)),
                ):
                    proof = law(f"{atom.label.lower()}_{side}", *atom.parts)
                    facts.append(self._learn(NONNEGATIVE, bound, proof))
                square = call("Sin", *atom.parts) ** 2
                facts.append(
                    self._learn(NONNEGATIVE, square, law("even_power", "1", *square.parts))
                )
            elif atom.kind in ("Var", "Par"):  # a disc bounds them through their squares
                for base in (atom, raw("Add", ONE, atom), difference(ONE, atom)):
                    facts.append(self._learn(NONNEGATIVE, base**2, law("even_power", "1", base)))
            elif atom.is_call("Exp"):
                bound = difference(atom, raw("Add", ONE, *atom.parts))
                facts.append(self._learn(NONNEGATIVE, bound, law("exp_above", *atom.parts)))
        for fact in dict.fromkeys(facts):
            above, below = self._algebra.quotient(fact.term)
            if below.is_one() and not above.is_constant():
                yield above, fact.term, fact.kind is POSITIVE
            elif not below.is_one() and self._show(NONZERO, divisor := self._algebra.term(below)):
                yield above * below, raw("Mul", fact.term, divisor**2), fact.kind is POSITIVE

    def _as_sum(
        self, poly: Poly, kind: Kind, inequalities: list[tuple[Poly, Term, bool]], depth: int
    ) -> Term | None:
        """Take away up to `depth` multiples of inequalities, until no monomial is negative."""
        self._tries += 1
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise UnprovedError("a formula whose sign it does not find")
        terms = list(self._algebra.terms(poly))
        signed = [self._signed_monomial(*each) for each in terms]
        if all(signed) and (kind is NONNEGATIVE or any(each[1] for each in signed if each)):
            return total(each[0] for each in signed if each)
        wrong = [each for each, found in zip(terms, signed) if not found]
        for c, powers in (wrong[:1] or terms) if depth else ():
            for bound, term, is_strict in inequalities:
                for d, lower in self._algebra.terms(bound):
                    if self._tries > _MOST_TRIES or any(
                        powers.get(a, 0) < n for a, n in lower.items()
                    ):
                        continue
                    left = {
                        a: n - lower.get(a, 0) for a, n in powers.items() if n > lower.get(a, 0)
                    }
                    if factor := self._signed_monomial(c / d, left):
                        rest = poly - self._algebra.polynomial(factor[0]) * bound
                        need = NONNEGATIVE if is_strict and factor[1] else kind
                        if found := self._as_sum(rest, need, inequalities, depth - 1):
                            return raw("Add", found, raw("Mul", factor[0], term))
        return None

    def _signed_monomial(self, c: Fraction, powers: Powers) -> tuple[Term, bool] | None:
        """An equal term whose form shows that it is not negative, and whether it is positive."""
        factors, tries = [], self._tries
        for atom, n in powers.items():
            options = [(kind, side) for kind in (POSITIVE, NONNEGATIVE) for side in (atom, -atom)]
            base = next((side for kind, side in options if self._show(kind, side)), None)
            if n % 2 and not base:
                return None
            if not base:
                self._show(NONZERO, atom)
            c = -c if n % 2 and base is not atom else c
            factors.append((base or atom) ** n)
        self._tries = tries
        if c < 0:
            return None
        term = number(c)
        for factor in factors:
            term = raw("Mul", term, factor)
        return term, all(self._show(POSITIVE, factor, is_thorough=False) for factor in factors)

    def _by_box(self, kind: Kind, term: Term) -> Proof | None:
        if not self._may_enclose:
            return None
        if fact := self.enclosed(term):
            return _weakened(kind, fact)
        fact = self.enclosed(raw("Neg", term)) if kind is NONZERO else None
        return law("nonzero_negative", term, fact) if fact else None

    def enclosed(self, term: Term) -> Fact | None:
        """That the term is positive, by interval arithmetic."""
        leaves = sorted(term.leaves, key=lambda leaf: (leaf.kind, leaf.label))
        box = {leaf: self._ends(leaf) for leaf in leaves}
        cut = [leaf for leaf, ends in box.items() if all(ends)]
        for bits in _PRECISIONS[: 1 if leaves else None]:
            depth = Intervals(bits).depth_to_show_positive(term, box, cut)
            if depth is not None:
                pairs = [pair for x, (a, b) in box.items() for pair in ((a, x), (x, b))]
                ends = [
                    (a, b, self._known[NONNEGATIVE, difference(b, a)]) for a, b in pairs if a and b
                ]
                proof = Enclosure(term, tuple(ends), tuple(cut), depth, bits + SPARE_BITS)
                return self._learn(POSITIVE, term, proof)
        return None

    def _ends(self, leaf: Term) -> tuple[Term | None, Term | None]:
        """Constants between which a hypothesis puts a parameter or a variable."""
        ends: list[Term | None] = [None, None]
        for fact in self._hypotheses:
            if fact.kind is NONZERO or fact.term.leaves != {leaf}:
                continue
            if any(each.kind == "Call" and each.leaves for each in subterms(fact.term)):
                continue
            x, poly = self._algebra.polynomial(leaf), self._algebra.polynomial(fact.term)
            slope, rest = divmod(poly, x)
            if slope and slope.is_constant():
                ((c, _),) = self._algebra.terms(slope)
                end = self._algebra.term(-rest / slope)
                gap = difference(leaf, end) if c > 0 else difference(end, leaf)
                if (NONNEGATIVE, gap) not in self._known:
                    self.transfer(NONNEGATIVE, gap, raw("Mul", number(1 / abs(c)), fact.term))
                ends[c < 0] = ends[c < 0] or end
        return ends[0], ends[1]
