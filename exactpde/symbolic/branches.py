"""Formulas with choices in them, taken apart into pieces that have none.

A choice inside an integrand is left there, as it is made anew at each point of the integral.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple
from weakref import WeakKeyDictionary

from exactpde.errors import LimitError
from exactpde.symbolic.building import add, negate
from exactpde.symbolic.calculus import Calculus, is_less
from exactpde.symbolic.tree import Integral, Piecewise, Tree, outer_children, walk_through

Judge = Callable[[Tree, Tree], bool | None]  # whether left < right, or None if that is open
_MOST_PIECES = 2000
_HAS_CHOICE: WeakKeyDictionary[Tree, bool] = WeakKeyDictionary()


class Comparison(NamedTuple):
    """It says left < right if it is strict, and otherwise left <= right."""

    left: Tree
    right: Tree
    is_strict: bool = True

    @property
    def gap(self) -> Tree:
        return add(self.right, negate(self.left))

    def opposite(self) -> Comparison:
        return Comparison(self.right, self.left, not self.is_strict)

    def implies(self, other: Comparison) -> bool:
        """Only a constant difference between their gaps is seen."""
        if other.is_strict and not self.is_strict:
            return is_less(self.gap, other.gap) is True
        return is_less(other.gap, self.gap) is False


class Piece(NamedTuple):
    """What some trees are where all the comparisons hold."""

    comparisons: list[Comparison]
    trees: list[Tree]


def has_choice(tree: Tree) -> bool:
    """It is remembered, as a formula with many pieces is searched once for each."""
    if (found := _HAS_CHOICE.get(tree)) is None:
        for node in walk_through([tree], _unseen):
            parts = (_HAS_CHOICE[part] for part in outer_children(node))
            _HAS_CHOICE[node] = isinstance(node, Piecewise) or any(parts)
        found = _HAS_CHOICE[tree]
    return found


def _unseen(tree: Tree) -> list[Tree]:
    return [part for part in outer_children(tree) if part not in _HAS_CHOICE]


def _with_choices(tree: Tree) -> list[Tree]:
    return list(filter(has_choice, outer_children(tree)))


def chosen(trees: Iterable[Tree], judge: Judge) -> list[Tree]:
    """The trees with each choice made that the judge decides. They are not tidied."""

    @cache
    def changed(tree: Tree) -> Tree:
        if not has_choice(tree):
            return tree
        if isinstance(tree, Integral):
            return Integral(tree.operand, tree.variable, changed(tree.start), changed(tree.end))
        if isinstance(tree, Piecewise):
            holds = judge(changed(tree.left), changed(tree.right))
            if holds is not None:
                return changed(tree.then if holds else tree.otherwise)
        return tree.map(changed)

    return list(map(changed, trees))


def next_choice(trees: Iterable[Tree]) -> Comparison | None:
    """An outermost comparison that rests on no other."""
    for tree in trees:
        nodes = [tree] if isinstance(tree, Piecewise) else walk_through([tree], _with_choices)
        for node in reversed(list(nodes)):
            if isinstance(node, Piecewise):
                return next_choice([node.left, node.right]) or Comparison(node.left, node.right)
    return None


def assuming(known: Comparison) -> Judge:
    """The judge that decides what follows from one comparison."""

    def judge(left: Tree, right: Tree) -> bool | None:
        asked = Comparison(left, right)
        if known in (asked, asked.opposite()):
            return known == asked
        return True if known.implies(asked) else False if known.implies(asked.opposite()) else None

    return judge


def pieces(trees: Sequence[Tree], judge: Judge = is_less) -> list[Piece]:
    """Each point lies in exactly one piece, unless the judge has ruled that piece out."""
    if not next_choice(trees):
        return [Piece([], list(trees))]
    found = list(islice(_pieces(list(trees), cache(judge)), _MOST_PIECES + 1))
    if len(found) > _MOST_PIECES:
        raise LimitError(f"this formula has more than {_MOST_PIECES} pieces")
    tidy = Calculus().tidy
    return [Piece(comparisons, list(map(tidy, parts))) for comparisons, parts in found]


def _pieces(trees: list[Tree], judge: Judge) -> Iterator[Piece]:
    pending = [Piece([], trees)]
    while pending:
        known, parts = pending.pop()
        if not (choice := next_choice(parts := chosen(parts, judge))):
            yield Piece(known, parts)
            continue
        for side in (choice.opposite(), choice):
            kept = [earlier for earlier in known if not side.implies(earlier)]
            pending.append(Piece([*kept, side], chosen(parts, assuming(side))))
