"""Folding for a graph whose parts are shared: each is computed once, and stays as it stands."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import reduce
from math import prod

from flint import acb, fmpq

from exactpde.evaluation.folding import Folder
from exactpde.evaluation.sums import Folded, constant_of, product
from exactpde.symbolic.balls import Ball
from exactpde.symbolic.tree import Power, Sum, Tree, walk

_MOST_TERMS = 16  # that a product may be multiplied out to, so that its exponentials meet
_MANY_POWERS = 8  # of one base, which then make a polynomial in it


class GraphFolder(Folder):
    """Sums are multiplied out only where an exponential in them could overflow otherwise."""

    def __init__(
        self, variables: Sequence[str], values: Mapping[str, Ball], trees: Sequence[Tree]
    ) -> None:
        super().__init__(variables, values)
        self.uses = Counter([*trees, *(child for node in walk(trees) for child in node.children())])

    def evaluate(self, tree: Tree) -> Folded:
        if type(tree) is Sum:
            return self._rescaled(self.sum([self.part(term) for term in tree.terms]))
        if type(tree) is Power and self.uses[tree.base] > _MANY_POWERS:
            return self.power(self.part(tree.base), tree.exponent)
        return super().evaluate(tree)

    def _rescaled(self, whole: Folded) -> Folded:
        """On a narrow cell, the powers of x - a underflow and their coefficients overflow."""
        atoms = {k for monomial in whole for k, _ in monomial}
        if len(whole) <= _MANY_POWERS or len(atoms) != 1:
            return whole
        sizes = {sum(n for _, n in m): abs(acb(c)).mid() for m, c in whole.items()}
        sizes = {n: size for n, size in sizes.items() if size.is_finite() and size > 0}
        if len(sizes) < 2 or all(1e-100 < size < 1e100 for size in sizes.values()):
            return whole
        low, high = min(sizes), max(sizes)
        scale = fmpq(2) ** round(float((sizes[high] / sizes[low]).log_base(2)) / (high - low))
        ((index, _),) = next(iter(self.bracket({((min(atoms), 1),): scale})))
        return {
            tuple((index, n) for _, n in m): c / scale ** sum(n for _, n in m)
            for m, c in whole.items()
        }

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
