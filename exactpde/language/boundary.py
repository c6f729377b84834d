"""The keys that only ODE boundary problems have."""

from __future__ import annotations

from typing import TYPE_CHECKING

from exactpde.algebra.calculus import ordering
from exactpde.algebra.field.constants import named
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.text import brief
from exactpde.errors import InputError
from exactpde.language import conditions
from exactpde.language.describe import condition_text
from exactpde.language.green_candidates import green_pieces
from exactpde.language.linear_context import LinearContext
from exactpde.language.parser import Node
from exactpde.language.refusals import BeyondLinearError
from exactpde.problems.equations import (
    Equation,
    GreenPiece,
    PointCondition,
    SurfaceCondition,
    points_of,
)
from exactpde.problems.problem import BaseProblem, ODEProblem
from exactpde.problems.questions import (
    CheckGreen,
    FindBasis,
    FindGreen,
    FindSolution,
    FindWithinDegrees,
    OperatorQuestion,
    Question,
)
from exactpde.symbolic.printing import shorten

if TYPE_CHECKING:
    from exactpde.language.build import Builder


def is_scalar_ode(outline: BaseProblem) -> bool:
    return len(outline.variables) == len(outline.fields) == len(outline.equations) == 1


def surfaces_as_points(
    builder: Builder,
    outline: BaseProblem,
    surfaces: list[SurfaceCondition],
    points: list[PointCondition],
) -> tuple[list[SurfaceCondition], list[PointCondition]]:
    """Restate an ODE's conditions such as 'u = 1 on x = 0' at points, if all of them allow it."""
    is_ode = is_scalar_ode(outline)
    restated = [conditions.as_point_condition(c) if is_ode else None for c in surfaces]
    if not (all(restated) and (builder.keys.degree is None or points)):
        return surfaces, points
    kept, context = [], builder.context
    for surface, point in zip(surfaces, filter(None, restated)):
        context.note_cancelled(surface.surface.diff(0))
        if point.readings:
            kept.append(point)
            continue
        typed = f"the condition {shorten(condition_text(surface, outline))}"
        if point.value:
            raise InputError(f"{typed} loses its unknown there: 0 = {brief(point.value)}")
        context.typed.left_out.append(context.typed.on_surfaces.pop(len(kept)))
        context.doubts.append(f"{typed} holds for every smooth function, and is left out")
    return [], points + kept


def ode_problem(
    builder: Builder,
    outline: BaseProblem,
    surfaces: list[SurfaceCondition],
    points: list[PointCondition],
) -> ODEProblem:
    """The boundary problem on an interval, or the reason why these parts make none."""
    keys, question = builder.keys, outline.question
    if len(outline.variables) == 1 and not is_scalar_ode(outline) and keys.find != "basis":
        raise BeyondLinearError(
            "factors, exceptional and tolerance need one equation in one scalar unknown"
        )
    if len(outline.variables) > 1 or surfaces or isinstance(question, FindBasis):
        raise InputError(
            "green, factors, interval, exceptional, fundamental_system and conditions at "
            "points are for ODE boundary problems; the variables here are "
            f"{', '.join(outline.variables)}"
        )
    if outline.equations[0].order == 0:
        raise InputError("a boundary problem needs a derivative in its equation")
    interval = interval_for(question, points, list(map(builder.expand, builder.typed.interval)))
    if isinstance(question, FindWithinDegrees):
        question = FindSolution()
    elif isinstance(question, FindGreen) and keys.candidate is not None:
        question = CheckGreen(_green_pieces(builder, interval))
    if "xi" in {*keys.parameters, *keys.definitions, *outline.variables, *outline.unknowns}:
        raise InputError("in a boundary problem xi names the variable of integration")
    return ODEProblem(
        outline.tower, outline.unknowns, outline.equations, question, points, interval
    )


def interval_for(
    question: Question, points: list[PointCondition], ends: list[Expr]
) -> tuple[Expr, Expr]:
    """The interval that is given, or else the least one that holds the conditions' points."""
    if ends:
        ordering.require_inside(ends[0], ends[1], list(points_of(points)))
    elif points:
        ends = ordering.ascending(points_of(points))
    else:
        raise InputError("without conditions, give the interval, such as [0, 1]")
    if isinstance(question, OperatorQuestion) and ends[0] == ends[-1]:
        raise InputError("all conditions are at one point; give the interval, such as [0, 1]")
    return ends[0], ends[-1]


def _green_pieces(builder: Builder, interval: tuple[Expr, Expr]) -> list[GreenPiece]:
    named(builder.context.tower, "variable", "xi")
    found = []
    for piece in green_pieces(builder, ["f"]):
        start, end = list(map(builder.expand, piece.ends)) or interval
        found.append(GreenPiece(start, end, piece.side, builder.expand(piece.value)))
    return found


def per_unit_forcing(
    equation: Equation, forcing: int, node: Node, is_model: bool, context: LinearContext
) -> Equation:
    """T u = f from an equation in which f is one more field."""
    weights = {orders: c for (index, orders), c in equation.terms.items() if index == forcing}
    if equation.source or not (is_model or (len(weights) == 1 and not any(next(iter(weights))))):
        raise node.error('with find = "green" or "factors" the right-hand side is the name f')
    for weight in weights.values():
        context.note_cancelled(weight)
    scale = -next(iter(weights.values())).inverse() if weights else 1
    terms = {key: c * scale for key, c in equation.terms.items() if key[0] != forcing}
    return Equation(terms, equation.source)
