"""The assumptions under which a problem's formulas are smooth."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial, reduce
from itertools import combinations, islice
from operator import mul
from typing import Any

from flint import fmpq

from exactpde.certify.formulas import sampling
from exactpde.certify.formulas.bench import Bench, cell_of
from exactpde.checker.core.budget import metered
from exactpde.checker.core.refusals import PastLimitError
from exactpde.checker.formulas import forms
from exactpde.checker.formulas.extended import Range
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.forms import Form
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.nodes import Reading
from exactpde.checker.formulas.regions import Region
from exactpde.errors import InputError, UndecidedError
from exactpde.problems.formulas import Assumption, Setting
from exactpde.symbolic import building
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.printing import shorten, text
from exactpde.symbolic.tree import (
    IMAGINARY_UNIT,
    ZERO,
    Call,
    Derivative,
    Name,
    Number,
    Piecewise,
    Power,
    Product,
    Sum,
    Tree,
    rational,
    walk,
)

_MOST_SYMBOL_CHOICES = 12


class RoughError(UndecidedError):
    """Some formula is not shown to be smooth in the whole domain."""


def assumption_text(assumption: Assumption) -> str:
    if assumption.kind == "off-cut" and (parts := _real_parts(assumption.tree)):
        return f"{text(parts[0])} > 0 or {text(parts[1])} != 0"
    phrases = {"positive": "> 0", "nonzero": "!= 0", "off-cut": "is neither zero nor negative"}
    return f"{text(assumption.tree)} {phrases[assumption.kind]}"


def _real_parts(tree: Tree) -> tuple[Tree, Tree] | None:
    """The real and the imaginary part of a + i*b, where a and b are polynomials."""
    real = tidy(tree, {"i": ZERO})
    imaginary = tidy(Derivative(tree, "i"))
    is_plain = all(
        isinstance(n, Number | Name | Sum | Product)
        or (isinstance(n, Power) and (e := rational(n.exponent)) and e.q == 1 and e > 0)
        for n in walk([tree])
    )
    is_affine = IMAGINARY_UNIT not in walk([imaginary])
    return (real, imaginary) if is_plain and is_affine else None


def needs_of(bench: Bench, reading: Reading, trees: Iterable[Tree]) -> list[Need]:
    """Only powers and functions need anything, so no derivative outside them is carried out."""
    seen, pending = set[Tree](), list(trees)[::-1]
    while pending:
        if (tree := pending.pop()) not in seen:
            seen.add(tree)
            if isinstance(tree, Call | Power | Piecewise):
                reading(bench.node(tree))
            else:
                pending += tree.children()[::-1]
    return list(dict.fromkeys(reading.needs))


def within_limits(attempt: Callable[[], bool]) -> bool:
    """Each attempt has a budget of its own, and fails if it runs out."""
    with suppress(PastLimitError, ArithmeticError), metered():
        return attempt()
    return False


class Assumer:
    """`setting` gains an assumption for each need that the domain does not show."""

    def __init__(self, bench: Bench, setting: Setting) -> None:
        self.bench, self.limits = bench, list[Tree]()
        self._adopt(setting)

    def enter(self, limits: list[Tree]) -> None:
        """From now on needs are to be met only where these are positive."""
        if limits != self.limits:
            self.limits = limits
            self._adopt(self.setting)

    def assume(self, assumption: Assumption) -> None:
        self._adopt(self._with([assumption]))

    def assume_positive(self, form: Form) -> None:
        """Unless the assumptions on the symbols settle its sign."""
        known = Facts(self.region.variables, self.region.cell, self.region.on_parameters())
        if not known.sign(form):
            self.assume(self._plain("positive", form))

    def _adopt(self, setting: Setting) -> None:
        self.setting, self.region = setting, self.bench.region(setting)
        self.facts = self.region.facts([Need("positive", self.bench.form(t)) for t in self.limits])
        vars(self).pop("probes", None)

    @cached_property
    def probes(self) -> list[dict[str, Range]]:
        """Points at which a need is tried first."""
        setting, cell = self.setting, sampling.narrowed(self.setting, self.limits)
        points = [*sampling.points(cell, 4)]
        others = sampling.points(cell, 10 * bool(points and setting.symbols), moves_symbols=True)
        # A symbol that nothing limits may be zero, which is where a divisor most often fails.
        given = (*self.region.domain, *self.region.assumed)
        limited = [*(need.form for need in given), *map(self.bench.form, self.limits)]
        free = set(setting.symbols).difference(*(form.names() for form in limited))
        zeros = [point | dict.fromkeys(free, fmpq(0)) for point in points[:1] if free]
        return list(map(cell_of, [*zeros, *points, *others]))

    def _with(self, more: Iterable[Assumption]) -> Setting:
        every = dict.fromkeys([*self.setting.assumptions, *more])
        assumptions = [
            a for a in every if a.kind == "positive" or Assumption("positive", a.tree) not in every
        ]
        return replace(self.setting, assumptions=assumptions)

    def _is_shown(self, need: Need) -> bool:
        if self.facts.ranges.show(need._replace(kind=need.kind.replace("branch", "off-cut"))):
            return True
        # A search for a proof takes long to fail, and one point often shows that it must.
        at_probes = (Facts(self.region.variables, self.region.cell | p) for p in self.probes)
        return within_limits(
            lambda: all(at.show(need) for at in at_probes) and self.region.shows(self.facts, need)
        )

    def meet(self, need: Need) -> None:
        names, has_symbols = (
            need.form.names(),
            not need.form.names().isdisjoint(self.setting.symbols),
        )
        bounds = self.facts.ranges(need.form)
        if need.kind == "branch" and has_symbols and not (bounds and bounds.high.value <= 0):
            need = need._replace(kind="off-cut")  # the root of a symbol is meant to be real
        if self._is_shown(need):
            return
        if not names and self.facts.show_zero(need.form):
            what = self._text(need.form) if need.form else "a divisor or an argument"
            raise InputError(f"a formula has no value, as {what} is zero")
        if need.kind == "real":
            raise UndecidedError(f"{self._text(need.form)} must be real, and is not shown to be")
        wanted = list(self._simplest(need))
        if not (has_symbols or self.region.varies(need)):
            intervals = ", ".join(name for name in self.setting.intervals if name in names)
            where = intervals and f" for all values of {intervals}; a narrower interval may do"
            raise UndecidedError(
                f"a formula may be singular: it cannot be shown that {self._listed(wanted)}{where}"
            )
        if self.setting.domain is None or not any(map(self._varies, wanted)):
            self._adopt(self._with(wanted))
        elif not (
            self._meet_by_signs(need, partial(self._is_shown, need))
            or self._meet_by_samples(wanted)
        ):
            raise RoughError(
                "a formula may have a pole, a kink or a branch cut inside the domain: it cannot be "
                f"shown that {self._listed(wanted)} there. Narrow the domain, or leave it out and "
                "have this as an assumption"
            )

    def meet_on_face(self, need: Need, is_met: Callable[[], bool]) -> str:
        """What is left to be shown, if anything. With a domain, no point of a face is given up."""
        is_constant = not self.region.varies(need)
        if is_constant or not (self.setting.domain or need.is_premise):
            # A face knows nothing of what the domain's inequalities imply for the symbols.
            own = Assumer(self.bench, replace(self.setting, domain=None))
            own.meet(need)
            self._adopt(self._with(own.setting.assumptions))
            if own.setting.assumptions and is_met():
                return ""
        if self._meet_by_signs(need, is_met):
            return ""
        if need.kind == "real":
            return f"{self._text(need.form)} is real"
        kind: Any = need.kind.replace("branch", "off-cut")
        if kind == "off-cut" and self.facts.ranges(need.form):
            kind = "positive"
        return self._listed([Assumption(kind, self.bench.tree(need.form))])

    def _text(self, form: Form) -> str:
        return shorten(text(self.bench.tree(form)))

    def _listed(self, assumptions: list[Assumption]) -> str:
        return " and ".join(shorten(assumption_text(each)) for each in assumptions)

    def _varies(self, assumption: Assumption) -> bool:
        return self.region.varies(Need("real", self.bench.form(assumption.tree)))

    def _simplest(self, need: Need) -> Iterator[Assumption]:
        """Assumptions that give a need. A product is taken apart, and its symbols are positive."""
        form, ranges = need.form, self.facts.ranges
        bounds = ranges(form)
        is_constant = need.kind == "branch" and not self.region.varies(need)
        is_nonzero = need.kind == "nonzero" or is_constant or (bounds and bounds.low.value >= 0)
        if not (is_nonzero or bounds):
            yield Assumption(
                "positive" if need.kind == "positive" else "off-cut", self.bench.tree(form)
            )
            return
        if len(form.terms) != 1:
            yield self._plain("nonzero" if is_nonzero else "positive", form)
            return
        ((monomial, c),) = form.terms.items()
        odd, sign = list[Form](), 1 if c > 0 else -1
        for a, exponent in monomial:
            base = a.arguments[0] if a.kind == "bracket" else forms.of(a)
            own = ranges(base)
            if not is_nonzero and exponent % 2 and not (own and own.low.value >= 0):
                odd.append(base)
            elif exponent > 0 and not self._is_shown(Need("nonzero", base)):
                yield from (
                    self._simplest(Need("nonzero", base))
                    if a.kind == "bracket"
                    else [self._plain("nonzero", base)]
                )
        symbols = [base for base in odd if base in map(forms.name, self.setting.symbols)]
        rest = [base for base in odd if base not in symbols] or symbols[-1:]
        yield from (self._plain("positive", base) for base in symbols if base not in rest)
        if rest:
            yield self._plain("positive", reduce(mul, rest, forms.number(sign)))
        elif sign < 0 and not is_nonzero:
            yield self._plain("positive", form)

    def _plain(self, kind: str, form: Form) -> Assumption:
        """Without a common number, unless that makes fractions."""
        tree = self.bench.tree(form)
        numbers = [building.split(term)[0] for term in building.summands(tree)]
        if tree is not ZERO:
            common = reduce(lambda a, b: a.gcd(b), numbers, numbers[0] * 0)
            common *= -1 if kind == "nonzero" and numbers[0] < 0 else 1
            terms = (building.divide(t, Number(common)) for t in building.summands(tree))
            tree = building.add(*terms)
        return Assumption("positive" if kind == "positive" else "nonzero", tree)

    def _meet_by_signs(self, need: Need, is_met: Callable[[], bool]) -> bool:
        """Most often it is enough that a length or a material constant is positive."""
        used = need.form.names().union(*(bound.form.names() for bound in self.region.domain))
        names, before = [name for name in self.setting.symbols if name in used], self.setting
        choices = (c for size in (1, 2, len(names)) if size for c in combinations(names, size))
        for choice in list(dict.fromkeys(choices))[-_MOST_SYMBOL_CHOICES:]:
            self._adopt(self._with(Assumption("positive", Name(name)) for name in choice))
            if self.probes and is_met():
                return True
            self._adopt(before)
        return False

    def _meet_by_samples(self, wanted: list[Assumption]) -> bool:
        """Assume it in the whole domain, if some values of the symbols bear that out."""
        setting = self._with(wanted)
        if found := setting.symbols and with_fitting_samples(self.bench, setting):
            self._adopt(found)
        return bool(found)


def with_fitting_samples(bench: Bench, setting: Setting) -> Setting | None:
    """The setting with values of its symbols for which the claim is not empty."""
    region = bench.region(setting)
    usual = islice(
        filter(lambda p: region.holds_point(cell_of(p)), sampling.points(setting, 30)), 1
    )
    others = sampling.points(setting, 40 * bool(setting.symbols), moves_symbols=True)
    for point in (point for each in (usual, others) for point in each):
        samples = {name: point[name] for name in setting.symbols}
        if region.holds_point(cell_of(point)) and (
            setting.domain is None or _holds_throughout(region, samples)
        ):
            return replace(setting, symbols=samples)
    return None


def _holds_throughout(region: Region, samples: sampling.Point) -> bool:
    if not region.assumed:
        return True
    facts = Facts(region.variables, region.cell | cell_of(samples), region.domain)
    needs = (*region.assuming.needs, *region.assumed)
    return within_limits(lambda: all(region.shows(facts, need) for need in needs))
