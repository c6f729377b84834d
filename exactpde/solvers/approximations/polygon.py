"""A particular solution plus harmonic functions, fitted to the data on a polygon's edges."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise, product
from math import atan, ceil, cos, inf, log, pi, tan
from typing import NamedTuple

from flint import acb, arb, arb_mat, ctx, fmpq

from exactpde.errors import UndecidedError
from exactpde.language.domains.polygons import around, covers
from exactpde.problems.formulas import Face
from exactpde.progress import steps
from exactpde.solvers.approximations.dirichlet import Dirichlet, Draft, particular
from exactpde.solvers.approximations.polygon_basis import Corner, Series, rounded, unit_below
from exactpde.solvers.approximations.polygon_outline import (
    Sketch,
    corners_of,
    point_of,
    value_at,
    vanishes_at,
)
from exactpde.symbolic.balls import AnalyticBalls, Balls
from exactpde.symbolic.building import add
from exactpde.symbolic.calculus import Calculus, tidy
from exactpde.symbolic.tree import Tree

_MOST_FUNCTIONS = 640  # and fewer in proportion past _USUAL_BITS
_USUAL_BITS = 260
_MOST_DIGITS = 300
_MOST_ORDER = 400
_MOST_CELLS = 400  # on one edge
_SPARE = 200  # the checker's bound exceeds the error that is sampled
_BLOCK = 256  # rows in one product of matrices, which bounds its memory
_RIDGE_BITS = 45  # coefficients may be so much larger than the error that they remove


class Fit(NamedTuple):
    parts: Sequence[Series | Corner]
    level: int
    coefficients: list[list[arb]]  # for each part
    error: float  # the natural logarithm of the largest one at the samples

    @property
    def length(self) -> int:
        return sum(map(len, self.coefficients))


def recognised(problem: Dirichlet) -> Polygon | None:
    corners = corners_of(problem)
    return Polygon(problem, corners) if corners else None


def _logarithm(value: arb | fmpq) -> float:
    if not (top := arb(value).abs_upper()).is_finite():
        return inf
    return float(top.log()) if top > 0 else -inf


def _spaced(share: float) -> float:
    """Closer together toward both ends, as the zeros of the error are."""
    return (1 - cos(pi * share)) / 2


def _seen_from(z: complex, level: int) -> list[float]:
    """Shares of the edge from 0 to 1, at equal angles from a point where a function is singular."""
    if (height := abs(z.imag)) < 1e-12:
        return []
    start, end = atan(-z.real / height), atan((1 - z.real) / height)
    count = round(1.5 * level * (end - start) / pi)
    return [z.real + height * tan(start + (end - start) * (j + 0.5) / count) for j in range(count)]


def _rows(parts: Sequence[Series | Corner], level: int, points: Sequence[acb]) -> arb_mat:
    """Rounded to a fixed point, at half the precision, so that Arb multiplies them as integers."""
    with ctx.workprec(ctx.prec // 2):
        one = arb(1)
        rows = ((value for part in parts for value in part.values(z, level)) for z in points)
        return arb_mat([[(value + one - one).mid() for value in row] for row in rows])


class Polygon:
    def __init__(self, problem: Dirichlet, corners: list[tuple[Tree, Tree]]) -> None:
        self.problem, self.corners, self.variables = problem, corners, problem.variables
        with ctx.workprec(400):
            points = list(map(point_of, corners))
            self.origin = complex(points[0])
            self.sketch = Sketch([complex(z) - self.origin for z in points])
            self._require_uncut(points)
            self.data = self._data(points)
            self.poles = self.sketch.poles(list(self._beside_data(points)))
        lengths = [abs(b - a) for a, b in self.sketch.edges]
        self.weights = [(1 / len(lengths) + length / sum(lengths)) / 2 for length in lengths]

    def _require_uncut(self, points: list[acb]) -> None:
        for tree, z in product(self.problem.domain.positive, points):
            if value_at(tree, self.variables, z).real < 0:
                raise UndecidedError(
                    "an inequality cuts the polygon; give the corners of what is left instead"
                )

    def _holds(self, face: Face, edge: Sequence[Sequence[Tree]], middle: acb) -> bool:
        is_within = all(value_at(tree, self.variables, middle).real > 0 for tree in face.within)
        return is_within and vanishes_at(face.left - face.right, self.variables, edge)

    def _data(self, points: list[acb]) -> list[Tree]:
        """For each edge."""
        found, unused = [], list(self.problem.conditions)
        for edge, (a, b) in zip(around(self.corners), around(points)):
            own = [c for c in self.problem.conditions if self._holds(c.face, edge, (a + b) / 2)]
            unused = [condition for condition in unused if condition not in own]
            if not own:
                raise UndecidedError(
                    f"an error bound needs a condition on each edge, and that from {_place(a)} "
                    f"to {_place(b)} has none"
                )
            found.append(own[0].data)
        if unused:
            raise UndecidedError(
                f"an error bound needs conditions on the boundary only, unlike {unused[0].label}"
            )
        lines = [c for c in self.problem.conditions if not c.face.within]
        if lines and self.problem.domain.polygon:
            raise UndecidedError(
                f"{lines[0].label} holds on a whole line; for an edge of a polygon, "
                "give the face after 'on', as in 'u = 0 on x = 0'"
            )
        for z, pair in zip([*points[1:], points[0]], around(found)):
            first, second = (value_at(data, self.variables, z) for data in pair)
            if (jump := abs(first - second)) > 0:
                raise UndecidedError(
                    f"the data jump at the corner {_place(z)}, by {float(jump):.3g}, "
                    "so no solution is continuous on the closed domain"
                )
        return found

    def points(self) -> Sequence[Sequence[fmpq]]:
        sketch, unit = self.sketch, unit_below(self.sketch.diameter, 14)
        found = [
            sketch.low + complex(sketch.size.real * j, sketch.size.imag * k) / 16
            for j, k in product(range(1, 16), repeat=2)
        ]
        for (a, b), j in product(sketch.edges, range(1, 24)):
            found += [a + (b - a) * (_spaced(j / 24) + d * sketch.turn) for d in (1e-3j, 0.03j)]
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
        with ctx.workprec(_bits(accuracy) + 100):
            error = max(map(_logarithm, self._samples(formula, 40 * len(self.corners))[1]))
            inside = (value_at(residual, self.variables, acb(*p)) for p in self.points()[::7])
            largest = max((_logarithm(abs(value)) for value in inside), default=0.0)
        barrier = log(min(self.sketch.size.real, self.sketch.size.imag) ** 2 / 8)
        is_near = max(error, largest + barrier) < _logarithm(accuracy)
        for fineness in (3, 9, 27) if is_near else ():
            yield self._draft(formula, Fit([], 0, [], error), accuracy / 10, fineness)

    def drafts(self, accuracy: fmpq) -> Iterator[Draft]:
        if (formula := particular(self.problem)) is None:
            raise UndecidedError(
                "on a polygon, an error bound needs a source with an exact particular solution: "
                "a sum of polynomials times exponentials, sines and cosines"
            )
        accuracy = max(accuracy, fmpq(1, 10**_MOST_DIGITS))
        for goal in (accuracy / _SPARE, accuracy / _SPARE**2):
            fit = self._search(formula, goal)
            if fit.error > _logarithm(accuracy):  # it is out of reach, but a bound is still wanted
                yield self._draft(formula, fit, fmpq(2) ** ceil(fit.error / log(2)), 1)
                return
            yield self._draft(formula, fit, accuracy, 1)
            yield self._draft(formula, fit, accuracy / 1000, 2)

    def _parts(self, bits: int) -> list[Series | Corner]:
        sketch, points = self.sketch, list(map(point_of, self.corners))
        middle = sketch.low + sketch.size / 2
        radius = max(abs(z - middle) for z in sketch.corners)
        return [
            Series(middle + self.origin, radius, is_pole=False),
            *(Series(z + self.origin, sketch.distance(z), is_pole=True) for z in self.poles),
            *(
                Corner(k, points, sketch.neighbours(k), cut, bits)
                for k in range(len(points))
                if (cut := sketch.cut(k))
            ),
        ]

    def _search(self, formula: Tree, goal: fmpq) -> Fit:
        """Raise the level as the rate of convergence so far suggests, while that is affordable."""
        with ctx.workprec(200):
            size = max(0, *map(_logarithm, self._samples(formula, 100)[1]))
        bits = _bits(goal) + ceil(size / log(2)) + _RIDGE_BITS
        most = _MOST_FUNCTIONS * _USUAL_BITS // max(bits, _USUAL_BITS)
        with ctx.workprec(2 * bits + 60):
            parts, target = self._parts(bits + 20), _logarithm(goal)
            ridge = (arb(goal) / (arb(size).exp() * 2**_RIDGE_BITS)) ** 2
            fits = [self._fit(formula, parts[:1], 4, ridge)]
            if fits[0].error > target:
                fits = [self._fit(formula, parts, 2, ridge)]
            while (last := fits[-1]).error > target:
                level = 2 * last.level
                is_slow = len(fits) > 2 and fits[-2].error - last.error < 1
                if is_slow and last.error < target + log(_SPARE / 10):
                    break
                if len(fits) > 1 and (gain := fits[-2].error - last.error) > 0:
                    wanted = (last.error - target) / gain * (last.level - fits[-2].level)
                    level = min(level, last.level + ceil(1.1 * wanted))
                    is_hopeless = (1 + wanted / last.level) * last.length > 1.5 * most
                    if is_hopeless and last.length > most / 2:
                        break
                level = min(level, last.level * most // last.length)
                if level <= last.level:
                    break
                fits.append(self._fit(formula, parts, level, ridge))
        return min(fits, key=lambda fit: fit.error)

    def _samples(
        self, formula: Tree, count: int, parts: Sequence[Series | Corner] = (), level: int = 0
    ) -> tuple[list[acb], list[arb]]:
        """Points of the boundary, and the values there of the harmonic function that is sought."""
        points, values = [], []
        edges = around(list(map(point_of, self.corners)))
        for k, ((a, b), data) in enumerate(zip(edges, self.data)):
            own, gap = ceil(count * self.weights[k]) + 2, data - formula
            shares = [_spaced((j + 0.5) / own) for j in range(own)]
            for part in parts:
                shares += _seen_from(complex((part.point - a) / (b - a)), level)
            for share in shares:
                points.append(z := a + (b - a) * share)
                value = value_at(gap, self.variables, z)
                if not (value.is_finite() and value.imag.contains(0)):
                    raise UndecidedError(
                        f"an error bound needs real and finite data, unlike those near {_place(z)}"
                    )
                values.append(value.real)
        return points, values

    def _fit(self, formula: Tree, parts: Sequence[Series | Corner], level: int, ridge: arb) -> Fit:
        """By the normal equations, at twice the precision that is wanted."""
        a, b = map(point_of, self.corners[:2])
        sizes = [len(part.values((a + b) / 2, level)) for part in parts]
        count = 2 * sum(size for size, part in zip(sizes, parts) if not part.is_pole)
        points, values = self._samples(formula, count, parts[1:], level)
        total, blocks = sum(sizes), []
        normal, right = arb_mat(total, total), arb_mat(total, 1)
        for start in steps(range(0, len(points), _BLOCK), f"fitting {total} functions"):
            matrix = _rows(parts, level, points[start : start + _BLOCK])
            wanted = arb_mat([[value.mid()] for value in values[start : start + _BLOCK]])
            normal += (transposed := matrix.transpose()) * matrix
            right += transposed * wanted
            blocks.append((matrix, wanted))
        for k in range(total):
            normal[k, k] += ridge
        found = normal.mid().solve(right.mid(), algorithm="approx").mid()
        gaps = (gap for matrix, wanted in blocks for gap in (matrix * found - wanted).entries())
        error = max(_logarithm(gap.mid()) for gap in gaps)
        entries = iter(found.entries())
        return Fit(parts, level, [list(islice(entries, size)) for size in sizes], error)

    def _draft(self, formula: Tree, fit: Fit, accuracy: fmpq, fineness: int) -> Draft:
        unit = fmpq(1, 2 ** (_bits(accuracy) + 20))
        size = max([0, *(_logarithm(c) for own in fit.coefficients for c in own)])
        with ctx.workprec(_bits(accuracy) + 100):
            values = (value_at(formula, self.variables, point_of(c)) for c in self.corners)
            largest = max(size, *(min(_logarithm(abs(value)), 1000) for value in values))
        bits = _bits(accuracy) + ceil(largest / log(2)) + 50
        with ctx.workprec(bits):
            records = [
                part.record([rounded(c, unit) / unit for c in own])
                for part, own in zip(fit.parts, fit.coefficients)
            ]
            order, cuts = self._cuts(formula, fit, size, _logarithm(accuracy) - 9, fineness)
        function = {
            "shape": "polygon",
            "corners": self.corners,
            "formula": formula,
            "unit": unit,
            "series": [record for record in records if "kind" in record],
            "singular": [record for record in records if "corner" in record],
        }
        return Draft(function, order, bits, cuts)

    def _cuts(
        self, formula: Tree, fit: Fit, size: float, target: float, fineness: int
    ) -> tuple[int, list[list[str]]]:
        """The order of the models, and cells on which they should be within exp(target).

        A cell also holds only a few zeros of the error, or a model's bound would far exceed it.
        """
        most, orders, cuts = min(ceil(max(size - target, 0) / 1.7) + 10, _MOST_ORDER), [8.0], []
        points = list(map(point_of, self.corners))
        for k, (a, b) in enumerate(around(points)):
            own, gap = (k, (k + 1) % len(points)), tidy(self.data[k] - formula)
            parts = [part for part in fit.parts if part.corner not in own]
            count = fineness * max(ceil(fit.length * self.weights[k] / 3), 4)
            shares = {fmpq(round(_spaced(j / count) * 2**20), 2**20) for j in range(count + 1)}
            pending = list(pairwise(sorted(shares)))
            for low, high in pending:
                middle, radius = (low + high) / 2, (high - low) / 2
                z, step = a + (b - a) * middle, (b - a) * radius
                order = min(
                    (self._growth(gap, parts, fit.level, size, z, step * ratio) - target)
                    / log(ratio)
                    for ratio in (3, 5, 10, 30)
                )
                if order > most and len(shares) < _MOST_CELLS and radius > fmpq(1, 2**30):
                    shares.add(middle)
                    pending += [(low, middle), (middle, high)]
                else:
                    orders.append(min(order, most))
            cuts.append(list(map(str, sorted(shares)[1:-1])))
        return ceil(max(orders)), cuts

    def _growth(
        self,
        gap: Tree,
        parts: Sequence[Series | Corner],
        level: int,
        size: float,
        z: acb,
        step: acb,
    ) -> float:
        """The logarithm of the largest term at z + t*step, for complex t in the unit disc."""
        own = self._size(gap, z, step)
        return max([own, *(size + part.growth(z, abs(step), level) for part in parts)])

    def _size(self, tree: Tree, z: acb, step: acb) -> float:
        """The same for a tree. It is infinite unless the tree is analytic in t."""
        t = acb(arb(0, 1), arb(0, 1))
        point = dict(zip(self.variables, (z.real + t * step.real, z.imag + t * step.imag)))
        moving = (
            name for name, d in zip(self.variables, (step.real, step.imag)) if not d.contains(0)
        )
        try:
            return _logarithm(abs(acb(AnalyticBalls(point, frozenset(moving))(tree))))
        except ZeroDivisionError:
            return inf

    def _beside_data(self, points: list[acb]) -> Iterator[complex]:
        """Points outside each edge, about as far from it as the data stay analytic."""
        for (a, b), data in zip(around(points), self.data):
            pending = [(fmpq(1, 2), fmpq(1, 2))]
            while pending:
                middle, radius = pending.pop()
                z, step = a + (b - a) * middle, (b - a) * radius * 2
                if self._size(data, z, step) < inf:
                    outside = complex(z - step * acb(0, 1.5 * self.sketch.turn)) - self.origin
                    yield from [outside] * (radius < fmpq(1, 2))
                elif radius > fmpq(1, 2**24):
                    pending += [(middle + side * radius / 2, radius / 2) for side in (-1, 1)]
                else:
                    raise UndecidedError(
                        f"an error bound needs smooth data, unlike those near {_place(z)}"
                    )


def _bits(accuracy: fmpq) -> int:
    return max(int(accuracy.q.bit_length() - accuracy.p.bit_length()), 0) + 1


def _short(value: arb) -> str:
    return f"{round(float(value), 6) + 0.0:.6g}"


def _place(z: acb) -> str:
    return f"({_short(z.real)}, {_short(z.imag)})"
