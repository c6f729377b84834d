"""The constants that must vanish for a function to solve a problem: conditions and deltas."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial
from typing import Literal, NamedTuple

from exactpde.algebra.field.enclose import sign
from exactpde.algebra.forms.readable import readable
from exactpde.problems.formulas import Row
from exactpde.problems.pieces import RowName
from exactpde.solvers.ode.pieces.line import Line
from exactpde.symbolic.pieces import Crossing, DeltaError, Interface, Piece, switching
from exactpde.symbolic.printing import text
from exactpde.symbolic.tree import ONE, ZERO, At, Integral, Sum, Tree


class Constraint(NamedTuple):
    """A tree that must be zero.

    The kind product gives a meaning to a product with a delta, and the kind value gives one to a
    condition at a break.
    """

    tree: Tree
    kind: Literal["condition", "equation", "product", "value"]
    label: str  # for messages
    point: int | None = None  # the break that it belongs to


class Rows:
    """The constraints of some equations and conditions, under the names that the checker uses."""

    def __init__(
        self, line: Line, pieces: Sequence[Piece], equations: list[Row], conditions: list[Row]
    ) -> None:
        self.line, self.pieces, self.x = line, pieces, line.algebra.x.name
        self.crossings = {
            k: Crossing(self._interface(k), *pieces[k - 1 : k + 1]) for k in range(1, line.count)
        }
        self.all: dict[RowName, Constraint] = {}
        self.integrals: list[tuple[int, Integral]] = []  # each with its piece
        self.read = cache(self._read)
        for number, row in enumerate(conditions, 1):
            if not row.face:
                value = self.read(row.left - row.right)
                self.all[RowName(f"condition {number}")] = Constraint(value, "condition", row.label)
        for k, crossing in self.crossings.items():
            for number, row in enumerate(equations, 1):
                for order, weight in crossing.difference(row.left, row.right).items():
                    name = RowName(f"delta {order} of equation {number} at point {k}")
                    delta = "delta" + "'" * order
                    label = f"{row.label}, the weight of {delta} {self.where(k)}"
                    self.all[name] = Constraint(weight, "equation", label, k)
            for (is_jump, order, node), tree in crossing.obligations.items():
                start = f"jump {order} in" if is_jump else f"delta {order} of"
                label = f"a jump {self.where(k)} that would meet a delta"
                name = RowName(f"{start} node {{}} at point {k}", node)
                self.all[name] = Constraint(tree, "product", label, k)

    def where(self, k: int) -> str:
        return f"at {self.x} = {text(self.line.tree(k))}"

    def _interface(self, k: int) -> Interface:
        algebra, point = self.line.algebra, self.line.tree(k)

        def is_zero(tree: Tree) -> bool:
            return not algebra.form(tree)

        at_point = partial(_at, self.x, point)
        return Interface(at_point, lambda _: ONE, partial(self._weight, point), is_zero, self.x)

    def _weight(self, point: Tree, argument: Tree) -> Tree:
        algebra = self.line.algebra
        value, slope = (
            algebra.limit(algebra.exact(argument), algebra.exact(point), n) for n in (0, 1)
        )
        if not (value or slope):
            raise DeltaError("the argument of a delta must have a simple zero")
        return ZERO if value else readable(slope.inverse() * (sign(slope) or 1))

    def _read(self, tree: Tree) -> Tree:
        """A condition, with each value and each integral taken in the right piece."""
        if isinstance(tree, At):
            return self._value(tree.operand, tree.point)
        if isinstance(tree, Integral) and self.line.algebra.has_unknown(tree):
            start, end = (self.line.number_of(self.line.algebra.exact(p)) for p in tree.parts()[2:])
            return self._integral(tree.operand, start or 0, end or 0)
        return tree.map(self.read)

    def _value(self, operand: Tree, point: Tree) -> Tree:
        line = self.line
        if not (line.algebra.has_unknown(operand) or switching([operand])):
            return At(operand, self.x, point)
        if (k := line.number_of(line.algebra.exact(point))) is None:
            return At(self.pieces[line.piece_of(line.algebra.exact(point))](operand), self.x, point)
        limits = [At(piece(operand), self.x, point) for piece in self.pieces[max(k - 1, 0) : k + 1]]
        if len(limits) > 1:
            name = RowName(f"jump of node {{}} at point {k}", operand)
            label = f"the jump {self.where(k)} in the value that a condition takes"
            self.all[name] = Constraint(limits[1] - limits[0], "value", label, k)
        return limits[0]

    def _integral(self, operand: Tree, start: int, end: int) -> Tree:
        if end < start:
            return -self._integral(operand, end, start)
        for k in {start, end} & self.crossings.keys():
            self.crossings[k].forbid(operand)
        parts = [self.crossings[k](operand).get(0, ZERO) for k in range(start + 1, end)]
        for k in range(start, end):
            part = Integral(
                self.pieces[k](operand), self.x, self.line.tree(k), self.line.tree(k + 1)
            )
            self.integrals.append((k, part))
            parts.append(part)
        return Sum((ZERO, *parts))


def _at(variable: str, point: Tree, tree: Tree) -> Tree:
    return At(tree, variable, point)
