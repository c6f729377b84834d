"""The test function that stands in for the unknowns, and typed trees evaluated with it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

from flint import acb, ctx, fmpq

from exactpde.symbolic.balls import Ball, Balls
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.functions import FUNCTIONS
from exactpde.symbolic.tree import (
    ZERO,
    At,
    Call,
    Derivative,
    Integral,
    Name,
    Number,
    Product,
    Sum,
    Tree,
    Unknown,
    rational,
)

_MOST_EVALUATIONS = 2000  # of an integrand; a steeper one gets a wide enclosure, and passes


@cache
def _wave_vector(field: int, count: int) -> list[acb]:
    """Times i. The entries are short binary numbers, and so exact at every precision."""
    return [acb(0, 0.703125 + (k * k + 3 * field + k * field) / 8) for k in range(count)]


class Probe:
    """Each field is a plane wave of modulus 1, with a wave vector of its own."""

    def __init__(self, values: Mapping[str, Ball], variables: Sequence[str]) -> None:
        self.values, self.variables = values, variables
        self.waves: dict[int, acb] = {}
        self.derivatives: dict[tuple[int, ...], acb] = {}

    def moved(self, name: str, value: Ball) -> Probe:
        return Probe({**self.values, name: value}, self.variables)

    def derivative(self, field: int, orders: Sequence[int]) -> acb:
        if (key := (field, *orders)) not in self.derivatives:
            self.derivatives[key] = self._differentiated(field, orders)
        return self.derivatives[key]

    def _differentiated(self, field: int, orders: Sequence[int]) -> acb:
        rates = _wave_vector(field, len(orders))
        if field not in self.waves:
            phase = sum((r * self.values[v] for r, v in zip(rates, self.variables)), acb(0, field))
            self.waves[field] = phase.exp()
        value = self.waves[field]
        for rate, order in zip(rates, orders):
            value = value * rate**order if order else value
        return value


def integral(integrand: Callable[[acb, bool], Ball], start: Ball, end: Ball) -> acb:
    """The integrand's second argument asks it to give NaN where it may not be analytic."""

    def finite(x: acb, analytic: bool) -> acb:
        try:
            return acb(integrand(x, analytic))
        except ZeroDivisionError:
            return acb("nan")

    with ctx.workprec(min(ctx.prec, 96)):
        quadrature: Any = acb.integral
        found: acb = quadrature(finite, acb(start), acb(end), eval_limit=_MOST_EVALUATIONS)
    return found


def off_the_cut(argument: Ball, analytic: bool) -> Ball:
    """The argument of a logarithm or a root, or NaN if it must stay off their cut and may not."""
    ball = acb(argument)
    return acb("nan") if analytic and ball.imag.contains(0) and not ball.real > 0 else argument


def _is_fixed(tree: Tree, by: Sequence[str]) -> bool:
    """Whether it is a number, or a name that is not among the variables of a derivative."""
    return type(tree) is Number or (type(tree) is Name and tree.name not in by)


class TypedValues(Balls):
    """`fields` gives some unknowns a value in place of the test function."""

    def __init__(
        self,
        probe: Probe,
        fields: Mapping[int, Ball] | None = None,
        calculus: Calculus | None = None,
        analytic: bool = False,
    ) -> None:
        super().__init__(probe.values)
        self.probe, self.fields, self.analytic = probe, fields or {}, analytic
        self.calculus = calculus

    def at(self, name: str, value: Ball, analytic: bool = False) -> TypedValues:
        probe = self.probe.moved(name, value)
        return TypedValues(probe, self.fields, self.calculus, analytic or self.analytic)

    def power(self, base: Ball, exponent: Tree) -> Ball:
        if self.analytic and ((whole := rational(exponent)) is None or whole.q > 1):
            times = self(exponent)
            base = base if isinstance(times, fmpq) and times.q == 1 else off_the_cut(base, True)
        return super().power(base, exponent)

    def call(self, tree: Call) -> Ball:
        cuts = FUNCTIONS[tree.function].cuts if self.analytic else ()
        if all(acb(off_the_cut(self(cut(*tree.arguments)), True)).is_finite() for cut in cuts):
            return super().call(tree)
        return acb("nan")

    def other(self, tree: Tree) -> Ball:
        if isinstance(tree, At):
            return self.at(tree.variable, self(tree.point))(tree.operand)
        if isinstance(tree, Integral):
            variable, integrand = tree.variable, tree.operand
            return integral(
                lambda x, analytic: self.at(variable, x, analytic)(integrand),
                self(tree.start),
                self(tree.end),
            )
        return self._derivative(tree, ())

    def _derivative(self, tree: Tree, by: tuple[str, ...]) -> Ball:
        if isinstance(tree, Derivative):
            return self._derivative(tree.operand, (*by, tree.variable))
        if isinstance(tree, Unknown):
            if tree.field in self.fields:
                return self.fields[tree.field]
            by += tree.variables
            return self.probe.derivative(tree.field, [by.count(v) for v in self.probe.variables])
        if isinstance(tree, Sum):
            return self.sum([self._derivative(term, by) for term in tree.terms])
        if isinstance(tree, Product):
            fixed = [factor for factor in tree.factors if _is_fixed(factor, by)]
            varying = [factor for factor in tree.factors if factor not in fixed]
            if len(varying) == 1 and ZERO not in fixed:
                return self.product([*map(self, fixed), self._derivative(varying[0], by)])
        self.calculus = self.calculus or Calculus()
        tree = self.calculus.tidy(tree)
        for variable in by:
            tree = self.calculus.derivative(tree, variable)
        return self(tree)
