"""A domain as a box or an ellipsoid, on which a basis can be made orthogonal."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from random import Random
from typing import TYPE_CHECKING

from flint import fmpq

from exactpde.algebra.field import radicals
from exactpde.algebra.field.constants import is_real, variable
from exactpde.algebra.field.enclose import sign
from exactpde.algebra.field.expr import Expr
from exactpde.errors import InputError
from exactpde.problems.equations import Vector
from exactpde.problems.questions import Cuboid, Ellipsoid, Solid
from exactpde.symbolic.tree import ONE, Power, Tree, rational

if TYPE_CHECKING:
    from exactpde.language.domains.region import Inequality, Region

_MOST_SAMPLES = 60


class _NoSolidError(Exception):
    """The domain is no box and no ellipsoid, at least for the symbols' sample values."""


def read_solid(region: Region, expand: Callable[[Tree], Expr], positive: Vector) -> Solid:
    """The solid. What its symbols must make positive is added to `positive`.

    Signs are read at the symbols' samples, so those are moved until they give a solid.
    """
    tower = expand(ONE).tower
    symbols, random = tower.of_kind("symbol"), Random(0)
    # An inner product conjugates, so the roots and logarithms of symbols have to be real.
    branched = (g for g in tower.slots if g.kind in ("radical", "log"))
    arguments = [g.operand for g in branched if g.inputs and not g.varies]
    for _ in range(_MOST_SAMPLES if symbols else 1):
        reader = _Reader(expand)
        try:
            for value in (*positive, *arguments, *map(expand, region.assumptions)):
                reader.positive(value)
            solid = reader.solid(region)
        except _NoSolidError:
            for symbol in symbols:
                size = fmpq(random.randint(101, 199), 101) * fmpq(4) ** random.randint(-2, 4)
                symbol.sample = size * random.choice((1, 1, 1, -1))
        else:
            positive += [value for value in reader.assumed if value not in positive]
            return solid
    raise InputError(
        "orthogonal needs a domain that is a box, a ball or an ellipsoid in all of "
        f"{', '.join(region.variables)}: two bounds on each variable, as in 0 < x < 1, or one "
        "quadratic inequality, as in x^2 + 4*y^2 < 1"
    )


def _require(is_met: object) -> None:
    if not is_met:
        raise _NoSolidError


class _Reader:
    def __init__(self, expand: Callable[[Tree], Expr]) -> None:
        self.expand, self.assumed = expand, Vector()

    def positive(self, value: Expr) -> Expr:
        _require(sign(value) == 1)
        if value.inputs() and value not in self.assumed:
            self.assumed.append(value)
        return value

    def solid(self, region: Region) -> Solid:
        walls, count = list(map(self.wall, region.inequalities)), len(region.variables)
        _require(all(w.is_polynomial() and w.degree() <= 2 and is_real(w) for w in walls))
        _require(not region.corners)
        if len(walls) == 1 and count > 1:
            return self.ellipsoid(walls[0], range(count))
        ends: dict[tuple[int, int], Expr] = {}  # by variable, and by the side that is inside
        for wall in walls:
            _require(len(axes := [k for k in range(count) if wall.diff(k)]) == 1)
            k, slope = axes[0], wall.diff(axes[0])
            if slope.is_constant():
                self.positive(slope * (side := sign(slope) or 0))
                new = {(k, side): variable(wall.tower, k) - wall / slope}
            else:
                (centre,), (radius,) = self.ellipsoid(wall, axes)
                new = {(k, 1): centre - radius, (k, -1): centre + radius}
            _require(ends.keys().isdisjoint(new))
            ends |= new
        _require(len(ends) == 2 * count)
        for k in range(count):
            self.positive(ends[k, -1] - ends[k, 1])
        return Cuboid([(ends[k, 1], ends[k, -1]) for k in range(count)])

    def wall(self, inequality: Inequality) -> Expr:
        """A function that is positive inside. A root below a bound is squared."""
        small = inequality.small
        if not (isinstance(small, Power) and rational(small.exponent) == fmpq(1, 2)):
            return self.expand(inequality.positive)
        bound, square = self.expand(inequality.large), self.expand(small.base)
        _require(bound.is_constant() and square.is_polynomial() and square.degree() == 2)
        wall = self.positive(bound) ** 2 - square
        # If the radicand could be negative, the root would cut a hole.
        axes = [k for k in range(len(wall.tower.variables)) if wall.diff(k)]
        _require(_completed(wall, axes)[2] == bound**2)
        return wall

    def ellipsoid(self, wall: Expr, axes: Sequence[int]) -> Ellipsoid:
        centres, weights, peak = _completed(wall, axes)
        _require(all(sign(value) == 1 for value in (peak, *weights)))
        if all(value.inputs() for value in (peak, *weights)):  # or the radii fix all the signs
            self.positive(peak)
        return Ellipsoid(centres, [self.root(peak / weight) for weight in weights])

    def root(self, square: Expr) -> Expr:
        """The root of R^2 is R, which is then assumed to be positive."""
        outside = square * 0 + 1
        for polynomial, power in ((square.num, 1), (square.den, -1)):
            for factor, times in polynomial.factor_squarefree()[1] if square.inputs() else ():
                outside *= Expr(square.tower, factor) ** (times // 2 * power)
        root = radicals.sqrt(square / outside**2) * outside * (sign(outside) or 0)
        for radical in (g for g in root.generators() if g.kind == "radical"):
            self.positive(radical.operand)
        return self.positive(root)


def _completed(wall: Expr, axes: Sequence[int]) -> tuple[Vector, Vector, Expr]:
    """Centres, weights and a peak, such that the wall is peak - sum of weight*(x - centre)^2."""
    centres, weights = [], []
    for k in axes:
        _require(weight := -wall.diff(k, 2) / 2)
        centres.append(variable(wall.tower, k) + wall.diff(k) / (weight * 2))
        weights.append(weight)
        wall += wall.diff(k) ** 2 / (weight * 4)
    return centres, weights, wall
