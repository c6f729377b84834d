"""The constants that a problem defines: intervals, and roots of polynomials."""

from __future__ import annotations

from collections.abc import Collection
from itertools import count
from typing import NamedTuple

from flint import ctx, fmpq

from exactpde.algebra.field import radicals
from exactpde.algebra.field.enclose import Evaluator
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import BOUND_NAME
from exactpde.algebra.forms.expansion import Expansion
from exactpde.algebra.forms.readable import readable
from exactpde.algebra.polynomials import mpoly
from exactpde.errors import require_within
from exactpde.language.refusals import MeaninglessError
from exactpde.problems.typed import Typed
from exactpde.symbolic.tree import MINUS_ONE, ONE, At, Name, Tree


class Interval(NamedTuple):
    """A parameter between rational bounds, and the typed interval in terms of it."""

    name: str
    bounds: tuple[fmpq, fmpq]
    ends: tuple[Tree, Tree]  # the bounds as trees
    value: Tree


def interval(
    ends: tuple[Tree, Tree],
    rationals: tuple[fmpq | None, fmpq | None] | None,
    stem: str,
    is_whole: bool,
    taken: Collection[str],
) -> Interval:
    """Each interval that is written is a parameter of its own, named after the stem.

    `rationals` has the value of each end that is rational. It is None unless the ends are real
    numbers in ascending order.
    """
    if rationals is None:
        raise MeaninglessError(
            "an interval needs two numbers, the lower end first; a complex one is "
            "interval(a, b) + i*interval(c, d)"
        )
    name = next(name for k in count(1) if (name := f"{stem}_{k}") not in taken)
    start, end = rationals
    if start is None or end is None:
        value = (ends[0] + ends[1] + (ends[1] - ends[0]) * Name(name)) / 2
        return Interval(name, (fmpq(-1), fmpq(1)), (MINUS_ONE, ONE), value)
    name = stem if is_whole else name
    return Interval(name, (start, end), ends, Name(name))


def root(expansion: Expansion, typed: Typed, body: Tree, guess: Tree) -> Tree:
    """The root nearest to the guess, of a polynomial in the bound name."""
    tower, value = expansion.tower, expansion(body)
    unknown = tower.by_name[BOUND_NAME]
    parts, zero = mpoly.by_power(value.num, tower.slot(unknown)), tower.unit * 0
    polynomial = [Expr(tower, parts.get(k, zero)) for k in range(max(parts, default=0) + 1)]
    others = [*polynomial, Expr(tower, value.den)]
    if len(polynomial) < 2 or any(unknown in c.inputs() for c in others):
        raise MeaninglessError("root needs a polynomial of degree 1 or more")
    require_within("degree", len(polynomial) * 5, "five times the degree of a root")
    with ctx.workprec(256):
        near = Evaluator(tower)(expansion(guess))
    exact = radicals.root_near(polynomial, near)
    expansion.known[tree := readable(exact)] = exact
    typed.identities.append(At(body, BOUND_NAME, tree))
    return tree
