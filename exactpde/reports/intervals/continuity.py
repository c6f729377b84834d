"""Whether a formula's value at a point is the limit of its values nearby."""

from __future__ import annotations

from flint import acb, arb, ctx

from exactpde.reports.intervals.cells import Cell, CellBalls, Point, holds_throughout, varying
from exactpde.symbolic.tree import Call, Power, Product, Tree, names_in

_BITS = 512  # a jump that is nearer to the point than 2^-512 passes for one at the point
_CONTINUOUS_FOR_REALS = ("asin", "acos", "acosh")  # a real argument never crosses their cuts


def is_continuous(tree: Tree, point: Point, intervals: Cell) -> bool:
    """Whether that is shown for all values of the parameters."""
    names = names_in(tree)
    whole = {name: ends for name, ends in intervals.items() if name in names}
    with ctx.workprec(2 * _BITS):
        return holds_throughout(lambda cell: _is_continuous_on(cell, tree, point), whole)


def _is_continuous_on(cell: Cell, tree: Tree, point: Point) -> bool:
    at, near = CellBalls(point, cell), CellBalls(point, cell, arb(2) ** -_BITS)
    if not near.is_finite(tree):
        return False
    jumping: set[Tree] = set()
    for node in varying(tree, list(point)):
        if isinstance(node, Product) and any(
            factor not in jumping and acb(at(factor)).is_zero() for factor in node.factors
        ):
            continue  # a factor that tends to zero damps the others, which are bounded
        if not (jumping.isdisjoint(node.children()) and _keeps_continuity(node, at, near)):
            jumping.add(node)
    return tree not in jumping


def _keeps_continuity(node: Tree, at: CellBalls, near: CellBalls) -> bool:
    if near.is_smooth_node(node):
        return True
    if isinstance(node, Power):
        exponent = acb(near(node.exponent))
        is_off_jump = acb(near(node.base)).imag.is_zero() or acb(at(node.base)).is_zero()
        return bool(is_off_jump and exponent.imag.is_zero() and exponent.real > 0)
    if isinstance(node, Call) and node.function in _CONTINUOUS_FOR_REALS:
        return bool(acb(near(node.arguments[0])).imag.is_zero())
    return isinstance(node, Call) and node.function == "abs"
