"""Estimates of the sizes of coefficients. They end a series and give advice, and prove nothing."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice, product

from flint import acb, arb, ctx, fmpq

from exactpde.algebra.field.enclose import PRECISIONS, Evaluator
from exactpde.algebra.field.exponentials import is_exponential_polynomial
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms import shapes
from exactpde.problems.equations import Vector
from exactpde.problems.problem import PDEProblem, Problem
from exactpde.problems.results import Result, Solution
from exactpde.solvers.systems.principal import principal_part

_DOUBLE = 2**53
_MOST_POINTS = 64


def _sizes(value: Expr, is_everywhere: bool = False) -> Iterator[arb]:
    """Those of the coefficients, at the sample of the interval parameters or on a grid."""
    if value.is_plain() and value.is_polynomial():
        yield from [arb(max(map(abs, value.num.coeffs())))] if value else []
        return
    intervals = value.inputs_of("interval") if is_everywhere else []
    steps = (0, 16, 4, 2)[len(intervals)] if len(intervals) < 4 else 1
    ends = (generator.bounds for generator in intervals)
    axes = ([a + (b - a) * fmpq(k, steps) for k in range(steps + 1)] for a, b in ends)
    grid = islice(product(*axes), _MOST_POINTS if intervals else 0)
    points = [{}, *(dict(zip(intervals, map(acb, point))) for point in grid)]
    parts = [value] if value.is_polynomial() else [part for _, part in shapes.separate(value)]
    coefficients = [c for part in parts for c in part.terms().values()]
    for point in points:
        yield from map(abs, map(Evaluator(value.tower, point), coefficients))


def _largest(values: Iterable[Expr]) -> arb:
    return max((size.mid() for value in values for size in _sizes(value)), default=arb(0))


def are_within(residuals: Vector, tolerance: fmpq) -> bool:
    """With interval parameters there is a margin, for the values between the points of the grid."""
    with ctx.workprec(PRECISIONS[1]):
        bound = arb(tolerance) / (2 if any(r.inputs_of("interval") for r in residuals) else 1)
        return all(size <= bound for r in residuals for size in _sizes(r, is_everywhere=True))


def _cancellation(problem: Problem, values: Vector) -> arb:
    """How many times as large as the source the terms of the equations are, on these values."""
    with ctx.workprec(PRECISIONS[0]):
        fields = [_largest([value]) for value in values]
        terms = ((k, c) for equation in problem.equations for (k, _), c in equation.terms.items())
        largest = max((_largest([c]) * fields[k]).mid() for k, c in terms)
        return largest / _largest(problem.sources())


def _digits(ratio: arb) -> int:
    """The decimal digits that this cancellation costs, or 0 if a double has more."""
    return int(float(ratio.log() / arb(10).log()) + 0.5) if ratio > _DOUBLE else 0


def lost_digits(problem: Problem, result: Result) -> int:
    """For an exact solution that the series could replace: the digits that cancel, if too many."""
    is_free = isinstance(problem, PDEProblem) and not (problem.conditions or problem.degrees)
    if not (is_free and isinstance(result, Solution) and any(problem.sources())):
        return 0
    if problem.domain or problem.tower.of_kind("symbol"):
        return 0
    if principal_part(problem.equations, len(problem.fields)).is_all_of(problem.equations):
        return 0
    if not all(map(is_exponential_polynomial, [*problem.sources(), *result.values])):
        return 0
    return _digits(_cancellation(problem, result.values))


def _too_wide(digits: int) -> str:
    return (
        f"These coefficients and the source's span {digits} orders of magnitude, which is more "
        "than doubles can hold together."
    )


def advice(digits: int) -> str:
    remedy = "For a series that stays bounded, give a tolerance (--tolerance 1e-16)."
    return f"{_too_wide(digits)} {remedy}"


def growth_of_series(problem: Problem, values: Vector) -> list[str]:
    """The opposite advice, for a series at a high frequency."""
    is_measured = any(problem.sources()) and not problem.tower.of_kind("symbol")
    digits = is_measured and _digits(_cancellation(problem, values))
    return (
        [f"{_too_wide(digits)} If the frequency is high, leave out the tolerance."]
        if digits
        else []
    )
