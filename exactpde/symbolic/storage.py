"""Trees as JSON data, for certificates and pickles. A shared node is stored once."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from flint import fmpq

from exactpde.errors import require_within
from exactpde.symbolic.building import expanded
from exactpde.symbolic.functions import FUNCTIONS
from exactpde.symbolic.tree import (
    Call,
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
)

_NUMBER = re.compile(r"-?[0-9]+(/[1-9][0-9]*)?")


def to_data(trees: Sequence[Tree]) -> dict[str, Any]:
    """A list of nodes, each [kind, parts...] with earlier nodes by their place, and the results."""
    nodes: list[list[Any]] = []
    places: dict[Tree, int] = {}

    def place(tree: Tree) -> int:
        if isinstance(tree, Polynomial):
            return place(expanded(tree.terms.polynomial))
        if tree not in places:
            nodes.append([*_head(tree), *map(place, tree.children())])
            places[tree] = len(nodes) - 1
        return places[tree]

    return {"results": list(map(place, trees)), "nodes": nodes}


def _head(tree: Tree) -> list[Any]:
    match tree:
        case Number(value):
            return ["number", str(value)]
        case Name(name):
            return ["name", name]
        case Call(function):
            return ["call", function]
        case Root(_, box):
            return ["root", list(map(str, box))]
        case Integral(_, variable):
            return ["integral", variable]
        case Sum() | Product() | Power() | Piecewise():
            return [type(tree).__name__.lower()]
    raise TypeError(f"a {type(tree).__name__} cannot be stored")


def from_data(data: Any) -> list[Tree]:
    """The inverse of `to_data`. Anything else raises ValueError."""
    nodes: list[Tree] = []

    def earlier(places: list[Any]) -> tuple[Tree, ...]:
        if not all(type(place) is int and 0 <= place < len(nodes) for place in places):
            raise ValueError("a node refers to no earlier one")
        return tuple(nodes[place] for place in places)

    match data:
        case {"results": list(results), "nodes": list(entries)}:
            for entry in entries:
                nodes.append(_node(entry, earlier))
            return list(earlier(results))
    raise ValueError("this is no list of nodes")


def _node(entry: Any, earlier: Any) -> Tree:
    match entry:
        case ["number", value]:
            return Number(_rational(value))
        case ["name", str(name)]:
            return Name(name)
        case ["call", str(function), *places] if function in FUNCTIONS:
            if len(places) == FUNCTIONS[function].arity:
                return Call(function, earlier(places))
        case ["root", [a, b, c, d], *places] if len(places) > 1:
            return Root(earlier(places), tuple(map(_rational, (a, b, c, d))))
        case ["sum" | "product" as kind, *places] if places:
            return Sum(earlier(places)) if kind == "sum" else Product(earlier(places))
        case ["power", base, exponent]:
            return Power(*earlier([base, exponent]))
        case ["piecewise", left, right, then, otherwise]:
            return Piecewise(*earlier([left, right, then, otherwise]))
        case ["integral", str(variable), operand, start, end]:
            inside, *ends = earlier([operand, start, end])
            return Integral(inside, variable, *ends)
    raise ValueError("this is no node")


def _rational(text: Any) -> fmpq:
    if not (isinstance(text, str) and _NUMBER.fullmatch(text)):
        raise ValueError("this is no number")
    require_within("digits", len(text) // 2, "a number")
    return fmpq(text)
