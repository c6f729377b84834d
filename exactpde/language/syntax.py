"""The syntax tree that the parser makes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from exactpde.errors import InputError
from exactpde.language.tokens import Source


@dataclass(slots=True, eq=False)
class Node:
    """Kinds: number, name, call, vector, sum, product, neg, ^, ±, prime, subscript, at, index.

    A node of kind `terms` holds a run of plain monomials, as text, and an `entry` is an index that
    is an expression. A domain is made of the kinds `<`, whose children ascend, and `polygon`.
    The kinds `operator` and `applied` are those of `brackets`.
    """

    kind: str
    source: Source
    position: int
    value: Any = None
    children: tuple[Node, ...] = ()
    is_bracketed: bool = False

    def remark(self, cause: str) -> str:
        return self.source.remark(self.position, cause)

    def error(self, cause: str, kind: type[InputError] = InputError) -> InputError:
        return self.source.error(self.position, cause, kind)

    def walk(self) -> Iterator[Node]:
        pending = [self]
        while pending:
            yield (node := pending.pop())
            pending += node.children
