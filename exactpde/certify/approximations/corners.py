"""A stored function on a polygon, with one piece for each corner and one for all other points."""

from __future__ import annotations

from exactpde.symbolic.branches import chosen
from exactpde.symbolic.building import summands
from exactpde.symbolic.tree import ZERO, Piecewise, Tree


def with_corners_apart(tree: Tree) -> Tree:
    """Each corner's terms are a choice on its squared distance, and no point is at two corners.

    A sum of n such choices would otherwise be taken apart into 2^n pieces.
    """
    choices = (term for term in summands(tree) if isinstance(term, Piecewise))
    distances = [term.right for term in choices if term.left is ZERO]

    def at(corner: Tree | None) -> Tree:
        def judge(left: Tree, right: Tree) -> bool | None:
            return right is not corner if left is ZERO and right in distances else None

        return chosen([tree], judge)[0]

    found = at(None)
    for distance in distances:
        found = Piecewise(ZERO, distance, found, at(distance))
    return found
