"""A checked formula as `solve` prints it: as JSON data, and as lines of text."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from exactpde.errors import require_within
from exactpde.language.describe import parameter_ranges
from exactpde.problems.formulas import FormulaSolution
from exactpde.reports.enclosed import enclosed_formula
from exactpde.reports.style import NamingStyle, Style
from exactpde.symbolic.shortening import written_size
from exactpde.symbolic.tree import Tree

T = TypeVar("T")


def by_unknown(
    solution: FormulaSolution, show: Callable[[Tree], T], vector: list[Tree] | None = None
) -> dict[str, T | list[T]]:
    """Of the solution's own values, or of another vector of its fields."""
    parts = map(show, solution.values if vector is None else vector)
    return {
        name: next(parts) if length is None else [next(parts) for _ in range(length)]
        for name, length in solution.problem.unknowns.items()
    }


def data(solution: FormulaSolution, show: Callable[[Tree], Any]) -> list[dict[str, Any]]:
    return [
        {"name": name, "on": on, "value": list(map(show, values)) if is_vector else show(values[0])}
        for name, on, values, is_vector in solution.data
    ]


def summary(solution: FormulaSolution, notes: Sequence[str], digits: int | None) -> dict[str, Any]:
    """The keys of `solve --json` that hold the answer."""
    style = Style(digits)

    def show(tree: Tree) -> str:
        require_within("terms", written_size(tree), "a formula, when nothing in it is named,")
        return style.formula(tree)

    found: dict[str, Any] = {"solution": by_unknown(solution, show)}
    if solution.problem.derives_sources:
        found |= {"source": list(map(show, solution.sources)), "data": data(solution, show)}
    return found | {"notes": [*notes, *style.notes()]}


def lines(solution: FormulaSolution, digits: int | None) -> list[str]:
    style, problem = NamingStyle(digits), solution.problem
    setting, rows = problem.setting, (*problem.equations, *problem.conditions)
    taken = [*problem.unknowns, *setting.symbols, *setting.intervals]
    taken += [row.derived.name for row in rows if row.derived]
    printed = style.finished(_lines(solution, style), problem.variables, taken)
    ranges = " and ".join(parameter_ranges(setting))
    return printed + [f"It is proved for every {ranges}."] * bool(ranges and problem.bits)


def value_lines(solution: FormulaSolution, style: Style, is_found: bool = True) -> Iterator[str]:
    """In ball mode, each coefficient of a solution that was found is a centre and a radius."""
    problem = solution.problem
    for field, tree in zip(problem.fields, solution.values):
        if problem.bits and is_found:
            enclosed = enclosed_formula(tree, problem.setting, problem.bits, style.digits)
            yield f"{field} = {style.text(enclosed)}"
        else:
            yield f"{field} = {style.formula(tree)}"


def _lines(solution: FormulaSolution, style: Style) -> Iterator[str]:
    problem = solution.problem
    yield from value_lines(solution, style)
    sources = solution.sources * problem.derives_sources
    for k, (row, source) in enumerate(zip(problem.equations, sources)):
        name = row.derived.label if row.derived else f"right side of {row.label}"
        if row.derived or k in problem.replaced:
            yield f"{name} = {style.formula(source)}"
    for name, on, values, is_vector in solution.data:
        listed = ", ".join(map(style.formula, values))
        yield f"{name} = {f'[{listed}]' if is_vector else listed}" + f" on {on}" * bool(on)
