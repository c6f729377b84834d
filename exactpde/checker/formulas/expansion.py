"""Forms written out in exponentials, logarithms and a few special functions."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache, reduce
from math import factorial

from gmpy2 import mpq

from exactpde.checker.formulas import logarithms
from exactpde.checker.formulas.forms import (
    ZERO,
    Atom,
    Exponent,
    Form,
    atom,
    atoms_so_far,
    collected,
    name,
    number,
    of,
    term,
    total,
)
from exactpde.checker.formulas.functions import FUNCTIONS, call
from exactpde.checker.formulas.products import power, sum_of_products, times
from exactpde.checker.formulas.ranges import Ranges
from exactpde.checker.formulas.roots import with_power_sums

# With w = z^2/4, each of these is (z/2)^n F(n), where F(n - 1) = a*n*F(n) + b*w*F(n + 1).
_RECURRENCES = {"besselj": (1, -1), "bessely": (1, -1), "besselk": (-1, 1)}


class Expansion:
    """The result equals the form at each point where that has a value and the ranges hold."""

    def __init__(self, ranges: Ranges, rewritten: Mapping[Form, Form]) -> None:
        self.ranges, self.rewritten = ranges, rewritten
        self.known: dict[tuple[Atom, Exponent], Form] = {}
        self.bessel: dict[tuple[str, Form], dict[int, Form]] = {}
        self.has_roots = False
        self._log_of = cache(lambda a: self._log(_inside(a)))

    def __call__(self, form: Form) -> Form:
        found = self._plain(form)
        for function, z in [key for key in self.bessel if key[0] != "besselj"]:
            found = self._with_wronskian(found, function, z)
        return found

    def _plain(self, form: Form) -> Form:
        # Whole powers of names stay as they are. Terms that differ only in those go together.
        groups = collected(form, lambda a, e: a.kind != "name" or type(e) is not int)
        plain, pairs = groups.pop((), ZERO), []
        for rest, polynomial in groups.items():
            *others, last = [self._power(*factor) for factor in rest]
            pairs.append((reduce(times, others, polynomial), last))
        found = sum_of_products(pairs) + plain if pairs else plain
        return with_power_sums(found) if self.has_roots else found

    def _with_wronskian(self, form: Form, function: str, z: Form) -> Form:
        """J(n+1)*Y(n) - J(n)*Y(n+1) is 2/(pi*z), and I(n+1)*K(n) + I(n)*K(n+1) is 1/z."""
        n, w = max(self.bessel[function, z]) - 1, times(z, z).scaled(mpq(1, 4))
        side, scale = (1, -name("pi")) if function == "bessely" else (-1, number(2))
        first = [atom("scaled", w * side, label=("besselj", k)) for k in (n, n + 1)]
        second = [atom("scaled", z, label=(function, k)) for k in (n, n + 1)]
        bases = (a.arguments[0] for a in form.atoms() if a.kind == "base")
        if any(not base.atoms().isdisjoint([*first, *second]) for base in bases):
            return form  # clearing that divisor would bring the products back
        terms = []
        for monomial, c in form.terms.items():
            count = min(dict(monomial).get(a, 0) for a in (first[0], second[1]))
            if count < 1:
                terms.append(Form({monomial: c}))
                continue
            same = of(first[1]) * of(second[0]) * side + power(times(scale, power(w, n + 1)), -1)
            rest = term(c, [*monomial, (first[0], -int(count)), (second[1], -int(count))])
            terms.append(times(rest, power(same, int(count))))
        return total(terms)

    def _power(self, a: Atom, exponent: Exponent) -> Form:
        if (a, exponent) not in self.known:
            if a.kind in ("base", "rate", "scaled"):  # these are multiplied out already
                found = of(a, exponent)
            elif exponent == 1:
                found = self._atom(a)
            elif exponent == int(exponent):
                found = power(self._power(a, 1), exponent)
            elif exponent > 0 and not self._power(a, 1):
                found = ZERO
            else:
                found = logarithms.exp(self._log_of(a).scaled(exponent))
            self.known[a, exponent] = found
        return self.known[a, exponent]

    def _log(self, form: Form) -> Form:
        """Factors whose sign is known leave the logarithm before they are multiplied out."""
        size, parts = abs(form.leading()) if form else 1, []
        if same := self.rewritten.get(form.scaled(1 / mpq(size))):
            form = same.scaled(size)
        if len(form.terms) == 1:
            for a, e in next(iter(form.terms)):
                if found := logarithms.positive_part(_inside(a), e, self.ranges):
                    base, count, _ = found
                    if a.kind == "exp" and self.ranges(a.arguments[0]):
                        inner = self._plain(a.arguments[0])
                    elif a.kind in ("bracket", "number") and count == e:
                        inner = self._log(base)
                    else:
                        inner = logarithms.log(self._plain(base), self.ranges)
                    parts.append(inner.scaled(count))
                    form = logarithms.without(form, a, found)
        return total([*parts, logarithms.log(self._plain(form), self.ranges)])

    def _atom(self, a: Atom) -> Form:
        if a.kind in ("name", "number"):
            return of(a)
        if a.kind in ("integral", "root"):
            self.has_roots |= a.kind == "root"
            inside = list(map(self._plain, a.arguments))
            is_empty = a.kind == "integral" and inside[0] == inside[1]
            return ZERO if is_empty else of(atom(a.kind, *inside, label=a.label))
        if a.kind == "log":
            return self._log(a.arguments[0])
        if a.kind != "bracket" and (definition := FUNCTIONS[a.kind].definition):
            return self._plain(definition(*a.arguments))
        *orders, argument = map(self._plain, a.arguments)
        if a.kind == "bracket":
            return argument
        if a.kind == "exp":
            return logarithms.exp(argument)
        if FUNCTIONS[a.kind].has_order:
            return self._bessel(a.kind, int(orders[0].terms.get((), 0)), argument)
        return call(a.kind, argument)

    def _bessel(self, function: str, order: int, z: Form) -> Form:
        """Write it in the two highest orders that occur. That recurrence needs no division."""
        scale, w = power(z.scaled(mpq(1, 2)), order), times(z, z).scaled(mpq(1, 4))
        if function == "besseli":
            function, w = "besselj", -w
        key = w if function == "besselj" else z  # the F of J is an entire function of w
        if not key:
            if function != "besselj":
                raise ZeroDivisionError
            return scale.scaled(mpq(1, factorial(order)))
        known, (a, b) = self.bessel.setdefault((function, key), {}), _RECURRENCES[function]
        if order > max(known, default=-1):
            rows = ((FUNCTIONS.get(other.kind), other) for other in atoms_so_far())
            orders = (f.arguments[0].rational() for row, f in rows if row and row.has_order)
            top = int(max(1, order, *filter(None, orders)))
            known.clear()
            known |= {n: of(atom("scaled", key, label=(function, n))) for n in (top - 1, top)}
        for n in range(min(known), order, -1):
            known[n - 1] = known[n].scaled(mpq(a * n)) + times(w, known[n + 1]).scaled(mpq(b))
        return times(scale, known[order])


def _inside(a: Atom) -> Form:
    return a.arguments[0] if a.kind == "bracket" else of(a)
