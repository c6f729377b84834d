"""A problem as it was typed, before the exact algebra has rewritten any of it."""

from __future__ import annotations

from typing import NamedTuple

from exactpde.symbolic.tree import Tree


class TypedOnSurface(NamedTuple):
    condition: Tree
    surface: Tree  # it holds where this is zero


class Typed(NamedTuple):
    """Each equation and condition is its right side minus its left, by component.

    Parameters are written out. A Green's problem has f as one more unknown, after the true ones.
    """

    equations: list[Tree]
    at_points: list[Tree]
    on_surfaces: list[TypedOnSurface]
    left_out: list[TypedOnSurface]  # conditions that hold for every smooth function
    interval: list[Tree]  # the ends, if they were given
    exceptional: list[Tree]
    exponential: list[Tree]  # the factor of a basis, if there is one
    candidate: list[Tree]
    tolerance: list[Tree]
    parameters: dict[str, tuple[Tree, Tree]]  # the ends of each interval, by name
    # Where the exact algebra had to supply a part of a tree, these vanish if it is right.
    identities: list[Tree]

    @classmethod
    def empty(cls) -> Typed:
        return cls([], [], [], [], [], [], [], [], [], {}, [])
