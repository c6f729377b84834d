"""The pieces of a problem in several variables: the cells where each switch has one sign."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import combinations, product

from exactpde.checker.core.refusals import expect, within
from exactpde.checker.formulas.deltas import Crossing, Interface
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.forms import ZERO, Form, number, total
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.nodes import Node, Reading
from exactpde.checker.formulas.places import Place
from exactpde.checker.formulas.ranges import normalised
from exactpde.checker.formulas.regions import Branch, Region
from exactpde.checker.formulas.statement import Row

Signs = tuple[int, ...]
Images = dict[str, Form]


class Cells:
    """Without interfaces there is one cell, which is the whole region."""

    def __init__(self, region: Region, plain: Reading, surfaces: Sequence[tuple[int, int]]) -> None:
        self.region, self.plain, self.surfaces = region, plain, surfaces
        self.switching = place = Place({}, [])  # the switches are continuous in the whole region
        self.switches = [plain(left, place) - plain(right, place) for left, right in surfaces]
        self.numbers = {normalised(form): k for k, form in enumerate(self.switches) if form}
        expect(len(self.numbers) == len(self.switches), "an interface is listed twice, or is zero")
        place.needs += [Need("real", form) for form in self.switches]
        self.cell = cache(lambda signs: Piece(self, signs))
        found: list[Signs] = [()]
        for switch in self.switches:
            pairs = zip(found, map(self.facts, found))
            found = [
                (*s, side) for s, f in pairs for side in (-1, 1) if not f.rule_out(switch * side)
            ]
            within("names", len(found), "the number of cells")
        self.pieces = list(map(self.cell, found))

    @cached_property
    def with_deltas(self) -> set[int]:
        """The nodes in which a delta is written."""
        found: set[int] = set()
        for k, node in enumerate(self.plain.nodes):
            if node[:2] == ("call", "delta") or not found.isdisjoint(node.parts):
                found.add(k)
        return found

    def limits(self, signs: Signs) -> list[Need]:
        return [Need("positive", q * s) for q, s in zip(self.switches, signs)]

    def facts(self, signs: Signs) -> Facts:
        return self.region.facts(self.limits(signs))

    def branches(self, row: Row, images: Images) -> Iterator[Branch]:
        """One sheet of a face, for each cell."""
        for piece in self.pieces:
            yield Branch(self.region, piece, row, images, self.limits(piece.signs))

    def crossings(self, k: int, images: Images) -> Iterator[Surface]:
        """One sheet of an interface, for each pair of cells that it may part."""
        facts, moved = self.region.facts_on(images), Place(images, []).substituted
        if facts.are_contradictory() or any(facts.show_zero(n.form) for n in facts.learned):
            return
        others = [moved(q) if j != k else ZERO for j, q in enumerate(self.switches)]
        # An interface that overlaps this one leaves both signs, and so the two are crossed in turn.
        options = [[s for s in (-1, 1) if not facts.rule_out(q * s)] for q in others]
        for signs in product(*options[:k], [-1], *options[k + 1 :]):
            limits = [q * s for q, s in zip(others, signs) if q]
            if not any(facts.rule_out(p + q) for p, q in combinations(limits, 2)):
                yield Surface(self, k, images, signs, limits)


class Piece(Reading):
    """The formulas as they are in one cell."""

    def __init__(self, cells: Cells, signs: Signs) -> None:
        self.sign_of = cache(self._sign_of)
        super().__init__(cells.plain.nodes, cells.plain.candidate, self.sign_of if signs else None)
        self.cells, self.signs = cells, signs
        self.comparing = Place({}, [])  # what is compared has only to be continuous

    def switch(self, node: Node) -> Form:
        left, *right = (self(k, self.comparing) for k in node.parts[:2])
        return left - total(right)

    def _sign_of(self, form: Form) -> int:
        """A switch that is not listed may still be shown to keep its sign in the cell."""
        cells = self.cells
        if (k := cells.numbers.get(normalised(form))) is not None:
            return self.signs[k] * (1 if form.leading() * cells.switches[k].leading() > 0 else -1)
        return cells.facts(self.signs).sign(form)


class Surface(Interface):
    """The part of an interface where a variable equals one root, and no limit is negative."""

    def __init__(
        self, cells: Cells, k: int, images: Images, signs: Signs, limits: list[Form]
    ) -> None:
        self.region, self.switch, self.limits = cells.region, cells.switches[k], limits
        self.sides = cells.cell(signs), cells.cell((*signs[:k], 1, *signs[k + 1 :]))
        self.images, self.place = images, self.region.place(images)

    @cached_property
    def facts(self) -> Facts:
        facts = self.region.facts_on(self.images)
        for form in self.limits:
            facts.learn_not_negative(form)
        return facts

    def value(self, form: Form, side: int) -> Form:
        return self.place.substituted(form)

    def slope(self, variable: str) -> Form:
        return self.place.substituted(self.sides[0].derivatives(self.switch, variable))

    def weight(self, argument: Form) -> Form:
        if normalised(argument) == normalised(self.switch):
            return number(abs(self.switch.leading() / argument.leading()))
        # Where two interfaces cross at an angle, they do so in a set that carries no weight.
        slopes = [
            (self.slope(v), self.value(self.sides[0].derivatives(argument, v), 0))
            for v in self.region.variables
        ]
        minors = ((a * d - b * c) ** 2 for (a, b), (c, d) in combinations(slopes, 2))
        self.place.needs.append(Need("nonzero", total([self.value(argument, 0) ** 2, *minors])))
        return ZERO

    def is_zero(self, form: Form) -> bool:
        return self.facts.show_zero(form)

    def balances(self, equations: Sequence[Row]) -> list[Form]:
        """What must vanish here. After this, `place` has what must be continuous."""
        crossing = Crossing(self, *self.sides)
        crossing.forbid(*self.sides[0].candidate.values())
        weights = [crossing.difference(row.left, row.right) for row in equations]
        steepness = total(self.slope(variable) ** 2 for variable in self.region.variables)
        self.place.needs.append(Need("positive", steepness))
        return [*crossing.obligations.values(), *(w for row in weights for w in row.values())]
