"""The values of a stored function at the corners of its polygon."""

from __future__ import annotations

from exactpde.problems.formulas import Setting
from exactpde.symbolic.tree import Tree


def with_corner_values(tree: Tree, setting: Setting) -> Tree:
    return tree
