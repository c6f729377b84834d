"""The solvers run in Arb, and a pivot order with which the checker can enclose their answer."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from flint import acb, arb, fmpq

from exactpde.algebra.balls import BallPolynomial, ball
from exactpde.algebra.enclose import Evaluator
from exactpde.algebra.expr import Expr
from exactpde.algebra.polynomial import Scalar, is_zero, reciprocal
from exactpde.errors import UndecidedError
from exactpde.problem import Equation, Problem
from exactpde.solvers import matrix
from exactpde.solvers.matrix import Cell, Column, Stencil
from exactpde.solvers.systems import SystemSolver, Wave

UNDETERMINED = "undetermined coefficients"
Block: TypeAlias = list[tuple[Cell, Cell]]  # pivots, as (row, column)


class NoPivotError(Exception):
    """The equations depend on one another, so elimination cannot use each one."""


def ball_solution(problem: Problem) -> tuple[list[BallPolynomial], str] | None:
    """The fields and then the surfaces' quotients, for polynomial data, and the method's name."""
    evaluate = Evaluator.over_intervals(problem.tower)

    def convert(polynomial: Expr) -> BallPolynomial:
        return BallPolynomial.enclosing(polynomial, evaluate)

    if problem.surfaces:
        from exactpde.solvers.surfaces import quadric_solution

        if found := quadric_solution(problem, convert):
            return [*found[0], *found[1]], "Fischer decomposition"
        return _by_undetermined_coefficients(problem)
    solver = SystemSolver(problem, convert)
    return solver.solve(Wave(problem.zero, problem.zero + 1, problem.sources())), solver.method


def _by_undetermined_coefficients(problem: Problem) -> tuple[list[BallPolynomial], str] | None:
    """A rational problem close by shows which coefficients to solve for."""
    from exactpde.solvers.surfaces.nearby import nearby_solution

    if (nearby := nearby_solution(problem)) is None:
        return None
    balls = eliminate(problem, dict.fromkeys(sorted(matrix.as_column(nearby)), fmpq(0))).enclosures
    parts = [{m: c for (field, m), c in balls.items() if field == k} for k in range(len(nearby))]
    return list(map(BallPolynomial, parts)), UNDETERMINED


@dataclass
class Elimination:
    blocks: list[Block]
    enclosures: Column  # of the pivots, with the other coefficients held at the values given


def _stencil(equation: Equation, enclose: Callable[[Scalar], Scalar]) -> Stencil:
    return [(k, orders, m, enclose(c)) for k, orders, m, c in matrix.equation_stencil(equation)]


def eliminate(problem: Problem, held: Column) -> Elimination:
    """Choose pivots among the coefficients in `held`, from the highest degree down."""
    evaluate, count = Evaluator.over_intervals(problem.tower), len(problem.fields)

    def enclose(value: Scalar) -> Scalar:
        return ball(value, evaluate)

    equations = problem.equations + [condition.equation for condition in problem.surfaces]
    stencils = [_stencil(equation, enclose) for equation in equations]
    for k, condition in enumerate(problem.surfaces):
        quotient = Equation(
            {(count + k, (0,) * len(problem.variables)): -condition.surface}, problem.zero
        )
        stencils[len(problem.equations) + k] += _stencil(quotient, enclose)
    right = {k: enclose(c) for k, c in matrix.as_column([e.source for e in equations]).items()}
    rows: dict[Cell, Column] = {key: {} for key in right}
    for cell, column in zip(held, matrix.images(stencils, list(held))):
        for key, entry in column.items():
            if not is_zero(entry):
                rows.setdefault(key, {})[cell] = entry
    top: dict[int, int] = {}
    for field, monomial in held:
        top[field] = max(top.get(field, 0), sum(monomial))
    try:
        return _by_levels(rows, right, held, {c: top[c[0]] - sum(c[1]) for c in held})
    except NoPivotError:
        return _by_levels(rows, right, held, dict.fromkeys(held, 0))


def _by_levels(
    rows: dict[Cell, Column], right: Column, held: Column, level: dict[Cell, int]
) -> Elimination:
    levels: dict[int, list[Cell]] = {}
    # Conditions come first: their pivots are exact, and cause no fill.
    for key in sorted(rows, reverse=True):
        levels.setdefault(max((level[c] for c in rows[key]), default=0), []).append(key)
    known, found = dict(held), Elimination([], {})
    for depth in sorted(levels):
        solved: dict[Cell, tuple[int, Column, Scalar]] = {}
        block: Block = []
        for key in levels[depth]:
            row = {c: entry for c, entry in rows[key].items() if level[c] == depth}
            rest = right.get(key, fmpq(0))
            rest -= sum(entry * known[c] for c, entry in rows[key].items() if c not in row)
            rest = _reduce(row, rest, solved)
            column = _pivot(row)
            scale = reciprocal(row.pop(column))
            solved[column] = (
                len(block),
                {c: entry * scale for c, entry in row.items()},
                rest * scale,
            )
            block.append((key, column))
        for column, (_, row, rest) in reversed(solved.items()):
            value = rest - sum(entry * known[c] for c, entry in row.items())
            known[column] = found.enclosures[column] = value
        found.blocks.append(block)
    return found


def _reduce(row: Column, rest: Scalar, solved: dict[Cell, tuple[int, Column, Scalar]]) -> Scalar:
    """Remove the earlier pivots from a row, in their order; returns its new right-hand side."""
    waiting = {solved[c][0]: c for c in row if c in solved}
    while waiting:
        column = waiting.pop(min(waiting))
        factor, (_, other, value) = row.pop(column), solved[column]
        rest = rest - factor * value
        for c, entry in other.items():
            if c in row:
                row[c] -= factor * entry
            else:
                row[c] = -factor * entry
                if c in solved:
                    waiting[solved[c][0]] = c
    return rest


def _pivot(row: Column) -> Cell:
    """An exact entry if there is one, and otherwise the one farthest from zero."""
    exact = [c for c, entry in row.items() if not isinstance(entry, (arb, acb)) and entry]
    if exact:
        return max(exact, key=lambda c: abs(row[c]))
    sizes = {c: entry.abs_lower() for c, entry in row.items() if isinstance(entry, (arb, acb))}
    if not sizes:
        raise NoPivotError
    best = max(sizes, key=sizes.__getitem__)
    if not sizes[best] > 0:
        raise UndecidedError("a pivot cannot be separated from zero")
    return best
