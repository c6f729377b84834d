"""Formulas with pieces: what they are within one piece, and their deltas between two.

The checker has its own account of the same rules, in `checker/formulas/deltas.py`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache, reduce
from math import comb
from typing import NamedTuple, TypeAlias

from exactpde.errors import InputError
from exactpde.symbolic.tree import (
    ONE,
    Call,
    Derivative,
    Integral,
    Piecewise,
    Product,
    Sum,
    Tree,
    Unknown,
    number,
    walk,
)

Weights: TypeAlias = dict[int, Tree]  # of the delta and its derivatives, by their order
_SWITCHING = ("abs", "sign", "heaviside", "delta")


class DeltaError(InputError):
    """A delta stands where it has no meaning."""


def switch_of(tree: Tree) -> Tree | None:
    """The formula whose sign chooses between a node's pieces, if it has any."""
    match tree:
        case Piecewise(left, right, _, _):
            switch = left - right
        case Call(function, (argument,)) if function in _SWITCHING:
            switch = argument
        case _:
            return None
    return None if any(isinstance(node, Unknown) for node in walk([switch])) else switch


def switching(trees: Iterable[Tree]) -> list[Tree]:
    """The nodes that have pieces, inner ones first."""
    return [node for node in walk(trees) if switch_of(node)]


def is_delta(tree: Tree) -> bool:
    return isinstance(tree, Call) and tree.function == "delta"


class Piece:
    """A call writes a tree as it is within one piece, with the fields in place of the unknowns.

    `side` gives the sign of a switch there, or 0 for one that is to stay, as in abs(x + i).
    """

    def __init__(self, side: Callable[[Tree], int], fields: Sequence[Tree]) -> None:
        self.side, self.fields, self.known = side, fields, dict[Tree, Tree]()

    def __call__(self, tree: Tree) -> Tree:
        if tree not in self.known:
            self.known[tree] = self._written(tree)
        return self.known[tree]

    def sign(self, tree: Tree) -> int:
        return self.side(self(switch)) if (switch := switch_of(tree)) else 0

    def _written(self, tree: Tree) -> Tree:
        match tree:
            case Unknown(field, variables):
                value = self.fields[field]
                return reduce(
                    Derivative, variables, value if type(value) is Unknown else self(value)
                )
            case Piecewise(_, _, then, otherwise) if sign := self.sign(tree):
                return self(then if sign < 0 else otherwise)
            case Call("abs", (argument,)) if sign := self.sign(tree):
                return self(argument) if sign > 0 else -self(argument)
            case Call(function, _) if sign := self.sign(tree):
                return number({"sign": sign, "heaviside": int(sign > 0), "delta": 0}[function])
            case Integral(operand, variable, start, end):  # its path may leave the piece
                return Integral(operand, variable, self(start), self(end))
        return tree.map(self)


class Interface(NamedTuple):
    """Where one switch changes sign. Its delta is that of the switch."""

    value: Callable[[Tree], Tree]  # puts the interface into a formula of one piece
    slope: Callable[[str], Tree]  # of the switch there, by a variable
    weight: Callable[[Tree], Tree]  # that the delta of an argument has there
    is_zero: Callable[[Tree], bool]  # for a value there that holds no unknown
    variable: str | None = None  # set if the switch is this variable minus a constant


class Obligation(NamedTuple):
    """What must vanish for a product to have a meaning: a node's delta, or a jump inside it."""

    is_jump: bool
    order: int
    node: Tree


def _times(*factors: Tree) -> Tree:
    kept = tuple(factor for factor in factors if factor is not ONE)
    return Product(kept) if kept[1:] else kept[0] if kept else ONE


def _added(parts: Iterable[Weights]) -> Weights:
    terms: dict[int, list[Tree]] = {}
    for part in parts:
        for order, weight in part.items():
            terms.setdefault(order, []).append(weight)
    return {order: Sum(tuple(own)) if own[1:] else own[0] for order, own in sorted(terms.items())}


class Crossing:
    """A call gives a tree's weights. They hold if all of `obligations` are zero."""

    def __init__(self, interface: Interface, before: Piece, after: Piece) -> None:
        self.interface, self.sides = interface, (before, after)
        self.obligations: dict[Obligation, Tree] = {}
        self.has_load = False  # whether some part without an unknown has a delta here
        self.known: dict[Tree, Weights] = {}
        self.has_unknown, self.is_rough = cache(self._has_unknown), cache(self._is_rough)

    def _has_unknown(self, tree: Tree) -> bool:
        return isinstance(tree, Unknown) or any(map(self.has_unknown, tree.children()))

    def _is_rough(self, tree: Tree) -> bool:
        is_own = isinstance(tree, Unknown) or switch_of(tree) is not None
        return is_own or any(map(self.is_rough, tree.children()))

    def __call__(self, tree: Tree) -> Weights:
        if tree not in self.known:
            found = self._weights(tree) if self.is_rough(tree) else {}
            if not self.has_unknown(tree):
                found = {n: w for n, w in found.items() if not self.interface.is_zero(w)}
                self.has_load |= bool(found)
            self.known[tree] = found
        return self.known[tree]

    def difference(self, left: Tree, right: Tree) -> Weights:
        return _added([self(left), {order: -w for order, w in self(right).items()}])

    def _weights(self, tree: Tree) -> Weights:
        match tree:
            case Sum(terms):
                return _added(map(self, terms))
            case Product(factors):
                return self._product(tree, factors)
            case Derivative(operand, variable):
                return self._derivative(operand, variable)
            case Unknown(field, variables) if variables:
                plain: Tree = Unknown(field, ())
                return self(reduce(Derivative, variables, plain))
            case Piecewise(left, right, then, otherwise):
                first, second = (side.sign(tree) for side in self.sides)
                if first == second:
                    self.forbid(left, right)
                    return self(then if first < 0 else otherwise)
            case Call("delta", (argument,)):
                return {0: self.interface.weight(argument)}
        self.forbid(*tree.children()[isinstance(tree, Integral) :])
        return {}

    def forbid(self, *trees: Tree, lowest: int = 0) -> None:
        """These must have no deltas, from some order up."""
        for tree in trees:
            for order, weight in self(tree).items():
                if order >= lowest and not self.has_unknown(tree):
                    raise DeltaError(
                        "a delta is multiplied by a jump or by another delta, or stands inside a "
                        "function; that has no meaning"
                    )
                if order >= lowest:
                    self.obligations[Obligation(False, order, tree)] = weight

    def limits(self, factors: Sequence[Tree], order: int = 0) -> list[Tree]:
        """A derivative of the product of some trees, from each side."""
        steps = [self.interface.variable or ""] * order
        products = [_times(*map(side, factors)) for side in self.sides]
        return [self.interface.value(reduce(_derivative, steps, tree)) for tree in products]

    def _derivative(self, operand: Tree, variable: str) -> Weights:
        if not self.interface.variable:
            self.forbid(operand)
        raised = {order + 1: w for order, w in self(operand).items() if self.interface.variable}
        before, after = self.limits([operand])
        return _added([raised, {0: _times(after - before, self.interface.slope(variable))}])

    def _product(self, tree: Tree, factors: tuple[Tree, ...]) -> Weights:
        """One factor may keep its deltas, and one without an unknown comes first."""
        rough = [k for k, factor in enumerate(factors) if self(factor)]
        if not rough:
            return {}
        kept = min(rough, key=lambda k: self.has_unknown(factors[k]))
        self.forbid(*(factors[k] for k in rough if k != kept))
        weights, rest = self(factors[kept]), factors[:kept] + factors[kept + 1 :]
        is_given, slopes = not self.has_unknown(factors[kept]), list[Tree]()
        for order in range(max(weights) + 1):
            before, after = self.limits(rest, order)
            if is_given and self.has_unknown(tree):
                self.obligations[Obligation(True, order, tree)] = after - before
            elif before is not after and not self.interface.is_zero(after - before):
                self.forbid(factors[kept], lowest=order)
                break
            slopes.append(before)
        return _added(
            {n - k: _times(weight, slopes[k], number((-1) ** k * comb(n, k))) for k in range(n + 1)}
            for n, weight in weights.items()
            if n < len(slopes)
        )


def _derivative(tree: Tree, variable: str) -> Tree:
    return Derivative(tree, variable)
