"""The form in which a candidate was typed, and that of the source which it gives.

A certificate keeps these trees in `origin`, which the checker ignores. So a form is used only after
the exact algebra has shown it to equal the function that was checked.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.relations import thoroughly_if_needed
from exactpde.algebra.field.substitution import Substitution, empty_copy
from exactpde.algebra.forms.expansion import Expansion
from exactpde.algebra.forms.readable import readable
from exactpde.errors import ExactPDEError
from exactpde.problems.problem import Problem
from exactpde.problems.questions import DeriveSource
from exactpde.symbolic import building, storage
from exactpde.symbolic.calculus import Calculus, tidy, with_common_factors_outside
from exactpde.symbolic.printing import text
from exactpde.symbolic.tree import ZERO, Call, Integral, Number, Polynomial, Root, Tree, walk

KEY = "typed"  # in `origin`
_LARGEST = 50_000  # nodes when written out; a few shared ones can stand for gigabytes of text
_DEEPEST = 100  # levels, as printers and exports recurse


class Forms(NamedTuple):
    """By field and by equation. None stands where the normal form does as well."""

    values: Sequence[Tree | None] = ()
    sources: Sequence[Tree | None] = ()

    def origin(self) -> dict[str, Any]:
        """The entries that a certificate's `origin` needs for them."""
        if not any((*self.values, *self.sources)):
            return {}
        return {KEY: storage.to_data([tree or ZERO for tree in (*self.values, *self.sources)])}


def as_typed(problem: Problem, values: Sequence[Expr]) -> Forms:
    if not (problem.typed and problem.typed.candidate):
        return Forms()
    candidate = list(map(Calculus().tidy, problem.typed.candidate))
    with_zero = Calculus(fields=[ZERO] * len(candidate))
    sources = list(map(with_zero.tidy, problem.typed.equations))
    if isinstance(problem.question, DeriveSource):
        applied = map(Calculus(fields=candidate).tidy, problem.typed.equations)
        sources = [building.add(known, building.negate(a)) for known, a in zip(sources, applied)]
        sources = list(map(with_common_factors_outside, sources))
    return Forms(
        [_kept(*pair, is_typed=True) for pair in zip(candidate, values)],
        [_kept(*pair, is_typed=False) for pair in zip(sources, problem.sources())],
    )


def as_stored(origin: dict[str, Any], problem: Problem, values: Sequence[Expr]) -> Forms:
    """What is damaged, or differs from the checked function, is passed over."""
    try:
        trees = storage.from_data(origin.get(KEY))
    except (ValueError, ExactPDEError):
        return Forms()
    pairs = zip(trees, [*values, *problem.sources()])
    # Tidying drops what an edit may have hidden, such as 0*log(x), and leaves a true form alone.
    kept = [
        tidy(tree) if value and _is_moderate(tree) and _equals(tree, value) else None
        for tree, value in pairs
    ]
    return Forms(kept[: len(values)], kept[len(values) :])


def _kept(tree: Tree, value: Expr, is_typed: bool) -> Tree | None:
    """A form that says no more than the normal one gives way to it."""
    nodes = list(walk([tree]))
    if not value or any(isinstance(node, Integral | Polynomial) for node in nodes):
        return None
    if not _is_moderate(tree):
        return None
    if value.is_polynomial():  # worth keeping if it would swell, as (x - 10)^16 does
        is_better = 2 * len(nodes) < len(value.num) * (1 + len(value.tower.variables))
    else:
        normal = readable(value)
        has_same_calls = {node for node in walk([normal]) if isinstance(node, Call)} <= set(nodes)
        is_longer = len(text(tree)) >= len(text(normal))
        is_better = tree is not normal and (is_typed or not (has_same_calls and is_longer))
    return tree if is_better and _equals(tree, value) else None


def _is_moderate(tree: Tree) -> bool:
    sizes: dict[Tree, int] = {}
    depths: dict[Tree, int] = {}
    for node in walk([tree]):
        children = node.children()
        own = 1 + node.value.height_bits() // 32 if isinstance(node, Number) else 1
        sizes[node] = own + sum(sizes[child] for child in children)
        depths[node] = 1 + max((depths[child] for child in children), default=0)
        if sizes[node] > _LARGEST or depths[node] > _DEEPEST:
            return False
    return True


def _equals(tree: Tree, value: Expr) -> bool:
    # The algebra takes the root that is nearest to a box, but evaluators trust the box itself.
    roots = {node for node in walk([tree]) if isinstance(node, Root)}
    if roots and not roots <= set(walk([tidy(readable(value))])):
        return False

    def compare() -> bool:
        tower = empty_copy(value.tower)
        return Substitution(tower)(value) == Expansion(tower)(tree)

    try:
        return thoroughly_if_needed(compare, bool)
    except (ExactPDEError, KeyError, ZeroDivisionError, RecursionError):
        return False
