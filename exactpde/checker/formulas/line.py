"""The interval of an ODE, cut into pieces at the points where something happens."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache, partial
from itertools import pairwise
from math import prod

from exactpde.checker.core.budget import spend
from exactpde.checker.core.refusals import InconclusiveError, expect
from exactpde.checker.formulas import forms
from exactpde.checker.formulas.deltas import Crossing, Interface
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.forms import HALF, ONE, ZERO, Form, total
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.growth import lasting_terms
from exactpde.checker.formulas.nodes import Reading
from exactpde.checker.formulas.places import Derivatives, Place
from exactpde.checker.formulas.regions import Region
from exactpde.checker.formulas.showing import require_shown
from exactpde.checker.formulas.statement import Statement
from exactpde.checker.formulas.taylor import taylor


class Line:
    """Piece k is the open interval between the points k and k + 1. None is an infinite end."""

    def __init__(
        self,
        statement: Statement,
        region: Region,
        points: list[Form | None],
        given: Iterable[Need] = (),
    ) -> None:
        self.statement, self.region, self.points = statement, region, points
        self.nodes, (self.variable,) = statement.nodes, statement.variables
        self.x, self.count = forms.name(self.variable), len(points) - 1
        self.smooth_ends = {0 if end == "start" else self.count for end in statement.smooth_at}
        expect(all(points[k] is not None for k in self.smooth_ends), "a smooth end is infinite")
        self.derivatives, self.generic = cache(Derivatives()), list[Facts]()
        self.facts = self._facts([*region.on_parameters(), *given])  # about constants
        for start, end in pairwise(points):
            if start is not None and end is not None:
                self.require([Need("positive", end - start)], self.facts, "of the points")
        # Only now are the inner points known to lie in the interval, where these are assumed.
        varying = [need for need in region.assumed if region.varies(need)]
        inner = (Place({self.variable: point}, []) for point in points[1:-1] if point is not None)
        moved = [n._replace(form=place.substituted(n.form)) for place in inner for n in varying]
        if moved:
            self.facts = self._facts([*self.facts.learned, *moved])
        self.pieces = [
            self._facts([*self.facts.learned, *varying, *self.bounds(k)]) for k in range(self.count)
        ]
        self.side, self.place = cache(self._side), cache(lambda p: Place({self.variable: p}, []))
        self.limit, self.weight = cache(self._limit), cache(self._weight)
        self.value, self.number_of = cache(self._value), cache(self._number_of)
        self.plain = [Reading(self.nodes, {}, partial(self.side, k)) for k in range(self.count)]
        for reading in self.plain:
            reading.derivatives = self.derivatives
        self.crossings = {
            k: Crossing(Break(self, k), *sides) for k, sides in enumerate(pairwise(self.plain), 1)
        }
        self.readings: dict[tuple[int, ...], Reading] = {}

    def _facts(self, given: list[Need]) -> Facts:
        return Facts([self.variable], self.region.cell, given)

    def bounds(self, piece: int) -> list[Need]:
        return [
            Need("positive", self.x - point if k <= piece else point - self.x)
            for k, point in enumerate(self.points)
            if point is not None
        ]

    def require(self, needs: list[Need], facts: Facts, where: str) -> None:
        """Show the needs, and empty their list."""
        for need in dict.fromkeys(needs):
            require_shown(facts.show(need), need, where)
        needs.clear()

    def is_zero(self, constant: Form) -> bool:
        """Whether it is shown to be."""
        return not constant.rational() and self.facts.show_zero(constant)

    def sign(self, form: Form, facts: Facts) -> int:
        if value := form.rational():
            return 1 if value > 0 else -1
        for show in (facts.ranges.show, facts.show):
            for sign in (1, -1):
                if show(Need("positive", form * sign)):
                    return sign
        return 0

    def _side(self, piece: int, form: Form) -> int:
        """A switch is zero at an end of its piece, where no enclosure shows its sign."""
        facts = self.pieces[piece]
        for wave in (a for a in form.atoms() if a.kind in ("sin", "cos")):
            turns = wave.arguments[0] / forms.name("pi") + forms.number(HALF * (wave.kind == "cos"))
            if (bounds := facts.ranges(turns)) and all(end.is_finite for end in bounds):
                k = int(sum(end.value for end in bounds) // 2)
                if all(
                    self.sign(gap * forms.name("pi"), facts) > 0
                    for gap in (turns - k, k + 1 - turns)
                ):
                    facts.learn(Need("positive", forms.of(wave) * (1 - k % 2 * 2)))
        ends = zip(self.points[piece : piece + 2], (1, -1))
        values = [(self.value(form, p), side) for p, side in ends if p is not None]
        sides = [side for value, side in values if value is not None and self.is_zero(value)]
        slope = form
        for _ in sides:  # with one zero it is monotone, and with two it is convex or concave
            slope = self.derivatives(slope, self.variable)
        attempts = [(slope, prod(sides))] * bool(sides) + [(form, 1)]
        attempts.sort(key=lambda pair: not facts.ranges.show(Need("nonzero", pair[0])))
        return next((sign * side for own, side in attempts if (sign := self.sign(own, facts))), 0)

    def reading(
        self, piece: int, candidate: Mapping[str, int], like: Reading | None = None
    ) -> Reading:
        """It shares what it can with another reading of the same piece."""
        key = (piece, *(candidate[name] for name in sorted(candidate)))
        if key not in self.readings:
            plain = self.plain[piece]
            self.readings[key] = Reading(self.nodes, candidate, plain.side, like or plain)
        return self.readings[key]

    def require_smooth(self) -> None:
        """Everything that was read in a piece must be smooth there."""
        spend(self.count)
        for reading, facts in zip(self.plain, self.pieces):
            if reading.needs:
                self.require(reading.needs, facts, "inside the interval")

    def _number_of(self, point: Form) -> int | None:
        """Which of the line's points it is."""
        finite = [(k, other) for k, other in enumerate(self.points) if other is not None]
        for is_same in (Form.__eq__, lambda a, b: self.is_zero(a - b)):
            for k, other in finite:
                if is_same(point, other):
                    return k
        return None

    def piece_of(self, point: Form) -> int:
        """The piece that holds it."""
        expect(self.variable not in point.names(), "a point holds the variable")
        for piece, ends in enumerate(pairwise(self.points)):
            gaps = ((point - end) * side for end, side in zip(ends, (1, -1)) if end is not None)
            if all(self.facts.show(Need("positive", gap)) for gap in gaps):
                self.require([Need("real", point)], self.facts, "of a point")
                return piece
        raise InconclusiveError("it cannot be shown in which piece a point lies")

    def at(self, form: Form, point: Form, is_smooth: bool = False) -> Form:
        """The value at a point where the form is shown to be continuous, or even smooth."""
        place = Place({self.variable: point}, []) if is_smooth else self.place(point)
        found = place.substituted(form)
        if is_smooth:
            place.needs[:] = [need._replace(may_vanish=False) for need in place.needs]
        self.require(place.needs, self.facts, "at a point")
        return found

    def _limit(self, form: Form, k: int, piece: int | None = None) -> Form:
        """At the point k. At an end that is stated to be smooth, a pole may be removable.

        Without a value there, it may have a limit from a given piece, or from an end's only piece.
        """
        if (point := self.points[k]) is None:
            raise InconclusiveError("a value is taken at infinity")
        if k not in self.smooth_ends:
            if (found := self.value(form, point)) is None:
                piece = {0: 0, self.count: k - 1}.get(k, piece)
                found = None if piece is None else self._approached(form, point, piece, k)
            return self.at(form, point) if found is None else found  # which gives the reason
        value = partial(self.at, point=point, is_smooth=True)
        found, divisor = taylor(form, self.variable, self.derivatives, value, self.facts.show_zero)
        self.require([Need("nonzero", divisor)], self.facts, "at an end")
        return found / divisor

    def _weight(self, argument: Form, k: int) -> Form:
        """That of the delta of an argument, at the point k."""
        if not self.is_zero(value := self.limit(argument, k)):
            self.require([Need("nonzero", value)], self.facts, "for a delta")
            return ZERO
        slope = self.limit(self.derivatives(argument, self.variable), k)
        sign = self.sign(slope, self.facts)
        require_shown(bool(sign), "the argument of a delta has a simple zero")
        return (slope * sign) ** -1

    def _value(self, form: Form, point: Form) -> Form | None:
        with suppress(InconclusiveError, ZeroDivisionError):
            return self.at(form, point)
        self.place.cache_clear()  # it holds values whose needs are not met
        return None

    def _approached(self, form: Form, point: Form, piece: int, k: int) -> Form | None:
        """The terms that have no value at the point must together have a limit."""
        values = {m: self._value(Form({m: c}), point) for m, c in form.terms.items()}
        rough = Form({m: c for m, c in form.terms.items() if values[m] is None})
        path = point + self.x**-1 * (1 if piece == k else -1)
        with suppress(InconclusiveError):
            if (terms := lasting_terms(rough, path, self.pieces[piece])).keys() <= {()}:
                return total([*filter(None, values.values()), *(c for c, _ in terms.values())])
        return None


class Break(Interface):
    """An inner point of a line. Its switch is the variable minus the point."""

    is_point = True

    def __init__(self, line: Line, k: int) -> None:
        self.line, self.k, self.sources = line, k, line.statement.sources

    def value(self, form: Form, side: int) -> Form:
        return self.line.limit(form, self.k, self.k - 1 + side) if any(form.terms) else form

    def slope(self, variable: str) -> Form:
        return ONE

    def weight(self, argument: Form) -> Form:
        return self.line.weight(argument, self.k)

    def is_zero(self, form: Form) -> bool:
        """Where all solutions are claimed, a jump must be real, or it would exclude some."""
        if (value := form.rational()) is not None:
            return not value
        if self.line.facts.show_zero(form):
            return True
        for facts in self.line.generic:
            require_shown(facts.show(need := Need("nonzero", form)), need, "for a jump")
        return False
