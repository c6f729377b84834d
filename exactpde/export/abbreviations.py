"""Names for the repeated parts of exact formulas, which could not be written out otherwise."""

from __future__ import annotations

from exactpde.evaluation.function import Function
from exactpde.export.contents import Contents
from exactpde.symbolic.naming import name_repeated_parts
from exactpde.symbolic.tree import Tree, leaf_counts

_MOST_LEAVES = 200  # of a formula that is written out as it stands


class Abbreviations:
    """`definitions` are in order: each uses only earlier ones."""

    def __init__(self, contents: Contents) -> None:
        quantities = [q for whole in contents.quantities for q in whole.split().with_gradient()]
        functions = [f for q in quantities for piece in q.pieces for f in piece if f.is_graph]
        long = [f.tree for f in functions if leaf_counts(f.tree)[f.tree] > _MOST_LEAVES]
        taken = [*contents.identifiers, *contents.identifiers.values()]
        short, self.definitions = name_repeated_parts(long, contents.variables, taken)
        self._short = dict(zip(long, short))

    def __call__(self, function: Function) -> Tree:
        return self._short.get(function.tree, function.tree)
