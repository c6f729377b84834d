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


def open_equations(problem: FormulaProblem) -> list[Row]:
    """The equations, with all that holds an unknown on the left if their sources are derived."""

    def opened(row: Row) -> Row:
        if not has_unknown(row.right):
            return row
        is_swapped = not has_unknown(row.left)
        left = row.right if is_swapped else row.left - row.right
        return row._replace(left=left, right=row.left if is_swapped else ZERO)

    return list(map(opened, problem.equations)) if problem.derives_sources else problem.equations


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
        return row._replace(right=shortest(calculus.tidy(row.left)))

    def with_data(row: Row) -> Row:
        value = calculus.tidy(row.left)
        ways = surfaces.solutions(row.face, problem.variables) if row.face else []
        if ways and len(ways[0].roots) == 1:
            value = Calculus({ways[0].variable: ways[0].roots[0]}).tidy(value)
        return row._replace(right=shortened(value))

    equations = open_equations(problem)
    return replace(
        problem,
        equations=list(map(with_source, equations)) if problem.derives_sources else equations,
        conditions=[with_data(row) if row.derived else row for row in problem.conditions],
    )
