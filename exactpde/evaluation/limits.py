"""The value at an end of an interval where a formula such as sin(x)/x has a removable pole."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from math import lcm

from flint import acb, ctx, fmpq

from exactpde.errors import InputError, UndecidedError
from exactpde.problems.formulas import Setting
from exactpde.symbolic.balls import Balls
from exactpde.symbolic.branches import assuming, chosen, next_choice
from exactpde.symbolic.building import add, base_and_exponent, divide, multiply, power, split
from exactpde.symbolic.calculus import Calculus, is_less, tidy
from exactpde.symbolic.functions import cuts_in, has_kinks
from exactpde.symbolic.tree import (
    IMAGINARY_UNIT,
    ONE,
    ZERO,
    Integral,
    Name,
    Number,
    Piecewise,
    Product,
    Root,
    Sum,
    Tree,
    call,
    names_in,
    outer_walk,
    rational,
    walk,
)

_BITS = 128
_HIGHEST_ORDER = 24  # of a zero of the divisor
_Divisors = dict[Tree, fmpq]  # each with its power


def with_limits(tree: Tree, setting: Setting) -> Tree:
    """The same function, which at such an end of the first variable's range is its limit."""
    name, found = setting.variables[0], tree
    for point, side in _ends(setting):
        if (limit := _End(name, point, side, setting).limit(tree)) is not tree:
            found = Piecewise(ZERO, tidy(call("abs", Name(name) - point)), found, limit)
    return found


def _ends(setting: Setting) -> Iterator[tuple[Tree, int]]:
    """Each with the direction in which the domain lies."""
    name, calculus = setting.variables[0], Calculus()
    for tree in map(calculus.tidy, setting.domain.positive if setting.domain else ()):
        slope = rational(calculus.derivative(tree, name))
        if slope and names_in(tree).isdisjoint(setting.variables[1:]) and not has_kinks(tree):
            yield tidy(tree * Number(-1 / slope), {name: ZERO}), 1 if slope > 0 else -1


class _End:
    """L'Hôpital's rule, in which each zero is proved."""

    def __init__(self, name: str, point: Tree, side: int, setting: Setting) -> None:
        self.name, self.point, self.side, self.setting = name, point, side, setting
        self.there, self.at_zero = Calculus({name: point}), Calculus({name: ZERO})
        # A sample can only make the search give up, or give a limit that divides by a symbol.
        self.samples = {v: fmpq(37, 101) for v in setting.variables} | dict(setting.symbols)
        self.samples |= {n: (low + high) / 2 for n, (low, high) in setting.intervals.items()}
        self.quotient = cache(self._quotient)

    def limit(self, tree: Tree) -> Tree:
        """The tree itself if it has no pole here, or no limit is found."""
        (near,) = chosen([tree], self._judge)
        if choice := next_choice([near]):
            sides = [chosen([near], assuming(side))[0] for side in (choice, choice.opposite())]
            limits = list(map(self.limit, sides))
            return tree if limits == sides else Piecewise(choice.left, choice.right, *limits)
        powers = [
            exponent
            for base, exponent in map(base_and_exponent, outer_walk([near]))
            if (exponent < 0 or exponent.q > 1) and self._vanishes(base, self.there)
        ]
        if not any(exponent < 0 for exponent in powers) or self._may_jump(near):
            return tree
        # With x = point + t^2, a square root of the distance is smooth too.
        distance = power(Name(self.name), lcm(*(int(exponent.q) for exponent in powers)))
        moved = tidy(near, {self.name: tidy(self.point + self.side * distance)})
        return self._limit_at_zero(tidy(self._with_roots_taken(moved))) or tree

    def _judge(self, left: Tree, right: Tree) -> bool | None:
        first, second = self.there.tidy(left), self.there.tidy(right)
        return True if is_less(first, second) else False if is_less(second, first) else None

    def _may_jump(self, tree: Tree) -> bool:
        inside = walk(cut for cut in cuts_in(tree) if self.name in names_in(cut))
        return has_kinks(tree) or any(n is IMAGINARY_UNIT or isinstance(n, Root) for n in inside)

    def _with_roots_taken(self, tree: Tree) -> Tree:
        """The variable is positive, so it leaves a root as a power."""
        found: dict[Tree, Tree] = {}
        for node in outer_walk([tree]):
            found[node] = node if isinstance(node, Integral) else node.map(found.__getitem__)
            base, exponent = base_and_exponent(found[node])
            own = dict(map(base_and_exponent, split(base)[1])).get(variable := Name(self.name))
            if exponent.q > 1 and own and (own * exponent).q == 1:
                rest = divide(base, power(variable, own))
                found[node] = multiply(power(rest, exponent), power(variable, own * exponent))
        return found[tree]

    def _limit_at_zero(self, tree: Tree) -> Tree | None:
        top, divisors = self.quotient(tree)
        bottom, calculus = _product(divisors), Calculus()
        for _ in range(_HIGHEST_ORDER + 1):
            above, below = (self._value(part, self.at_zero) for part in (top, bottom))
            if above is None or below is None:
                return None
            if not self._ball(below).contains(0):
                return tidy(divide(above, below))
            if not (self._is_zero(below) and self._is_zero(above)):
                return None
            top, bottom = (calculus.derivative(tidy(part), self.name) for part in (top, bottom))
        return None

    def _quotient(self, tree: Tree) -> tuple[Tree, _Divisors]:
        """Over a common divisor, whose factors all vanish at zero."""
        base, exponent = base_and_exponent(tree)
        if exponent < 0 and self._vanishes(base, self.at_zero):
            return ONE, {base: -exponent}
        if exponent.q == 1 and exponent > 1:
            top, divisors = self.quotient(base)
            return power(top, exponent), {b: n * exponent for b, n in divisors.items()}
        if not isinstance(tree, Sum | Product):
            return tree, {}
        parts = list(map(self.quotient, tree.children()))
        join = sum if isinstance(tree, Product) else max
        common = {b: fmpq(join(d.get(b, fmpq(0)) for _, d in parts)) for _, o in parts for b in o}
        if isinstance(tree, Product):
            return multiply(*(top for top, _ in parts)), common
        lacking = ({b: n - own.get(b, 0) for b, n in common.items()} for _, own in parts)
        return add(*(multiply(top, _product(m)) for (top, _), m in zip(parts, lacking))), common

    def _value(self, tree: Tree, move: Calculus) -> Tree | None:
        """Each part is judged apart, as tidying would make 0 of 0/0."""
        parts = (node for node in outer_walk([tree]) if not isinstance(node, Sum | Product))
        if all(self._ball(move.tidy(part)).is_finite() for part in parts):
            return move.tidy(tree)
        return None

    def _ball(self, tree: Tree) -> acb:
        try:
            with ctx.workprec(_BITS):
                return acb(Balls(self.samples)(tree))
        except ZeroDivisionError:
            return acb("nan")

    def _vanishes(self, tree: Tree, move: Calculus) -> bool:
        if names_in(tree).intersection(self.setting.variables) != {self.name}:
            return False
        return (value := self._value(tree, move)) is not None and self._is_zero(value)

    def _is_zero(self, tree: Tree) -> bool:
        if isinstance(tree, Number) or not self._ball(tree).contains(0):
            return tree is ZERO
        from exactpde.certify.formulas.deciding import is_shown_zero

        try:
            return is_shown_zero(tree, self.setting)
        except (InputError, UndecidedError):
            return False


def _product(divisors: _Divisors) -> Tree:
    return multiply(*(power(base, exponent) for base, exponent in divisors.items()))
