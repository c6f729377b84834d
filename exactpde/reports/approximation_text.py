"""An approximation as `solve` prints it: as JSON data, and as a few lines of text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from flint import arb, fmpq

from exactpde.algebra.field.enclose import exact_value
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.expansion import Expansion
from exactpde.algebra.forms.readable import readable
from exactpde.errors import InputError, UndecidedError
from exactpde.evaluation.approximate import ApproximateFunction
from exactpde.problems.formulas import FormulaProblem, IntervalProblem
from exactpde.reports import formula_text
from exactpde.reports.intervals import widening
from exactpde.reports.intervals.approximations import sample_points
from exactpde.symbolic.building import joined, summands
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.decimals import leading_exponent, rounded_up, shorter, significant
from exactpde.symbolic.printing import brief, shorten
from exactpde.symbolic.shortening import written_size
from exactpde.symbolic.tree import Call, Piecewise, Power, Sum, Tree, names_in, rational, walk

if TYPE_CHECKING:
    from exactpde.certify.approximations.certified import CertifiedApproximation

_MOST_DIGITS = 60  # in a value, unless more are asked for
_MOST_VALUES = 9
_LONG = 20_000  # leaves of a formula, when it is written out


def summary(
    certified: CertifiedApproximation, notes: Sequence[str], digits: int | None
) -> dict[str, Any]:
    """The keys of `solve --json` that hold the answer."""
    variables = certified.solution.problem.variables
    values = certified.formulas
    if not certified.has_candidate:
        values = [_without_sharing(tree, variables) for tree in values]
    found = formula_text.summary(replace(certified.solution, stored=values), notes, digits)
    if digits:
        found["notes"].append("The error bound is for the function before this rounding.")
    slopes = {name: list(map(rounded_up, own[1:])) for name, own in certified.bounds.items()}
    return {"error_bound": rounded_up(certified.bound), "derivative_bounds": slopes, **found}


def _without_sharing(tree: Tree, variables: list[str]) -> Tree:
    """Polynomials that are built by a recurrence are far shorter in monomials than written out."""
    beyond: dict[Tree, bool] = {}
    for node in walk([tree]):
        beyond[node] = _is_beyond_polynomials(node) or any(map(beyond.get, node.children()))
    plain = [term for term in summands(tree) if not beyond[term]]
    if not plain or written_size(whole := Sum(tuple(plain))) < _LONG:
        return tree
    try:
        expanded = readable(Expansion(Tower(variables))(whole))
    except (InputError, UndecidedError):
        return tree
    return joined([expanded, *(term for term in summands(tree) if beyond[term])])


def _is_beyond_polynomials(node: Tree) -> bool:
    if isinstance(node, Power):
        exponent = rational(node.exponent)
        return not (exponent and exponent > 0 and exponent.q == 1) and bool(names_in(node.base))
    return isinstance(node, Call | Piecewise)


def where(problem: FormulaProblem) -> str:
    """The closed domain, in words."""
    if isinstance(problem, IntervalProblem) and problem.ends:
        start, end = map(brief, problem.ends)
        return f"for {start} <= {problem.variables[0]} <= {end}"
    domain = problem.setting.domain
    corners = [f"({shorter(x)}, {shorter(y)})" for x, y in domain.polygon] if domain else []
    sides = [f"{brief(tidy(tree))} >= 0" for tree in domain.positive] if domain else []
    parts = [f"in the closed polygon {shorten(', '.join(corners), 200)}"] * bool(corners)
    return ", ".join(parts + [f"where {' and '.join(sides)}"] * bool(sides))


def bound_lines(certified: CertifiedApproximation) -> Iterator[str]:
    for name, own in certified.bounds.items():
        labels = (name + "'" * order for order in range(len(own)))
        yield ", ".join(f"{label} within {rounded_up(b)}" for label, b in zip(labels, own))


def lines(
    certified: CertifiedApproximation, fields: Sequence[ApproximateFunction], digits: int | None
) -> Iterator[str]:
    problem = certified.solution.problem
    names = ", ".join(problem.fields)
    if certified.has_candidate:
        yield f"The candidate approximates {names}:"
        for name, tree in zip(problem.fields, certified.solution.values):
            yield f"  {name} ~ {brief(tree)}"
    else:
        yield f"An approximation of {names}: {certified.proof.estimate.function}."
    yield f"The problem has exactly one solution, and {where(problem)} this gives"
    yield from (f"  {line}" for line in bound_lines(certified))
    if parameters := ", ".join(problem.setting.intervals):
        yield f"for all allowed values of {parameters}."
    if values := list(_values(certified, fields, digits)):
        yield "Proved values of the solution:"
        yield from values
    yield "For other values use `report --at` or ball; `export` writes the function as code."


def _values(
    certified: CertifiedApproximation, fields: Sequence[ApproximateFunction], digits: int | None
) -> Iterator[str]:
    points, shown = sample_points(certified.solution), digits or _MOST_DIGITS
    if len(points) * len(fields) > _MOST_VALUES:
        points = [points[len(points) // 2]]
    for name, function in zip(certified.solution.problem.fields, fields):
        for point in points:
            with suppress(UndecidedError):
                value = widening.at_point(function, point, 4 * shown)
                text = _ball_text(value.real, shown)
                if not value.imag.is_zero():
                    text = f"({text}) + ({_ball_text(value.imag, shown)})*i"
                yield f"  {name}({', '.join(map(brief, point.values()))}) = {text}"


def _ball_text(ball: arb, digits: int) -> str:
    """The middle is rounded to the radius's second digit, and the radius takes up that change."""
    middle, radius = exact_value(ball.mid()), exact_value(ball.rad())
    if not (middle or radius):
        return "0"
    sizes = (radius / 10, abs(middle) / fmpq(10) ** (digits - 1))
    exponent = leading_exponent(max(sizes))
    whole = (middle / fmpq(10) ** exponent + fmpq(1, 2)).floor()
    radius += abs(middle - whole * fmpq(10) ** exponent)
    text = significant(abs(whole), exponent, len(str(abs(whole)))) if whole else "0"
    return f"{'-' * (whole < 0)}{text} +/- {rounded_up(radius, 2)}"
