"""All solutions of a linear system of ODEs on one short cell, enclosed in Taylor models.

The cell is x = middle + radius*t for t in [-1, 1]. The state holds each unknown's derivatives by t
below its highest, and the rules give the highest ones in terms of the state.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, reduce
from itertools import zip_longest
from math import perm
from operator import add, mul
from typing import Any, TypeAlias

import gmpy2
from gmpy2 import mpc, mpfr, mpq

from exactpde.checker.bounds.functions import Models, inverse
from exactpde.checker.bounds.models import Model
from exactpde.checker.bounds.rows import Jet, Operator
from exactpde.checker.core.budget import spend
from exactpde.checker.core.limits import limit
from exactpde.checker.core.refusals import InconclusiveError
from exactpde.checker.numbers.intervals import Interval

Polynomial: TypeAlias = Sequence[Sequence[mpq]]  # in t: its real parts, and perhaps imaginary ones
Rule: TypeAlias = dict[Jet | None, Model]
Jets: TypeAlias = dict[Jet | None, Model]  # a function's derivatives by t; None is 1 if it has data


class Cell:
    """Every solution on it is `particular` plus a combination of `columns`, in exactly one way."""

    def __init__(
        self,
        models: Models,
        radius: Model,
        equations: Sequence[Operator],
        orders: Mapping[str, int],
        stored: Mapping[str, Polynomial],
    ) -> None:
        self.models, self.space, self.radius, self.orders = models, models.space, radius, orders
        self.state = [(name, m) for name, top in orders.items() for m in range(top)]
        self.scale = cache(self._scale)
        self.equations = list(map(self.in_t, equations))
        self.rules = self._rules()
        self.is_real = all(c.is_real for rule in self.rules.values() for c in rule.values())
        self.growth = self._growth()
        self.stored = {None: self.space.one, **self._jets(stored)}
        self.particular = self._through(self.stored)
        self.columns = [self._through(self._jets(self._guess(jet))) for jet in self.state]

    def _scale(self, order: int) -> Model:
        """It turns a derivative by t into one by x."""
        return self.scale(order - 1) * inverse(self.radius) if order else self.space.one

    def in_t(self, operator: Operator) -> Rule:
        if any(jet and jet[1] > self.orders[jet[0]] for jet in operator):
            raise InconclusiveError(
                "a condition or a jump has a higher derivative than the equations"
            )
        return {j: self.models(c) * self.scale(j[1] if j else 0) for j, c in operator.items()}

    def apply(self, rule: Rule, jets: Jets) -> Model:
        return reduce(add, (c * jets[j] for j, c in rule.items() if j in jets), self.space.zero)

    def _rules(self) -> dict[str, Rule]:
        """Gauss-Jordan elimination. As no pivot has a zero, the rules say what the equations do."""
        zero, rows, rules = self.space.zero, list(map(dict, self.equations)), dict[str, Rule]()
        for top in self.orders.items():
            rows.sort(key=lambda row: row.get(top, zero).centre().size().high)
            factor = -inverse(rows[-1].pop(top, zero))
            rule = {jet: c * factor for jet, c in rows.pop().items()}
            for row in (*rows, *rules.values()):
                if own := row.pop(top, None):
                    row |= {jet: row.get(jet, zero) + own * c for jet, c in rule.items()}
            rules[top[0]] = rule
        return rules

    def _growth(self) -> dict[Jet, Interval]:
        """By Gronwall's lemma, defects of at most d move each part of the state by d times this.

        Let the state solve y' = A*y + g. For any weights w >= 1 and any rate >= 1 with
        |A|*w <= rate*w, the factor is w*exp(rate). The loop looks for weights with a low rate.
        """
        r = self.space.rounding
        one, step = r.between(1, 1), r.between(mpq(4, 3), mpq(4, 3))
        sizes = {(name, m): {(name, m + 1): one} for name, m in self.state}
        for name, top in (pair for pair in self.orders.items() if pair[1]):
            sizes[name, top - 1] = {jet: c.size() for jet, c in self.rules[name].items() if jet}

        def moved(weights: Mapping[Jet, Interval], jet: Jet) -> Interval:
            spend(4 * len(sizes[jet]), r.bits)
            return sum((size * weights[other] for other, size in sizes[jet].items()), r.zero)

        aim = one
        while aim.high < 4 * self.space.order:
            weights = dict.fromkeys(self.state, one)
            for jet in self.state * len(self.state):
                weights[jet] = largest([one, moved(weights, jet) * aim.inverse()])
            rate = largest([one, *(moved(weights, j) * w.inverse() for j, w in weights.items())])
            if rate.high <= (aim := aim * step).high:
                return {jet: w * rate.increasing("exp") for jet, w in weights.items()}
        raise OverflowError

    def _jets(self, polynomials: Mapping[str, Polynomial]) -> Jets:
        return {
            (name, m): self.space.polynomial(
                [[c * perm(k, m) for k, c in enumerate(part)][m:] for part in polynomials[name]]
            )
            for name, top in self.orders.items()
            for m in range(top + 1)
        }

    def _through(self, near: Jets) -> Jets:
        """The solution that has the state of some polynomials at t = 0."""
        space, is_real = self.space, self.is_real and all(m.is_real for m in near.values())
        tops = {(n, top): self.apply(self.rules[n], near) for n, top in self.orders.items()}
        defects = ((tops[jet] - near[jet]).size() for jet in tops if jet[1])
        defect = largest([space.rounding.zero, *defects])
        errors: Jets = {j: space.within(defect * g, is_real) for j, g in self.growth.items()}
        found = near | {jet: near[jet] + error for jet, error in errors.items()}
        return found | {j: top + self.apply(self.rules[j[0]], errors) for j, top in tops.items()}

    def _guess(self, start: Jet) -> dict[str, Polynomial]:
        """A homogeneous solution's Taylor series, in floating point. No bound depends on it."""
        order = self.space.order
        spend(order**2 * sum(map(len, self.rules.values())) // 2, self.space.bits)
        with gmpy2.context(precision=self.space.bits, trap_overflow=True):
            rules = {n: {j: _floats(c) for j, c in r.items() if j} for n, r in self.rules.items()}
            series: dict[Jet, list[Any]] = {jet: [mpfr(0)] for jet in self.state}
            series[start] = [self.radius.size().high ** start[1]]
            for k in range(1, order + 1):  # each series is kept with its highest term first
                slopes = {(n, m): series[n, m + 1][0] for n, m in series if (n, m + 1) in series}
                for n, m in series.keys() - slopes.keys():
                    terms = (sum(map(mul, c, series[jet])) for jet, c in rules[n].items())
                    slopes[n, m] = sum(terms, mpfr(0))
                for jet, slope in slopes.items():
                    series[jet].insert(0, slope / k)
        found = {name: series.get((name, 0), [])[::-1] for name in self.orders}
        sides = ("real",) if self.is_real else ("real", "imag")
        return {
            name: [[_rational(getattr(c, side)) for c in own] for side in sides]
            for name, own in found.items()
        }


def largest(sizes: Iterable[Interval]) -> Interval:
    return max(sizes, key=lambda size: size.high)


def _floats(model: Model) -> list[Any]:
    unit = mpfr(2) ** model.scale
    if model.is_real:
        return [c * unit for c in model.parts[0]]
    return [mpc(a * unit, b * unit) for a, b in zip_longest(*model.parts, fillvalue=0)]


def _rational(value: mpfr) -> mpq:
    """Its length grows with the float's exponent, so a tiny one is dropped and a huge one paid."""
    if (exponent := gmpy2.get_exp(value)) < -limit("bits"):
        return mpq(0)
    spend(1, abs(exponent))
    return mpq(value)
