"""Proofs that a constant-coefficient system B u = f has no solution.

The proof is a compatibility condition: a row L of operators with L B = 0 and L f != 0.
"""

from __future__ import annotations

from math import factorial, prod

from flint import fmpq

from exactpde.algebra import linear
from exactpde.algebra.field import exponentials
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.substitution import Substitution, shifted_symbol
from exactpde.algebra.forms.text import brief
from exactpde.algebra.linear.echelon import pivot_cost
from exactpde.algebra.linear.fraction_free import cleared
from exactpde.algebra.polynomials.interface import Monomial, apply_row, derivatives, monomials
from exactpde.errors import UndecidedError
from exactpde.language.describe import operator_text
from exactpde.problems.equations import Equation, Vector
from exactpde.problems.problem import PDEProblem
from exactpde.problems.results import NoSolution, NoSolutionWithinDegrees
from exactpde.problems.witnesses import Obstruction
from exactpde.solvers.systems import matrix


class IncompatibleError(Exception):
    """A row of operators annihilates every left side, and not the sources."""

    def __init__(self, row: Vector) -> None:
        self.row = row


def violated_row(problem: PDEProblem, order: int) -> Vector | None:
    """A row L of at most this order with L B = 0 and L f != 0, if there is one.

    A row for which L f is free of parameters is preferred, as it assumes nothing about them.
    """
    symbols, tower = problem.symbols(), problem.tower
    multipliers = matrix.cells(len(problem.variables), [order] * len(symbols))
    found = []
    for entries in linear.solve(matrix.products(symbols, multipliers), {}, True).kernel.values():
        whole = {k: Expr(tower, tower.reduce(c)) for k, c in cleared(tower, entries).items()}
        row = matrix.as_vector(whole, multipliers, len(symbols), problem.zero)
        if violation := apply_row(row, problem.sources()):
            if all(generator.kind == "variable" for generator in violation.inputs()):
                return row
            found.append((pivot_cost(_taylor_coefficient(violation)[1]), row))
    return min(found, key=lambda pair: pair[0])[1] if found else None


def row_beyond_degrees(
    problem: PDEProblem, symbols: list[Vector], sources: Vector, exponent: Expr, others: Vector
) -> Vector:
    """A row that annihilates B u for all u up to the degrees asked, but not the sources.

    The `symbols` are shifted by `exponent`, and must have no solution for `sources` within the
    degrees. The row also annihilates the terms with the exponents in `others`.
    """
    degrees = problem.degrees
    unknowns = matrix.cells(len(problem.variables), degrees)
    columns = matrix.images([matrix.stencil_of(row) for row in symbols], unknowns)
    dual = matrix.functional(columns, matrix.as_column(sources))
    # A coefficient is a derivative at the origin, over a factorial.
    entries = {k: c / fmpq(prod(map(factorial, m))) for k, ((_, m), c) in enumerate(dual.items())}
    row = matrix.as_vector(entries, list(dual), len(symbols), problem.zero)
    row = [shifted_symbol(entry, -exponent) for entry in row]
    for other in others:
        k = next(k for k in range(len(problem.variables)) if (other - exponent).diff(k))
        annihilator = (variable(problem.tower, k) - other.diff(k)) ** (max(degrees) + 1)
        row = [entry * annihilator for entry in row]
    return row


def _taylor_coefficient(function: Expr) -> tuple[Monomial, Expr]:
    """The orders and the value of a derivative that is not zero at the origin.

    The proof divides by this value, so one with few parameters is chosen.
    """
    tower = function.tower
    if function.is_polynomial():
        orders, c = min(function.terms().items(), key=lambda t: (pivot_cost(t[1]), sum(t[0]), t[0]))
        return orders, Expr.number(tower, c) * prod(map(factorial, orders))
    derivative = derivatives(function)
    at_origin = Substitution(tower, dict.fromkeys(tower.variables, function * 0))
    # On a line, such a function has a zero of order below the sum of its degrees, each plus 1.
    for degree in range(sum(part.degree() + 1 for _, _, part in exponentials.split(function))):
        values = ((m, at_origin(derivative(m))) for m in monomials(len(tower.variables), degree))
        if found := [(orders, value) for orders, value in values if value]:
            return min(found, key=lambda pair: pivot_cost(pair[1]))
    raise UndecidedError("a compatibility condition cannot be separated from zero")


def no_solution(problem: PDEProblem, row: Vector, exponents: Vector | None = None) -> NoSolution:
    """The result that a violated row proves. With `exponents`, it holds only up to the degrees."""
    violation = apply_row(row, problem.sources())
    orders, value = _taylor_coefficient(violation)
    witness = Obstruction(row, problem.zero.from_terms({orders: 1}) / value)
    method = "compatibility condition"
    if exponents is None:
        note = (
            "No smooth solution exists: the right-hand sides must satisfy "
            f"{row_text(problem, row)} = 0, but that is {brief(violation)}."
        )
        return NoSolution(method=method, witness=witness, notes=[note])
    times = " times the exponentials of the source" if any(exponents) else ""
    note = (
        f"No solution is made of polynomials up to the degree asked{times}; "
        "one of higher degree may exist."
    )
    return NoSolutionWithinDegrees(
        problem.degrees, exponents, method=method, witness=witness, notes=[note]
    )


def row_text(problem: PDEProblem, row: Vector) -> str:
    """The row as text, applied to right-hand sides named f[0], f[1] and so on."""
    terms = {
        (k, orders): problem.zero + c
        for k, part in enumerate(row)
        for orders, c in part.terms().items()
    }
    names = [f"f[{k}]" for k in range(len(row))]
    return operator_text(Equation(terms, problem.zero), names, problem.variables)
