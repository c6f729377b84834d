"""The series around an operator's highest-order part, which stays bounded at low frequencies.

The polynomial solution of Anderson et al. inverts the lowest-order part, and so divides by its
coefficients. Here B = P + L with P principal, and S is a right inverse of P. The sum of
S (-L S)^j f over j < N divides only by the coefficients of P, and its residual is -(-L S)^N f.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count
from typing import TypeAlias

from flint import fmpq

from exactpde.algebra import linear
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.polynomials.interface import apply_row, monomials
from exactpde.errors import InputError, UndecidedError
from exactpde.problems.equations import Equation, Vector
from exactpde.problems.problem import PDEProblem
from exactpde.problems.results import NoSolution, Residual
from exactpde.solvers.particular.scalar import require_answer_size
from exactpde.solvers.systems import matrix, sizes
from exactpde.solvers.systems.obstructions import IncompatibleError, no_solution
from exactpde.solvers.systems.particular import (
    LARGEST_ADJUGATE,
    Wave,
    particular_solution,
    shifted,
    waves,
)
from exactpde.solvers.systems.principal import Principal, principal_part, with_consequences

# Takes what is left of the sources to the next term of the series.
NextTerm: TypeAlias = Callable[[Vector], Vector]

METHOD = "series around the highest-order part"
_MOST_TERMS = 200
_MOST_WITH_EXPONENTIALS = 30  # there the series is geometric at best, and may diverge
_MOST_COEFFICIENTS = 200_000
_WITHOUT = "leave out the tolerance for an exact answer"


def solve(problem: PDEProblem, tolerance: fmpq) -> Residual | NoSolution:
    """The shortest partial sum whose residual has no coefficient larger than the tolerance."""
    try:
        values = _partial_sum(problem, tolerance)
    except IncompatibleError:
        try:
            particular_solution(problem)
        except IncompatibleError as error:
            return no_solution(problem, error.row)
        raise UndecidedError(
            f"the highest-order part of these equations gives no series for this source; {_WITHOUT}"
        ) from None
    residual = [equation.apply(values) - equation.source for equation in problem.equations]
    notes = sizes.growth_of_series(problem, values)
    return Residual(values, residual, tolerance, method=METHOD, notes=notes)


def _partial_sum(problem: PDEProblem, tolerance: fmpq) -> Vector:
    size = len(problem.fields)
    if principal_part(problem.equations, size).is_all_of(problem.equations):
        return particular_solution(problem)[0]
    if any(part.inputs_of("symbol") for part in (*problem.operator_parts(), *problem.sources())):
        raise InputError("a tolerance needs a number or an interval for each symbol")
    equations, principal = with_consequences(problem.equations, size)
    leading = replace(problem, equations=principal.equations, potential=None)
    regular = [wave for wave in waves(problem.sources()) if _is_regular(leading, wave)]
    exact = [sum((w.factor * w.sources[k] for w in regular), problem.zero) for k in _rows(problem)]
    start = _solved(problem, exact)
    one, is_square = problem.zero + 1, len(problem.equations) == size <= LARGEST_ADJUGATE
    if is_square and len(equations) == size and linear.Minors(leading.symbols(), one).determinant():
        return _summed(equations, start, partial(_solved, leading), tolerance)
    try:
        return _summed(equations, start, _by_degree(leading, principal), tolerance)
    except IncompatibleError:
        if not (is_square and (minors := linear.Minors(problem.symbols(), one)).determinant()):
            raise
    return _summed(problem.equations, start, _by_determinant(problem, minors), tolerance)


def _summed(
    equations: list[Equation], values: Vector, next_term: NextTerm, tolerance: fmpq
) -> Vector:
    left = [equation.source - equation.apply(values) for equation in equations]
    most = _MOST_TERMS if all(rest.is_polynomial() for rest in left) else _MOST_WITH_EXPONENTIALS
    for terms in count():
        if not any(left) or (terms and sizes.are_within(left, tolerance)):
            break
        if terms == most or sum(len(value.num) for value in values) > _MOST_COEFFICIENTS:
            raise UndecidedError(
                f"the series has not reached the tolerance after {terms} terms, as the "
                f"lower-order coefficients are not small; {_WITHOUT}"
            )
        term = next_term(left)
        values = [value + part for value, part in zip(values, term)]
        left = [rest - equation.apply(term) for rest, equation in zip(left, equations)]
    return values


def _rows(problem: PDEProblem) -> range:
    return range(len(problem.equations))


def _solved(problem: PDEProblem, sources: Vector) -> Vector:
    equations = [Equation(e.terms, source) for e, source in zip(problem.equations, sources)]
    return particular_solution(replace(problem, equations=equations))[0]


def _is_regular(leading: PDEProblem, wave: Wave) -> bool:
    """Whether P is invertible on this exponential. Then the exact solution stays bounded itself."""
    if not wave.exponent:
        return False
    origin, rows = (0,) * len(leading.variables), shifted(leading.symbols(), wave.exponent)
    columns = [
        {j: row[k].terms()[origin] for j, row in enumerate(rows) if origin in row[k].terms()}
        for k in range(len(leading.fields))
    ]
    return len(linear.solve(columns, {}, kernel=True).pivots) == min(len(columns), len(rows))


def _by_determinant(problem: PDEProblem, minors: linear.Minors[Expr]) -> NextTerm:
    """Where P cannot meet the source, u = adj(B) g leaves det(B) g = f, with a scalar series."""
    parts, adjugate = minors.determinant().homogeneous_parts(), minors.adjugate()
    terms = {(0, m): problem.zero + c for m, c in parts[max(parts)].terms().items()}
    top = replace(
        problem, unknowns={"g": None}, equations=[Equation(terms, problem.zero)], potential=None
    )

    def next_term(left: Vector) -> Vector:
        potentials = [_solved(top, [source])[0] for source in left]
        return [apply_row(row, potentials) for row in adjugate]

    return next_term


def _by_degree(leading: PDEProblem, principal: Principal) -> NextTerm:
    """P takes only compatible sources. What is left is so in its lowest weighted degree."""
    stencils = [matrix.stencil_of(row) for row in leading.symbols()]
    size, zero = len(leading.variables), leading.zero

    def next_term(left: Vector) -> Vector:
        if not all(source.is_polynomial() for source in left):
            return _solved(leading, left)
        parts = [source.homogeneous_parts() for source in left]
        level = min(min(p) + weight for p, weight in zip(parts, principal.of_rows) if p)
        lowest = [p.get(level - weight, zero) for p, weight in zip(parts, principal.of_rows)]
        for source in lowest:
            require_answer_size(source)
        degrees = [level + weight for weight in principal.of_fields]
        unknowns = [(k, m) for k, n in enumerate(degrees) if n >= 0 for m in monomials(size, n)]
        found = linear.solve(matrix.images(stencils, unknowns), matrix.as_column(lowest)).particular
        if found is None:
            raise IncompatibleError([])
        return matrix.as_vector(found, unknowns, len(degrees), zero)

    return next_term
