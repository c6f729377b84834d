"""Undetermined coefficients, for any system and any conditions.

The unknowns are polynomials up to a degree, times given exponentials. The equations are solved
first, which is cheap as their matrix is sparse and nearly triangular. The conditions C u - g = q*w
are then imposed on the few solutions, modulo q, so that no w is an unknown.
"""

from __future__ import annotations

from collections.abc import Iterator
from operator import add, ge, sub
from typing import NamedTuple

from exactpde.algebra import linear
from exactpde.algebra.field import exponentials
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.linear.fraction_free import common_denominator, numerator, ratio
from exactpde.algebra.polynomials.coefficients import Scalar, is_zero, reciprocal
from exactpde.algebra.polynomials.interface import Monomial, monomials_up_to
from exactpde.problems.equations import Equation, Vector
from exactpde.problems.problem import PDEProblem
from exactpde.progress import steps
from exactpde.solvers.surfaces.division import Divisor
from exactpde.solvers.systems import matrix
from exactpde.solvers.systems.matrix import Cell, Column
from exactpde.solvers.systems.particular import Wave, shifted


class Found(NamedTuple):
    """A solution, and a basis of the solutions of the homogeneous problem."""

    values: Vector
    directions: list[Vector]


class Ansatz:
    """The linear system for one choice of degrees. Low degrees are preferred as pivots."""

    def __init__(self, problem: PDEProblem, waves: list[Wave], degrees: list[int]) -> None:
        self.problem, self.waves, self.degrees = problem, waves, degrees
        self.divisors = [Divisor(condition.surface) for condition in problem.conditions]
        self.cells = sorted(matrix.cells(len(problem.variables), degrees), key=matrix.graded)
        self.exponents = [problem.zero]  # each exponential met on a surface gets its own rows
        self.elements: list[Vector] = []
        self.particular: Vector | None = [problem.zero] * len(degrees)
        found: list[tuple[int, Vector]] = []
        for wave in waves:
            solved = linear.solve(self.images(wave), matrix.as_column(wave.sources), kernel=True)
            found += [(free, self.vector(entries, wave)) for free, entries in solved.kernel.items()]
            if solved.particular is None:
                self.particular = None
                return
            self.particular = list(map(add, self.particular, self.vector(solved.particular, wave)))
        self.elements = [element for _, element in sorted(found, key=lambda pair: pair[0])]
        self.columns = [self.remainders(e, False) for e in steps(self.elements, "conditions")]
        self.right = {k: -c for k, c in self.remainders(self.particular, True).items()}

    def images(self, wave: Wave) -> list[Column]:
        symbols = shifted(self.problem.symbols(), wave.exponent)
        return matrix.images([matrix.stencil_of(row) for row in symbols], self.cells)

    def vector(self, entries: linear.Row, wave: Wave) -> Vector:
        parts = matrix.as_vector(entries, self.cells, len(self.degrees), self.problem.zero)
        return [part * wave.factor for part in parts] if wave.exponent else parts

    def remainders(self, values: Vector, with_data: bool) -> Column:
        """The coefficients of C u modulo each surface, or of C u - g if `with_data` is set."""
        column: Column = {}
        residuals = [
            divisor.remainder(c.equation.apply(values) - c.equation.source * int(with_data))
            for c, divisor in zip(self.problem.conditions, self.divisors)
        ]
        residuals += [c.apply(values) - c.value * int(with_data) for c in self.problem.periodic]
        for k, residual in enumerate(residuals):
            for exponent, _, part in exponentials.split(residual):
                if exponent not in self.exponents:
                    self.exponents.append(exponent)
                row = k + len(residuals) * self.exponents.index(exponent)
                column |= {(row, monomial): c for monomial, c in part.terms().items()}
        return column

    def combination(self, weights: linear.Row) -> Vector:
        """A weighted sum of the elements, formed over one denominator so as to cancel only once."""
        tower = self.problem.tower
        common = common_denominator(tower, weights.values())
        tops = {
            j: Expr(tower, tower.reduce(numerator(tower, c, common))) for j, c in weights.items()
        }
        sums = [
            total(tower, (self.elements[j][k] * top for j, top in tops.items()))
            for k in range(len(self.degrees))
        ]
        return sums if common.is_one() else [ratio(tower, s.num, s.den * common) for s in sums]

    def solve(self, with_directions: bool) -> Found | None:
        """A solution of the lowest degree, if there is one."""
        if self.particular is None:
            return None
        solved = linear.solve(self.columns, self.right, with_directions)
        if solved.particular is None:
            return None
        values = list(map(add, self.particular, self.combination(solved.particular)))
        return Found(values, [self.combination(weights) for weights in solved.kernel.values()])

    def directions(self) -> list[Vector]:
        """The solutions of the homogeneous problem."""
        kernel = linear.solve(self.columns, {}, kernel=True).kernel
        return [self.combination(weights) for weights in kernel.values()]

    def dual(self) -> Vector:
        """The functional that proves that polynomial data have no solution within the degrees.

        It has one polynomial for each equation and condition, whose coefficients are its values on
        the monomials.
        """
        problem, (wave,) = self.problem, self.waves
        images, tables = self.images(wave), list[dict[Monomial, Scalar]]()
        if self.particular is None:
            found = matrix.functional(images, matrix.as_column(wave.sources))
            tables = [{} for _ in problem.conditions]
        else:
            on_remainders = matrix.functional(self.columns, self.right)
            for k, (condition, divisor) in enumerate(zip(problem.conditions, self.divisors)):
                known = {monomial: c for (row, monomial), c in on_remainders.items() if row == k}
                top = (
                    _residual_degree(condition.equation, self.degrees) + condition.surface.degree()
                )
                tables.append(_extended(known, divisor, top) if known else {})
            found = self.multipliers(images, tables)
        rows = [
            {m: c for (row, m), c in found.items() if row == k} for k in range(len(wave.sources))
        ]
        return [problem.zero.from_terms(table) for table in rows + tables]

    def multipliers(self, images: list[Column], tables: list[dict[Monomial, Scalar]]) -> Column:
        """The functional on the equations that cancels the one on the conditions."""
        stencils = [
            matrix.equation_stencil(condition.equation) for condition in self.problem.conditions
        ]
        wanted = {
            k: -sum(c * tables[row][m] for (row, m), c in column.items() if m in tables[row])
            for k, column in enumerate(matrix.images(stencils, self.cells))
        }
        rows = linear.transposed(images)
        keys: list[Cell] = list(rows)
        entries = linear.solve([rows[key] for key in keys], wanted).particular or {}
        return {keys[k]: entry for k, entry in entries.items()}


def _residual_degree(equation: Equation, degrees: list[int]) -> int:
    """The highest degree that C u - g can have."""
    terms = equation.terms.items()
    return max(
        equation.source.degree(), 0, *(c.degree() + degrees[k] - sum(o) for (k, o), c in terms)
    )


def _extended(
    known: dict[Monomial, Scalar], divisor: Divisor, degree: int
) -> dict[Monomial, Scalar]:
    """Extend a functional on remainders to all monomials, so that it is 0 on multiples of q."""
    scale = -reciprocal(divisor.terms[divisor.lead])
    tail = {m: c * scale for m, c in divisor.terms.items() if m != divisor.lead}

    def lower(monomial: Monomial) -> Iterator[tuple[Monomial, Scalar]]:
        rest = tuple(map(sub, monomial, divisor.lead))
        return ((tuple(map(add, rest, m)), c) for m, c in tail.items())

    wanted, values = monomials_up_to(len(divisor.lead), degree), dict(known)
    pending = list(wanted)
    while pending:
        monomial = pending.pop()
        if monomial in values or not all(map(ge, monomial, divisor.lead)):
            values.setdefault(monomial, 0)
        elif missing := [m for m, _ in lower(monomial) if m not in values]:
            pending += [monomial, *missing]
        else:
            values[monomial] = sum(c * values[m] for m, c in lower(monomial) if values[m])
    return {m: values[m] for m in wanted if not is_zero(values[m])}
