"""The keys that only ODE boundary problems have."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from exactpde.algebra.calculus import ordering
from exactpde.algebra.field.constants import named
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.printing import brief, shorten
from exactpde.errors import InputError, UndecidedError
from exactpde.language import conditions
from exactpde.language.describe import condition_text
from exactpde.language.evaluate import Scope
from exactpde.language.keys import choose
from exactpde.language.parser import Node, Vocabulary
from exactpde.problem import Equation, GreenPiece, Problem

if TYPE_CHECKING:
    from exactpde.language.build import Builder


def place_on_interval(builder: Builder, problem: Problem) -> None:
    """Decide whether this is an ODE boundary problem, and on which interval."""
    keys = builder.keys
    is_ode = len(problem.variables) == len(problem.fields) == len(problem.equations) == 1
    points = [conditions.as_point_condition(c) if is_ode else None for c in problem.surfaces]
    if all(points) and (keys.degree is None or problem.conditions):
        for surface, point in zip(problem.surfaces, filter(None, points)):
            builder.scope.note_divisor(surface.surface.diff(0), problem.premises.nonzero)
            if point.readings:
                problem.conditions.append(point)
                continue
            typed = f"the condition {shorten(condition_text(surface, problem))}"
            if point.value:
                raise InputError(f"{typed} loses its unknown there: 0 = {brief(point.value)}")
            problem.doubts.append(f"{typed} holds for every smooth function, and is left out")
        problem.surfaces = []
    only_odes = (keys.interval, keys.exceptional, keys.fundamental_system)
    if not (problem.conditions or keys.find in ("green", "factors")) and all(
        given is None for given in only_odes
    ):
        return
    if len(problem.variables) > 1 or problem.surfaces or keys.find == "basis":
        raise InputError(
            "green, factors, interval, exceptional, fundamental_system and conditions at "
            "points are for ODE boundary problems; the variables here are "
            f"{', '.join(problem.variables)}"
        )
    if not is_ode:
        raise UndecidedError(
            "conditions at points need one equation in one scalar unknown; eliminate the "
            "others, or write 'u = 1 on x = 0' to search for a polynomial solution"
        )
    if problem.equations[0].order == 0:
        raise InputError("a boundary problem needs a derivative in its equation")
    if problem.degrees is not None:
        problem.warnings.append("a boundary problem at points does not use the degree")
    problem.degrees = None
    if keys.interval is None:
        if not problem.conditions:
            raise InputError("without conditions, give the interval, such as [0, 1]")
        ordered = ordering.ascending(problem.points())
        problem.interval = ordered[0], ordered[-1]
    else:
        node = builder.parse(builder.written(keys.interval, "interval"), "interval")
        start, end = builder.functions(node, 2)
        problem.interval = start, end
        ordering.require_inside(start, end, list(problem.points()))
    if keys.find in ("green", "factors") and problem.interval[0] == problem.interval[1]:
        raise InputError("all conditions are at one point; give the interval, such as [0, 1]")


def green_pieces(builder: Builder, problem: Problem) -> list[GreenPiece]:
    """A table by side for the whole interval, or a list of pieces as `solve` prints them."""
    given, tower = builder.keys.candidate, builder.scope.tower
    usage = 'a candidate Green\'s function is { "xi<=x" = ..., "x<=xi" = ... } or a list of pieces'
    if isinstance(given, Mapping):
        given = given.get("green_function") or [{"side": s, "value": v} for s, v in given.items()]
    if not isinstance(given, (list, tuple)) or not all(
        isinstance(piece, Mapping) and {"side", "value"} <= piece.keys() <= {"side", "value", "xi"}
        for piece in given
    ):
        raise InputError(usage)
    scope = builder.scope.with_names({"xi": Expr.of(tower, named(tower, "variable", "xi"))})
    vocabulary = Vocabulary(builder.vocabulary.variables, (), {*builder.vocabulary.names, "xi"})
    pieces = []
    for piece in given:
        ends = list(problem.interval or ())
        if "xi" in piece:
            ends = builder.functions(builder.parse(builder.written(piece["xi"], "xi"), "xi"), 2)
        side = choose(str(piece["side"]).replace(" ", ""), ("xi<=x", "x<=xi"), "side")
        node = builder.parse(builder.written(piece["value"], side), f"candidate {side}", vocabulary)
        pieces.append(GreenPiece(ends[0], ends[1], side, scope.function(node)))
    return pieces


def per_unit_forcing(
    equation: Equation, forcing: int, node: Node, is_model: bool, scope: Scope
) -> Equation:
    """T u = f from an equation in which f is one more field."""
    weights = {orders: c for (index, orders), c in equation.terms.items() if index == forcing}
    if equation.source or not (is_model or (len(weights) == 1 and not any(next(iter(weights))))):
        raise node.error('with find = "green" or "factors" the right-hand side is the name f')
    for weight in weights.values():
        scope.note_divisor(weight, scope.premises.nonzero)
    scale = -next(iter(weights.values())).inverse() if weights else 1
    terms = {key: c * scale for key, c in equation.terms.items() if key[0] != forcing}
    return Equation(terms, equation.source)
