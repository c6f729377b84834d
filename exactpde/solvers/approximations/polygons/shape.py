"""A polygon, as a shape for which drafts of certificates are found."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from math import ceil, log

from flint import acb, ctx, fmpq

from exactpde.errors import UndecidedError
from exactpde.language.domains.polygons import covers
from exactpde.progress import stage
from exactpde.solvers.approximations.dirichlet import Dirichlet, Draft, particular
from exactpde.solvers.approximations.polygons.cells import cuts
from exactpde.solvers.approximations.polygons.edges import Boundary, spaced
from exactpde.solvers.approximations.polygons.fitting import Fit, samples, search
from exactpde.solvers.approximations.polygons.outline import corners_of, point_of, value_at
from exactpde.solvers.approximations.polygons.sizes import bits_of, logarithm, rounded, unit_below
from exactpde.symbolic.balls import Balls
from exactpde.symbolic.building import add
from exactpde.symbolic.calculus import Calculus, tidy
from exactpde.symbolic.tree import Tree

_MOST_DIGITS = 300
_LEAST_SPARE = 10  # the checker's bound is at least about so many times the error that is sampled
_MOST_WORK = 450_000  # for all the checks of one problem, in products of short Taylor models


def recognised(problem: Dirichlet) -> Polygon | None:
    corners = corners_of(problem)
    return Polygon(problem, corners) if corners else None


class Polygon:
    def __init__(self, problem: Dirichlet, corners: list[tuple[Tree, Tree]]) -> None:
        self.problem, self.corners, self.variables = problem, corners, problem.variables
        self.boundary = Boundary(problem, corners)
        self.sketch, self.origin = self.boundary.sketch, self.boundary.origin

    def points(self) -> Sequence[Sequence[fmpq]]:
        sketch, unit = self.sketch, unit_below(self.sketch.diameter, 14)
        found = [
            sketch.low + complex(sketch.size.real * j, sketch.size.imag * k) / 16
            for j, k in product(range(1, 16), repeat=2)
        ]
        for (a, b), j in product(sketch.edges, range(1, 24)):
            found += [a + (b - a) * (spaced(j / 24) + d * sketch.turn) for d in (1e-3j, 0.03j)]
        inside = (z + self.origin for z in found if sketch.distance(z) < 0)
        return [(rounded(z.real, unit), rounded(z.imag, unit)) for z in inside]

    def contains(self, point: Sequence[fmpq]) -> bool:
        """The bound holds on the boundary too."""
        domain, balls = self.problem.domain, Balls(dict(zip(self.variables, point)))
        is_within = not domain.polygon or covers(domain.polygon, (point[0], point[1]))
        return is_within and all(acb(balls(tree)).real > 0 for tree in domain.positive)

    def of_formula(self, formula: Tree, accuracy: fmpq) -> Iterator[Draft]:
        """None if samples show that the maximum principle cannot give the accuracy."""
        slope, tidied = Calculus().derivative, tidy(formula)
        residual = add(*(slope(slope(tidied, x), x) for x in self.variables), -self.problem.source)
        with ctx.workprec(bits_of(accuracy) + 100):
            error = max(map(logarithm, samples(self.boundary, formula, 40 * len(self.corners))[1]))
            inside = (value_at(residual, self.variables, acb(*p)) for p in self.points()[::7])
            largest = max((logarithm(abs(value)) for value in inside), default=0.0)
        barrier = log(min(self.sketch.size.real, self.sketch.size.imag) ** 2 / 8)
        is_near = max(error, largest + barrier) < logarithm(accuracy)
        for fineness in (6, 18, 54) if is_near else ():
            yield self._draft(formula, Fit([], 0, [], error), accuracy / 10, fineness)

    def drafts(self, accuracy: fmpq) -> Iterator[Draft]:
        if (formula := particular(self.problem)) is None:
            raise UndecidedError(
                "on a polygon, an error bound needs a source with an exact particular solution: "
                "a sum of polynomials times exponentials, sines and cosines, "
                "or times powers of the distance from one point outside"
            )
        accuracy = max(accuracy, fmpq(1, 10**_MOST_DIGITS))
        # The finer the accuracy, the more zeros of the error lie in a cell and loosen its bound.
        spare, left = min(max(bits_of(accuracy) ** 2, 100), 3000), float(_MOST_WORK)
        for goal in (accuracy / spare, accuracy / spare**2):
            for fit in search(self.boundary, formula, goal):
                margin = logarithm(accuracy) - fit.error
                is_near = margin > log(_LEAST_SPARE)  # if not, a bound is still wanted
                aim = accuracy if is_near else fmpq(2) ** ceil(fit.error / log(2) + 4)
                fineness = 2 if is_near and margin < log(spare / 5) else 1
                draft = self._draft(formula, fit, aim, fineness)
                if (work := _work(fit, draft)) < left or len(fit.parts) == 1:
                    break
            yield draft
            left -= 3 * work
            if not is_near or left < 0:
                return
            yield self._draft(formula, fit, accuracy / 1000, 2 * fineness)
            if left < 4 * work:
                return

    @stage("choosing cells")
    def _draft(self, formula: Tree, fit: Fit, accuracy: fmpq, fineness: int) -> Draft:
        unit = fmpq(1, 2 ** (bits_of(accuracy) + 20))
        size = max([0, *(logarithm(c) for own in fit.coefficients for c in own)])
        with ctx.workprec(bits_of(accuracy) + 100):
            values = (value_at(formula, self.variables, point_of(c)) for c in self.corners)
            largest = max(size, *(min(logarithm(abs(value)), 1000) for value in values))
        bits = bits_of(accuracy) + ceil(largest / log(2)) + 50
        with ctx.workprec(bits):
            records = [
                part.record([rounded(c, unit) / unit for c in own])
                for part, own in zip(fit.parts, fit.coefficients)
            ]
            order, shares = cuts(
                self.boundary, formula, fit, size, logarithm(accuracy) - 6, fineness
            )
        function = {
            "shape": "polygon",
            "corners": self.corners,
            "formula": formula,
            "unit": unit,
            "series": [record for record in records if "kind" in record],
            "singular": [record for record in records if "corner" in record],
        }
        return Draft(function, order, bits, shares)


def _work(fit: Fit, draft: Draft) -> float:
    """The checker's, for a draft. An inverse or a logarithm costs about 12 products."""
    cells = sum(len(shares) + 1 for shares in draft.boundary)
    return cells * (fit.length / 2 + 12 * len(fit.parts)) * max(draft.order * draft.bits / 5000, 1)
