"""The answer to an ODE boundary problem for people, and under the keys of `solve --json`."""

from __future__ import annotations

from typing import Any

from exactpde.algebra.calculus import operator_text
from exactpde.algebra.calculus.operators import Operator
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.forms.printing import latex, text
from exactpde.language.describe import (
    combination_text,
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
from exactpde.solvers.ode import green_function
from exactpde.solvers.ode.setting import coefficients_of, readings_of


def _functional(functional: Operator, problem: ODEProblem) -> str:
    return readings_text(readings_of(functional), "f", problem.variables)


def _conditions(problem: ODEProblem, result: Result) -> list[tuple[str, Expr]]:
    """Each compatibility functional, and the value that it must take."""
    return [(_functional(k, problem), value) for k, value in compatibility_of(result)]


def _pieces(problem: ODEProblem, green: Operator) -> list[GreenPiece]:
    return green_function.pieces(green, green_function.breaks(problem))


def _projector(problem: ODEProblem, green: Operator) -> Operator:
    return Operator.differential(coefficients_of(problem.equations[0])) * green


def _removed(problem: ODEProblem, solution: CompleteSolution) -> Expr:
    """What is taken off the source."""
    pairs = zip(solution.projection, problem.exceptional or [])
    return total(problem.tower, (weight * function for weight, function in pairs))


def _point_terms(problem: ODEProblem, green: Operator) -> str:
    return combination_text(
        (value, f"{derivative_text('f', (order,), problem.variables)}({text(point)})")
        for point, order, value in green_function.point_terms(green)
        if point is not None
    )


def summary(problem: ODEProblem, result: Result) -> dict[str, Any]:
    """The keys other than `solution` and `basis`."""
    interval = [text(end) for end in problem.interval]
    found: dict[str, Any] = {"interval": interval}
    if isinstance(result, GreenOperator):
        green = result.operator
        found["green_operator"] = operator_text.text(green)
        found["green_function"] = [
            {"xi": [text(start), text(end)], "side": side, "value": text(value)}
            for start, end, side, value in _pieces(problem, green)
        ]
        if green_function.point_terms(green):
            found["green_point_terms"] = _point_terms(problem, green)
        if result.boundary:
            found["boundary_part"] = text(result.boundary)
        if problem.exceptional:
            found["projector"] = operator_text.text(_projector(problem, green))
    elif isinstance(result, CompleteSolution) and result.projection:
        found["projected_source"] = text(problem.equations[0].source - _removed(problem, result))
    if compatibility_of(result) or isinstance(result, GreenOperator):
        found["compatibility"] = [
            f"{functional} - ({text(value)})" if value else functional
            for functional, value in _conditions(problem, result)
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


def lines(problem: ODEProblem, result: Result) -> list[str]:
    """All that there is to say besides the solution and the free directions themselves."""
    conditions = [f"{k} = {text(value)}" for k, value in _conditions(problem, result)]
    if isinstance(result, InadmissibleSource):
        return ["No solution.", *_refusal(problem, result, conditions)]
    if isinstance(result, Factors):
        return _factors(problem, result)
    found = _green(problem, result) if isinstance(result, GreenOperator) else []
    if isinstance(result, CompleteSolution):
        found.append("There are no others." if result.directions else "The solution is unique.")
    found += [f"Compatibility condition: {condition}" for condition in conditions]
    if isinstance(result, CompleteSolution) and (removed := _removed(problem, result)):
        source = text(problem.equations[0].source - removed)
        found.append(f"The source is not admissible; this solves the problem for f = {source}.")
    return found


def _refusal(problem: ODEProblem, result: InadmissibleSource, conditions: list[str]) -> list[str]:
    if not result.compatibility[0].functional:
        return [f"The conditions contradict each other, as they give {conditions[0]}."]
    source, found = text(problem.equations[0].source), text(result.found)
    return [
        f"The source must satisfy {conditions[0]},",
        f"but for f = {source} the left side is {found}.",
        *(f"It must also satisfy {condition}." for condition in conditions[1:]),
    ]


def _green(problem: ODEProblem, result: GreenOperator) -> list[str]:
    x, u, green = problem.variables[0], problem.fields[0], result.operator
    start, end = map(text, problem.interval)
    formula = f"{u}({x}) = integral of g({x}, xi)*f(xi) over xi from {start} to {end}"
    extra = [_point_terms(problem, green)] if green_function.point_terms(green) else []
    extra += [text(result.boundary)] if result.boundary else []
    found = [formula + "".join(f", plus {part}" for part in extra)]
    pieces = _pieces(problem, green)
    for piece in pieces:
        where = side_text(piece.side, x)
        where += f", {text(piece.start)} < xi < {text(piece.end)}" if len(pieces) > 2 else ""
        found.append(f"g({x}, xi) = {text(piece.value)}   for {where}")
    found.append(f"G = {operator_text.text(green)}")
    if problem.exceptional:
        found.append(f"Q = {operator_text.text(_projector(problem, green))}")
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
