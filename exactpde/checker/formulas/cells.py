"""The pieces of a problem in several variables: the cells where each switch has one sign."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import product
from typing import Any

from exactpde.checker.core.reading import array, record
from exactpde.checker.core.refusals import expect, within
from exactpde.checker.formulas.deltas import Crossing, Interface
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.forms import ZERO, Form, number, total
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.nodes import Reading
from exactpde.checker.formulas.places import Place
from exactpde.checker.formulas.ranges import normalised
from exactpde.checker.formulas.regions import Region
from exactpde.checker.formulas.showing import require_shown, solved_surface
from exactpde.checker.formulas.statement import Row, Statement

Signs = tuple[int, ...]


class Cells:
    """Without interfaces there is one cell, which is the whole region."""

    def __init__(
        self, statement: Statement, region: Region, values: Mapping[str, int], entries: Any
    ) -> None:
        self.statement, self.region, self.nodes = statement, region, statement.nodes
        self.plain = plain = Reading(self.nodes, values)
        keys = ("on", "variable", "roots", "factor")
        self.entries = [
            record(entry, "an interface", keys) for entry in array(entries, "interfaces")
        ]
        within("names", 2 ** min(len(self.entries), 20), "the number of cells")
        pairs = (map(self.nodes.place, array(e["on"], "a surface", 2)) for e in self.entries)
        self.surfaces = [(left, right) for left, right in pairs]
        self.switching = read = Reading(self.nodes, {})  # its needs hold in the whole region
        self.switches = [read(left) - read(right) for left, right in self.surfaces]
        self.numbers = {normalised(form): k for k, form in enumerate(self.switches) if form}
        expect(len(self.numbers) == len(self.switches), "an interface is listed twice, or is zero")
        read.needs += [Need("real", form) for form in self.switches]
        self.readings = {
            signs: Reading(self.nodes, values, partial(self._side, signs)) if signs else plain
            for signs in product((-1, 1), repeat=len(self.switches))
            if not (signs and self.facts(signs).are_contradictory())
        }

    def _side(self, signs: Signs, form: Form) -> int:
        if (k := self.numbers.get(normalised(form))) is None:
            return 0
        return signs[k] if form.leading() * self.switches[k].leading() > 0 else -signs[k]

    def limits(self, signs: Signs) -> list[Need]:
        return [Need("positive", q * s) for q, s in zip(self.switches, signs)]

    def facts(self, signs: Signs) -> Facts:
        region, own = self.region, self.limits(signs)
        return Facts(region.variables, region.cell, [*region.domain, *region.assumed, *own])

    def on_face(self, row: Row, images: Mapping[str, Form]) -> Facts:
        within = [Need("positive", self.plain(k, Place(images, []))) for k in row.within]
        region = self.region
        return Facts(region.variables, region.cell, [*region.on_parameters(), *within])

    def is_away(self, signs: Signs, images: Mapping[str, Form], facts: Facts) -> bool:
        """Whether no point of a surface is shown to touch a cell."""
        moved = (Place(images, []).substituted(q * -s) for q, s in zip(self.switches, signs))
        return any(facts.show(Need("positive", form)) for form in moved)

    def crossings(self) -> Iterator[tuple[Crossing, Surface]]:
        """Each part of each interface, with the two cells that it parts."""
        for k, entry in enumerate(self.entries):
            row, what = Row(0, 0, self.surfaces[k]), f"interface {k + 1}"
            for images in solved_surface(self.region, self.plain, row, entry, what):
                surface = Surface(self, self.switches[k], images)
                for signs in product((-1, 1), repeat=len(self.switches)):
                    if signs[k] < 0 and not surface.is_empty:
                        pair = signs, (*signs[:k], 1, *signs[k + 1 :])
                        if not self.is_away(signs, images, surface.facts):
                            yield Crossing(surface, *map(self._reading, pair)), surface

    def _reading(self, signs: Signs) -> Reading:
        """Interfaces that overlap are crossed in turn, so the cell may be an empty one."""
        return Reading(self.nodes, self.plain.candidate, partial(self._side, signs))


class Surface(Interface):
    """The part of an interface on which a variable equals one root."""

    def __init__(self, cells: Cells, switch: Form, images: Mapping[str, Form]) -> None:
        self.cells, self.switch, self.images, region = cells, switch, images, cells.region
        moved = Place(images, []).substituted
        given = [need._replace(form=moved(need.form)) for need in region.domain + region.assumed]
        self.facts = Facts(region.variables, region.cell, given)
        for image in images.values():
            self.facts.learn_real(image)
        self.is_empty = self.facts.are_contradictory()
        self.place = Place(images, [])
        self.steepness = total(self.slope(variable) ** 2 for variable in region.variables)

    def value(self, form: Form, side: int) -> Form:
        return self.place.substituted(form)

    def slope(self, variable: str) -> Form:
        return self.place.substituted(self.cells.plain.derivatives(self.switch, variable))

    def weight(self, argument: Form) -> Form:
        if normalised(argument) == normalised(self.switch):
            return number(abs(self.switch.leading() / argument.leading()))
        # Where two interfaces cross, they do so in a set that carries no weight.
        across = self.value(argument, 0)
        slopes = [self.cells.plain.derivatives(across, v) for v in self.facts.variables]
        steepness = total(slope**2 for slope in slopes)
        is_apart = self.facts.show(Need("positive", across**2 + steepness))
        require_shown(is_apart, "two interfaces do not overlap")
        return ZERO

    def is_zero(self, form: Form) -> bool:
        return self.facts.show_zero(form)

    def require_continuous(self) -> None:
        """The switch has a slope, and each formula that was taken here has a limit."""
        for need in dict.fromkeys([*self.place.needs, Need("positive", self.steepness)]):
            require_shown(self.facts.show(need, is_edge=True), need, "on an interface")
