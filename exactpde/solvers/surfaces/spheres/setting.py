"""A problem as it is seen from the common centre of its spheres."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from exactpde.algebra.calculus.radial import Centre, Kind, NotRadialError, Radial, squared_radius
from exactpde.algebra.field import exponentials, radicals
from exactpde.algebra.field.enclose import real_sign
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.forms.expansion import Expansion, NoNormalFormError
from exactpde.algebra.polynomials.interface import Monomial
from exactpde.problems.equations import Equation, PeriodicCondition
from exactpde.problems.problem import PDEProblem

IsPositive = Callable[[Expr], bool]  # whether the problem's assumptions make a constant positive


class Sphere:
    def __init__(self, square: Expr, is_positive: IsPositive) -> None:
        self.square, self.is_positive = square, is_positive
        self.known: dict[tuple[fmpq, int], Expr] = {}

    def value(self, kind: Kind) -> Expr:
        """Of the powers of r and of its logarithm."""
        if (key := (kind.power, kind.logarithms)) not in self.known:
            base, count = (self.square, 2) if (kind.power / 2).q == 1 else self._root
            found = exponentials.power(base, base * 0 + kind.power / count)
            if kind.logarithms:
                base, count = self._root
                found *= (exponentials.log(base) * (2 // count)) ** kind.logarithms
            self.known[key] = found
        return self.known[key]

    @cached_property
    def _root(self) -> tuple[Expr, int]:
        """The radius and 1, if that is simple, as a is for a^2 and a > 0. Else the square and 2."""
        tower, root = self.square.tower, self.square * 0 + 1
        for polynomial, side in ((self.square.num, 1), (self.square.den, -1)):
            for factor, times in polynomial.factor()[1]:
                base = Expr(tower, tower.reduce(factor))
                if times > 1 and base.inputs():
                    signs = (sign for sign in (1, -1) if self.is_positive(base * sign))
                    root *= (base * next(signs, 0) or root * 0 + 1) ** (side * (times // 2))
        rest = self.square / root**2
        return (self.square, 2) if rest.inputs() else (root * radicals.sqrt(rest), 1)


class Point(NamedTuple):
    """It is measured from the centre."""

    coordinates: list[Expr]
    sphere: Sphere


class Operator(NamedTuple):
    terms: list[tuple[int, Monomial, Radial]]  # a field, the orders of a derivative, a coefficient
    source: Radial


class Setting:
    """Raises NotRadialError unless every boundary is a sphere, and all have one centre."""

    def __init__(self, problem: PDEProblem, is_positive: IsPositive) -> None:
        self.problem, self.is_positive, domain = problem, is_positive, problem.domain
        if "t" in problem.variables or (domain and domain.polygon):
            raise NotRadialError
        try:
            walls = list(map(Expansion(problem.tower), domain.positive if domain else ()))
        except NoNormalFormError:
            raise NotRadialError from None
        known = [*(c.surface for c in problem.conditions), *walls]
        first = next((each for each in known if each.is_polynomial()), None)
        data = [*known, *problem.data(), *(far.source for far in problem.at_infinity)]
        if first is None and all(each.is_polynomial() for each in data):
            first = squared_radius(problem.tower)
        self.centre = Centre.of(data) if first is None else Centre(first)
        self.spheres: list[Sphere] = []
        self.known: list[tuple[Expr, Radial]] = []
        self.walls = list(map(self._wall, walls))  # the squared radius, and 1 if it is an inner one
        self.equations = list(map(self._operator, problem.equations))
        self.on_spheres = [
            (self._operator(c.equation), self._sphere(self._wall(c.surface)[0]))
            for c in problem.conditions
        ]
        self.at_infinity = list(map(self._operator, problem.at_infinity))
        self.at_points = [(self._places(c), c.value) for c in problem.periodic]

    @property
    def holds_centre(self) -> bool:
        return bool(self.walls) and all(side < 0 for _, side in self.walls)

    @property
    def is_bounded(self) -> bool:
        return any(side < 0 for _, side in self.walls)

    def _operator(self, equation: Equation) -> Operator:
        read = self._read
        terms = [(field, orders, read(c)) for (field, orders), c in equation.terms.items()]
        return Operator(terms, read(equation.source))

    def _read(self, function: Expr) -> Radial:
        """Each sphere often has the same data."""
        for known, radial in self.known:
            if known == function:
                return radial
        self.known.append((function, self.centre.read(function)))
        return self.known[-1][1]

    def _wall(self, function: Expr) -> tuple[Expr, int]:
        """Where a*r + b or a*r^2 + b is zero, r^2 has this value. The sign is that of a."""
        terms = dict(self.centre.read(function).terms)
        constant = terms.pop(Kind(0, fmpq(0), 0), function * 0)
        for power in (1, 2):
            slope = terms.get(Kind(0, fmpq(power), 0))
            if slope is not None and len(terms) == 1 and (side := real_sign(slope)):
                return (-constant / slope) ** (2 // power), side
        raise NotRadialError

    def _sphere(self, square: Expr) -> Sphere:
        if not square:
            raise NotRadialError
        if not (same := [sphere for sphere in self.spheres if sphere.square == square]):
            self.spheres.append(Sphere(square, self.is_positive))
        return same[0] if same else self.spheres[-1]

    def _places(self, condition: PeriodicCondition) -> Sequence[tuple[Operator, Point]]:
        found, tower = [], self.problem.tower
        for equation, place in condition.parts:
            values = [*place.values(), condition.value]
            if len(place) < len(tower.variables) or not all(v.is_constant() for v in values):
                raise NotRadialError
            point = [place[k] - c for k, c in enumerate(self.centre.point)]
            sphere = self._sphere(total(tower, (c * c for c in point)))
            found.append((self._operator(equation), Point(point, sphere)))
        return found
