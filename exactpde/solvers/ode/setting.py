"""A boundary problem as the solvers see it, and the facts about it that the checker will need."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise

from exactpde.algebra import linear
from exactpde.algebra.calculus import ordering
from exactpde.algebra.calculus.domain import Domain
from exactpde.algebra.calculus.integration import antiderivative
from exactpde.algebra.calculus.operators import INTEGRAL, Operator, Term, dummy, on_diagonal
from exactpde.algebra.field.expr import Expr, as_exact, total
from exactpde.algebra.field.substitution import at
from exactpde.algebra.polynomials.interface import derivatives
from exactpde.problems.equations import Equation, Reading
from exactpde.problems.problem import ODEProblem
from exactpde.problems.witnesses import Calculus, Matrix
from exactpde.solvers.ode.fundamental import System
from exactpde.solvers.ode.scalar.differential import wronskian_matrix


def coefficients_of(equation: Equation) -> list[Expr]:
    return [equation.terms.get((0, (k,)), equation.source * 0) for k in range(equation.order + 1)]


def equation_of(operator: Operator) -> Equation:
    zero = Expr.number(operator.tower, 0)
    return Equation({(0, (order,)): c for _, order, c in operator.terms}, zero)


def readings_of(functional: Operator) -> list[Reading]:
    """A functional in normal form as values, then integrals between neighbouring points."""
    values = [(p, k, c) for p, k, c in functional.terms if p is not None and k != INTEGRAL]
    points = ordering.ascending(p for p, _, _ in functional.terms if p is not None)
    found = [
        Reading(order, weight, point)
        for point, order, weight in sorted(values, key=lambda v: (points.index(v[0]), v[1]))
    ]
    kernel = Expr.number(functional.tower, 0)
    for start, end in pairwise(p for p in points if functional.coefficient(p, INTEGRAL)):
        if kernel := kernel - functional.coefficient(start, INTEGRAL):
            found.append(Reading(0, on_diagonal(kernel), start, end))
    return found


def functional_of(readings: Sequence[Reading]) -> Operator:
    """The normal form of a sum of readings."""
    tower, parts = readings[0].weight.tower, []
    for order, weight, start, end in readings:
        term = Operator(tower, [Term(None, order, weight)])
        if end is None:
            parts.append(term.at(start))
        else:
            parts += [
                (primitive := term.antiderivative(start)).at(end),
                primitive.at(start).scaled(-1),
            ]
    return Operator.sum(tower, parts)


def dot(row: Sequence[Expr], column: Sequence[Expr]) -> Expr:
    return total(row[0].tower, (a * b for a, b in zip(row, column) if a and b))


def combine(weights: Sequence[Expr], operators: Sequence[Operator]) -> Operator:
    return Operator.sum(weights[0].tower, (o.scaled(w) for w, o in zip(weights, operators) if w))


class Elimination:
    """The pivots, kernel, left kernel and left inverse of a matrix of constants."""

    def __init__(self, columns: Matrix, height: int, zero: Expr) -> None:
        width = len(columns)
        rows: list[linear.Row] = [
            {j: column[i].scalar() for j, column in enumerate(columns) if column[i]}
            | {width + i: 1}
            for i in range(height)
        ]
        reduced = linear.reduce(rows, width + height) if rows else {}

        def entries(pivot: int, places: range) -> list[Expr]:
            return [zero + as_exact(reduced[pivot].get(k, int(k == pivot))) for k in places]

        steps = range(width, width + height)
        self.pivots = sorted(pivot for pivot in reduced if pivot < width)
        # A left inverse of the pivot columns, and the rows that take every column to zero.
        self.inverse = [entries(pivot, steps) for pivot in self.pivots]
        self.annihilators = [entries(pivot, steps) for pivot in sorted(reduced) if pivot >= width]
        self.kernel = []
        for free in (j for j in range(width) if j not in reduced):
            vector = {free: 1} | {j: -reduced[j].get(free, 0) for j in self.pivots}
            self.kernel.append([zero + as_exact(vector.get(j, 0)) for j in range(width)])


class Setting:
    """A boundary problem, with methods that apply its conditions to functions and operators.

    The checker does not integrate, so the antiderivatives that it will need are recorded here.
    """

    def __init__(
        self, problem: ODEProblem, integrate: Callable[[Expr, Expr], Expr] = antiderivative
    ) -> None:
        """A certificate can hold only the elementary functions that the default gives."""
        self.integrate = integrate
        self.problem, self.tower, self.zero = problem, problem.tower, problem.zero
        self.x, self.xi = self.tower.variables[0], dummy(self.tower)
        self.domain = Domain(*problem.interval, list(problem.premises.positive))
        self.start = self.domain.start
        self.points = ordering.ascending([*problem.interval, *problem.points()])
        self._place_points()
        self.coefficients = coefficients_of(problem.equations[0])
        self.operator = Operator.differential(self.coefficients)
        self.conditions = [condition.readings for condition in problem.conditions]
        self.values = [condition.value for condition in problem.conditions]
        self.exceptional = problem.exceptional or []
        self.given = problem.fundamental_system
        self.primitives: list[Expr] = []
        self.antiderivatives: list[Operator] = []
        weights = [reading.weight for readings in self.conditions for reading in readings]
        data = [*self.coefficients, *problem.sources(), *weights, *self.exceptional]
        self.domain.require_smooth(data)

    def _place_points(self) -> None:
        """Prove or assume that the points are in order, and move the samples into the interval."""
        for before, after in pairwise(self.points):
            self.domain.assume_positive(after - before)
        for point in self.points[1:-1]:
            self.domain.assume_positive(point - self.start)
            self.domain.assume_positive(self.domain.end - point)
        self.domain.assume_positive(self.domain.end - self.start)
        self.domain.place_samples()

    @cached_property
    def system(self) -> System:
        return System(self.coefficients, self.domain, self.given)

    def read(self, readings: Sequence[Reading], operand: Operator, keep: bool = False) -> Operator:
        """The composition of a functional with an operator.

        With `keep`, the antiderivatives that it takes are recorded for the checker.
        """
        parts = []
        for order, weight, start, end in readings:
            if end is None:
                parts.append(operand.derived(order).at(start).scaled(weight))
                continue
            primitive = (
                operand.derived(order).scaled(weight).antiderivative(self.start, self.integrate)
            )
            self.domain.require_smooth(term.coefficient for term in primitive.terms)
            if keep and primitive and primitive not in self.antiderivatives:
                self.antiderivatives.append(primitive)
            parts.append(primitive.at(end) - primitive.at(start))
        return Operator.sum(self.tower, parts)

    def measure(
        self, functionals: Sequence[Sequence[Reading]], function: Expr, keep: bool = False
    ) -> list[Expr]:
        """The value of each functional on a function.

        With `keep`, the antiderivatives that it takes are recorded for the checker.
        """
        derivative, found = derivatives(function), []
        for readings in functionals:
            parts = []
            for order, weight, start, end in readings:
                if end is None:
                    parts.append(at(derivative((order,)), self.x, start) * weight)
                    continue
                primitive = self.integrate(derivative((order,)) * weight, self.start)
                self.domain.require_smooth([primitive])
                if keep and primitive and primitive not in self.primitives:
                    self.primitives.append(primitive)
                parts.append(at(primitive, self.x, end) - at(primitive, self.x, start))
            found.append(total(self.tower, parts))
        return found

    def keep_integrals(self, operand: Expr | Operator) -> None:
        """Keep the antiderivatives that the checker needs to apply the conditions to this."""
        integrals = [r for readings in self.conditions for r in readings if r.end is not None]
        if isinstance(operand, Expr):
            self.measure([integrals], operand, keep=True)
        else:
            self.read(integrals, operand, keep=True)

    def eliminate(self, columns: Matrix, height: int | None = None) -> Elimination:
        return Elimination(columns, len(self.conditions) if height is None else height, self.zero)

    def initial_values(self, functions: list[Expr]) -> Elimination:
        """Eliminate the matrix whose columns are the initial values of each function."""
        order = len(self.coefficients) - 1
        columns = zip(*wronskian_matrix(functions, order))
        return self.eliminate([[at(d, self.x, self.start) for d in c] for c in columns], order)

    def calculus(self, has_kernel: bool = False) -> Calculus:
        """The recorded antiderivatives, and the substitutions that the checker will make.

        These put each point for x, and x for xi if a kernel must be taken on the diagonal.
        """
        replacements = [{self.x: point} for point in self.points]
        if has_kernel or any(a.coefficient(None, INTEGRAL) for a in self.antiderivatives):
            replacements.insert(0, {self.xi: Expr.of(self.tower, self.x)})
        return Calculus(list(self.primitives), list(self.antiderivatives), replacements)
