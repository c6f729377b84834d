"""Proving that needs are met, and that forms vanish, wherever some facts hold."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, combinations_with_replacement, permutations
from math import inf

from gmpy2 import isqrt_rem, mpq

from exactpde.checker.core.budget import bisecting, count_box
from exactpde.checker.formulas.expansion import Expansion
from exactpde.checker.formulas.extended import LINE, POSITIVE, End, Range
from exactpde.checker.formulas.forms import HALF, SHARE, Atom, Form, name, number, of, term, total
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.products import common_factors, times
from exactpde.checker.formulas.ranges import Cell, Knowledge, Ranges, normalised
from exactpde.checker.formulas.vanishing import vanishes

_MOST_CUTS = 400  # in the bisection for one need
_MOST_COMBINED_TERMS = 30
_PRECISIONS = (256, 2048)  # for a need at one point, after the usual 64 bits


class Facts:
    """The points of a cell at which some needs are given to be met. A failure shows nothing."""

    def __init__(
        self,
        variables: Collection[str],
        cell: Cell,
        given: Sequence[Need] = (),
        real: Iterable[Form] = (),
    ) -> None:
        self.variables, self.cell = frozenset(variables), cell
        self.positive = [need.form for need in given if need.kind == "positive"]
        self.knowledge, self.rewritten = Knowledge(), dict[Form, Form]()
        self.ranges = Ranges(self.knowledge, cell)
        self._expanded: tuple[Expansion, list[Form]] | None = None
        self.learned: list[Need] = []
        for need in given:
            self.learn(need)
        for rule in (self._squared, self._square_bounds):
            for form in [implied for fact in self.positive for implied in rule(fact)]:
                if not self.ranges.show(Need("positive", form)):
                    self.positive.append(form)
                    self.knowledge.note(form, POSITIVE)
                    self.ranges.known.clear()
        for label in sorted({n for form in self.positive for n in form.names()}):
            # A name's sign may follow from two facts, as that of L does from 0 < x < L.
            if not self.ranges.show(Need("nonzero", name(label))):
                self._learn_if_positive(name(label), [name(label)])
        for form in real:
            self._learn_real(form)

    def learn(self, need: Need) -> None:
        """Use from now on a need that is known to be met."""
        self.learned.append(need)
        if need.kind == "positive" or (need.kind == "off-cut" and self.ranges(need.form)):
            self.knowledge.note(need.form, POSITIVE)
        if need.kind == "off-cut":
            self.knowledge.off_cut.add(need.form)
        if need.kind != "real":
            self.knowledge.nonzero.add(normalised(need.form))
        self.ranges.known.clear()
        self._expanded = None

    def _squared(self, positive: Form) -> Iterator[Form]:
        """If p exceeds q, which is not negative, p^2 exceeds q^2. That clears a square root."""
        terms = [Form({monomial: c}) for monomial, c in positive.terms.items()]
        if len(terms) == 2 and any(e == HALF for m in positive.terms for _, e in m):
            for p, rest in permutations(terms):
                if (q := self.ranges(-rest)) and q.low.value >= 0:
                    yield p**2 - rest**2

    def _square_bounds(self, positive: Form) -> Iterator[Form]:
        """If a - c*w^2 is positive, a bounds w. So in the unit disc, 1 - x is positive."""
        for monomial, c in positive.terms.items():
            if c < 0 and len(monomial) == 1 and monomial[0][1] == 2:
                inside, rest = _inside(monomial[0][0]), positive - Form({monomial: c})
                bounds = self.ranges(rest / number(-c))
                if self.ranges(inside) and bounds and 0 < bounds.high.value < inf:
                    top = bounds.high.value
                    root, excess = isqrt_rem(top.numerator * top.denominator)
                    size = number(mpq(root + bool(excess), top.denominator))
                    yield from (size - inside, size + inside)

    def _learn_real(self, form: Form) -> None:
        """If real terms plus a real multiple of one square root are real, so is that root."""
        doubtful = [m for m in form.terms if self.ranges.product(m) is None]
        for a, exponent in doubtful[0] if len(doubtful) == 1 else ():
            factor = self.ranges.product(tuple(pair for pair in doubtful[0] if pair[0] != a))
            if exponent == HALF and a.kind == "bracket" and factor and factor.excludes_zero:
                self.learn_not_negative(a.arguments[0])

    def learn_not_negative(self, form: Form) -> None:
        self.knowledge.note(form, Range(End(mpq(0)), LINE.high))
        self.ranges.known.clear()
        self._expanded = None

    def rule_out(self, positive: Form) -> bool:
        """Whether a form is shown to be negative by adding inequalities up, which fails quickly."""
        if self.ranges.show(Need("positive", -positive)):
            return True
        expansion, facts = self.expanded()
        return self._exceeds(expansion(-positive), _combinable(facts), 2)

    def sign(self, form: Form) -> int:
        """It is 0 unless one is shown without bisection."""
        form = self._reduced(form)
        quick = (s for s in (1, -1) if self.ranges.show(Need("positive", form * s)))
        return next(chain(quick, (s for s in (1, -1) if self._is_positive(form * s, 2))), 0)

    def are_contradictory(self, ranges: Ranges | None = None) -> bool:
        found = map(ranges or self.ranges, self.positive)
        return any(r and (r.high.value <= 0 or r.high.value < r.low.value) for r in found)

    def expanded(self) -> tuple[Expansion, list[Form]]:
        """The expansion under these facts, and the positive forms in it."""
        if self._expanded is None:
            for form in map(Expansion(self.ranges, self.rewritten), self.positive):
                self.knowledge.note(form, POSITIVE)
            self.ranges.known.clear()
            expansion = Expansion(self.ranges, self.rewritten)
            self._expanded = expansion, list(map(expansion, self.positive))
        return self._expanded

    def rewrite(self, form: Form, same: Form) -> None:
        """Take roots and logarithms of a form as those of one that is known to equal it."""
        scale = 1 / abs(form.leading()) if form else 1
        self.rewritten[form.scaled(scale)], self._expanded = same.scaled(scale), None

    def show_zero(self, form: Form) -> bool:
        return not form or vanishes(self.expanded()[0](form), self.variables)

    def show(self, need: Need, is_edge: bool = False) -> bool:
        """Whether a need is met at every point. On an edge, being continuous is enough."""
        kind, form, may_vanish, _ = need
        is_constant = not any(n in self.variables or n[0] == SHARE for n in form.names())
        if self._show(Need("off-cut" if kind == "branch" else kind, form)):
            return True
        if kind == "branch" and is_constant and self._show(Need("nonzero", form)):
            return True
        return may_vanish and (is_edge or is_constant) and self.show_zero(form)

    def show_premise(self, need: Need) -> bool:
        """A form is right up to the end of a cut, so a premise may fail by being zero."""
        bounds = self.ranges(need.form)
        return bool(bounds and bounds.low.value >= 0) or self.show(need, is_edge=True)

    def show_continuous(self, need: Need) -> bool:
        """A root is continuous where its radicand is zero, and up to the imaginary axis."""
        if need.may_vanish and need.kind != "positive":
            real, imaginary = map(self.ranges, self.ranges.parts(need.form))
            if real and imaginary and real.low.value >= 0:
                return True
        return self.show_premise(need) if need.may_vanish or need.is_premise else self.show(need)

    def _show(self, need: Need) -> bool:
        if self.ranges.show(need):
            return True
        methods = (self._by_factors, self._by_facts, self._by_extremes, self._by_bisection)
        if not any(method(need) for method in methods):
            return False
        self.learn(need)
        return True

    def _reduced(self, form: Form) -> Form:
        """Without the common factor of its terms, if that is positive."""
        if len(form.terms) > 1 and (common := common_factors(form)):
            factor = term(mpq(1), common)
            if (bounds := self.ranges(factor)) and bounds.is_positive and self._has_value(factor):
                return times(form, factor**-1)
        return form

    def _by_factors(self, need: Need) -> bool:
        if (reduced := self._reduced(need.form)) is not need.form:
            return self._show(need._replace(form=reduced))
        is_not_negative = (bounds := self.ranges(need.form)) and bounds.low.value >= 0
        if not (need.kind == "nonzero" or is_not_negative) or len(need.form.terms) != 1:
            return False
        factors = [a for a, e in next(iter(need.form.terms)) if e > 0]
        factors = [a for a in factors if a.kind not in ("exp", "number")]
        parts = list(map(_inside, factors))
        return need.form not in parts and all(self._show(Need("nonzero", p)) for p in parts)

    def _by_facts(self, need: Need) -> bool:
        """Use the inequalities as formulas, since a function may be singular on a face."""
        for a in _atoms_inside(need.form):
            if a.kind in ("sin", "cos") and self.positive:
                angle = a.arguments[0] + (name("pi") / 2 if a.kind == "cos" else 0)
                self._learn_if_positive(of(a), [angle, name("pi") - angle])
                self._learn_if_positive(-of(a), [-angle, name("pi") + angle])
        if self.ranges.show(need):
            return True
        if need.kind == "real":
            return self.ranges(self.expanded()[0](need.form)) is not None
        options = [need.form, -need.form] if need.kind == "nonzero" else [need.form]
        real, imaginary = self.ranges.parts(need.form)
        if imaginary and need.kind != "positive" and self.ranges(real) and self.ranges(imaginary):
            options += [real, imaginary, -imaginary, real + imaginary, real - imaginary]
        return any(self._is_positive(form, 2) for form in options)

    def _by_extremes(self, need: Need) -> bool:
        """A form that is linear in a sine or a cosine is least where that is 1 or -1."""
        for a in sorted(need.form.atoms()) if self.positive else ():
            exponents = [dict(monomial).get(a, 0) for monomial in need.form.terms]
            if a.kind in ("sin", "cos") and self.ranges(of(a)) and set(exponents) == {0, 1}:
                rows = list(zip(need.form.terms.items(), exponents))
                ends = (
                    total(term(c * side**e, [*m, (a, -e)]) for (m, c), e in rows)
                    for side in (-1, 1)
                )
                return all(self._is_positive(form, 2) for form in ends)
        return False

    def _learn_if_positive(self, form: Form, reasons: list[Form]) -> None:
        is_known = self.ranges.show(Need("positive", form))
        if not is_known and all(self._is_positive(reason, 1) for reason in reasons):
            self.learn(Need("positive", form))

    def _is_positive(self, form: Form, depth: int) -> bool:
        expansion, facts = self.expanded()
        if (bounds := self.ranges(form := expansion(form))) and bounds.is_positive:
            return True
        facts = _combinable(facts)
        pairs = combinations_with_replacement(facts[:6], 2) if depth > 1 else ()
        products = [times(a, b) for a, b in pairs]
        return self._exceeds(form, facts, depth) or self._exceeds(form, products, 1)

    def _exceeds(self, form: Form, facts: list[Form], depth: int) -> bool:
        """Whether a form is at least a sum of `depth` or fewer positive multiples of facts."""
        for rest in self._remainders(form, facts) if depth else ():
            bounds = self.ranges(rest)
            if (bounds and bounds.low.value >= 0) or self._exceeds(rest, facts, depth - 1):
                return True
        return False

    def _remainders(self, form: Form, facts: list[Form]) -> Iterator[Form]:
        """Cancel one negative term by a positive multiple of a fact; any term, if none is."""
        has_negative = not ((whole := self.ranges(form)) and whole.low.value >= 0)
        for monomial, c in form.terms.items() if len(form.terms) <= _MOST_COMBINED_TERMS else ():
            if has_negative and (own := self.ranges(Form({monomial: c}))) and own.low.value >= 0:
                continue
            for fact in facts:
                for other, d in fact.terms.items():
                    if {a for a, _ in other} <= {a for a, _ in monomial}:
                        multiple = term(c / d, [*monomial, *((a, -e) for a, e in other)])
                        bounds = self.ranges(multiple)
                        if bounds and bounds.is_positive and self._has_value(multiple):
                            yield form - times(multiple, fact)

    def _has_value(self, single: Form) -> bool:
        divisors = (self.ranges(of(a)) for a, e in next(iter(single.terms)) if e < 0)
        return all(bounds and bounds.excludes_zero for bounds in divisors)

    def _by_bisection(self, need: Need) -> bool:
        names = need.form.names()
        names = names.union(*(f.names() for f in self.positive if f.names() & names))
        whole = {n: self.ranges(name(n)) or LINE for n in sorted(names)}
        if all(bounds.low == bounds.high for bounds in whole.values()):
            return any(Ranges(self.knowledge, self.cell, bits).show(need) for bits in _PRECISIONS)
        pending = deque([whole])
        with bisecting():
            for _ in range(_MOST_CUTS):
                while pending and self._is_settled(need, pending[0]):
                    pending.popleft()
                if not pending or self._is_violated(need, pending[0]):
                    return not pending
                count_box()
                pending += _halves(pending.popleft(), whole)
        return False

    def _is_settled(self, need: Need, cell: Cell) -> bool:
        ranges = Ranges(self.knowledge, {**self.cell, **cell})
        return ranges.show(need) or self.are_contradictory(ranges)

    def _is_violated(self, need: Need, cell: Cell) -> bool:
        """Whether a form that should be positive is not, on a cell that meets all the facts."""
        ranges = Ranges(Knowledge(), {**self.cell, **cell})
        is_negative = need.kind != "nonzero" and (r := ranges(need.form)) and r.high.value <= 0
        return bool(is_negative) and all(ranges.show(Need("positive", f)) for f in self.positive)


def _combinable(facts: list[Form]) -> list[Form]:
    return [fact for fact in facts if 1 < len(fact.terms) <= _MOST_COMBINED_TERMS]


def _inside(a: Atom) -> Form:
    return a.arguments[0] if a.kind == "bracket" else of(a)


def _atoms_inside(form: Form) -> list[Atom]:
    """All that a form is made of, inner ones first."""
    found, pending = set[Atom](), [form]
    while pending:
        new = pending.pop().atoms() - found
        found |= new
        pending += [argument for a in new for argument in a.arguments]
    return sorted(found)


def _halves(cell: dict[str, Range], whole: Cell) -> list[dict[str, Range]]:
    """Cut the side that is longest beside the whole. An infinite side is cut ever farther out."""

    def share(label: str) -> mpq:
        (low, high), (start, end) = cell[label], whole[label]
        if not (low.is_finite and high.is_finite):
            return 1 / (1 + min((abs(e.value) for e in (low, high) if e.is_finite), default=mpq(0)))
        size = end.value - start.value if start.is_finite and end.is_finite else 2 + abs(low.value)
        return (high.value - low.value) / size if size else mpq(0)

    low, high = cell[label := max(cell, key=share)]
    if low.is_finite and high.is_finite:
        middle = (low.value + high.value) / 2
    elif low.is_finite or high.is_finite:
        middle = (
            low.value + 1 + abs(low.value) if low.is_finite else high.value - 1 - abs(high.value)
        )
    else:
        middle = mpq(0)
    return [cell | {label: Range(*ends)} for ends in ((low, End(middle)), (End(middle), high))]
