"""Trees as the nodes of a certificate, and back. Nothing is rewritten on the way."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any

from exactpde.certify.rationals import rational
from exactpde.checker.formulas.nodes import Node
from exactpde.errors import UndecidedError
from exactpde.symbolic.building import expanded
from exactpde.symbolic.tree import (
    At,
    Call,
    Derivative,
    Name,
    Number,
    Polynomial,
    Power,
    Product,
    Sum,
    Tree,
    Unknown,
)


class Encoder:
    """A call gives a tree's number. `take` hands over the nodes that were made since last time."""

    def __init__(self, fields: Sequence[str]) -> None:
        self.fields, self.count = fields, 0
        self.numbers: dict[Tree, int] = {}
        self.pending: list[list[Any]] = []

    def __call__(self, tree: Tree) -> int:
        if tree not in self.numbers:
            if isinstance(tree, Polynomial):
                return self(expanded(tree.terms.polynomial))
            if isinstance(tree, Unknown) and tree.variables:
                plain: Tree = Unknown(tree.field, ())
                return self(reduce(Derivative, tree.variables, plain))
            self.pending.append([*self._head(tree), *map(self, tree.children())])
            self.numbers[tree], self.count = self.count, self.count + 1
        return self.numbers[tree]

    def take(self) -> list[list[Any]]:
        found, self.pending = self.pending, []
        return found

    def _head(self, tree: Tree) -> list[str]:
        match tree:
            case Number(value):
                return ["number", str(value)]
            case Name(name):
                return ["name", name]
            case Unknown(field, _):
                return ["unknown", self.fields[field]]
            case Call(function, _):
                return ["call", function]
            case Derivative(_, variable):
                return ["diff", variable]
            case At(_, variable, _):
                return ["at", variable]
            case Sum() | Product() | Power():
                return [type(tree).__name__.lower()]
        word = type(tree).__name__.lower()
        raise UndecidedError(f"a formula with {word}(...) can be checked only in a linear problem")


def decoded(nodes: Sequence[Node], fields: list[str]) -> list[Tree]:
    """The tree of each node that the checker has read."""
    trees: list[Tree] = []
    for kind, label, parts, _ in nodes:
        inside = tuple(trees[k] for k in parts)
        match kind:
            case "number" | "name":
                trees.append(Name(label) if kind == "name" else Number(rational(label)))
            case "unknown":
                trees.append(Unknown(fields.index(label), ()))
            case "call":
                trees.append(Call(label, inside))
            case "diff" | "at":
                operand, *point = inside
                trees.append(At(operand, label, *point) if point else Derivative(operand, label))
            case "power":
                trees.append(Power(*inside))
            case _:
                trees.append(Sum(inside) if kind == "sum" else Product(inside))
    return trees
