"""The sources and the boundary data that a candidate gives."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from exactpde.certify.formulas import surfaces
from exactpde.problems.formulas import FormulaProblem, Row
from exactpde.symbolic.calculus import Calculus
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
    problem: FormulaProblem, calculus: Calculus, vanishes: Callable[[Tree], bool]
) -> FormulaProblem:
    """`calculus` puts the candidate for the unknowns. A source that `vanishes` is written as 0."""

    def with_source(row: Row) -> Row:
        source = shortened(calculus.tidy(row.left))
        return row._replace(right=ZERO if vanishes(source) else source)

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
