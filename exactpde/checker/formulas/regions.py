"""The sets of points on which an equation or a condition is claimed to hold."""

from __future__ import annotations

from exactpde.checker.formulas import forms, polygons
from exactpde.checker.formulas.extended import Range
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.forms import Form
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.nodes import Reading
from exactpde.checker.formulas.places import Place
from exactpde.checker.formulas.products import common_factors
from exactpde.checker.formulas.ranges import Cell
from exactpde.checker.formulas.statement import Extent, Row


class Region:
    """The points of the domain, if there is one, that meet the assumptions."""

    def __init__(self, extent: Extent, reading: Reading) -> None:
        self.variables = extent.variables
        self.cell = {name: Range.between(*pair) for name, pair in extent.intervals.items()}
        # An inequality says that its formula has a value, so it need not be smooth everywhere.
        self.bounding, self.assuming = Place({}, []), Place({}, [])
        self.domain = [Need("positive", reading(k, self.bounding)) for k in extent.positive]
        self.assumed = [Need(kind, reading(k, self.assuming)) for kind, k in extent.assumptions]
        self.pieces = list(polygons.pieces(extent.polygon)) if extent.polygon else None
        for name, values in zip(self.variables, zip(*extent.polygon)):
            ends = map(forms.number, (min(values), max(values)))
            self.domain += _between(forms.name(name), *ends)

    def facts(self) -> Facts:
        return Facts(self.variables, self.cell, [*self.domain, *self.assumed])

    def varies(self, need: Need) -> bool:
        return not need.form.names().isdisjoint(self.variables)

    def on_parameters(self) -> list[Need]:
        return [need for need in self.assumed if not self.varies(need)]

    def sides(self, piece: polygons.Piece) -> list[Need]:
        x, y = map(forms.name, self.variables[:2])
        lines = (piece.below, piece.above)
        return _between(y, *(x.scaled(slope) + forms.number(offset) for slope, offset in lines))

    def shows(self, facts: Facts, need: Need) -> bool:
        """Whether a need is met wherever the facts hold, inside the polygon if there is one."""
        if self.pieces is None or not self.varies(need):
            return facts.show(need)
        strict = Need("off-cut" if need.kind == "branch" else need.kind, need.form)
        for piece in () if facts.ranges.show(strict) else self.pieces:
            span = Range.between(piece.start, piece.end, is_open=piece.start < piece.end)
            cell = {**facts.cell, self.variables[0]: span}
            if not Facts(self.variables, cell, [*facts.learned, *self.sides(piece)]).show(strict):
                return False
        facts.learn(strict)
        return True

    def holds_point(self, point: Cell) -> bool:
        at, x = Facts(self.variables, {**self.cell, **point}), point[self.variables[0]].low.value
        slabs = (piece for piece in self.pieces or () if piece.start < x < piece.end)
        is_inside = self.pieces is None or any(all(map(at.show, self.sides(s))) for s in slabs)
        needs = (*self.bounding.needs, *self.assuming.needs, *self.domain, *self.assumed)
        return is_inside and all(map(at.show, needs))


def _between(form: Form, low: Form, high: Form) -> list[Need]:
    return [Need("positive", form - low), Need("positive", high - form)]


def _factors(need: Need) -> list[Need]:
    """A need that fails where its form is zero also fails where a factor is."""
    factors = () if need.kind == "real" or need.may_vanish else common_factors(need.form)
    parts = (a.arguments[0] if a.kind == "bracket" else forms.of(a) for a, e in factors if e > 0)
    return [Need("nonzero", part) for part in parts]


class Branch:
    """A condition on the part of its surface where some variable equals one root."""

    def __init__(self, region: Region, reading: Reading, row: Row, images: dict[str, Form]) -> None:
        self.needs = [Need("real", image) for image in images.values()]
        place = Place(images, self.needs)
        self.within = [Need("positive", reading(k, place)) for k in row.within]
        self.facts = Facts(region.variables, region.cell, [*region.on_parameters(), *self.within])
        for image in images.values():
            self.facts.learn_real(image)
        self.is_empty = self.facts.are_contradictory()
        start = len(self.needs)
        self.residual = reading(row.left, place) - reading(row.right, place)
        # What holds no variable would fail on the whole face, so it must be assumed or shown.
        needs = [*self.needs[start:], *(n for need in self.needs[start:] for n in _factors(need))]
        self.constant_needs = [need for need in needs if not region.varies(need)]
        self.premises = [need for need in self.needs[start:] if need.is_premise]
        for side in row.surface or ():  # it must have a value at the point of the witness
            reading(side, place)

    def holds_point(self, point: Cell) -> bool:
        at = Facts(self.facts.variables, {**self.facts.cell, **point})
        return all(at.show(need, is_edge=True) for need in (*self.needs, *self.within))
