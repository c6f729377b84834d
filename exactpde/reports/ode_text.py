"""The answer to an ODE boundary problem for people, and under the keys of `solve --json`."""

from __future__ import annotations

from typing import Any

from exactpde.algebra.calculus import operator_text
from exactpde.algebra.calculus.operators import Operator
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.forms.text import latex, point_text, text
from exactpde.language.describe import (
    combination,
    condition_text,
    derivative_text,
    equation_text,
    readings_text,
    side_text,
)
from exactpde.problems.equations import GreenPiece
from exactpde.problems.problem import ODEProblem
from exactpde.problems.results import (
    CompleteSolution,
    Factors,
    GreenOperator,
    InadmissibleSource,
    Result,
    compatibility_of,
)
from exactpde.reports.style import Style
from exactpde.solvers.ode import green_function
from exactpde.solvers.ode.setting import coefficients_of, readings_of


def _functional(functional: Operator, problem: ODEProblem, style: Style) -> str:
    return readings_text(readings_of(functional), "f", problem.variables, style.arranged)


def _conditions(problem: ODEProblem, result: Result, style: Style) -> list[tuple[str, Expr]]:
    """Each compatibility functional, and the value that it must take."""
    return [(_functional(k, problem, style), value) for k, value in compatibility_of(result)]


def _pieces(problem: ODEProblem, green: Operator) -> list[GreenPiece]:
    return green_function.pieces(green, green_function.breaks(problem))


def _projector(problem: ODEProblem, green: Operator) -> Operator:
    return Operator.differential(coefficients_of(problem.equations[0])) * green


def _removed(problem: ODEProblem, solution: CompleteSolution) -> Expr:
    """What is taken off the source."""
    pairs = zip(solution.projection, problem.exceptional or [])
    return total(problem.tower, (weight * function for weight, function in pairs))


def _operator(operator: Operator, style: Style) -> str:
    return style.text(operator_text.tree(operator, arrange=style.arranged))


def _point_terms(problem: ODEProblem, green: Operator, style: Style) -> str:
    return style.text(
        combination(
            (
                style.arranged(value),
                f"{derivative_text('f', (order,), problem.variables)}({text(point)})",
            )
            for point, order, value in green_function.point_terms(green)
            if point is not None
        )
    )


def summary(problem: ODEProblem, result: Result, style: Style) -> dict[str, Any]:
    """The keys other than `solution` and `basis`."""
    interval = [text(end) for end in problem.interval]
    found: dict[str, Any] = {"interval": interval}
    if isinstance(result, GreenOperator):
        green = result.operator
        found["green_operator"] = _operator(green, style)
        found["green_function"] = [
            {"xi": [text(start), text(end)], "side": side, "value": style(value)}
            for start, end, side, value in _pieces(problem, green)
        ]
        if green_function.point_terms(green):
            found["green_point_terms"] = _point_terms(problem, green, style)
        if result.boundary:
            found["boundary_part"] = style(result.boundary)
        if problem.exceptional:
            found["projector"] = _operator(_projector(problem, green), style)
    elif isinstance(result, CompleteSolution) and result.projection:
        found["projected_source"] = style(problem.equations[0].source - _removed(problem, result))
    if compatibility_of(result) or isinstance(result, GreenOperator):
        found["compatibility"] = [
            f"{functional} - ({style(value)})" if value else functional
            for functional, value in _conditions(problem, result, style)
        ]
    if isinstance(result, Factors):
        found["factors"] = [
            {
                "equations": [equation_text(factor.equation, problem)],
                "conditions": [condition_text(c, problem) for c in factor.conditions],
                "interval": interval,
            }
            for factor in (result.left, result.right)
        ]
    return found


def lines(problem: ODEProblem, result: Result, style: Style) -> list[str]:
    """All that there is to say besides the solution and the free directions themselves."""
    conditions = [f"{k} = {style(value)}" for k, value in _conditions(problem, result, style)]
    if isinstance(result, InadmissibleSource):
        return ["No solution.", *_refusal(problem, result, conditions, style)]
    if isinstance(result, Factors):
        return _factors(problem, result)
    found = _green(problem, result, style) if isinstance(result, GreenOperator) else []
    if isinstance(result, CompleteSolution):
        found.append("There are no others." if result.directions else "The solution is unique.")
    found += [f"Compatibility condition: {condition}" for condition in conditions]
    if isinstance(result, CompleteSolution) and (removed := _removed(problem, result)):
        source = style(problem.equations[0].source - removed)
        found.append(f"The source is not admissible; this solves the problem for f = {source}.")
    return found


def _refusal(
    problem: ODEProblem, result: InadmissibleSource, conditions: list[str], style: Style
) -> list[str]:
    if not result.compatibility[0].functional:
        return [f"The conditions contradict each other, as they give {conditions[0]}."]
    source, found = style(problem.equations[0].source), style(result.found)
    return [
        f"The source must satisfy {conditions[0]},",
        f"but for f = {source} the left side is {found}.",
        *(f"It must also satisfy {condition}." for condition in conditions[1:]),
    ]


def _green(problem: ODEProblem, result: GreenOperator, style: Style) -> list[str]:
    x, u, green = problem.variables[0], problem.fields[0], result.operator
    start, end = map(point_text, problem.interval)
    formula = f"{u}({x}) = integral of g({x}, xi)*f(xi) over xi from {start} to {end}"
    extra = [_point_terms(problem, green, style)] if green_function.point_terms(green) else []
    extra += [style(result.boundary)] if result.boundary else []
    found = [formula + "".join(f", plus {part}" for part in extra)]
    pieces = _pieces(problem, green)
    for piece in pieces:
        where = side_text(piece.side, x)
        where += (
            f", {point_text(piece.start)} < xi < {point_text(piece.end)}" if len(pieces) > 2 else ""
        )
        found.append(f"g({x}, xi) = {style(piece.value)}   for {where}")
    found.append(f"G = {_operator(green, style)}")
    if problem.exceptional:
        found.append(f"Q = {_operator(_projector(problem, green), style)}")
    return found


def _factors(problem: ODEProblem, result: Factors) -> list[str]:
    found = []
    for name, factor in (("Left", result.left), ("Right", result.right)):
        conditions = ", ".join(condition_text(c, problem) for c in factor.conditions)
        found.append(f"{name} factor: {equation_text(factor.equation, problem)} with {conditions}")
    return [*found, "Solve the left factor for f, then the right factor for that solution."]


def green_latex(problem: ODEProblem, green: Operator) -> str:
    """The Green's function by cases, for math mode."""
    x, pieces = latex(Expr.of(problem.tower, problem.tower.variables[0])), _pieces(problem, green)
    rows = []
    for start, end, side, value in pieces:
        where = rf"\xi \le {x}" if side == "xi<=x" else rf"{x} \le \xi"
        where += rf",\ {latex(start)} < \xi < {latex(end)}" if len(pieces) > 2 else ""
        rows.append(f"{latex(value)} & {where}")
    return rf"g({x}, \xi) = \begin{{cases}} " + r" \\ ".join(rows) + r" \end{cases}"
