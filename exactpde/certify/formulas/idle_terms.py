"""The terms of an equation that a manufactured solution leaves untested."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache

from flint import acb, ctx, fmpq

from exactpde.certify.formulas.refuting import QUICK
from exactpde.language.describe import formula_text
from exactpde.symbolic.balls import Balls
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.printing import shorten
from exactpde.symbolic.tree import ZERO, Derivative, Product, Sum, Tree, Unknown

_MOST_NAMED = 3


def warnings(
    equations: Mapping[str, Tree],
    fields: Sequence[str],
    calculus: Calculus,
    points: Sequence[Mapping[str, fmpq]],
) -> Iterator[str]:
    """For each left side, by its label, a sentence on the terms that are zero at all the points."""
    balls, generic = [Balls(point) for point in points], Calculus()

    @cache
    def has_unknown(tree: Tree) -> bool:
        return isinstance(tree, Unknown) or any(map(has_unknown, tree.children()))

    def vanishes(term: Tree) -> bool:
        try:
            values = (acb(at(calculus.tidy(term))) for at in balls)
            return bool(balls) and all(v.is_finite() and v.contains(0) for v in values)
        except ZeroDivisionError:
            return False

    def idle(term: Tree, is_whole: bool = False) -> Iterator[Tree]:
        parts = [part for part in _terms(term, has_unknown) if has_unknown(part)]
        if not is_whole and vanishes(term):
            yield term
        elif parts != [term]:
            for part in parts:
                yield from idle(part)

    for label, left in equations.items():
        with ctx.workprec(QUICK[0]):
            terms = [generic.tidy(term) for term in idle(left, is_whole=True)]
        named = [_text(term, fields) for term in dict.fromkeys(terms) if term is not ZERO]
        if named:
            listed = ", ".join(named[:_MOST_NAMED]) + ", and more" * (len(named) > _MOST_NAMED)
            subject = "this term" if len(named) == 1 else "these terms"
            yield (
                f"Warning: the candidate makes {subject} of {label} vanish, and so tests nothing "
                f"there: {listed}"
            )


def _terms(tree: Tree, has_unknown: Callable[[Tree], bool]) -> list[Tree]:
    """The terms of a sum, which may stand under a derivative or beside known factors."""
    if isinstance(tree, Sum):
        return list(tree.terms)
    if isinstance(tree, Derivative):
        return [Derivative(term, tree.variable) for term in _terms(tree.operand, has_unknown)]
    if isinstance(tree, Product) and len(inner := list(filter(has_unknown, tree.factors))) == 1:
        terms = _terms(inner[0], has_unknown)
        return [Product(tuple(t if f is inner[0] else f for f in tree.factors)) for t in terms]
    return [tree]


def _text(term: Tree, fields: Sequence[str]) -> str:
    return shorten(formula_text(term, fields), 80).removeprefix("-" * (not isinstance(term, Sum)))
