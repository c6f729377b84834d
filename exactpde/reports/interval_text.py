"""The answer to an ODE problem on pieces as `solve` prints it: as JSON data, and as text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from exactpde.evaluation.kernels import entry_name, kernel_letter
from exactpde.language.describe import parameter_ranges, row_text, side_text
from exactpde.problems.formulas import IntervalProblem, IntervalSolution
from exactpde.reports.formula_text import by_unknown, value_lines
from exactpde.reports.style import NamingStyle, Style
from exactpde.symbolic.decimals import decimal
from exactpde.symbolic.printing import Latex, latex, shorten, text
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
    else:
        found["contradiction"] = [row_text(row, problem) for row in solution.clashing]
    if problem.setting.intervals:
        ranges = problem.setting.intervals.items()
        found["parameters"] = {name: list(map(decimal, ends)) for name, ends in ranges}
    if solution.basis:
        found["basis"] = [by_unknown(solution, style.formula, own) for own in solution.basis]
    return found | {"notes": [*notes, *style.notes()]}


def lines(solution: IntervalSolution, digits: int | None) -> list[str]:
    style, problem = NamingStyle(digits), solution.problem
    taken = [*problem.unknowns, *problem.setting.symbols, *problem.setting.intervals]
    if solution.kernels:
        found = _green(solution, style)
    else:
        found = _solutions(solution, style) if solution.values else _refusal(solution)
    printed = style.finished(found, [*problem.variables, "xi"], [*taken, *problem.sources])
    ranges = " and ".join(parameter_ranges(problem.setting))
    return printed + [f"It is proved for every {ranges}."] * bool(ranges)


def _refusal(solution: IntervalSolution) -> Iterator[str]:
    problem = solution.problem
    conditions = [row for row in solution.clashing if row in problem.conditions]
    yield "No solution."
    if conditions:
        equations = "equation" + "s" * (len(problem.equations) > 1)
        these = "all of these conditions" if conditions[1:] else "this condition"
        yield f"No solution of the {equations} meets {these}:"
    else:
        several = len(solution.clashing) > 1
        yield "These equations contradict each other:" if several else "Nothing solves:"
    yield from (
        f"  {shorten(row_text(row, problem), 400)}" for row in conditions or solution.clashing
    )


def _solutions(solution: IntervalSolution, style: Style) -> Iterator[str]:
    problem, basis = solution.problem, solution.basis
    yield from value_lines(solution, style, basis is not None)
    if basis:
        yield f"Add any combination of {len(basis)} element{'s' * (len(basis) > 1)}:"
        for vector in basis:
            yield "  " + ", ".join(
                map("{} = {}".format, problem.fields, map(style.formula, vector))
            )
    x, (start, end) = problem.variables[0], problem.ends or (-INFINITY, INFINITY)
    smooth = _smoothness(problem)
    if basis:
        yield f"There are no others{' that are' * bool(smooth)}{smooth}."
    elif basis is not None:
        yield f"It is the only solution that is{smooth}." if smooth else "The solution is unique."
    is_whole = (start, end) == (-INFINITY, INFINITY)
    yield f"This holds for {f'all {x}' if is_whole else f'{text(start)} < {x} < {text(end)}'}."


def _smoothness(problem: IntervalProblem) -> str:
    ends = [
        text(point)
        for name, point in zip(("start", "end"), problem.ends or ())
        if name in problem.smooth_at
    ]
    return f" smooth at {problem.variables[0]} = {' and '.join(ends)}" if ends else ""


def _green(solution: IntervalSolution, style: Style) -> Iterator[str]:
    problem, x = solution.problem, solution.problem.variables[0]
    start, end = map(text, problem.ends or ())
    for field, value in zip(problem.fields, solution.values):
        terms = " + ".join(
            f"{entry_name(problem, field, source)}({x}, xi)*{source}(xi)"
            for source in problem.sources
        )
        extra = "" if value is ZERO else f", plus {style.formula(value)}"
        yield f"{field}({x}) = integral of {terms} over xi from {start} to {end}{extra}"
    yield from kernel_lines(solution, entries(solution), style.formula)
    if smooth := _smoothness(problem):
        yield f"It gives the only solution that is{smooth}."


def _is_cut(solution: IntervalSolution) -> bool:
    return len(solution.kernels) > len(solution.problem.sources)


def kernel_lines(
    solution: IntervalSolution, shown: Iterable[Entry], formula: Callable[[Tree], str]
) -> Iterator[str]:
    problem, x = solution.problem, solution.problem.variables[0]
    for e in shown:
        where = side_text(e.side, x) + f", {text(e.start)} < xi < {text(e.end)}" * _is_cut(solution)
        name = entry_name(problem, e.field, e.source)
        yield f"{name}({x}, xi) = {formula(e.value)}   for {where}"


def green_latex(solution: IntervalSolution, shown: Iterable[Entry]) -> str:
    """Each entry by cases, for math mode."""
    problem, x = solution.problem, latex(Name(solution.problem.variables[0]))
    cases: dict[tuple[str, str], list[str]] = {}
    for e in shown:
        where = rf"\xi \le {x}" if e.side == "xi<=x" else rf"{x} \le \xi"
        where += rf",\ {_point_latex(e.start)} < \xi < {_point_latex(e.end)}" * _is_cut(solution)
        cases.setdefault((e.field, e.source), []).append(f"{latex(e.value)} & {where}")
    rows, is_matrix = [], len(problem.fields) * len(problem.sources) > 1
    for names, own in cases.items():
        index = ", ".join(Latex().name(name).text for name in names)
        head = kernel_letter(problem) + f"_{{{index}}}" * is_matrix
        rows.append(rf"{head}({x}, \xi) = \begin{{cases}} " + r" \\ ".join(own) + r" \end{cases}")
    return r"\begin{gathered} " + r" \\ ".join(rows) + r" \end{gathered}" if rows[1:] else rows[0]


def _point_latex(point: Tree) -> str:
    return {INFINITY: r"\infty", -INFINITY: r"-\infty"}.get(point) or latex(point)


def interval_latex(problem: IntervalProblem) -> str:
    start, end = map(_point_latex, problem.ends or ())
    return f"{start} < {latex(Name(problem.variables[0]))} < {end}"
