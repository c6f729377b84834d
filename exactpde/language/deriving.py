"""The names that `find = "source"` derives: undeclared ones that stand alone, or are added."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from exactpde.language.parser import Node
from exactpde.language.statements import Relation
from exactpde.problems.formulas import Row


class Solved(NamedTuple):
    """A relation as name = formula."""

    name: str
    formula: Node


def _terms(node: Node, sign: int) -> Iterator[tuple[int, Node]]:
    if node.kind in ("sum", "neg"):
        for child in node.children:
            yield from _terms(child, -sign if node.kind == "neg" else sign)
    else:
        yield sign, node


def solved_for_a_name(relation: Relation, is_open: Callable[[Node], bool]) -> Solved | None:
    """None unless an open name is a side, or is the only one among the terms of the two sides."""
    if len(relation.sides) != 2:
        return None
    left, right = relation.sides
    for side, other in ((right, left), (left, right)):
        if is_open(side):
            return Solved(side.value, other)
    terms = [*_terms(left, 1), *_terms(right, -1)]
    if len(named := [(sign, node) for sign, node in terms if is_open(node)]) != 1:
        return None
    ((own, name),) = named
    others = tuple(
        Node("neg", node.source, node.position, None, (node,)) if sign == own else node
        for sign, node in terms
        if node is not name and (node.kind, node.value) != ("number", "0")
    )
    return (
        Solved(name.value, Node("sum", left.source, left.position, None, others))
        if others
        else None
    )


def shared_names(rows: Sequence[Row]) -> Iterator[str]:
    """Warnings about a name that is derived twice for the same place."""
    first: dict[object, Row] = {}
    for row in rows:
        if row.derived and row.derived.component in (None, 0):
            is_equation = row.label.startswith("equation")
            place = row.face._replace(within=tuple(row.face.within)) if row.face else None
            other = first.get((row.derived.name, None))
            if is_equation or place:
                other = other or first.setdefault((row.derived.name, place), row)
            if other and other is not row:
                yield (
                    f"{row.derived.name} is derived for {other.label} and again for {row.label}, "
                    "and the two need not agree; give them two names"
                )
