"""Names for the parts that a long formula repeats."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import count
from typing import NamedTuple

from exactpde.symbolic.building import base_and_exponent
from exactpde.symbolic.calculus import with_bound_names_apart
from exactpde.symbolic.printing import Text
from exactpde.symbolic.tree import Integral, Name, Number, Tree, names_in, walk

_LEAST_SAVING = 12  # characters, or a name costs its reader more than it saves
_LINE = len("  c1 = \n")


class Named(NamedTuple):
    """Formulas, and the definitions of the new names in them. Each uses only earlier ones."""

    formulas: list[Tree]
    definitions: list[tuple[str, Tree]]


def name_repeated_parts(
    trees: Sequence[Tree], variables: Collection[str], taken: Collection[str]
) -> Named:
    """Constants become c1, c2 and so on, and functions of the variables w1, w2.

    A part that holds the variable of an integral around it stays inside that integral.
    """
    used = {*taken, *variables, *names_in(*trees)}
    trees = with_bound_names_apart(trees, used)
    nodes, printer = list(walk(trees)), Text()
    bound = {node.variable for node in nodes if isinstance(node, Integral)}
    uses = Counter([*trees, *(child for node in nodes for child in node.children())])
    for node in nodes:  # a reciprocal stays in sight, and its base is named in its place
        base, exponent = base_and_exponent(node)
        if exponent < 0:
            uses[base] += uses[node] - 1
    used |= bound
    fresh = [filter(lambda n: n not in used, map(f"{stem}{{}}".format, count(1))) for stem in "cw"]
    short: dict[Tree, Tree] = {}
    varying: set[Tree] = set()
    definitions = []
    for node in nodes:
        children = node.children()
        if varying.intersection(children) or not (children or names_in(node).isdisjoint(variables)):
            varying.add(node)
        short[node] = node.map(short.__getitem__)
        if base_and_exponent(node)[1] < 0 or isinstance(node, Number):
            continue
        if bound and bound & names_in(node):
            continue
        times = uses[node]
        if (
            times > 1
            and (times - 1) * len(printer(short[node])) - 3 * times - _LINE > _LEAST_SAVING
        ):
            name = next(fresh[node in varying])
            definitions.append((name, short[node]))
            short[node] = Name(name)
    return Named([short[tree] for tree in trees], definitions)
