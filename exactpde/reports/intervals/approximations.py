"""Proved bounds on the solution that an approximation is near to."""

from __future__ import annotations

from functools import partial
from math import floor, log10
from typing import TYPE_CHECKING, Any

from flint import acb, fmpq

from exactpde.algebra.field.enclose import ends
from exactpde.certify.approximations.realness import is_real
from exactpde.errors import InputError, UndecidedError, require_within
from exactpde.evaluation.approximate import Approximated, ApproximateFunction
from exactpde.evaluation.formula import FormulaFunction
from exactpde.evaluation.region import of_setting
from exactpde.problems.formulas import FormulaSolution, IntervalProblem
from exactpde.progress import steps
from exactpde.reports.intervals import places, widening
from exactpde.reports.intervals.cells import Point
from exactpde.reports.intervals.entries import Entry, Findings, Rectangle, field_title
from exactpde.reports.intervals.points import point_label, read_points
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.decimals import rounded_up
from exactpde.symbolic.printing import Text, shorten
from exactpde.symbolic.tree import Number

if TYPE_CHECKING:
    from exactpde.certify.approximations.certified import CertifiedApproximation

_SHARES = [fmpq(1, 4), fmpq(1, 2), fmpq(3, 4)]
_TRIES = 8


def functions(certified: CertifiedApproximation) -> list[ApproximateFunction]:
    """One for each field."""
    solution, setting = certified.solution, certified.solution.problem.setting
    real = is_real(solution.problem)
    return [
        ApproximateFunction.of(
            Approximated(name, FormulaFunction(tree, setting), certified.bounds[name], real)
        )
        for name, tree in zip(solution.problem.fields, solution.values)
    ]


def sample_points(solution: FormulaSolution) -> list[Point]:
    """A few plain points of the domain: along the diagonal of its box, or else anywhere in it."""
    problem, setting = solution.problem, solution.problem.setting
    if isinstance(problem, IntervalProblem) and problem.ends:
        start, end = problem.ends
        return [{setting.variables[0]: tidy(start + Number(s) * (end - start))} for s in _SHARES]
    region = of_setting(setting, {})
    steps = [_round_step(high - low) for low, high in region.ranges]
    diagonal = [[low + float(s) * (high - low) for low, high in region.ranges] for s in _SHARES]

    def inside(tried: list[list[float]]) -> list[Point]:
        rounded = [[round(x / float(h)) * h for x, h in zip(row, steps)] for row in tried]
        found = [dict(zip(setting.variables, map(Number, row))) for row in rounded]
        return [point for point in found if _is_inside(point, solution)]

    return inside(diagonal) or inside(list(region.points(_TRIES)))[: len(_SHARES)]


def _round_step(length: float) -> fmpq:
    return fmpq(10) ** (floor(log10(length) + 0.01) - 2)


def _is_inside(point: Point, solution: FormulaSolution) -> bool:
    try:
        return places.locate(point, solution.problem.setting, "the domain") == "inside"
    except InputError:
        return False


def rectangle(ball: acb) -> Rectangle:
    return Rectangle(ends(ball.real), ends(ball.imag))


def _entry(function: ApproximateFunction, point: Point, bits: int) -> Entry:
    try:
        found = rectangle(widening.at_point(function, point, bits))
    except (InputError, UndecidedError) as error:
        raise type(error)(f"at {shorten(point_label(point, Text()))}: {error}") from None
    coordinates = list(map(Text(), point.values()))
    return Entry(found, partial(point_label, point), lambda: None, coordinates)


def by_point(certified: CertifiedApproximation, at: Any, digits: int, bits: int) -> Findings:
    """Without points, it takes a few, as the stored coefficients say nothing of the solution."""
    problem = certified.solution.problem
    points = sample_points(certified.solution) if at is None else read_points(at, problem.variables)
    require_within("bytes", 2 * len(points) * len(problem.fields) * digits, "the report")
    fields = functions(certified)
    rows = [[_entry(f, point, bits) for f in fields] for point in steps(points, "bounding values")]
    tables = [(field_title(name), list(own)) for name, own in zip(problem.fields, zip(*rows))]
    near = "candidate" if certified.has_candidate else "stored function"
    notes = [
        f"The bounds are on the true solution: they are those of the {near}, widened by its "
        f"error bound of at most {rounded_up(certified.bound)}."
    ]
    if names := ", ".join(problem.setting.intervals):
        notes.append(f"The intervals hold for all allowed values of {names}.")
    notes += ["These points are examples; --at takes any others in the domain."] * (at is None)
    return Findings("point", tables, notes)
