"""The sources and the boundary data that a candidate gives."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from exactpde.certify.formulas import surfaces
from exactpde.problems.formulas import FormulaProblem, Row
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.fractions import simplified
from exactpde.symbolic.shortening import shortened
from exactpde.symbolic.tree import ZERO, Tree, Unknown, walk


def has_unknown(tree: Tree) -> bool:
    return any(isinstance(node, Unknown) for node in walk([tree]))


def open_rows(problem: FormulaProblem) -> list[bool]:
    """Which equations get the right side that fits: those with a name for it, or else all."""
    is_named = [bool(row.derived) for row in problem.equations]
    return is_named if any(is_named) else [problem.derives_sources] * len(is_named)


def open_equations(problem: FormulaProblem) -> list[Row]:
    """The equations, with all that holds an unknown on the left if their sources are derived."""

    def opened(row: Row) -> Row:
        if not has_unknown(row.right):
            return row
        is_swapped = not has_unknown(row.left)
        left = row.right if is_swapped else row.left - row.right
        return row._replace(left=left, right=row.left if is_swapped else ZERO)

    pairs = zip(problem.equations, open_rows(problem))
    return [opened(row) if is_open else row for row, is_open in pairs]


def with_derived_sides(
    problem: FormulaProblem, calculus: Calculus, may_replace: Callable[[Tree, Tree], bool]
) -> FormulaProblem:
    """`calculus` puts in the candidate. `may_replace` says if the checker will accept a form."""

    def shortest(value: Tree) -> Tree:
        if may_replace(value, ZERO):
            return ZERO
        short, shorter = shortened(value), simplified(value)
        return shorter if shorter is not short and may_replace(value, shorter) else short

    def with_source(row: Row) -> Row:
        value = calculus.tidy(row.left)
        is_kept = not row.derived and may_replace(value, calculus.tidy(row.right))
        return row if is_kept else row._replace(right=shortest(value))

    def with_data(row: Row) -> Row:
        value = calculus.tidy(row.left)
        ways = surfaces.solutions(row.face, problem.variables) if row.face else []
        if ways and len(ways[0].roots) == 1:
            value = Calculus({ways[0].variable: ways[0].roots[0]}).tidy(value)
        return row._replace(right=shortened(value))

    typed = open_equations(problem)
    equations = [
        with_source(row) if is_open else row for row, is_open in zip(typed, open_rows(problem))
    ]
    return replace(
        problem,
        equations=equations,
        replaced=[k for k, row in enumerate(typed) if not row.derived and row is not equations[k]],
        conditions=[with_data(row) if row.derived else row for row in problem.conditions],
    )


def replacement_warning(label: str) -> str:
    return f"Warning: {label} is not shown to hold as typed, so its right side is replaced."
