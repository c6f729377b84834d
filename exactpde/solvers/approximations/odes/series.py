"""The Taylor series of a tree on a cell, in Arb."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

from flint import acb, acb_series, ctx, fmpq

from exactpde.errors import UndecidedError
from exactpde.symbolic.balls import Ball, Balls
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.evaluator import Evaluator
from exactpde.symbolic.functions import FUNCTIONS
from exactpde.symbolic.tree import Call, Number, Root, Tree, names_in, rational

_OF_ARB = ("exp", "log", "sin", "cos")


class Series(Evaluator[acb_series]):
    """In t, for x = middle + radius*t, with `ctx.cap` terms. A singular middle gives NaN."""

    def __init__(
        self, x: str, middle: acb, radius: acb, parameters: Mapping[str, Ball], depth: int = 0
    ) -> None:
        super().__init__()
        self.x, self.middle, self.radius, self.parameters = x, middle, radius, parameters
        self.centre, self.depth = Balls({**parameters, x: middle}), depth

    def number(self, value: fmpq) -> acb_series:
        return acb_series([value])

    def name(self, name: str) -> acb_series:
        return acb_series([self.centre.name(name), *[self.radius] * (name == self.x)])

    def power(self, base: acb_series, exponent: Tree) -> acb_series:
        if (count := rational(exponent)) is None or count.q > 1:
            return (base.log() * self(exponent)).exp() if base.coeffs() else base
        if abs(count) > 1:
            half = self.power(base, Number(fmpq(int(count / 2))))
            return half * half * self.power(base, Number(count - 2 * int(count / 2)))
        return inverse(base) if count < 0 else base if count else acb_series([1])

    def call(self, tree: Call) -> acb_series:
        if self.x not in names_in(tree):
            return acb_series([self.centre(tree)])
        if tree.function in _OF_ARB:
            found: acb_series = getattr(self(tree.arguments[0]), tree.function)()
            return found
        if definition := FUNCTIONS[tree.function].definition:
            return self(definition(*tree.arguments))
        found = acb_series([self.centre(tree)])
        if self.depth < ctx.cap:  # a Bessel function's derivatives never come to an end
            found += self._lower(Calculus().derivative(tree, self.x)).integral() * self.radius
        return found

    @cached_property
    def _lower(self) -> Series:
        return Series(self.x, self.middle, self.radius, self.parameters, self.depth + 1)

    def root(self, tree: Root) -> acb_series:
        return acb_series([self.centre(tree)])

    def other(self, tree: Tree) -> acb_series:
        raise UndecidedError(
            "an approximation cannot take an integral of known functions, in the data or in a "
            "candidate"
        )


def inverse(series: acb_series) -> acb_series:
    terms = series.coeffs()
    return series.inv() if terms and not terms[0].contains(0) else acb_series([acb("nan")])
