"""A function on the pieces of a line, put into an ODE and into its conditions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property

from exactpde.checker.core.refusals import InconclusiveError, expect
from exactpde.checker.formulas.deltas import Crossing
from exactpde.checker.formulas.forms import ZERO, Form, total
from exactpde.checker.formulas.growth import Lasting, lasting_terms
from exactpde.checker.formulas.line import Line
from exactpde.checker.formulas.nodes import Node, Reading
from exactpde.checker.formulas.places import Place
from exactpde.checker.formulas.showing import require_shown


class Trial:
    """Its residuals are taken relative to those of `origin`, if that is given.

    With the zero function as the origin, they are those of the homogeneous problem.
    """

    def __init__(
        self,
        line: Line,
        candidates: Sequence[Mapping[str, int]],
        primitives: Sequence[Sequence[int]],
        origin: Trial | None = None,
    ) -> None:
        self.line, self.primitives, self.origin = line, primitives, origin
        self.readings: list[Reading] = [
            line.reading(k, candidate, origin.readings[k] if origin else None)
            for k, candidate in enumerate(candidates)
        ]
        self.crossings: dict[int, Crossing] = {
            k: Crossing(common.interface, self.readings[k - 1], self.readings[k], common)
            for k, common in (origin or line).crossings.items()
        }
        self.jumps: dict[str, Form] = {}  # of the values that the conditions take
        self.at_break = cache(self._at_break)

    def residual(self, piece: int, left: int, right: int) -> Form:
        own = self.readings[piece](left) - self.readings[piece](right)
        return own - self.origin.residual(piece, left, right) if self.origin else own

    def require_equations(self, piece: int) -> None:
        """It solves the equations inside one piece, and is smooth at the ends that ask for it."""
        line, reading = self.line, self.readings[piece]
        values = [reading(reading.candidate[name]) for name in line.statement.unknowns]
        residuals = [self.residual(piece, *row[:2]) for row in line.statement.equations]
        line.require_smooth()
        for k, residual in enumerate(residuals, 1):
            require_shown(line.pieces[piece].show_zero(residual), f"equation {k} holds")
        for end in line.smooth_ends & {piece, piece + 1}:
            for value in values:
                line.limit(value, end)

    def lasting(self) -> Iterator[tuple[int, Lasting]]:
        """For each condition at infinity, the terms of its residual that do not tend to zero."""
        for k, row in enumerate(self.line.statement.conditions):
            if row.towards:
                piece, end = (0, 0) if row.towards < 0 else (self.line.count - 1, self.line.count)
                expect(self.line.points[end] is None, "a condition lies outside the interval")
                residual, path = self.residual(piece, *row[:2]), self.line.x * row.towards
                yield k, lasting_terms(residual, path, self.line.pieces[piece])

    def require_decay(self) -> None:
        for k, terms in self.lasting():
            require_shown(not terms, f"condition {k + 1} holds")

    @cached_property
    def _conditions(self) -> dict[str, Form]:
        statement, found, reading = self.line.statement, {}, _Conditions(self)
        for k, row in enumerate(statement.conditions, 1):
            if not row.towards:
                found[f"condition {k}"] = value = reading(row.left) - reading(row.right)
                expect(self.line.variable not in value.names(), "a condition holds the variable")
        self.line.require(reading.needs, self.line.facts, "in a condition")
        return found | self.jumps

    def _at_break(self, k: int) -> dict[str, Form]:
        crossing, found = self.crossings[k], {}
        for number, row in enumerate(self.line.statement.equations, 1):
            for order, weight in crossing.difference(row.left, row.right).items():
                found[f"delta {order} of equation {number} at point {k}"] = weight
        return found | {f"{name} at point {k}": f for name, f in crossing.obligations.items()}

    @cached_property
    def rows(self) -> dict[str, Form]:
        """The constants that must vanish for it to be a solution, each under its name."""
        found, other = dict(self._conditions), self.origin
        given = dict(other._conditions) if other else {}
        for k, crossing in self.crossings.items():
            if not (other and crossing.sides == other.crossings[k].sides):  # or they would cancel
                found |= self.at_break(k)
                given |= other.at_break(k) if other else {}
        for name, form in given.items():
            found[name] = found.get(name, ZERO) - form
        return {name: form for name, form in found.items() if form}

    def require_solution(self) -> None:
        for piece in range(self.line.count):
            self.require_equations(piece)
        self.require_decay()
        for name, form in self.rows.items():
            what = f"{name} holds" if name.startswith("condition") else f"the {name} vanishes"
            require_shown(self.line.facts.show_zero(form), what)

    def value(self, index: int, point: Form) -> Form:
        """A node's value. At a break, the limits from both sides are obliged to agree."""
        if (k := self.line.number_of(point)) is None:
            return self.line.at(self.readings[self.line.piece_of(point)](index), point)
        readings = self.readings[max(k - 1, 0) : k + 1]
        limits = [self.line.limit(reading(index), k) for reading in readings]
        self.jumps[f"jump of node {index} at point {k}"] = limits[-1] - limits[0]
        return limits[0]

    def integral(self, index: int, start: int, end: int) -> Form:
        """A node's integral between two of the line's points, with its deltas."""
        if end < start:
            return -self.integral(index, end, start)
        for k in {start, end} & self.crossings.keys():
            self.crossings[k].forbid(index)
        inner = [self.crossings[k](index).get(0, ZERO) for k in range(start + 1, end)]
        return total([*inner, *(self._over_piece(index, piece) for piece in range(start, end))])

    def _over_piece(self, index: int, piece: int) -> Form:
        line, reading = self.line, self.readings[piece]
        if not (integrand := reading(index)):
            return ZERO
        primitives = list(map(reading, self.primitives[piece]))
        line.require_smooth()
        for primitive in (ZERO, *primitives):
            if line.pieces[piece].show_zero(line.derivatives(primitive, line.variable) - integrand):
                return line.limit(primitive, piece + 1) - line.limit(primitive, piece)
        raise InconclusiveError("the witness has no antiderivative for a condition")


class _Conditions(Reading):
    """Reads the unknowns only through their values and their integrals."""

    def __init__(self, trial: Trial) -> None:
        super().__init__(trial.line.nodes, {})
        self.trial = trial

    def _value(self, node: Node, place: Place) -> Form:
        expect(node.kind != "unknown", "a condition holds an unknown without a place")
        if not (node.kind in ("at", "integral") and (node.has_unknown or node.has_pieces)):
            return super()._value(node, place)
        operand, *points = node.parts
        if node.kind == "at":
            return self.trial.value(operand, self(points[0], place))
        start, end = (self.trial.line.number_of(self(point, place)) for point in points)
        if start is None or end is None:
            raise InconclusiveError("the end of an integral is neither an end nor a break")
        return self.trial.integral(operand, start, end)
