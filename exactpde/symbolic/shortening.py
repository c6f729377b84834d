"""The shortest of a few arrangements of a small formula."""

from __future__ import annotations

from functools import lru_cache
from itertools import product

from exactpde.symbolic import building
from exactpde.symbolic.building import add, base_and_exponent, multiply, split, summands
from exactpde.symbolic.calculus import with_common_factors_outside
from exactpde.symbolic.printing import text
from exactpde.symbolic.tree import ONE, Number, Product, Sum, Tree, walk

_LARGEST = 1500  # nodes when written out; a larger formula keeps its shared parts
_MOST_TERMS = 400


class _SwellsError(Exception):
    """Multiplying out would give too many terms."""


def written_size(tree: Tree) -> int:
    """The number of nodes when nothing is shared. A long number counts as several."""
    sizes: dict[Tree, int] = {}
    for node in walk([tree]):
        own = 1 + node.value.height_bits() // 32 if isinstance(node, Number) else 1
        sizes[node] = own + sum(sizes[child] for child in node.children())
    return sizes[tree]


def shortened(tree: Tree) -> Tree:
    """A tidy tree as it stands, or multiplied out, perhaps with common factors outside."""
    if not tree.children() or written_size(tree) > _LARGEST:
        return tree
    options = [tree]
    try:
        options.insert(0, multiplied_out(tree))
    except _SwellsError:
        return tree
    options = list(dict.fromkeys(options))
    found = dict.fromkeys([*options, *map(with_common_factors_outside, options)])
    return min(found, key=written_size)


def multiplied_out(tree: Tree) -> Tree:
    """Divisors, roots and the arguments of functions stay as they are."""
    if isinstance(tree, Sum):
        return add(*map(multiplied_out, tree.terms))
    coefficient, factors = split(tree) if isinstance(tree, Product) else (None, (tree,))
    found: Tree = Number(coefficient) if coefficient else ONE
    for factor in factors:
        base, exponent = base_and_exponent(factor)
        is_sum = isinstance(base, Sum) and exponent.q == 1 and exponent > 0
        terms = summands(multiplied_out(base)) if is_sum else (factor,)
        for _ in range(int(exponent.p) if is_sum else 1):
            if len(summands(found)) * len(terms) > _MOST_TERMS:
                raise _SwellsError
            found = add(*(_sorted(multiply(a, b)) for a, b in product(summands(found), terms)))
    return found


def _sorted(term: Tree) -> Tree:
    """Like terms are joined only if their factors are in one order."""
    coefficient, factors = split(term)
    return building.scaled(coefficient, sorted(factors, key=_rank))


@lru_cache(1024)
def _rank(factor: Tree) -> tuple[int, str]:
    base = base_and_exponent(factor)[0]
    return written_size(base), text(base)
