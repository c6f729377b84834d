"""Trees on a box of parameters: their enclosures in Arb, and whether they are smooth there."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

from flint import acb, arb, fmpq

from exactpde.certify.rounding import Ends
from exactpde.symbolic.balls import Ball, Balls, hull
from exactpde.symbolic.functions import FUNCTIONS
from exactpde.symbolic.tree import (
    Call,
    Integral,
    Piecewise,
    Power,
    Root,
    Tree,
    names_in,
    outer_walk,
    rational,
)

Cell: TypeAlias = Mapping[str, Ends]
Point: TypeAlias = Mapping[str, Tree]  # an exact constant for each variable
_MOST_CELLS = 2000
_ONLY_FOR_REALS = ("Ei", "acosh")  # the table's cuts or derivative fail at some complex arguments


class CellBalls(Balls):
    """At the precision in force. What has no value is a ball that is not finite."""

    def __init__(self, point: Point, cell: Cell, blur: arb | None = None) -> None:
        """With `blur`, the point stands for all points that near to it."""
        constants = Balls({})
        values = {name: constants(tree) for name, tree in point.items()}
        if blur is not None:
            values = {name: acb(value) + arb(0, blur) for name, value in values.items()}
        ranges = {name: a if a == b else acb(hull(a, b)) for name, (a, b) in cell.items()}
        super().__init__(values | ranges)

    def power(self, base: Ball, exponent: Tree) -> Ball:
        ball, times = acb(base), acb(self(exponent))
        if ball.contains(0) and times.imag.is_zero() and times.real > 0 and not _is_whole(exponent):
            if ball.is_zero():
                return fmpq(0)
            size = arb(0, (ball.abs_upper() ** times.real).abs_upper())  # Arb would take log(0)
            return acb(size, size)
        try:
            return super().power(base, exponent)
        except ZeroDivisionError:
            return acb(arb.nan(), arb.nan())

    def is_finite(self, tree: Tree) -> bool:
        """Each part is asked, since Arb may make 0 of a product of zero and infinity."""
        return all(acb(self(node)).is_finite() for node in outer_walk([tree]))

    def is_smooth(self, tree: Tree, names: Sequence[str]) -> bool:
        """Whether it is shown to be finite, with no kink and no cut, as these names vary."""
        return self.is_finite(tree) and all(map(self.is_smooth_node, varying(tree, names)))

    def is_smooth_node(self, node: Tree) -> bool:
        """As a function of its own arguments, which are finite."""
        if isinstance(node, Power):
            return _is_whole(node.exponent) or _keeps_its_side(acb(self(node.base)))
        if isinstance(node, Integral):
            inside = frozenset(names_in(node.operand) - {node.variable})
            return not inside or self.integral(node, inside).is_finite()
        if isinstance(node, Piecewise):
            return not self.gap(node).real.contains(0)
        if not isinstance(node, Call):
            return not isinstance(node, Root)
        row, arguments = FUNCTIONS[node.function], [acb(self(a)) for a in node.arguments]
        is_real = all(a.imag.is_zero() for a in arguments)
        if row.name == "log":
            return _keeps_its_side(arguments[0])
        if row.name == "atan2":
            return is_real and _is_off_cut(acb(arguments[1].real, arguments[0].real))
        if row.has_kinks:
            return is_real and not arguments[0].contains(0)
        if row.name in _ONLY_FOR_REALS and not is_real:
            return False
        return all(_is_off_cut(acb(self(cut(*node.arguments)))) for cut in row.cuts)


def varying(tree: Tree, names: Sequence[str]) -> list[Tree]:
    """The nodes that hold any of these names, each after its parts."""
    found: dict[Tree, None] = {}
    for node in outer_walk([tree]):
        parts = [] if isinstance(node, Integral) else node.children()
        if any(p in found for p in parts) if parts else not names_in(node).isdisjoint(names):
            found[node] = None
    return list(found)


def _is_whole(exponent: Tree) -> bool:
    return (value := rational(exponent)) is not None and value.q == 1


def _is_off_cut(ball: acb) -> bool:
    return bool(ball.real > 0) or not ball.imag.contains(0)


def _keeps_its_side(ball: acb) -> bool:
    """A negative number that is exactly real runs along the cut, and never crosses it."""
    return _is_off_cut(ball) or (ball.imag.is_zero() and bool(ball.real < 0))


def centre(cell: Cell) -> Cell:
    return {name: ((low + high) / 2,) * 2 for name, (low, high) in cell.items()}


def halves(cell: Cell, whole: Cell) -> list[Cell]:
    """The cut is across the side that has been cut least."""
    shares = {n: (b - a) / (whole[n][1] - whole[n][0]) for n, (a, b) in cell.items() if a < b}
    name = max(shares, key=shares.__getitem__)
    low, high = cell[name]
    middle = (low + high) / 2
    return [{**cell, name: (low, middle)}, {**cell, name: (middle, high)}]


def holds_throughout(holds: Callable[[Cell], bool], whole: Cell) -> bool:
    """Whether the box can be cut into a few cells, on each of which something is shown."""
    pending = [whole]
    for _ in range(_MOST_CELLS):
        if not pending:
            return True
        if not holds(cell := pending.pop()):
            if all(low == high for low, high in cell.values()):
                return False
            pending += halves(cell, whole)
    return False
