"""Proofs that a constant-coefficient system has no solution."""

from __future__ import annotations

from math import factorial, prod

from exactpde.algebra import linear
from exactpde.algebra.constants import variable
from exactpde.algebra.expr import Expr
from exactpde.algebra.polynomial import apply_row, derivatives, monomials
from exactpde.algebra.printing import brief
from exactpde.algebra.substitution import Substitution, shifted_symbol
from exactpde.errors import UndecidedError
from exactpde.language.describe import operator_text
from exactpde.problem import Equation, Problem, Solution, Vector
from exactpde.solvers import matrix


class IncompatibleError(Exception):
    """A row of operators annihilates every left side, and not the sources."""

    def __init__(self, row: Vector) -> None:
        self.row = row


def violated_row(problem: Problem, order: int) -> Vector | None:
    """A row L of at most this order with L B = 0 and L f != 0, if there is one."""
    symbols = problem.symbols()
    multipliers = matrix.cells(len(problem.variables), [order] * len(symbols))
    for entries in linear.solve(matrix.products(symbols, multipliers), {}, True).kernel.values():
        row = matrix.as_vector(entries, multipliers, len(symbols), problem.zero)
        if apply_row(row, problem.sources()):
            return row
    return None


def row_beyond_degrees(
    problem: Problem, symbols: list[Vector], sources: Vector, exponent: Expr, others: Vector
) -> Vector:
    """A row that annihilates B u for all u up to the degrees asked, and not the sources.

    The shifted `symbols` have no solution for `sources`; `others` are the other exponents.
    """
    degrees = problem.degrees or []
    unknowns = matrix.cells(len(problem.variables), degrees)
    columns = matrix.images([matrix.stencil_of(row) for row in symbols], unknowns)
    dual = linear.separating_vector(columns, matrix.as_column(sources)) or {}
    # A coefficient is a derivative at the origin, over a factorial.
    entries = {k: entry / prod(map(factorial, m)) for k, ((_, m), entry) in enumerate(dual.items())}
    row = matrix.as_vector(entries, list(dual), len(symbols), problem.zero)
    row = [shifted_symbol(entry, -exponent) for entry in row]
    for other in others:
        k = next(k for k in range(len(problem.variables)) if (other - exponent).diff(k))
        annihilator = (variable(problem.tower, k) - other.diff(k)) ** (max(degrees) + 1)
        row = [entry * annihilator for entry in row]
    return row


def no_solution(problem: Problem, row: Vector, exponents: Vector | None = None) -> Solution:
    """The proof from a violated row; with `exponents`, only up to the degrees asked."""
    tower, violation = problem.tower, apply_row(row, problem.sources())
    origin = dict.fromkeys(tower.variables, problem.zero)
    derivative, at_origin = derivatives(violation), Substitution(tower, origin)
    found = (
        (orders, value)
        for degree in range(len(violation.num) + int(violation.num.total_degree()) + 1)
        for orders in monomials(len(origin), degree)
        if (value := at_origin(derivative(orders)))
    )
    if violation.is_polynomial() and violation:
        lowest = min(violation.terms(), key=lambda monomial: (sum(monomial), monomial))
        found = ((orders, at_origin(derivative(orders))) for orders in [lowest])
    if (first := next(found, None)) is None:
        raise UndecidedError("a compatibility condition cannot be separated from zero")
    probe = problem.zero.from_terms({first[0]: 1}) / first[1]
    solution = Solution("no-solution", "compatibility condition", substitutions=[origin])
    solution.witness = {"row": row, "probe": probe}
    if exponents is None:
        solution.notes = [
            f"The right-hand sides must satisfy {row_text(problem, row)} = 0, "
            f"but that is {brief(violation)}."
        ]
    else:
        solution.witness["exponents"] = exponents
        solution.notes = ["There is none up to the degree asked; one of higher degree may exist."]
    return solution


def row_text(problem: Problem, row: Vector) -> str:
    """The functional of the right-hand sides f[0], f[1], ... that a row is."""
    terms = {
        (k, orders): problem.zero + c
        for k, part in enumerate(row)
        for orders, c in part.terms().items()
    }
    names = [f"f[{k}]" for k in range(len(row))]
    return operator_text(Equation(terms, problem.zero), names, problem.variables)
