"""Exact integrals of polynomials over boxes, simplices, balls, spheres and ellipsoids.

A shape is the affine image of one on which the mean of a monomial has a formula. Means are rational
in the shape's data, so pi and square roots enter only through its `size`. The data are constants,
and may hold symbols. A shape lies in the tower's first variables, or in those whose indices are
given as `axes`; the others stay in the result.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import factorial, prod

from flint import fmpq

from exactpde.algebra.field import constants, radicals
from exactpde.algebra.field.expr import Expr, Operand, as_exact, total
from exactpde.algebra.field.substitution import Substitution
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.polynomials.interface import Monomial

Axes = Sequence[int] | None


class Shape:
    """A set with its measure. `size` is its length, area or volume."""

    def __init__(
        self,
        size: Expr,
        axes: Sequence[int],
        reference_mean: Callable[[Monomial], Operand],
        images: Sequence[Expr] = (),
    ) -> None:
        self.size, self.axes = size, list(axes)
        tower = size.tower
        self._reference_mean = reference_mean
        self._moved = {
            tower.variables[k]: image
            for k, image in zip(axes, images)
            if image != constants.variable(tower, k)
        }
        self._known: dict[Monomial, fmpq | Expr] = {}

    def integral(self, polynomial: Expr) -> Expr:
        return self.mean(polynomial) * self.size

    def mean(self, polynomial: Expr) -> Expr:
        """The integral divided by the size."""
        tower = polynomial.tower
        if self._moved:
            polynomial = Substitution(tower, self._moved)(polynomial)
        sums: dict[Monomial, Operand] = {}
        for monomial, coefficient in polynomial.terms().items():
            if mean := self._reference_mean(tuple([monomial[k] for k in self.axes])):
                rest = tuple([0 if k in self.axes else n for k, n in enumerate(monomial)])
                sums[rest] = sums.get(rest, 0) + as_exact(coefficient) * mean
        return polynomial.from_terms(sums)

    def monomial_mean(self, monomial: Monomial) -> fmpq | Expr:
        """The mean of a monomial in the shape's own variables: an `fmpq` where it is rational."""
        if monomial not in self._known:
            tower = self.size.tower
            if self._moved:
                powers = dict(zip(self.axes, monomial))
                whole = tuple(powers.get(k, 0) for k in range(len(tower.variables)))
                mean = self.mean(self.size.from_terms({whole: 1}))
            else:
                mean = Expr.number(tower, self._reference_mean(monomial))
            self._known[monomial] = mean.scalar()
        return self._known[monomial]

    def monomial_integral(self, monomial: Monomial) -> Expr:
        return self.size * self.monomial_mean(monomial)


def box(tower: Tower, sides: Sequence[tuple[Operand, Operand]], axes: Axes = None) -> Shape:
    """The product of intervals, each given by its lower and its upper end."""
    ends = [(_scalar(tower, low), _scalar(tower, high)) for low, high in sides]
    known: dict[tuple[int, int], Operand] = {}

    def along(side: int, power: int) -> Operand:
        if (side, power) not in known:
            (low, high), n = ends[side], power + 1
            known[side, power] = (high**n - low**n) / ((high - low) * n)
        return known[side, power]

    size = Expr.number(tower, _product([high - low for low, high in ends]))
    return Shape(
        size, axes or range(len(ends)), lambda m: _product([*map(along, range(len(m)), m)])
    )


def simplex(tower: Tower, vertices: Sequence[Sequence[Operand]], axes: Axes = None) -> Shape:
    """The simplex with n + 1 vertices in n variables.

    Its size is signed: it is negative if the edges from the first vertex are left-handed.
    """
    first, *others = [[Expr.number(tower, c) for c in vertex] for vertex in vertices]
    count, axes = len(first), axes or range(len(first))
    edges = [[c - start for c, start in zip(vertex, first)] for vertex in others]
    images = [
        start + total(tower, (e[j] * constants.variable(tower, k) for e, k in zip(edges, axes)))
        for j, start in enumerate(first)
    ]

    def mean(monomial: Monomial) -> fmpq:  # Dirichlet's integral
        top = factorial(count) * prod(map(factorial, monomial))
        return fmpq(top, factorial(count + sum(monomial)))

    return Shape(determinant(edges) / factorial(count), axes, mean, images)


def ball(tower: Tower, centre: Sequence[Operand], radius: Operand, axes: Axes = None) -> Shape:
    radius, count = Expr.number(tower, radius), len(centre)
    size = _unit_ball(tower, count) * radius**count
    return _round(size, centre, [radius**2] * count, count + 2, axes)


def sphere(tower: Tower, centre: Sequence[Operand], radius: Operand, axes: Axes = None) -> Shape:
    """The surface of a ball, with its area as the measure."""
    radius, count = Expr.number(tower, radius), len(centre)
    size = _unit_ball(tower, count) * radius ** (count - 1) * count
    return _round(size, centre, [radius**2] * count, count, axes)


def ellipsoid(quadric: Expr, axes: Axes = None) -> Shape:
    """The solid where the quadric is negative, with any centre and any cross terms.

    The quadratic part must be positive definite in the axes, and the solid not empty.
    """
    tower = quadric.tower
    axes = axes or range(len(tower.variables))
    weights, shifts = [], []
    for k in axes:  # completing the squares leaves a sum of weight*(variable + shift)^2
        slope = quadric.diff(k)
        weights.append(slope.diff(k) / 2)
        shifts.append(slope / slope.diff(k) - constants.variable(tower, k))
        quadric -= slope**2 / (weights[-1] * 4)
    images: dict[int, Expr] = {}
    for k, shift in reversed(list(zip(axes, shifts))):  # a shift has only later variables
        later = Substitution(tower, {tower.variables[j]: image for j, image in images.items()})
        images[k] = constants.variable(tower, k) - later(shift)
    squares = [-quadric / weight for weight in weights]
    size = _unit_ball(tower, len(axes)) * _root_of_product(squares)
    return Shape(size, axes, _round_mean(squares, len(axes) + 2), [images[k] for k in axes])


def _root_of_product(squares: list[Expr]) -> Expr:
    """For positive factors. Their ratios are taken out first, so that R^2 * R^2 gives R^2."""
    first, count = squares[0], len(squares)
    ratios = Expr.number(first.tower, _product([square / first for square in squares]))
    return first ** (count // 2) * radicals.sqrt(ratios * first ** (count % 2))


def _round(
    size: Expr, centre: Sequence[Operand], squares: list[Expr], first: int, axes: Axes
) -> Shape:
    axes = axes or range(len(centre))
    images = [constants.variable(size.tower, k) + c for k, c in zip(axes, centre)]
    return Shape(size, axes, _round_mean(squares, first), images)


def _round_mean(squares: list[Expr], first: int) -> Callable[[Monomial], Operand]:
    """Means about the centre, given the squares of the semi-axes.

    On the unit sphere in n variables, x^(2a) has the mean (2a - 1)!!/(n (n + 2) ...), with |a|
    factors below the line. In the ball they start at n + 2. That start is `first`.
    """
    scales = [square.scalar() for square in squares]

    def mean(monomial: Monomial) -> Operand:
        if any(power % 2 for power in monomial):
            return 0
        top = prod(prod(range(1, power, 2)) for power in monomial)
        bottom = prod(range(first, first + sum(monomial), 2))
        return _product([fmpq(top, bottom), *(s ** (n // 2) for s, n in zip(scales, monomial))])

    return mean


def _unit_ball(tower: Tower, count: int) -> Expr:
    """The volume of the unit ball, which is 2*pi/n times that in two variables fewer."""
    volume = Expr.number(tower, 1 + count % 2)
    for n in range(count, 1, -2):
        volume *= constants.pi(tower) * fmpq(2, n)
    return volume


def determinant(rows: list[list[Expr]]) -> Expr:
    result = Expr.number(rows[0][0].tower, 1)
    while rows:
        place = next((k for k, row in enumerate(rows) if row[0]), None)
        if place is None:
            return result * 0
        pivot, *rest = rows[place]
        result *= pivot * (-1) ** place
        others = rows[:place] + rows[place + 1 :]
        rows = [[c - r * row[0] / pivot for c, r in zip(row[1:], rest)] for row in others]
    return result


def _scalar(tower: Tower, value: Operand) -> fmpq | Expr:
    return Expr.number(tower, value).scalar()


def _product(factors: Sequence[Operand]) -> Operand:
    result: Operand = 1
    for factor in factors:
        result = result * factor
    return result
