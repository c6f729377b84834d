"""Solutions up to a degree where the coefficients are polynomials.

Such an operator does not commute with derivatives, so one row of operators cannot settle many
coefficients. The proof that a basis is complete is a functional for each pivot of the matrix.
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from exactpde.algebra import linear
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.substitution import shifted_symbol
from exactpde.errors import UndecidedError
from exactpde.problems.equations import Vector
from exactpde.problems.problem import PDEProblem
from exactpde.problems.results import Family, NoSolutionWithinDegrees
from exactpde.problems.witnesses import DualVector
from exactpde.solvers.systems import matrix
from exactpde.solvers.systems.matrix import Cell, Column
from exactpde.solvers.systems.particular import Wave


def _columns(problem: PDEProblem, exponent: Expr, unknowns: Sequence[Cell]) -> list[Column]:
    """The matrix that acts on p as the equations act on exp(exponent)*p."""
    stencils: list[matrix.Stencil] = [
        [
            (field, lower, monomial, c * weight)
            for field, orders, monomial, c in matrix.equation_stencil(equation)
            for lower, weight in shifted_symbol(problem.zero.from_terms({orders: 1}), exponent)
            .terms()
            .items()
        ]
        for equation in problem.equations
    ]
    return matrix.images(stencils, unknowns)


def family(problem: PDEProblem, exponent: Expr) -> tuple[Family, list[Vector]]:
    """The basis for one exponential, and the functionals that prove it complete."""
    unknowns, zero = matrix.cells(len(problem.variables), problem.degrees), problem.zero
    columns = _columns(problem, exponent, unknowns)
    solved = linear.solve(columns, {}, kernel=True)
    count = len(problem.fields)
    elements = [matrix.as_vector(entry, unknowns, count, zero) for entry in solved.kernel.values()]
    # A left inverse of the pivot columns is 0 on each free column before its own pivot.
    rows = linear.transposed(columns[pivot] for pivot in sorted(solved.pivots))
    units: list[linear.Row] = [{k: fmpq(-1)} for k in range(len(solved.pivots))]
    kernel = linear.solve([*rows.values(), *units], {}, kernel=True).kernel
    inverse = [
        {k: c for k, c in weights.items() if k < len(rows)}
        for free, weights in kernel.items()
        if free >= len(rows)
    ]
    functionals = [matrix.as_vector(w, list(rows), len(problem.equations), zero) for w in inverse]
    return Family(exponent, elements), functionals


def particular(
    problem: PDEProblem, waves: list[Wave], exponents: Vector
) -> Vector | NoSolutionWithinDegrees:
    """One solution within the degrees, or the proof that there is none."""
    unknowns, zero = matrix.cells(len(problem.variables), problem.degrees), problem.zero
    values = [zero] * len(problem.fields)
    for wave in waves:
        columns, right = _columns(problem, wave.exponent, unknowns), matrix.as_column(wave.sources)
        if (entries := linear.solve(columns, right).particular) is None:
            return _none(problem, matrix.functional(columns, right), exponents)
        parts = matrix.as_vector(entries, unknowns, len(values), zero)
        values = [value + part * wave.factor for value, part in zip(values, parts)]
    return values


def _none(problem: PDEProblem, dual: Column, exponents: Vector) -> NoSolutionWithinDegrees:
    if any(exponents):
        raise UndecidedError(
            "no solution was found among polynomials up to the degree asked times the exponentials "
            "of the source; one of higher degree may exist"
        )
    weights = dict(enumerate(dual.values()))
    rows = matrix.as_vector(weights, list(dual), len(problem.equations), problem.zero)
    note = (
        "No solution is made of polynomials up to the degree asked; one of higher degree may exist."
    )
    return NoSolutionWithinDegrees(
        problem.degrees, exponents, method="linear algebra", witness=DualVector(rows), notes=[note]
    )
