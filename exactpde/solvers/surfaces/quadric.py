"""The Dirichlet problem on ellipsoids, elliptic cylinders and paraboloids.

By Theorem 2.8 of Axler, Gorkin and Voss, the data are p = h + q*w for one harmonic h, and h solves
the problem on q = 0. Here any semidefinite operator A of order 2 may take the place of the
Laplacian. With a source, a particular solution is subtracted from the data first.
"""

from __future__ import annotations

from collections.abc import Callable
from math import comb, log10
from typing import NamedTuple, cast

from exactpde.algebra.calculus.quadrics import definite_rank
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.integer import IntegerPolynomial
from exactpde.algebra.linear.echelon import pivot_cost
from exactpde.algebra.linear.fraction_free import ratio
from exactpde.algebra.polynomials.coefficients import Scalar, reciprocal
from exactpde.algebra.polynomials.interface import P, unit
from exactpde.algebra.polynomials.mpoly import require_size
from exactpde.problems.problem import PDEProblem
from exactpde.solvers.particular.scalar import require_answer_size, right_inverse
from exactpde.solvers.surfaces.fischer import Fischer


class Dirichlet(NamedTuple):
    """symbol(u) = source, and weight*u = data on the surface, for one field."""

    field: int
    symbol: Expr
    source: Expr
    weight: Expr
    data: Expr
    surface: Expr
    pivot: int


def dirichlet_problems(problem: PDEProblem) -> list[Dirichlet] | None:
    """One Dirichlet problem for each condition, or None unless the theorem covers them all.

    The operator A and the quadratic part Q of the surface must be semidefinite, with trace(A Q) !=
    0. On the range of A this is the paper's Theorem 2.5, with the other variables as parameters.
    """
    size, count = len(problem.fields), len(problem.variables)
    if not size == len(problem.equations) == len(problem.conditions):
        return None
    equations = {}
    for equation in problem.equations:
        if len(shapes := {(field, sum(orders)) for field, orders in equation.terms}) == 1:
            equations[shapes.pop()] = equation
    found = []
    for condition in problem.conditions:
        surface, data = condition.surface, condition.equation.source
        if len(condition.equation.terms) != 1 or surface.degree() != 2:
            return None
        (((field, orders), weight),) = condition.equation.terms.items()
        if any(orders) or not weight.is_constant() or (field, 2) not in equations:
            return None
        equation = equations.pop((field, 2))
        symbol, source = equation.symbols(size)[field], equation.source
        pivot = pivot_for(symbol, surface, count)
        if pivot is None or not (source.is_polynomial() and data.is_polynomial()):
            return None
        found.append(Dirichlet(field, symbol, source, weight, data, surface, pivot))
    return found


def pivot_for(symbol: Expr, surface: Expr, count: int) -> int | None:
    """The variable in which to divide by the surface, or None if the theorem does not apply."""
    if not (definite_rank(symbol) and definite_rank(surface)):
        return None
    first, second = symbol.terms(), surface.terms()
    shared = [m for m in first if m in second]
    trace = (symbol * 0 + first[m] * second[m] * max(m) for m in shared)
    if total(symbol.tower, trace).is_zero():
        return None
    squares = {k: m for k in range(count) if (m := unit(count, k, 2)) in shared}
    return min(squares, key=lambda k: pivot_cost(first[squares[k]] * second[squares[k]]))


def solution_in(parts: list[Dirichlet], convert: Callable[[Expr], P]) -> tuple[list[P], list[P]]:
    """The fields, and the w of each condition C u - g = q*w, in the arithmetic of `convert`."""
    return _arranged(parts, [_solve(part, convert) for part in parts])


def exact_solution(parts: list[Dirichlet]) -> tuple[list[Expr], list[Expr]]:
    """The exact fields and quotients. Rational problems use the quicker `IntegerPolynomial`."""
    solved = []
    for part in parts:
        given = (part.symbol, part.source, part.weight, part.data, part.surface)
        if all(entry.is_plain() for entry in given):
            value, quotient = _solve(part, IntegerPolynomial.of)
            solved.append((value.exact(part.data.tower), quotient.exact(part.data.tower)))
        else:
            solved.append(_solve(part, lambda polynomial: polynomial))
    return _arranged(parts, solved)


def _arranged(parts: list[Dirichlet], solved: list[tuple[P, P]]) -> tuple[list[P], list[P]]:
    values = {part.field: value for part, (value, _) in zip(parts, solved)}
    return [values[field] for field in range(len(parts))], [quotient for _, quotient in solved]


def _solve(part: Dirichlet, convert: Callable[[Expr], P]) -> tuple[P, P]:
    tower = part.surface.tower
    _require_room(part)
    # Without denominators in the surface and the operator, no step has to cancel any.
    surface = convert(Expr(tower, part.surface.num))
    symbol = convert(Expr(tower, part.symbol.num))
    data = rest = convert(part.data / part.weight)
    if part.source:
        rest = data - right_inverse(convert(part.symbol))(convert(part.source))
    quotient, common = Fischer(symbol, surface, part.pivot).quotient(rest)
    value = data * common - surface * quotient
    (factor,) = convert(-part.weight * Expr(tower, tower.reduce(part.surface.den))).terms().values()
    quotient *= factor
    return _over(value, common), _over(quotient, common)


def _over(polynomial: P, common: Scalar) -> P:
    """The polynomial divided by the common denominator."""
    if isinstance(common, Expr) and isinstance(polynomial, Expr):
        return cast(P, ratio(common.tower, polynomial.num, common.num * polynomial.den))
    return polynomial if common == 1 else polynomial * reciprocal(common)


def _require_room(part: Dirichlet) -> None:
    """Refuse a problem whose answer could not be stored."""
    require_answer_size(part.source)
    degree = max(part.data.degree(), part.source.degree() + 2)
    count = sum(map(any, zip(*part.surface.terms())))
    terms = comb(degree // 2 + count, count)
    require_size(terms, degree * log10(degree + 1), f"the answer for data of degree {degree}")
