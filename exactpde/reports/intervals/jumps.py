"""The formulas that may give a function's value at a point: on a jump, one for each side."""

from __future__ import annotations

from functools import cache

from exactpde.errors import InputError, UndecidedError
from exactpde.evaluation.limits import with_limits
from exactpde.problems.formulas import Setting
from exactpde.reports.intervals.cells import Point
from exactpde.reports.intervals.ranging import enclosure
from exactpde.symbolic.branches import chosen, pieces
from exactpde.symbolic.calculus import Calculus, is_less
from exactpde.symbolic.tree import (
    IMAGINARY_UNIT,
    MINUS_ONE,
    ONE,
    ZERO,
    Call,
    Integral,
    Piecewise,
    Tree,
    walk,
)

_BITS = 64
_BELOW_ZERO = {"heaviside": ZERO, "sign": MINUS_ONE}


def sides(tree: Tree, point: Point, setting: Setting, is_inside: bool) -> list[Tree]:
    """For all values of the parameters. At an end of an interval, a formula may be its limit."""
    move = Calculus(point).tidy

    def is_clearly_less(left: Tree, right: Tree) -> bool | None:
        try:
            low, high = enclosure(right - left, point, setting.intervals, _BITS).real
        except (InputError, UndecidedError):
            return None
        return True if low > 0 else False if high < 0 else None

    whole = with_choices(tree) if is_inside else tree
    found = [piece.trees[0] for piece in pieces([whole], is_clearly_less)]
    if is_inside or len(setting.variables) > 1:
        return found
    closed = (with_limits(part, setting) for part in found)
    return chosen(closed, lambda left, right: is_less(move(left), move(right)))


def with_choices(whole: Tree) -> Tree:
    """The value that a step function has on its jump belongs to neither side."""

    @cache
    def changed(tree: Tree) -> Tree:
        if isinstance(tree, Call) and tree.function in _BELOW_ZERO:
            argument = changed(*tree.arguments)
            if IMAGINARY_UNIT not in walk([argument]):
                return Piecewise(argument, ZERO, _BELOW_ZERO[tree.function], ONE)
        return tree if isinstance(tree, Integral) or not tree.children() else tree.map(changed)

    return changed(whole)
