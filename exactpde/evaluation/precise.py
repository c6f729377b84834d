"""Arrays in Arb, for a stored function whose terms cancel too much for doubles."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce
from operator import add, lt, mul
from typing import Any

import numpy as np
from flint import acb, arb, ctx, fmpq

from exactpde.evaluation.cancellation import loss_in_doubles
from exactpde.evaluation.coordinates import Array
from exactpde.evaluation.function import Function
from exactpde.progress import steps
from exactpde.symbolic.balls import Balls, rational_power
from exactpde.symbolic.evaluator import Evaluator
from exactpde.symbolic.functions import FUNCTIONS
from exactpde.symbolic.tree import (
    IMAGINARY_UNIT,
    Call,
    Integral,
    Piecewise,
    Root,
    Tree,
    rational,
    walk,
)

_BATCH = 128  # points
_DIRECT = {name: getattr(arb, name) for name in ("exp", "log", "sin", "cos", "atan2")}


def needed_bits(function: Function) -> int | None:
    """None if doubles will do, or the function is not one that real balls can take."""
    if not (loss := loss_in_doubles(function)):
        return None
    nodes = walk([function.tree])
    is_real = not any(n is IMAGINARY_UNIT or isinstance(n, Root | Integral) for n in nodes)
    return loss.bits if is_real else None


def values(function: Function, coordinates: Sequence[Array], bits: int) -> Array:
    """At real points. NaN where the function has no value."""
    flat = [np.ravel(x) for x in coordinates]
    found = np.empty(flat[0].size)
    with ctx.workprec(bits):
        for start in steps(range(0, found.size, _BATCH), "evaluating"):
            span = slice(start, start + _BATCH)
            found[span] = _values(function, [x[span] for x in flat])
    return found.reshape(coordinates[0].shape)


def _values(function: Function, coordinates: Sequence[Array]) -> Array:
    given = {name: _each(arb, x) for name, x in zip(function.variables, coordinates)}
    return np.asarray(_each(_double, _OnBalls(given)(function.tree)), float)


def _each(act: Any, *arguments: Any) -> Any:
    return np.frompyfunc(act, len(arguments), 1)(*arguments)


def _double(value: Any) -> float:
    return float(ball) if (ball := arb(value)).is_finite() else np.nan


class _OnBalls(Evaluator[Any]):
    """A value is one real ball, or an array of them with one for each point."""

    def __init__(self, given: Mapping[str, Array]) -> None:
        super().__init__()
        self.given = given

    def number(self, value: fmpq) -> Any:
        return arb(value)

    def name(self, name: str) -> Any:
        return arb.pi() if name == "pi" else self.given[name]

    def sum(self, terms: Sequence[Any]) -> Any:
        return reduce(add, sorted(terms, key=np.ndim, reverse=True))

    def product(self, factors: Sequence[Any]) -> Any:
        return reduce(mul, sorted(factors, key=np.ndim, reverse=True))

    def power(self, base: Any, exponent: Tree) -> Any:
        if rational(exponent) == 2:  # Arb's own power has no value for a ball around zero
            return base * base
        return _each(_power, base, rational(exponent) or self(exponent))

    def call(self, tree: Call) -> Any:
        def general(*arguments: arb) -> arb:
            return FUNCTIONS[tree.function].ball(*map(acb, arguments)).real

        return _each(_DIRECT.get(tree.function, general), *map(self, tree.arguments))

    def root(self, tree: Root) -> Any:
        return acb(Balls({})(tree)).real

    def other(self, tree: Tree) -> Any:
        """A point that rounding cannot tell from the edge of a piece lies outside it."""
        if not isinstance(tree, Piecewise):
            return super().other(tree)
        holds = np.asarray(_each(lt, self(tree.left), self(tree.right)), bool)
        if holds.all() or not holds.any():
            return self(tree.then if holds.all() else tree.otherwise)
        return np.where(holds, self(tree.then), self(tree.otherwise))


def _power(base: arb, exponent: fmpq | arb) -> arb:
    if not isinstance(exponent, fmpq):
        return base**exponent
    try:
        return acb(rational_power(acb(base), exponent)).real
    except ZeroDivisionError:
        return arb("nan")
