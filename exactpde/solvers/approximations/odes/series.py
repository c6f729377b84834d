"""The Taylor series of a tree on a cell, in Arb."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache

from flint import acb, acb_series, ctx, fmpq

from exactpde.symbolic.balls import Ball, Balls
from exactpde.symbolic.building import add, multiply, split, summands
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.evaluator import Evaluator
from exactpde.symbolic.functions import FUNCTIONS
from exactpde.symbolic.tree import HALF, Call, Name, Number, Root, Tree, names_in, rational

_OF_ARB = ("exp", "log", "sin", "cos")


class Series(Evaluator[acb_series]):
    """In t, for x = middle + radius*t, with `ctx.cap` terms. A singular middle gives NaN."""

    def __init__(self, x: str, middle: acb, radius: acb, parameters: Mapping[str, Ball]) -> None:
        super().__init__()
        self.x, self.middle, self.radius, self.parameters = x, middle, radius, parameters
        self.centre = Balls({**parameters, x: middle})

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
        if FUNCTIONS[tree.function].has_order:
            argument, rest = self(tree.arguments[-1]), tree.arguments[:-1]
            at = Balls({self.x: argument[0].mid()})
            terms = _taylor_terms(Call(tree.function, (*rest, Name(self.x))), self.x, ctx.cap)
            return acb_series(list(map(at, terms)))(acb_series([0, *argument.coeffs()[1:]]))
        if tree.function == "abs":  # of a complex function, or it would have been cut into pieces
            inside = self(tree.arguments[0])
            return self.power(inside * acb_series([c.conjugate() for c in inside.coeffs()]), HALF)
        return self.other(tree)

    def root(self, tree: Root) -> acb_series:
        return acb_series([self.centre(tree)])

    def other(self, tree: Tree) -> acb_series:
        """An integral, or a function such as erf, is found from its derivative."""
        slope = self(Calculus().derivative(tree, self.x))
        return slope.integral() * self.radius + acb_series([self.centre(tree)])


def inverse(series: acb_series) -> acb_series:
    terms = series.coeffs()
    return series.inv() if terms and not terms[0].contains(0) else acb_series([acb("nan")])


@lru_cache(16)
def _taylor_terms(function: Tree, x: str, count: int) -> list[Tree]:
    """For a Bessel function, whose derivatives are sums of others of its kind."""
    calculus, found = Calculus(), [function]
    for k in range(1, count):
        slope = calculus.derivative(found[-1], x)
        found.append(add(*(multiply(Number(fmpq(1, k)), term) for term in _opened(slope))))
    return found


def _opened(tree: Tree) -> Iterator[Tree]:
    for coefficient, factors in map(split, summands(tree)):
        inner = summands(factors[0]) if factors else ()
        yield from (multiply(Number(coefficient), term) for term in inner)
