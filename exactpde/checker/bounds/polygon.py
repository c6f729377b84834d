"""The error of a formula plus harmonic functions, on the boundary of a polygon."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from gmpy2 import mpq

from exactpde.checker.bounds.cells import largest
from exactpde.checker.bounds.dirichlet import Dirichlet, Formula
from exactpde.checker.bounds.functions import Models
from exactpde.checker.bounds.harmonics import Corner, Series
from exactpde.checker.bounds.models import Model, Space
from exactpde.checker.bounds.outline import Outline
from exactpde.checker.bounds.patches import Cover, Patch, require_met
from exactpde.checker.core.budget import on_credit
from exactpde.checker.core.reading import array, number, rationals, record
from exactpde.checker.core.refusals import InconclusiveError, expect
from exactpde.checker.formulas import forms, polygons
from exactpde.checker.formulas.forms import Form
from exactpde.checker.formulas.showing import require_shown
from exactpde.checker.numbers.intervals import Box, Interval


class Polygon:
    def __init__(self, problem: Dirichlet) -> None:
        keys = ("shape", "corners", "formula", "unit", "series", "singular")
        given = record(problem.given.function, "the function", keys)
        self.problem, self.outline = problem, Outline(problem, given["corners"])
        self.points = [Box(*(problem.value(c).re for c in p)) for p in self.outline.corners]
        self.formula, parts = problem.read(given["formula"]), (number(given["unit"]), self.outline)
        self.series = [Series(entry, *parts) for entry in array(given["series"], "the series")]
        self.singular = [Corner(entry, *parts) for entry in array(given["singular"], "singular")]
        self.text = (
            f"a formula plus {len(self.series)} harmonic series, "
            f"and singular harmonic functions at {len(self.singular)} corners"
        )

    def patches(self) -> Sequence[Patch]:
        """Trapezoids, or a fan of quadrilaterals if inequalities give a convex polygon."""
        r, points = self.problem.enclosures.rounding, self.points
        if stated := self.problem.statement.extent.polygon:
            quadrilaterals = [
                [r.number(x, line.at(x)) for x in (start, end) for line in lines]
                for start, end, *lines in polygons.pieces(stated)
                if start < end
            ]
        else:
            quadrilaterals = [
                [points[0], points[k], points[min(k + 2, len(points) - 1)], points[k + 1]]
                for k in range(1, len(points) - 1, 2)
            ]
        return [partial(self._between, corners) for corners in quadrilaterals]

    def _between(self, corners: Sequence[Box], shares: Sequence[Model]) -> dict[str, Model]:
        """Interpolate linearly between the points of each pair, once for each share."""
        points = list(map(shares[0].space.constant, corners))
        for share in shares:
            points = [a + (b - a) * share for a, b in zip(points[::2], points[1::2])]
        return {name: points[0].part(k) for k, name in enumerate(self.problem.variables)}

    def barrier(self) -> Interval:
        """(x - a)*(b - x)/2 between the least and the greatest x, or the same in y."""
        hull = Box.hull(self.points)
        width = min(hull.re - hull.re, hull.im - hull.im, key=lambda gap: gap.high)
        return width.square() * width.rounding.number(mpq(1, 8)).re

    def residual(self, cover: Cover, goal: mpq) -> Interval:
        cover.require(self.formula.needs)
        form = self.problem.laplacian(self.formula.form) - self.problem.equation.data.form
        if self.problem.facts.show_zero(form):
            return cover.space.rounding.zero
        return cover.bound(lambda models: models(form), goal, "the residual")

    def distance(self, form: Form, cover: Cover, goal: mpq) -> Interval:
        what = "the candidate's error"
        return cover.bound(lambda models: self._minus(form, models, self.singular), goal, what)

    def _minus(self, form: Form, models: Models, singular: Sequence[Corner]) -> Model:
        x, y = (models.values[name] for name in self.problem.variables)
        z = x + y * models.space.polynomial([[], [mpq(1)]])
        parts = [*(series(z) for series in self.series), *(corner(z) for corner in singular)]
        return sum(parts, models(self.formula.form - form))

    def boundary_errors(self) -> Sequence[Interval]:
        problem, count = self.problem, len(self.points)
        faces = [(self.outline.edge_of(c.row), c.data) for c in problem.conditions]
        require_shown(len(dict(faces)) == count, "each edge has a condition")
        cuts = array(problem.hints.get("boundary"), "the cuts of the edges", count)
        errors = [largest(self._errors(k, data, cuts[k])) for k, data in faces]
        self._require_continuous(faces)
        return errors

    def _errors(self, k: int, data: Formula, cuts: Any) -> Iterator[Interval]:
        """The cuts are the shares of the edge that lie between its cells, so there is no gap."""
        shares = [mpq(0), *rationals(array(cuts, "an edge's cuts")), mpq(1)]
        expect(all(a < b for a, b in pairwise(shares)), "an edge's cuts must rise from 0 to 1")
        space = Space(self.problem.given.order, self.problem.given.bits)
        for a, b in pairwise(shares):
            yield self._error(k, data, space.polynomial([[(a + b) / 2, (b - a) / 2]]))

    @on_credit()
    def _error(self, k: int, data: Formula, share: Model) -> Interval:
        """A bound on the stored function minus the data, on one cell of edge k."""
        space, after = share.space, (k + 1) % len(self.points)
        start, end = self.points[k], self.points[after]
        others = [corner for corner in self.singular if corner.index not in (k, after)]
        models = Models(space, self._between([start, end], [share]))
        try:
            require_met(models, data.needs)
            error = self._minus(data.form, models, others)
            for corner in self.singular:
                if corner.index == k:
                    error += corner.on_own_edge(end, share)
                elif corner.index == after:
                    error += corner.on_own_edge(start, space.one - share)
        except ArithmeticError:
            x, y = (model.centre().range().re.low for model in models.values.values())
            raise InconclusiveError(
                "it cannot be shown that the data and the stored function are smooth along "
                f"the boundary near ({x:.6g}, {y:.6g})"
            ) from None
        return error.size()

    def _require_continuous(self, faces: list[tuple[int, Formula]]) -> None:
        """The needs of the data have been shown on their closed edges."""
        outline, is_zero, chosen = self.outline, self.problem.facts.show_zero, dict(faces)
        share = forms.name(self.problem.variables[0])
        for k, data in faces:
            a, b = outline.edges[k]
            along = (a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]))
            gap = outline.at(data.form - chosen[k].form, along)
            require_shown(is_zero(gap), "the conditions on one edge agree")
            jump = outline.at(data.form - chosen[(k + 1) % len(chosen)].form, b)
            require_shown(is_zero(jump), "the data do not jump at a corner")
