"""Trees as the nodes of a certificate, and back. Nothing is rewritten on the way."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, reduce
from typing import Any

from flint import fmpq_mpoly

from exactpde.certify.rationals import rational
from exactpde.checker.formulas.nodes import Node
from exactpde.errors import InputError
from exactpde.symbolic.building import power
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.tree import (
    ZERO,
    At,
    Call,
    Derivative,
    Integral,
    Name,
    Number,
    Piecewise,
    Polynomial,
    Power,
    Product,
    Root,
    Sum,
    Tree,
    Unknown,
)


class Encoder:
    """A call gives a tree's number. `take` hands over the nodes that were made since last time."""

    def __init__(self, fields: Sequence[str], variables: Sequence[str] = ()) -> None:
        self.fields, self.variables = fields, variables
        self.entries: dict[tuple[Any, ...], int] = {}
        self.numbers: dict[Tree, int] = {}
        self.pending: list[list[Any]] = []

    def __call__(self, tree: Tree) -> int:
        if tree not in self.numbers:
            if isinstance(tree, Polynomial):
                self.numbers[tree] = self._polynomial(tree.terms.polynomial)
                return self.numbers[tree]
            if isinstance(tree, Unknown) and tree.variables:
                plain: Tree = Unknown(tree.field, ())
                return self(reduce(Derivative, tree.variables, plain))
            if isinstance(tree, Integral) and tree.variable not in (
                self.variables or [tree.variable]
            ):
                x = self.variables[0]  # in a certificate, an integral binds one of the variables
                return self(
                    Integral(tidy(tree.operand, {tree.variable: Name(x)}), x, *tree.parts()[2:])
                )
            self.numbers[tree] = self._add(*self._head(tree), *map(self, tree.children()))
        return self.numbers[tree]

    def _add(self, *entry: Any) -> int:
        if entry not in self.entries:
            self.entries[entry] = len(self.entries)
            self.pending.append([list(part) if type(part) is tuple else part for part in entry])
        return self.entries[entry]

    def _polynomial(self, value: fmpq_mpoly) -> int:
        """The nodes of its expanded tree, without the cost of making that tree."""
        names, terms = value.context().names(), []
        raised = cache(lambda name, exponent: self(power(Name(name), exponent)))
        for c, exponents in zip(value.coeffs(), value.monoms()):
            parts = [self._add("number", str(c))] if c != 1 or not any(exponents) else []
            parts += [raised(name, int(e)) for name, e in zip(names, exponents) if e]
            terms.append(self._add("product", *parts) if parts[1:] else parts[0])
        return self._add("sum", *terms) if terms[1:] else terms[0] if terms else self(ZERO)

    def take(self) -> list[list[Any]]:
        found, self.pending = self.pending, []
        return found

    def _head(self, tree: Tree) -> list[Any]:
        match tree:
            case Number(value):
                return ["number", str(value)]
            case Product() | Sum() | Power() | Piecewise():
                return [type(tree).__name__.lower()]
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
            case Integral(_, variable, _, _):
                return ["integral", variable]
            case Root(_, box):
                return ["root", tuple(map(str, box))]
        raise InputError("inf stands only as the point of a condition, as in u(inf) = 0")


def decoded(nodes: Sequence[Node], fields: list[str]) -> list[Tree]:
    """The tree of each node that the checker has read."""
    trees: list[Tree] = []
    for node in nodes:
        kind, label, parts = node[:3]
        inside = tuple(map(trees.__getitem__, parts))
        match kind:
            case "product" | "sum":
                trees.append(Sum(inside) if kind == "sum" else Product(inside))
            case "number" | "name":
                trees.append(Name(label) if kind == "name" else Number(rational(label)))
            case "unknown":
                trees.append(Unknown(fields.index(label), ()))
            case "call":
                trees.append(Call(label, inside))
            case "diff" | "at":
                operand, *point = inside
                trees.append(At(operand, label, *point) if point else Derivative(operand, label))
            case "form":  # the checker's own, which nothing refers to
                trees.append(ZERO)
            case "integral":
                trees.append(Integral(inside[0], label, *inside[1:]))
            case "piecewise":
                trees.append(Piecewise(*inside))
            case "root":
                trees.append(Root(inside, tuple(rational(end) for pair in label for end in pair)))
            case "power":
                trees.append(Power(*inside))
    return trees
