"""The functions of a certificate of version 2, piece by piece, each under its title."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from exactpde.evaluation.kernels import green_matrix
from exactpde.problems.formulas import FormulaSolution, IntervalSolution
from exactpde.reports.intervals.entries import Title, field_title
from exactpde.symbolic.branches import Comparison, pieces
from exactpde.symbolic.printing import text
from exactpde.symbolic.tree import ZERO, Tree


def functions(solution: FormulaSolution) -> Iterator[tuple[Title, Tree, list[str]]]:
    """Each with its variables. Beside a Green's function, the values are its boundary part."""
    problem = solution.problem
    fields, variables = problem.fields, problem.variables
    on_line = solution if isinstance(solution, IntervalSolution) else None
    if on_line and on_line.kernels:
        entries = iter(green_matrix(on_line).items())
        for field in fields:
            for source in on_line.problem.sources:
                name, function = next(entries)
                place = {"field": field, "source": source} if "[" in name else {}
                title = Title(f"{name}({', '.join(function.variables)})", "g", place=place)
                yield title, function.tree, function.variables
        for field, tree in zip(fields, solution.values):
            if tree is not ZERO:
                yield (
                    Title(f"boundary part of {field}", "boundary part", place={"field": field}),
                    tree,
                    variables,
                )
        return
    for field, tree in zip(fields, solution.values):
        yield field_title(field), tree, variables
    for k, vector in enumerate((on_line and on_line.basis) or ()):
        for field, tree in zip(fields, vector):
            own = field_title(field)
            title = Title(
                f"basis[{k}].{field}", f"basis[{k}].{own.unknown}", own.component, {"element": k}
            )
            yield title, tree, variables


def by_piece(title: Title, tree: Tree) -> Iterator[tuple[Title, Tree]]:
    for comparisons, (part,) in pieces([tree]):
        if where := list(map(_written, comparisons)):
            name, place = f"{title.name} for {', '.join(where)}", {**title.place, "piece": where}
            yield replace(title, name=name, place=place), part
        else:
            yield title, part


def _written(comparison: Comparison) -> str:
    return (
        f"{text(comparison.left)} {'<' if comparison.is_strict else '<='} {text(comparison.right)}"
    )
