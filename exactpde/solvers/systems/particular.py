"""Particular solutions of constant-coefficient systems, one exponential at a time.

Since B(D)(exp(lambda.x) p) = exp(lambda.x) B(D + lambda) p, an exponential only shifts the symbol.
The polynomial problem that remains is solved by the methods of Anderson et al. where they apply:
Theorem 2 for one equation, the potentials of sections 3.2, 3.4 and 5.3 to 5.5, or the series (16).
A small square system is reduced to its determinant by the adjugate. Any other goes to the linear
system (4.7) of Zakharov's Theorem 4.6.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Generic

from exactpde.algebra import linear
from exactpde.algebra.field import exponentials
from exactpde.algebra.field.expr import Expr, as_exact
from exactpde.algebra.field.substitution import shifted_symbol
from exactpde.algebra.linear import Minors
from exactpde.algebra.linear.echelon import pivot_cost
from exactpde.algebra.polynomials.interface import Monomial, P, apply_row
from exactpde.problems.equations import Step, Vector
from exactpde.problems.problem import PDEProblem
from exactpde.solvers.particular.scalar import combined_inverse, require_answer_size, right_inverse
from exactpde.solvers.systems import matrix
from exactpde.solvers.systems.obstructions import IncompatibleError, violated_row

# Determinants by minors cost 2^n products; larger systems go to linear algebra.
LARGEST_ADJUGATE = 7


@dataclass
class Wave:
    """The terms of the sources that share one exponential, `factor` = exp(`exponent`).

    Its `sources` are the polynomials that multiply the exponential, one for each equation.
    """

    exponent: Expr
    factor: Expr
    sources: Vector


def waves(sources: Vector) -> list[Wave]:
    """Split the sources by their exponentials."""
    found: dict[tuple[Monomial, Monomial], Wave] = {}  # a factor is a quotient of two monomials
    for row, source in enumerate(sources):
        for exponent, factor, polynomial in exponentials.split(source):
            key = factor.num.monomial(0), factor.den.monomial(0)
            if key not in found:
                found[key] = Wave(exponent, factor, [source * 0] * len(sources))
            found[key].sources[row] = polynomial
    return list(found.values())


def shifted(symbols: list[Vector], exponent: Expr) -> list[Vector]:
    """The symbols B(D + lambda), for the exponent lambda.x."""
    return [[shifted_symbol(symbol, exponent) for symbol in row] for row in symbols]


class SystemSolver(Generic[P]):
    """Solves a system in any arithmetic; `convert` takes exact polynomials into it.

    Which entries are zero, and which method applies, is decided exactly before the conversion.
    """

    def __init__(self, problem: PDEProblem, convert: Callable[[Expr], P]) -> None:
        self.problem, self.convert = problem, convert
        self.symbols = problem.symbols()
        self.method = "the zero solution"

    def converted(self, rows: list[Vector]) -> list[list[P]]:
        return [[self.convert(entry) for entry in row] for row in rows]

    def solve(self, wave: Wave) -> list[P]:
        """The polynomial parts of a solution for one wave of the sources."""
        for source in wave.sources:
            require_answer_size(source)
        sources = [self.convert(source) for source in wave.sources]
        symbols = shifted(self.symbols, wave.exponent)
        is_square = len(symbols) == len(symbols[0])
        if len(symbols) == 1 and is_square:
            self.method = "Neumann series"
            return [right_inverse(self.convert(symbols[0][0]))(sources[0])]
        if potential := self.problem.potential:
            self.method = "potential"
            return self.through(potential, wave.exponent, sources)
        if is_square and (values := self.series(symbols, sources)):
            self.method = "Neumann series"
            return values
        if is_square and len(symbols) <= LARGEST_ADJUGATE:
            minors = Minors(symbols, self.problem.zero + 1)
            if determinant := minors.determinant():
                self.method = "adjugate"
                one, size = self.problem.zero + 1, len(sources)
                rows = [{k: s for k, s in enumerate(row, size) if s} for row in minors.adjugate()]
                steps = [Step(determinant, [{k: one} for k in range(size)]), Step(one, rows)]
                return self.through(steps, self.problem.zero, sources)
        self.method = "linear algebra"
        return self.search(self.converted(symbols), sources)

    def through(self, steps: list[Step], exponent: Expr, sources: list[P]) -> list[P]:
        """Solve by a chain of potentials, of which the last ones are the fields.

        Each step applies rows of operators to the sources and the earlier potentials, and then the
        right inverse of one scalar operator.
        """

        def moved(symbol: Expr) -> P:
            return self.convert(shifted_symbol(symbol, exponent))

        values = sources[: len(steps[0].rows)]
        for factor, rows, combination in steps:
            operands = ([values[k] for k in row] or values for row in rows)
            sides = [apply_row(map(moved, row.values()), v) for row, v in zip(rows, operands)]
            if combination:
                symbols, sides = map(moved, combination.values()), [sides[k] for k in combination]
                values.append(combined_inverse(moved(factor), list(symbols), sides))
            else:
                values += map(right_inverse(moved(factor)), sides)
        return values[-len(self.problem.fields) :]

    def series(self, symbols: list[Vector], sources: list[P]) -> list[P] | None:
        """The series (16) of Anderson et al., or None if the part of order 0 is singular."""
        origin, size = (0,) * len(self.problem.variables), len(symbols)
        lowest = [[entry.terms().get(origin, 0) for entry in row] for row in symbols]
        columns = [
            linear.solve_square(lowest, [int(j == k) for j in range(size)]) for k in range(size)
        ]
        if None in columns:
            return None
        zero = self.problem.zero
        exact = [[zero + as_exact(c[j]) for c in columns if c] for j in range(size)]
        inverse = self.converted(exact)
        rest = self.converted([[c - s for s, c in zip(*rows)] for rows in zip(symbols, lowest)])
        result = [source * 0 for source in sources]
        while not all(source.is_zero() for source in sources):
            step = [apply_row(row, sources) for row in inverse]
            result = [a + b for a, b in zip(result, step)]
            sources = [apply_row(row, step) for row in rest]
        return result

    def search(self, symbols: list[list[P]], sources: list[P]) -> list[P]:
        """Raise the degree until a solution or a violated compatibility condition appears.

        One of the two always exists, so the search ends.
        """
        degree = max(source.degree() for source in sources)
        for extra in count():
            if values := within_degrees(symbols, sources, [degree + extra] * len(symbols[0])):
                break
            if row := violated_row(self.problem, extra):
                raise IncompatibleError(row)
        return values or []


def within_degrees(
    symbols: Sequence[Sequence[P]], sources: Sequence[P], degrees: Sequence[int]
) -> list[P] | None:
    """A solution with each field up to its degree, if there is one."""
    right = matrix.as_column(sources)
    if not right:
        return [sources[0] * 0 for _ in degrees]
    unknowns = matrix.cells(len(next(iter(right))[1]), degrees)
    columns = matrix.images([matrix.stencil_of(row) for row in symbols], unknowns)
    # Unknowns whose coefficients hold no parameter come first: using them assumes nothing.
    costs = [max((pivot_cost(c)[0] for c in column.values()), default=0) for column in columns]
    order = sorted(range(len(columns)), key=costs.__getitem__)
    unknowns = [unknowns[k] for k in order]
    found = linear.solve([columns[k] for k in order], right).particular
    return None if found is None else matrix.as_vector(found, unknowns, len(degrees), sources[0])


def particular_solution(problem: PDEProblem) -> tuple[Vector, str]:
    """An exact solution of the equations, and the name of the method."""
    solver = SystemSolver(problem, lambda polynomial: polynomial)
    values = [problem.zero] * len(problem.fields)
    for wave in waves(problem.sources()):
        parts = solver.solve(wave)
        if wave.exponent:
            parts = [part * wave.factor for part in parts]
        values = [value + part if value else part for value, part in zip(values, parts)]
    return values, solver.method
