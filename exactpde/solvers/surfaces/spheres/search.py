"""Undetermined coefficients among harmonic polynomials times powers of r and of log(r).

An operator that commutes with rotations joins only harmonic polynomials of nearby degrees, and in
one unknown it keeps each of them apart. So the linear system falls into small blocks.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from math import comb
from typing import NamedTuple

from flint import fmpq

from exactpde.algebra import linear
from exactpde.algebra.calculus.radial import Kind, Radial, laplacian
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.expr import Expr, as_exact, total
from exactpde.algebra.field.substitution import Substitution
from exactpde.algebra.polynomials.coefficients import Scalar
from exactpde.algebra.polynomials.interface import Monomial, monomials, unit, with_power
from exactpde.errors import LimitError
from exactpde.progress import steps
from exactpde.solvers.surfaces.spheres.setting import Operator, Point, Setting, Sphere

Column = dict[Hashable, Scalar]
_MOST_COEFFICIENTS = 40_000


class Trial:
    """One function that a field may hold, with those of its derivatives that were asked for."""

    def __init__(self, kind: Kind, harmonic: Expr) -> None:
        self.kind, self.function = kind, Radial([(kind, harmonic)])
        self.count = len(harmonic.tower.variables)
        self.known = {(0,) * self.count: self.function}

    def derivative(self, orders: Monomial) -> Radial:
        if orders not in self.known:
            index = next(k for k, order in enumerate(orders) if order)
            lower = with_power(orders, index, orders[index] - 1)
            self.known[orders] = self.derivative(lower).diff(index)
        return self.known[orders]

    def image(self, operator: Operator, field: int) -> Radial:
        own = {orders: c for k, orders, c in operator.terms if k == field}
        terms, squares = [], [unit(self.count, k, 2) for k in range(self.count)]
        factors = [own[m].terms if m in own else {} for m in squares]
        if factors[0] and all(factor == factors[0] for factor in factors):
            c, *_ = [own.pop(m) for m in squares]
            terms.append(c * self.function.laplacian())  # which leaves each harmonic as it is
        return Radial.total([*terms, *(c * self.derivative(orders) for orders, c in own.items())])


class Family(NamedTuple):
    """A harmonic polynomial, and the terms of the sources that its multiples may have to match."""

    degree: int
    harmonic: Expr
    sources: list[Kind]


class Search:
    def __init__(self, setting: Setting, families: Iterable[Family]) -> None:
        self.setting, self.fields = setting, range(len(setting.problem.fields))
        trials = [Trial(kind, each.harmonic) for each in families for kind in self._kinds(each)]
        _require_room(len(trials) * len(self.fields))
        trials.sort(key=lambda trial: _preference(trial.kind))
        self.trials = [(trial, field) for trial in trials for field in self.fields]
        self.columns = [self._column(*pair) for pair in steps(self.trials, "conditions")]

    def _kinds(self, family: Family) -> Iterator[Kind]:
        """The solutions of a power of the Laplacian, and what may be mapped to a source's term.

        Each field of a system of second order, such as Stokes' or Lamé's, is biharmonic.
        """
        problem, degree = self.setting.problem, family.degree
        orders = {sum(orders) for equation in problem.equations for _, orders in equation.terms}
        is_system, lowest = len(self.fields) > 1, 2 - len(problem.variables) - 2 * degree
        depth = (max(orders) + 1) // 2 + is_system
        roots = Counter(fmpq(start + 2 * k) for start in (0, lowest) for k in range(depth))
        counts = dict(roots)
        for source in family.sources:
            highest = source.growth + max(orders) - degree
            drop = max(orders) - min(orders)
            if drop and not is_system:  # a term of lower order starts a series that may end
                drop = max(drop, int((highest - lowest).floor()))
            for power in (highest - k for k in range(drop + 1)):
                if ((power - source.power) / 2).q == 1:
                    wanted = source.logarithms + 1 + roots[power]
                    counts[power] = max(counts.get(power, 0), wanted)
        return (Kind(degree, power, j) for power, count in counts.items() for j in range(count))

    def _column(self, trial: Trial, field: int) -> Column:
        column = self._rows(lambda operator: trial.image(operator, field))
        for k, (places, _) in enumerate(self.setting.at_points):
            values = (_at(trial.image(operator, field), point) for operator, point in places)
            column[k] = total(self.setting.problem.tower, values).scalar()
        return column

    def _rows(self, side: Callable[[Operator], Radial]) -> Column:
        """What must agree between the two sides, in the domain, on spheres and at infinity."""
        setting = self.setting
        parts: list[Iterable[tuple[Kind, Expr]]] = [
            *(side(operator).terms.items() for operator in setting.equations),
            *(on_sphere(side(op), sphere).terms.items() for op, sphere in setting.on_spheres),
            *(_lasting(side(operator)) for operator in setting.at_infinity),
        ]
        return {
            (row, int(power.p), int(power.q), logarithms, monomial): c
            for row, terms in enumerate(parts)
            for (_, power, logarithms), harmonic in terms
            for monomial, c in _cauchy_data(harmonic).terms().items()
        }

    def solution(self) -> list[Radial] | None:
        right = self._rows(lambda operator: operator.source)
        right |= {k: value.scalar() for k, (_, value) in enumerate(self.setting.at_points)}
        weights = linear.solve(self.columns, right).particular
        return None if weights is None else self._combination(weights)

    def directions(self) -> list[list[Radial]]:
        """Solutions of the homogeneous problem."""
        kernel = linear.solve(self.columns, {}, kernel=True).kernel.values()
        return [v for v in map(self._combination, kernel) if any(field.terms for field in v)]

    def _combination(self, weights: linear.Row) -> list[Radial]:
        parts: list[list[Radial]] = [[] for _ in self.fields]
        for k, weight in weights.items():
            trial, field = self.trials[k]
            parts[field].append(trial.function.scaled(as_exact(weight)))
        return list(map(Radial.total, parts))


def _cauchy_data(harmonic: Expr) -> Expr:
    """A harmonic polynomial is fixed by its terms of degree 0 and 1 in the first variable."""
    tower = harmonic.tower
    return Expr.quotient(tower, harmonic.num % variable(tower, 0).num ** 2, harmonic.den)


def _preference(kind: Kind) -> tuple[bool, int, int, fmpq]:
    """Polynomials come first, so that an answer is one if it can be."""
    return not is_polynomial(kind), kind.logarithms, kind.degree, abs(kind.power)


def is_polynomial(kind: Kind) -> bool:
    return kind.power >= 0 and (kind.power / 2).q == 1 and not kind.logarithms


def _lasting(function: Radial) -> Iterator[tuple[Kind, Expr]]:
    return ((kind, part) for kind, part in function.terms.items() if kind.growth >= 0)


def on_sphere(function: Radial, sphere: Sphere) -> Radial:
    terms = function.terms.items()
    return Radial((Kind(kind.degree, fmpq(0), 0), h * sphere.value(kind)) for kind, h in terms)


def _at(function: Radial, point: Point) -> Expr:
    tower = point.sphere.square.tower
    polynomial = total(tower, on_sphere(function, point.sphere).terms.values())
    return Substitution(tower, dict(zip(tower.variables, point.coordinates)))(polynomial)


def _require_room(count: int) -> None:
    if count > _MOST_COEFFICIENTS:
        raise LimitError(
            f"the search among powers of the radius needs more than {_MOST_COEFFICIENTS} "
            "coefficients; a candidate can still be checked"
        )


def families_of_data(setting: Setting) -> list[Family]:
    """The harmonic parts of the data. They suffice for one unknown, if rotations change nothing."""
    found = [Family(0, setting.problem.zero + 1, [])]
    sources = [term for operator in setting.equations for term in operator.source.terms.items()]
    found += [Family(kind.degree, harmonic, [kind]) for kind, harmonic in sources]
    data = [on_sphere(operator.source, sphere) for operator, sphere in setting.on_spheres]
    for function in (*data, *(operator.source for operator in setting.at_infinity)):
        for kind, harmonic in function.terms.items():
            alike = (family.harmonic for family in found if family.degree == kind.degree)
            if not any(_is_multiple(harmonic, other) for other in alike):
                found.append(Family(kind.degree, harmonic, []))
    return found


def _is_multiple(first: Expr, second: Expr) -> bool:
    """Whether it is plainly a rational one."""
    p, q = first.num, second.num
    is_proportional = p * q.leading_coefficient() == q * p.leading_coefficient()
    return bool(is_proportional and first.den == second.den)


def families_up_to(setting: Setting, highest: int, has_sources: bool = True) -> Iterator[Family]:
    """A basis of all harmonic polynomials up to a degree."""
    problem, count = setting.problem, len(setting.problem.variables)
    _require_room(comb(highest + count - 1, count - 1) * len(problem.fields))
    kinds = [kind for operator in setting.equations for kind in operator.source.terms]
    square = variable(problem.tower, 0) ** 2
    for degree in range(highest + 1):
        near = [kind for kind in kinds if has_sources and abs(kind.degree - degree) <= 2]
        for monomial in (m for m in monomials(count, degree) if m[0] < 2):
            parts = [problem.zero.from_terms({monomial: 1})]
            for k in range(monomial[0] + 2, degree + 1, 2):
                across = laplacian(parts[-1]) - parts[-1].diff(0, 2)
                parts.append(across * square / (k * (1 - k)))
            yield Family(degree, total(problem.tower, parts), near)
