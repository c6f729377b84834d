"""The constants that a problem defines: intervals, and roots of polynomials."""

from __future__ import annotations

from collections.abc import Collection
from itertools import count

from flint import ctx, fmpq

from exactpde.algebra.field import constants, radicals
from exactpde.algebra.field.enclose import Evaluator, sign
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import BOUND_NAME, Tower
from exactpde.algebra.forms.readable import readable
from exactpde.algebra.polynomials import mpoly
from exactpde.errors import require_within
from exactpde.language.context import Context
from exactpde.language.tensors import MeaninglessError, Value
from exactpde.symbolic.tree import MINUS_ONE, ONE, At, Name, Tree


def require_radius(context: Context, centre: Value, radius: Tree) -> None:
    if (size := context.expansion(radius)) and sign(size) != 1:
        raise MeaninglessError("the radius of an interval must be real and not negative")
    if context.varies(centre):
        raise MeaninglessError("the centre of an interval must be a constant; add brackets")


def interval(
    context: Context, ends: tuple[Tree, Tree], stem: str, is_whole: bool, declared: Collection[str]
) -> Tree:
    """Each interval that is written is a parameter of its own, named after the stem."""
    low, high = map(context.expansion, ends)
    if low == high:
        return ends[0]
    if sign(high - low) != 1 or low.inputs() or high.inputs():
        raise MeaninglessError(
            "an interval needs two numbers, the lower end first; a complex one is "
            "interval(a, b) + i*interval(c, d)"
        )
    taken = {*context.tower.by_name, *declared}
    name = next(name for k in count(1) if (name := f"{stem}_{k}") not in taken)
    start, end = low.rational(), high.rational()
    if start is None or end is None:
        constants.interval(context.tower, name, fmpq(-1), fmpq(1))
        context.typed.parameters[name] = MINUS_ONE, ONE
        return (ends[0] + ends[1] + (ends[1] - ends[0]) * Name(name)) / 2
    name = stem if is_whole else name
    constants.interval(context.tower, name, start, end)
    context.typed.parameters[name] = ends
    return Name(name)


def bound_name(tower: Tower) -> Tree:
    """The unknown inside root(...)."""
    constants.symbol(tower, BOUND_NAME)
    return Name(BOUND_NAME)


def root(context: Context, body: Tree, guess: Tree) -> Tree:
    """The root nearest to the guess, of a polynomial in the bound name."""
    tower, value = context.tower, context.expansion(body)
    unknown = tower.by_name[BOUND_NAME]
    parts, zero = mpoly.by_power(value.num, tower.slot(unknown)), tower.unit * 0
    polynomial = [Expr(tower, parts.get(k, zero)) for k in range(max(parts, default=0) + 1)]
    others = [*polynomial, Expr(tower, value.den)]
    if len(polynomial) < 2 or any(unknown in c.inputs() for c in others):
        raise MeaninglessError("root needs a polynomial of degree 1 or more")
    require_within("degree", len(polynomial) * 5, "five times the degree of a root")
    with ctx.workprec(256):
        near = Evaluator(tower)(context.expansion(guess))
    exact = radicals.root_near(polynomial, near)
    context.expansion.known[tree := readable(exact)] = exact
    context.typed.identities.append(At(body, BOUND_NAME, tree))
    return tree
