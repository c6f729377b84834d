"""Factored forms of what stands under a root or a logarithm.

The checker does not factor, so it sees neither that sqrt(1 + sinh(x)^2) is cosh(x) nor that
sqrt(1 - x^2) is sqrt(1 - x)*sqrt(1 + x). It verifies the forms that are found here.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial

from exactpde.certify.formulas.assuming import within_limits
from exactpde.certify.formulas.bench import Bench
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.forms import Form
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.places import Place
from exactpde.checker.formulas.regions import Region
from exactpde.symbolic import building
from exactpde.symbolic.fractions import factored
from exactpde.symbolic.shortening import written_size
from exactpde.symbolic.tree import Tree


def better_forms(
    bench: Bench, region: Region, facts: Facts, needs: Iterable[Need]
) -> Iterator[tuple[Tree, Tree]]:
    """Pairs of equal trees. The second is a product, and is shown to have a value."""

    def is_usable(form: Form, better: Tree) -> bool:
        other = bench.form(better, place := Place({}, []))
        has_value = other != form and all(region.shows(facts, need) for need in place.needs)
        return has_value and facts.show_zero(form - other)

    for form in dict.fromkeys(n.form for n in needs if n.kind in ("branch", "off-cut")):
        tree = bench.tree(form)
        better = factored(tree, _cost)
        if better and within_limits(partial(is_usable, form, better)):
            yield tree, better


def _cost(tree: Tree) -> tuple[int, int]:
    """Odd powers stay under a square root, so the fewer terms they have, the better."""
    powers = map(building.base_and_exponent, building.split(tree)[1])
    odd = (base for base, exponent in powers if exponent.p % 2)
    return sum(len(building.summands(base)) ** 2 for base in odd), written_size(tree)
