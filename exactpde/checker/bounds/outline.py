"""The exact geometry of a polygon: that it is the domain, and which edge each face is."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Any, TypeAlias

from exactpde.checker.bounds.dirichlet import Dirichlet, Formula
from exactpde.checker.core.budget import on_credit
from exactpde.checker.core.reading import array
from exactpde.checker.core.refusals import expect, require, within
from exactpde.checker.formulas import forms
from exactpde.checker.formulas.forms import Form
from exactpde.checker.formulas.places import Place
from exactpde.checker.formulas.showing import require_shown
from exactpde.checker.formulas.statement import Row

Point: TypeAlias = tuple[Form, Form]


def _turn(p: Point, a: Point, b: Point) -> Form:
    return (a[0] - p[0]) * (b[1] - p[1]) - (a[1] - p[1]) * (b[0] - p[0])


def _dot(p: Point, a: Point, b: Point) -> Form:
    return (a[0] - p[0]) * (b[0] - p[0]) + (a[1] - p[1]) * (b[1] - p[1])


class Outline:
    """A simple polygon whose inside is the domain. Edge k goes from corner k to the next."""

    def __init__(self, problem: Dirichlet, corners: Any) -> None:
        self.problem, self.sign = problem, problem.sign
        expect(len(problem.variables) == 2, "a polygon's problem has two variables")
        pairs = [array(pair, "a corner", 2) for pair in array(corners, "the corners")]
        expect(len(pairs) > 2, "a polygon needs 3 corners")
        within("names", len(pairs), "the number of corners")
        self.corners = [(self._coordinate(x), self._coordinate(y)) for x, y in pairs]
        self.edges = list(pairwise([*self.corners, self.corners[0]]))
        self._require_simple()
        self._require_domain()

    def _coordinate(self, node: Any) -> Form:
        form, needs = self.problem.read(node)
        expect(not (needs or form.names()), "a corner is not constant")
        require_shown(not self.problem.value(form).im, "a corner is real")
        return form

    def _lies_on(self, p: Point, a: Point, b: Point) -> bool:
        return self.sign(_turn(p, a, b)) == 0 and self.sign(_dot(p, a, b)) <= 0

    @on_credit()
    def _require_simple(self) -> None:
        """No edge holds a corner but its own two, and no two edges cross."""
        count = len(self.corners)
        for k, edge in enumerate(self.edges):
            others = (self.corners[(k + j) % count] for j in range(2, count))
            require(not any(self._lies_on(p, *edge) for p in others), "the polygon touches itself")
        for pair in combinations(self.edges, 2):
            parted = (
                self.sign(_turn(*line, a)) * self.sign(_turn(*line, b)) < 0
                for line, (a, b) in (pair, pair[::-1])
            )
            require(not all(parted), "the polygon crosses itself")

    def _require_domain(self) -> None:
        """Inequalities that hold all over the inside, and fail on each edge, leave just that."""
        extent = self.problem.statement.extent
        signs = [self._signs(self.problem.read(k)) for k in extent.positive]
        is_whole = all(min(own) >= 0 and max(own) > 0 for own in signs)
        require(is_whole, "an inequality of the domain cuts the polygon")
        stated = [(forms.number(x), forms.number(y)) for x, y in extent.polygon]
        ends = [(k, (k + 1) % len(self.corners)) for k in range(len(self.corners))]
        is_fenced = all(any(own[j] == own[k] == 0 for own in signs) for j, k in ends)
        require(stated == self.corners if stated else is_fenced, "the polygon is not the domain")

    def _signs(self, formula: Formula) -> list[int]:
        """At the corners, of a formula that must be real and of degree 1 at most."""
        form, needs = formula
        slopes = [self.problem.derivatives(form, x) for x in self.problem.variables]
        is_affine = not needs and not any(slope.names() for slope in slopes)
        require_shown(is_affine, "each inequality and each face is of degree 1")
        return [self.sign(self.at(form, corner)) for corner in self.corners]

    def at(self, form: Form, point: Point) -> Form:
        return Place(dict(zip(self.problem.variables, point)), []).substituted(form)

    def edge_of(self, row: Row) -> int:
        """The number of the edge that, without its ends, is exactly the face of a condition.

        The surface must hold both ends of the edge. Each limit must be positive between them, one
        limit must vanish at the first end, and another at the second.
        """
        left, right = map(self.problem.read, row.surface or ())
        on = self._signs(Formula(left.form - right.form, [*left.needs, *right.needs]))
        limits = [self._signs(self.problem.read(k)) for k in row.within]
        found = []
        for j, k in pairwise([*range(len(on)), 0]):
            ends = {(own[j], own[k]) for own in limits}
            if any(on) and on[j] == on[k] == 0 and ends - {(1, 1)} == {(0, 1), (1, 0)}:
                found.append(j)
        require_shown(bool(found), "the face of each condition is one whole edge")
        return found[0]

    def excludes(self, p: Point) -> bool:
        """The point is on no edge, and an even number of edges pass to its right."""
        crossings = 0
        for a, b in self.edges:
            if self._lies_on(p, a, b):
                return False
            first, second = (self.sign(end[1] - p[1]) > 0 for end in (a, b))
            crossings += first != second and (self.sign(_turn(p, a, b)) > 0) == second
        return crossings % 2 == 0

    def misses_ray(self, k: int, behind: Sequence[Form]) -> bool:
        """The ray from corner k, away from the direction `behind`, meets no edge again.

        Each other corner on the ray's line, and each edge that crosses that line, must lie behind
        corner k. The ray is unbounded, so it then lies outside the polygon.
        """
        p, count = self.corners[k], len(self.corners)
        q = (p[0] + behind[0], p[1] + behind[1])
        sides = [self.sign(_turn(p, q, corner)) for corner in self.corners]
        level = (c for j, c in enumerate(self.corners) if j != k and not sides[j])
        return all(self.sign(_dot(p, q, corner)) > 0 for corner in level) and all(
            self.sign(_turn(p, *edge)) == sides[(j + 1) % count]
            for j, edge in enumerate(self.edges)
            if sides[j] * sides[(j + 1) % count] < 0
        )
