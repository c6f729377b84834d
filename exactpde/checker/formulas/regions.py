"""The sets of points on which an equation or a condition is claimed to hold."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from exactpde.checker.formulas import forms, polygons
from exactpde.checker.formulas.extended import Range
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.forms import Form
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.nodes import Reading
from exactpde.checker.formulas.places import Place
from exactpde.checker.formulas.products import times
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
        self.excluding = [] if extent.has_domain else list(filter(self.varies, self.assumed))
        self.pieces = list(polygons.pieces(extent.polygon)) if extent.polygon else None
        self.box: list[Need] = []  # around the polygon
        for name, values in zip(self.variables, zip(*extent.polygon)):
            ends = map(forms.number, (min(values), max(values)))
            self.box += _between(forms.name(name), *ends)
        self.domain += self.box

    def facts(self, limits: Sequence[Need] = ()) -> Facts:
        return Facts(self.variables, self.cell, [*self.domain, *self.assumed, *limits])

    def facts_on(self, images: dict[str, Form]) -> Facts:
        """Of its points at which a variable equals a real root."""
        given = []
        for need in (*self.domain, *self.assumed):
            with suppress(ZeroDivisionError):
                given.append(need._replace(form=Place(images, []).substituted(need.form)))
        return Facts(self.variables, self.cell, given, real=images.values())

    def place(self, images: dict[str, Form]) -> Place:
        """Each variable has an image, so that every function notes its needs again."""
        return Place({name: forms.name(name) for name in self.variables} | images, [])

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

    def shows_continuous(self, facts: Facts, need: Need) -> bool:
        return facts.show_continuous(need) or bool(self.pieces and self.shows(facts, need))

    def in_polygon(self, at: Facts) -> bool:
        """For the facts of one point."""
        if self.pieces is None:
            return True
        x = at.ranges.of_name(self.variables[0]).low.value
        slabs = (piece for piece in self.pieces if piece.start < x < piece.end)
        return any(all(map(at.show, self.sides(slab))) for slab in slabs)

    def holds_point(self, point: Cell) -> bool:
        at = Facts(self.variables, {**self.cell, **point})
        needs = (*self.bounding.needs, *self.assuming.needs, *self.domain, *self.assumed)
        is_met = self.in_polygon(at) and all(map(at.show, needs))
        return is_met and _are_real(at, [*self.domain, *self.assumed])


def _are_real(at: Facts, inequalities: list[Need]) -> bool:
    """By their parts, and not by chance at one point, as 1 + i*x is at 0."""
    positive = (need.form for need in inequalities if need.kind == "positive")
    return all(at.ranges(form) or at.ranges(at.expanded()[0](form)) for form in positive)


def _has_few_zeros(form: Form, facts: Facts) -> bool:
    """Whether they are among a polynomial's, and so fill no open set, as those of |y| + y do."""

    def is_plain(monomial: forms.Monomial) -> bool:
        return all(a.kind in ("name", "number") for a, _ in monomial)

    expansion = facts.expanded()[0]
    whole = expansion(form)
    rest = Form({m: c for m, c in whole.terms.items() if not is_plain(m)})
    conjugate = whole - rest * 2  # the product with it clears a square root
    found = expansion(times(whole, conjugate)) if rest else whole
    return all(map(is_plain, found.terms)) and not facts.show_zero(found)


def _between(form: Form, low: Form, high: Form) -> list[Need]:
    return [Need("positive", form - low), Need("positive", high - form)]


class Branch:
    """A condition on the part of its face where some variable equals one root.

    `limits` cut that part down, but only those that vary along it: none takes all of it away.
    """

    def __init__(
        self,
        region: Region,
        reading: Reading,
        row: Row,
        images: dict[str, Form],
        limits: Sequence[Need] = (),
    ) -> None:
        self.region, self.images = region, images
        bounding = region.place(images)
        bounding.needs += [Need("real", image) for image in images.values()]
        self.given = [Need("positive", reading(k, bounding)) for k in row.within]
        held = (reading(side, Place({}, [])).names() for side in row.surface or ())
        self.is_in_polygon = all(names.isdisjoint(region.variables[:2]) for names in held)
        self.given += region.box * self.is_in_polygon
        on_face = self._facts()
        is_away, not_negative = False, []
        for need in (*limits, *region.excluding):
            with suppress(ZeroDivisionError):
                moved = need._replace(form=(place := region.place(images)).substituted(need.form))
                is_strict = region.varies(moved) and not on_face.show_zero(moved.form)
                if need in limits:
                    if not all(map((so_far := self._facts()).show_continuous, place.needs)):
                        continue  # its value on the face need not be its limit from the cell
                    is_away = is_away or so_far.rule_out(moved.form)
                    is_strict = is_strict and _has_few_zeros(moved.form, on_face)
                if is_strict:
                    self.given.append(moved)
                    bounding.needs += place.needs
                elif need in limits:
                    not_negative.append(moved.form)
        self.facts, place = self._facts(), region.place(images)
        for form in not_negative:  # else the face does not touch the cell
            self.facts.learn_not_negative(form)
        self.needs, self.at_point = place.needs, bounding.needs
        self.is_empty = is_away or self.facts.are_contradictory()
        if not self.is_empty:
            self.residual = reading(row.left, place) - reading(row.right, place)
        for side in row.surface or ():  # it must have a value at the point of the witness
            reading(side, bounding)

    def _facts(self) -> Facts:
        region, given = self.region, [*self.region.on_parameters(), *self.given]
        return Facts(region.variables, region.cell, given, real=self.images.values())

    def shows(self, need: Need) -> bool:
        """Whether the function that has this need is continuous at each point of the face."""
        if self.is_in_polygon:
            return self.region.shows_continuous(self.facts, need)
        return self.facts.show_continuous(need)

    def holds_point(self, point: Cell) -> bool:
        at = Facts(self.facts.variables, {**self.facts.cell, **point})
        if self.is_empty or (self.is_in_polygon and not self.region.in_polygon(at)):
            return False
        needs = (*self.at_point, *self.given, *self.needs)
        return all(at.show(need, is_edge=True) for need in needs) and _are_real(at, self.given)
