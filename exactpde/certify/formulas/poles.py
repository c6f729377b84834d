"""Showing that a candidate is unbounded at a point inside its domain."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, product

from flint import acb, arb, ctx, fmpq

from exactpde.certify.formulas import sampling
from exactpde.certify.formulas.refuting import place_text
from exactpde.problems.formulas import Setting
from exactpde.symbolic.balls import Ball, Balls
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.functions import FUNCTIONS
from exactpde.symbolic.tree import (
    Call,
    Number,
    Piecewise,
    Power,
    Product,
    Sum,
    Tree,
    names_in,
    rational,
    walk,
)

_QUOTIENTS = ("tan", "cot", "sec", "csc", "coth", "csch")
_INFINITE_AT_ZERO = ("log", "Ei", "bessely", "besselk", "hankel1", "hankel2")
_MOST_DIVISORS = 20


def pole_inside(setting: Setting, fields: Sequence[str], candidate: Sequence[Tree]) -> str | None:
    """A sentence that says where some field is unbounded, for the samples of the symbols."""
    if any(names_in(tree) & set(setting.symbols) for tree in candidate):
        return None  # other values of the symbols may move the pole out of the domain
    for field, typed in zip(fields, candidate):
        value = tidy(_as_quotients(tidy(typed), {}))
        divisors = list(islice(_divisors(value), _MOST_DIVISORS))
        for values, divisor in product(sampling.parameters(setting), divisors):
            fixed = replace(setting, intervals={name: (v, v) for name, v in values.items()})
            for box in sampling.zeros(fixed, divisor):
                with ctx.workprec(160):
                    if _Limits(box, divisor).is_infinite(value) or any(
                        _is_infinite_along(name, box, value) for name in setting.variables
                    ):
                        place = place_text(box, [*setting.variables, *setting.intervals])
                        return f"{field} is unbounded at {place}"
    return None


def _is_infinite_along(variable: str, box: Mapping[str, Ball], value: Tree) -> bool:
    """A dipole such as x/(x^2 + y^2) is unbounded only along some lines through its centre."""
    point = {name: at for name, at in box.items() if isinstance(at, fmpq)}
    if len(point) < len(box):
        return False
    nearby = point | {variable: point[variable] + fmpq(1, 1009)}
    if _Limits(nearby).finite(value) is None:  # the whole line may be singular
        return False
    on_line = tidy(value, {name: Number(at) for name, at in point.items() if name != variable})
    return _Limits(point).is_infinite(on_line)


def _as_quotients(tree: Tree, known: dict[Tree, Tree]) -> Tree:
    if tree not in known:
        found = tree.map(lambda child: _as_quotients(child, known))
        if isinstance(found, Call) and found.function in _QUOTIENTS:
            definition = FUNCTIONS[found.function].definition
            found = definition(*found.arguments) if definition else found
        known[tree] = found
    return known[tree]


def _divisors(value: Tree) -> Iterator[Tree]:
    """The trees whose zeros may be poles. Those of a root or a product are among its parts'."""
    for node in walk([value]):
        inner = None
        if isinstance(node, Power) and (rational(node.exponent) or 0) < 0:
            inner = node.base
        elif isinstance(node, Call) and node.function in _INFINITE_AT_ZERO:
            inner = node.arguments[-1]
        for factor in inner.factors if isinstance(inner, Product) else [inner] if inner else []:
            if names_in(base := factor.base if isinstance(factor, Power) else factor):
                yield base


class _Limits(Balls):
    """Values near a zero of one divisor."""

    def __init__(self, values: Mapping[str, Ball], divisor: Tree | None = None) -> None:
        super().__init__(values)
        if divisor is not None:
            self.known[divisor] = fmpq(0)

    def finite(self, tree: Tree) -> acb | None:
        try:
            ball = acb(self(tree))
        except ZeroDivisionError:
            ball = acb(arb.nan())
        return ball if ball.is_finite() else None

    def is_zero(self, tree: Tree) -> bool:
        return (ball := self.finite(tree)) is not None and ball.is_zero()

    def is_nonzero(self, tree: Tree) -> bool:
        return (ball := self.finite(tree)) is not None and not ball.contains(0)

    def is_infinite(self, tree: Tree) -> bool:
        """Whether its size tends to infinity. Two infinite terms may cancel, and show nothing."""
        match tree:
            case Sum(terms):
                others = [term for term in terms if self.finite(term) is None]
                return len(others) == 1 and self.is_infinite(others[0])
            case Product(factors):
                others = [factor for factor in factors if not self.is_nonzero(factor)]
                return bool(others) and all(map(self.is_infinite, others))
            case Power(base, exponent) if count := rational(exponent):
                return self.is_zero(base) if count < 0 else self.is_infinite(base)
            case Piecewise(_, _, then, otherwise) if gap := self.finite(tree.right - tree.left):
                is_decided = gap.imag.is_zero() and not gap.contains(0)
                return is_decided and self.is_infinite(then if gap.real > 0 else otherwise)
            case Call(function, arguments):
                return function in _INFINITE_AT_ZERO and self.is_zero(arguments[-1])
        return False
