"""The sources and the boundary data that a candidate gives."""

from __future__ import annotations

from dataclasses import replace

from exactpde.certify.formulas import faces, jumps
from exactpde.certify.formulas.partition import Cell, Partition
from exactpde.problems.formulas import FormulaProblem, Row
from exactpde.symbolic.building import add
from exactpde.symbolic.calculus import Calculus, tidy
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


def with_derived_sides(partition: Partition) -> FormulaProblem:
    problem, cells = partition.problem, partition.cells

    def shortest(cell: Cell, value: Tree) -> Tree:
        if cell.may_replace(value, ZERO):
            return ZERO
        short, shorter = shortened(value), simplified(value)
        return shorter if shorter is not short and cell.may_replace(value, shorter) else short

    def with_source(row: Row) -> Row:
        fits = (cell.may_replace(cell.value(row.left), cell.value(row.right)) for cell in cells)
        if not row.derived and all(fits) and not any(jumps.deltas(partition, row)):
            return row
        value = partition.joined({c.signs: shortest(c, c.value(row.left)) for c in cells})
        deltas = list(map(tidy, jumps.deltas(partition, row._replace(right=ZERO))))
        return row._replace(right=add(value, *deltas) if deltas else value)

    def with_data(row: Row) -> Row:
        face = faces.placed(partition.bench, problem.setting, row)
        touched = [part.cell for part in face.parts(partition)] if partition.interfaces else cells
        images = face.images()
        on_face = Calculus(images[0] if len(images) == 1 else {}).tidy
        values = {c.signs: shortened(on_face(c.value(row.left))) for c in touched or cells}
        return row._replace(right=partition.joined(values))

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
