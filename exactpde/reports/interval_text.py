"""The answer to an ODE problem on pieces as `solve` prints it: as JSON data, and as text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from exactpde.language.describe import side_text
from exactpde.problems.formulas import IntervalSolution
from exactpde.reports.formula_text import by_unknown
from exactpde.reports.style import NamingStyle, Style
from exactpde.symbolic.printing import text
from exactpde.symbolic.tree import INFINITY, ZERO, Name, Piecewise, Tree


class Entry(NamedTuple):
    """One entry of a Green's matrix, for xi between two points and x on one side of it."""

    field: str
    source: str
    start: Tree
    end: Tree
    side: str  # "xi<=x" or "x<=xi"
    value: Tree


def entries(solution: IntervalSolution) -> Iterator[Entry]:
    x, xi = Name(solution.problem.variables[0]), Name("xi")
    points = list(dict.fromkeys(kernel.start for kernel in solution.kernels))

    def on_side(tree: Tree, below: list[Tree], is_before: bool) -> Tree:
        """Without the comparisons that x <= xi, or xi <= x, decides."""
        if not (isinstance(tree, Piecewise) and tree.left is x):
            return tree
        if is_before and tree.right not in below and tree.right in (*points, xi):
            return tree.then
        otherwise = on_side(tree.otherwise, below, is_before)
        is_passed = not is_before and tree.right in (*below, xi)
        return otherwise if is_passed else Piecewise(x, tree.right, tree.then, otherwise)

    for source, start, end, values in solution.kernels:
        below = points[: points.index(start) + 1]
        for field, value in zip(solution.problem.fields, values):
            for side in ("xi<=x", "x<=xi"):
                yield Entry(field, source, start, end, side, on_side(value, below, side == "x<=xi"))


def summary(solution: IntervalSolution, notes: Sequence[str], digits: int | None) -> dict[str, Any]:
    """The keys of `solve --json` that hold the answer."""
    style, problem = Style(digits), solution.problem
    found: dict[str, Any] = {"interval": list(map(text, problem.ends or ()))}
    if solution.kernels:
        is_matrix = len(problem.fields) * len(problem.sources) > 1
        found["green_function"] = [
            ({"unknown": e.field, "source": e.source} if is_matrix else {})
            | {"xi": [text(e.start), text(e.end)], "side": e.side, "value": style.formula(e.value)}
            for e in entries(solution)
        ]
        if any(value is not ZERO for value in solution.values):
            parts = by_unknown(solution, style.formula)
            found["boundary_part"] = parts if is_matrix else style.formula(solution.values[0])
    elif solution.values:
        found["solution"] = by_unknown(solution, style.formula)
    if solution.basis:
        vectors = (replace(solution, values=vector) for vector in solution.basis)
        found["basis"] = [by_unknown(vector, style.formula) for vector in vectors]
    return found | {"notes": [*notes, *style.notes()]}


def lines(solution: IntervalSolution, digits: int | None) -> list[str]:
    style, problem = NamingStyle(digits), solution.problem
    taken = [*problem.unknowns, *problem.setting.symbols, *problem.setting.intervals]
    found = _green(solution, style) if solution.kernels else _solutions(solution, style)
    return style.finished(found, [*problem.variables, "xi"], [*taken, *problem.sources])


def _solutions(solution: IntervalSolution, style: Style) -> Iterator[str]:
    problem, basis = solution.problem, solution.basis
    if not solution.values:
        yield "No solution: the equations and the conditions contradict each other."
        return
    yield from map("{} = {}".format, problem.fields, map(style.formula, solution.values))
    if basis:
        yield f"Add any combination of {len(basis)} element{'s' * (len(basis) > 1)}:"
        for vector in basis:
            yield "  " + ", ".join(
                map("{} = {}".format, problem.fields, map(style.formula, vector))
            )
    x, (start, end) = problem.variables[0], problem.ends or (-INFINITY, INFINITY)
    ends = [text(start if name == "start" else end) for name in problem.smooth_at]
    smooth = f" smooth at {x} = {' and '.join(ends)}" if ends else ""
    if basis:
        yield f"There are no others{' that are' * bool(smooth)}{smooth}."
    elif basis is not None:
        yield f"It is the only solution that is{smooth}." if smooth else "The solution is unique."
    is_whole = (start, end) == (-INFINITY, INFINITY)
    yield f"This holds for {f'all {x}' if is_whole else f'{text(start)} < {x} < {text(end)}'}."


def _green(solution: IntervalSolution, style: Style) -> Iterator[str]:
    problem, x = solution.problem, solution.problem.variables[0]
    start, end = map(text, problem.ends or ())

    def name(field: str, source: str) -> str:
        is_matrix = len(problem.fields) * len(problem.sources) > 1
        return f"g{f'[{field}, {source}]' * is_matrix}({x}, xi)"

    for field, value in zip(problem.fields, solution.values):
        terms = " + ".join(f"{name(field, source)}*{source}(xi)" for source in problem.sources)
        extra = "" if value is ZERO else f", plus {style.formula(value)}"
        yield f"{field}({x}) = integral of {terms} over xi from {start} to {end}{extra}"
    is_cut = len(solution.kernels) > len(problem.sources)
    for e in entries(solution):
        where = side_text(e.side, x) + f", {text(e.start)} < xi < {text(e.end)}" * is_cut
        yield f"{name(e.field, e.source)} = {style.formula(e.value)}   for {where}"
