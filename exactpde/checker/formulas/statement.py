"""The problem that a certificate of version 2 is about."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactpde.checker.core.reading import NAME, array, ends, number, record, table, word
from exactpde.checker.core.refusals import expect, within
from exactpde.checker.formulas.nodes import Nodes
from exactpde.checker.formulas.polygons import Point

_KEYS = ("variables", "unknowns", "nodes", "equations")
_OPTIONAL = ("symbols", "intervals", "conditions", "domain", "assumptions")
_OF_ODES = ("interval", "smooth_at", "sources")
INFINITIES = {"-inf": -1, "inf": 1}


class Row(NamedTuple):
    """Two sides. A condition holds where its surface is zero and all of `within` is positive."""

    left: int
    right: int
    surface: tuple[int, int] | None = None  # the two sides of its equation
    within: tuple[int, ...] = ()
    towards: int = 0  # 1 or -1 if the difference of the sides is to tend to zero at that infinity
    far: tuple[str, ...] = ()  # or if it is to do so as these variables go to infinity together


class Extent(NamedTuple):
    """Where the equations are claimed to hold, and for which values of the parameters."""

    variables: list[str]
    intervals: dict[str, tuple[mpq, mpq]]
    assumptions: list[tuple[str, int]]
    has_domain: bool
    positive: list[int]  # the domain's inequalities
    polygon: list[Point]


class Statement:
    """Its formulas are numbers of nodes."""

    def __init__(self, data: Any) -> None:
        self.given = given = record(data, "the statement", _KEYS, _OPTIONAL + _OF_ODES)
        self.variables = [word(name, "variable") for name in self._list("variables")]
        pattern = rf"{NAME}(\[(0|[1-9][0-9]{{0,3}})\])?"
        self.unknowns = [word(name, "unknown", pattern) for name in self._list("unknowns")]
        self.symbols = [word(name, "symbol") for name in self._list("symbols")]
        ranges = table(given.get("intervals", {}), "intervals").items()
        intervals = {word(name, "interval"): ends(pair, "an interval")[0] for name, pair in ranges}
        self.sources = [word(name, "source") for name in self._list("sources")]
        parameters, fields = [*self.symbols, *intervals], [*self.unknowns, *self.sources]
        names = [*self.variables, *parameters, *fields, "i", "pi", *["xi"] * bool(self.sources)]
        within("names", len(names), "the number of names")
        expect(len(set(names)) == len(names), "a name is a duplicate, or is i or pi")
        expect(self.variables, "there are no variables")
        self.nodes = nodes = Nodes(self.variables, parameters, fields)
        nodes.read(given["nodes"])
        self.equations = [self._row(entry) for entry in self._list("equations")]
        self.is_ode = "interval" in given
        record(given, "the statement", _KEYS, _OPTIONAL + _OF_ODES * self.is_ode)
        optional = ("towards",) if self.is_ode else ("on", "within", "far")
        self.conditions = [self._row(entry, *optional) for entry in self._list("conditions")]
        sides = (side for row in self.equations for side in row[:2])
        has_unknown = self.unknowns and any(nodes[k].has_unknown for k in sides)
        expect(has_unknown, "there is no equation with an unknown")
        self.extent = self._extent(intervals)
        self.ends: list[int | None] = self._ends() if self.is_ode else []  # None is infinite
        self.smooth_at = [word(end, "end", "start|end") for end in self._list("smooth_at")]

    def _ends(self) -> list[int | None]:
        is_plain = len(self.variables) == 1 and not self.extent.has_domain
        expect(is_plain, "an interval goes with one variable, and with no domain")
        pairs = zip(array(self.given["interval"], "the interval", 2), INFINITIES)
        return [None if end == infinity else self.nodes.place(end) for end, infinity in pairs]

    def _extent(self, intervals: dict[str, tuple[mpq, mpq]]) -> Extent:
        pairs = (array(pair, "an assumption", 2) for pair in self._list("assumptions"))
        kinds, place = "positive|nonzero|off-cut", self.nodes.place
        assumptions = [(word(kind, "kind of assumption", kinds), place(k)) for kind, k in pairs]
        domain = record(self.given.get("domain", {}), "the domain", (), ("positive", "polygon"))
        positive = list(map(place, array(domain.get("positive", []), "inequalities")))
        corners = (
            array(pair, "a corner", 2) for pair in array(domain.get("polygon", []), "corners")
        )
        polygon = [(number(x), number(y)) for x, y in corners]
        is_planar = len(polygon) > 2 and len(self.variables) > 1
        expect(is_planar or "polygon" not in domain, "a polygon needs 3 corners and 2 variables")
        has_domain = "domain" in self.given
        return Extent(self.variables, intervals, assumptions, has_domain, positive, polygon)

    def _list(self, key: str) -> list[Any]:
        return array(self.given.get(key, []), key)

    def _row(self, data: Any, *optional: str) -> Row:
        given, place = record(data, "an equation", ("left", "right"), optional), self.nodes.place
        left, right = (place(given[side], may_have_unknown=True) for side in ("left", "right"))
        surface = (
            [place(side) for side in array(given["on"], "a surface", 2)] if "on" in given else []
        )
        positive = tuple(map(place, array(given.get("within", []), "within")))
        towards = INFINITIES[word(given["towards"], "end", "-?inf")] if "towards" in given else 0
        names = array(given.get("far", []), "far")
        far = tuple(word(name, "variable", "|".join(self.variables)) for name in names)
        if "far" in given:
            expect(0 < len(set(far)) == len(far), "far needs variables, each of them once")
            expect(not (surface or positive), "a condition at infinity has no face")
        on = (surface[0], surface[1]) if surface else None
        return Row(left, right, on, positive, towards, far)


class Finding(NamedTuple):
    """What was proved of a statement. Each table gives a node for each unknown."""

    values: Mapping[str, int]  # it is empty if there is no solution
    interfaces: Sequence[tuple[int, int]] = ()  # the two sides of each one's equation
    breaks: Sequence[int] = ()  # the points that cut an ODE's interval
    basis: Sequence[Mapping[str, int]] | None = None  # all free directions, if they were proved
    kernels: Sequence[Sequence[Mapping[str, int]]] = ()  # by the piece of xi, and then by source
