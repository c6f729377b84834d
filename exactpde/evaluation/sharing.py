"""Folding for a graph whose parts are shared: each is computed once, and stays as it stands."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import reduce
from math import prod

from flint import acb

from exactpde.evaluation.folding import Folder
from exactpde.evaluation.sums import Folded, constant_of, product
from exactpde.symbolic.balls import Ball
from exactpde.symbolic.tree import Sum, Tree, walk

_MOST_TERMS = 16  # that a product may be multiplied out to, so that its exponentials meet


class GraphFolder(Folder):
    """Sums are multiplied out only where an exponential in them could overflow otherwise."""

    def __init__(
        self, variables: Sequence[str], values: Mapping[str, Ball], trees: Sequence[Tree]
    ) -> None:
        super().__init__(variables, values)
        self.uses = Counter([*trees, *(child for node in walk(trees) for child in node.children())])

    def evaluate(self, tree: Tree) -> Folded:
        if type(tree) is Sum:
            return self.sum([self.part(term) for term in tree.terms])
        return super().evaluate(tree)

    def part(self, tree: Tree) -> Folded:
        found = self(tree)
        is_worth_a_name = len(found) > 1 or any(len(monomial) > 1 for monomial in found)
        if self.uses[tree] > 1 and is_worth_a_name and not self._is_steep(found):
            return self.bracket(found)
        return found

    def product(self, factors: Sequence[Folded]) -> Folded:
        steep = [self._is_steep(factor) for factor in factors]
        size = prod(len(factor) for factor, is_steep in zip(factors, steep) if is_steep)
        may_open = sum(steep) > 1 and size <= _MOST_TERMS
        parts = (
            self.bracket(factor) if len(factor) > 1 and not (may_open and is_steep) else factor
            for factor, is_steep in zip(factors, steep)
        )
        return self.joined(reduce(product, parts))

    def _is_steep(self, polynomial: Folded) -> bool:
        """Whether it may be too large or too small for a double, where its product is not."""
        if (number := constant_of(polynomial)) is not None:
            return not 1e-100 < abs(acb(number)) < 1e100
        return any(map(self.may_overflow, self.exponents(polynomial)))
