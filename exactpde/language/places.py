"""The places at which a condition takes the unknowns, as u(x, 0) = u(x, 1) does."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from exactpde.symbolic.tree import At, Derivative, Name, Polynomial, Tree, names_in, walk


class OnPlane(NamedTuple):
    """Some trees without their places, and the one place that they all had."""

    trees: list[Tree]
    variable: str
    value: Tree


def places_in(trees: Sequence[Tree]) -> Iterator[tuple[str, Tree]]:
    return iter(dict.fromkeys((n.variable, n.point) for n in walk(trees) if isinstance(n, At)))


def points_in(trees: Sequence[Tree]) -> Iterator[dict[str, Tree]]:
    """The value of each variable that a place moves, for u(0, 1) as for u(0, y)."""
    for node in walk(trees):
        point: dict[str, Tree] = {}
        while isinstance(node, At):
            point[node.variable], node = node.point, node.operand
        if point:
            yield point


def on_one_plane(trees: Sequence[Tree]) -> OnPlane | None:
    """For a condition such as u(x, 0) = g, which says the same as u = g on y = 0."""
    if len(places := list(places_in(trees))) != 1:
        return None
    ((variable, value),) = places

    @cache
    def is_free(tree: Tree) -> bool:
        """Whether the variable is written outside the place."""
        if isinstance(tree, At):
            return is_free(tree.point)
        if isinstance(tree, (Name, Polynomial)):
            return variable in names_in(tree)
        is_across = isinstance(tree, Derivative) and tree.variable == variable
        return is_across or any(map(is_free, tree.children()))

    @cache
    def bare(tree: Tree) -> Tree:
        return bare(tree.operand) if isinstance(tree, At) else tree.map(bare)

    return None if any(map(is_free, trees)) else OnPlane(list(map(bare, trees)), variable, value)
