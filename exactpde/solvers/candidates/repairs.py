"""The one change of a sign or a factor that would make a wrong candidate right."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from flint import fmpq

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.text import brief
from exactpde.errors import UndecidedError
from exactpde.problems.equations import Vector
from exactpde.problems.problem import Problem

LeftSides = Callable[[Vector], Vector]  # of the equations and then the conditions


def repair_hint(problem: Problem, values: Vector, left_sides: LeftSides, data: Vector) -> str:
    """Advice that makes every equation and every condition hold, or "" if there is none."""
    residual = [left - right for left, right in zip(left_sides(values), data)]
    parts = list(_parts(problem, values, left_sides, data))
    factors = {name: f for name, part in parts if (f := _factor(residual, part)) is not None}
    outcome = "the equations hold"
    if len(data) > len(problem.equations):
        outcome = "the equations and the conditions hold"
    if signs := [name for name, factor in factors.items() if factor == -1]:
        others = "".join(f"\nThey also hold if you negate {name} instead." for name in signs[1:2])
        return f"Only the sign is wrong: negate {signs[0]}, and {outcome}.{others}"
    for name, factor in factors.items():
        # A single wrong number can always be mended by some factor, so that would be no hint.
        if name.startswith("the right side of condition"):
            continue
        number = factor.rational()
        is_close = number is not None and abs(number - 1) < fmpq(1, 100)
        rounded = " For rounded coefficients, give a tolerance." * is_close
        fix = f"multiply {name} by {brief(factor)}"
        return f"It is off by a constant factor: {fix}, and {outcome}.{rounded}"
    return ""


def _parts(
    problem: Problem, values: Vector, left_sides: LeftSides, data: Vector
) -> Iterator[tuple[str, Vector]]:
    """The name of each part that may have a wrong factor, and its share of the residual."""
    yield "it", left_sides(values)
    for name in problem.unknowns if len(problem.unknowns) > 1 else ():
        part = [v * int(name == own) for v, (own, _) in zip(values, problem.components)]
        yield name, left_sides(part)
    count = len(problem.equations)
    yield "the source", [-right * int(k < count) for k, right in enumerate(data)]
    for row in range(count == 1, len(data)):
        name = f"equation {row + 1}" if row < count else f"condition {row - count + 1}"
        yield f"the right side of {name}", [-right * int(k == row) for k, right in enumerate(data)]


def _factor(residual: Vector, part: Vector) -> Expr | None:
    """The constant, other than 0, by which this part must be multiplied to leave no residual."""
    if any(r and not p for r, p in zip(residual, part)):
        return None
    try:
        share = next(r / p for r, p in zip(residual, part) if r)
    except UndecidedError:
        return None
    is_constant = share.is_constant() and all(r == share * p for r, p in zip(residual, part))
    return 1 - share if is_constant and share != 1 else None
