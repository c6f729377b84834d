"""Harmonic functions with small coefficients, fitted to the data by least squares."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from math import atan, ceil, log, pi, tan
from typing import NamedTuple

from flint import acb, arb, arb_mat, ctx, fmpq

from exactpde.errors import UndecidedError
from exactpde.language.domains.polygons import around
from exactpde.progress import stage, steps
from exactpde.solvers.approximations.polygons.basis import Corner, Part, Series
from exactpde.solvers.approximations.polygons.edges import Boundary, spaced
from exactpde.solvers.approximations.polygons.outline import place, value_at
from exactpde.solvers.approximations.polygons.poles import poles
from exactpde.solvers.approximations.polygons.sizes import bits_of, logarithm
from exactpde.symbolic.tree import Tree

MOST_FUNCTIONS = 720  # and fewer in proportion past _USUAL_BITS
_USUAL_BITS = 200
_BLOCK = 256  # rows in one product of matrices, which bounds its memory
_NEAR_ENOUGH, _USABLE = log(3), log(10)  # times the goal
_MOST_PARTS = 120  # the checker takes an inverse or a logarithm of each, on each cell
# A coefficient of this many bits more than the data costs the fit as much as missing its goal.
_SMALL_BITS, _LARGE_BITS = 2, 40
_HARMLESS_BITS = 40  # or of this many more than the goal, as doubles then lose less than that


class Fit(NamedTuple):
    parts: Sequence[Part]
    level: int
    coefficients: list[list[arb]]  # for each part
    error: float  # the natural logarithm of the largest one at the samples

    @property
    def length(self) -> int:
        return sum(map(len, self.coefficients))


def search(boundary: Boundary, formula: Tree, goal: fmpq) -> list[Fit]:
    """All fits that were tried, with the best first. Small coefficients come second to the goal."""
    with ctx.workprec(200):
        size = max(0, *map(logarithm, samples(boundary, formula, 100)[1]))
    bits = bits_of(goal) + ceil(size / log(2)) + _LARGE_BITS
    most = MOST_FUNCTIONS * _USUAL_BITS // max(bits, _USUAL_BITS)
    with ctx.workprec(2 * bits + 60):
        target, found = logarithm(goal), list[Fit]()
        loose, tight = (arb(goal) / arb(size).exp() / 2**k for k in (_LARGE_BITS, _SMALL_BITS))
        for is_sparse, ridge in ((False, tight.min(arb(2) ** -_HARMLESS_BITS)), (True, loose)):
            parts, fits = _parts(boundary, formula, bits + 20, is_sparse), list[Fit]()
            if not found:  # the solution may be a polynomial
                found.append(_fit(boundary, formula, parts[:1], 12, ridge))
            while found[0].error > target and (level := _next_level(fits, parts, target, most)):
                fits.append(_fit(boundary, formula, parts, level, ridge))
            found = sorted(found + fits, key=lambda fit: fit.error)
            if found[0].error < target + _USABLE:
                break
    return found


@stage("placing poles")
def _parts(boundary: Boundary, formula: Tree, bits: int, is_sparse: bool) -> list[Part]:
    sketch, points = boundary.sketch, boundary.points()
    middle = sketch.low + sketch.size / 2
    radius = max(abs(z - middle) for z in sketch.corners)
    return [
        Series(points[0] + middle, radius, is_pole=False),
        *(
            Series(points[0] + pole.centre, pole.clearance, True, pole.weight, pole.delay)
            for pole in poles(sketch, list(boundary.beside_data(formula)), is_sparse)
        ),
        *(
            Corner(k, points, sketch.neighbours(k), cut, bits)
            for k in range(len(points))
            if (cut := sketch.cut(k))
        ),
    ]


def _next_level(fits: Sequence[Fit], parts: Sequence[Part], target: float, most: int) -> int:
    """0 if the last fit is good enough, or no better one can be afforded."""
    level, done = 3, 0
    if fits:
        level, done = 2 * fits[-1].level, fits[-1].level
        if (missing := fits[-1].error - target) <= _NEAR_ENOUGH:
            return 0
        if fits[1:]:
            gain = max(fits[-2].error - fits[-1].error, 1e-3)
            wanted = done + ceil(missing / gain * (done - fits[-2].level))
            if _length(parts, wanted) > 1.5 * most and fits[-1].length > most / 3:
                return 0
            level = min(max(wanted, done + 2), 3 * done)
    while level > done and (
        _length(parts, level) > most or sum(p.length(level) > 0 for p in parts) > _MOST_PARTS
    ):
        level -= 1
    return level if level > done else 0


def _length(parts: Sequence[Part], level: int) -> int:
    return sum(part.length(level) for part in parts)


def samples(
    boundary: Boundary, formula: Tree, count: int, parts: Sequence[Part] = (), level: int = 0
) -> tuple[list[acb], list[arb]]:
    """Points of the boundary, and the values there of the harmonic function that is sought."""
    points, values = [], []
    for (a, b), data, weight in zip(around(boundary.points()), boundary.data, boundary.weights):
        own, gap = ceil(count * weight) + 2, data - formula
        shares = [spaced((j + 0.5) / own) for j in range(own)]
        for part in parts:
            shares += _seen_from(complex((part.point - a) / (b - a)), part.degree(level))
        for share in shares:
            points.append(z := a + (b - a) * share)
            value = value_at(gap, boundary.variables, z)
            if not (value.is_finite() and value.imag.contains(0)):
                raise UndecidedError(
                    f"an error bound needs real and finite data, unlike those near {place(z)}"
                )
            values.append(value.real)
    return points, values


def _seen_from(z: complex, degree: int) -> list[float]:
    """Shares of the edge from 0 to 1, at equal angles from a point where a function is singular."""
    if (height := abs(z.imag)) < 1e-13:
        return []
    start, end = atan(-z.real / height), atan((1 - z.real) / height)
    count = round(3 * degree * (end - start) / pi)
    return [z.real + height * tan(start + (end - start) * (j + 0.5) / count) for j in range(count)]


def _rows(parts: Sequence[Part], level: int, points: Sequence[acb]) -> arb_mat:
    """Rounded to a fixed point, at half the precision, so that Arb multiplies them as integers."""
    with ctx.workprec(ctx.prec // 2):
        one = arb(1)
        rows = ((value for part in parts for value in part.values(z, level)) for z in points)
        return arb_mat([[(value + one - one).mid() for value in row] for row in rows])


def _fit(boundary: Boundary, formula: Tree, parts: Sequence[Part], level: int, ridge: arb) -> Fit:
    """By the normal equations, at twice the precision that is wanted.

    It is least in the sum of the squares of the errors, and of ridge times each coefficient.
    """
    parts = [part for part in parts if part.length(level)]
    sizes = [part.length(level) for part in parts]
    count = 3 * sum(size for size, part in zip(sizes, parts) if not part.is_pole)
    points, values = samples(boundary, formula, count, [p for p in parts if p.is_pole], level)
    total, blocks = sum(sizes), []
    normal, right = arb_mat(total, total), arb_mat(total, 1)
    for start in steps(range(0, len(points), _BLOCK), f"fitting {total} functions"):
        matrix = _rows(parts, level, points[start : start + _BLOCK])
        wanted = arb_mat([[value.mid()] for value in values[start : start + _BLOCK]])
        normal += (transposed := matrix.transpose()) * matrix
        right += transposed * wanted
        blocks.append((matrix, wanted))
    for k in range(total):
        normal[k, k] += ridge**2
    with stage(f"solving for {total} coefficients"):
        found = normal.mid().solve(right.mid(), algorithm="approx").mid()
        gaps = (gap for matrix, wanted in blocks for gap in (matrix * found - wanted).entries())
        error = max(logarithm(gap.mid()) for gap in gaps)
    entries = iter(found.entries())
    return Fit(parts, level, [list(islice(entries, size)) for size in sizes], error)
