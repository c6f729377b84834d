"""An enclosure by Gaussian elimination in interval arithmetic, in a given order of pivots.

If elimination runs through, each matrix within the intervals is regular, and its solution is
enclosed. Coefficients that are not pivots keep their midpoints.
"""

from __future__ import annotations

from functools import cache
from typing import Any

from exactpde.checker.budget import spend
from exactpde.checker.intervals import Box, Rounding
from exactpde.checker.matrix import Place, by_place, columns_of, rows_of
from exactpde.checker.numeric import Evaluator, whole_cell
from exactpde.checker.polynomial import Poly
from exactpde.checker.reading import array, whole, word
from exactpde.checker.refusals import InconclusiveError, expect, require
from exactpde.checker.statement import Statement

Rows = dict[Place, dict[Place, Any]]
_CONSTANT: Place = (-1, 0)  # the column of what does not depend on the pivots; its unknown is 1


def eliminate(
    statement: Statement, midpoints: dict[str, Poly], hints: dict[str, Any], bits: int
) -> dict[Place, Box]:
    """An enclosure of each coefficient of u that is a pivot."""
    statement.allow("surfaces")
    ring, count = statement.ring, len(statement.unknowns)
    expect(not ring.functions, "elimination is for polynomials")
    values = [midpoints[name] for name in statement.unknowns]
    values += ring.read_list(hints["quotients"], "quotients", len(statement.surfaces))
    blocks = [
        [_pivot(statement, entry, len(values)) for entry in array(block, "a block")]
        for block in array(hints["blocks"], "blocks")
    ]
    pivots = [pivot for block in blocks for pivot in block]
    columns = {column for _, column in pivots}
    used = {row for row, _ in pivots}
    require(len(used) == len(columns) == len(pivots), "a row or a column is a pivot twice")
    system = _system(statement, values, columns)
    for index, monomial in system.keys() - used:
        is_empty = all(map(ring.is_zero, system[index, monomial].values()))
        name = ring.text(Poly.monomial(monomial))
        require(is_empty, f"the pivots skip the coefficient of {name} in row {index}")
    rounding = Rounding(bits)
    try:
        rows, is_real = _enclosed(statement, {row: system.get(row, {}) for row in used}, rounding)
        known = {_CONSTANT: rounding.number(1).re if is_real else rounding.number(1)}
        for block in blocks:
            _solve_block(rows, block, known, bits)
    except ArithmeticError:
        raise InconclusiveError("a pivot cannot be separated from zero") from None
    found: dict[Place, Any] = {column: known[column] for column in columns if column[0] < count}
    return {c: Box(value, rounding.zero) if is_real else value for c, value in found.items()}


def _pivot(statement: Statement, entry: Any, count: int) -> tuple[Place, Place]:
    ring, given = statement.ring, array(entry, "a pivot", 4)
    row, column = (
        (whole(index, "an index", "terms"), ring.monomial(word(monomial, "monomial", ".*")))
        for index, monomial in (given[:2], given[2:])
    )
    expect(column[0] < count, "a pivot's column is no coefficient")
    return row, column


def _system(statement: Statement, values: list[Poly], columns: set[Place]) -> Rows:
    """The exact entries, by row and column."""
    ring, held = statement.ring, []
    for k, value in enumerate(values):
        groups = [(m, c) for m, c in ring.coefficients(value).items() if (k, m) not in columns]
        terms = {m + low: number for m, c in groups for low, number in c.terms.items()}
        held.append(Poly(terms, value.den, value.reach))
    left = [statement.apply(row, held) - row.source for row in rows_of(statement)]
    system = {place: {_CONSTANT: c} for place, c in by_place(ring, left).items()}
    for column, entries in columns_of(statement, columns):
        for place, entry in entries.items():
            system.setdefault(place, {})[column] = entry
    return system


def _enclosed(statement: Statement, system: Rows, rounding: Rounding) -> tuple[Rows, bool]:
    """The entries as boxes, or as real intervals if they all are real."""
    ring = statement.ring
    evaluate = Evaluator(ring, rounding, whole_cell(ring, ring.constants))

    @cache
    def enclose(terms: tuple[Any, ...], den: Any, reach: int) -> Box:
        return evaluate(Poly(dict(terms), den, reach)).range()

    rows = {
        place: {k: enclose(tuple(c.terms.items()), c.den, c.reach) for k, c in row.items()}
        for place, row in system.items()
    }
    if any(entry.im for row in rows.values() for entry in row.values()):
        return rows, False
    return {place: {k: entry.re for k, entry in row.items()} for place, row in rows.items()}, True


def _solve_block(
    rows: Rows, block: list[tuple[Place, Place]], known: dict[Place, Any], bits: int
) -> None:
    """Solve for the block's columns. Its rows may hold these, and those already known."""
    own = {column: k for k, (_, column) in enumerate(block)}
    one, last = known[_CONSTANT], len(block)
    zero = one - one
    solved: list[dict[int, Any]] = []  # each unknown in terms of later ones, and of 1 at `last`
    for k, (place, _) in enumerate(block):
        row = {last: zero}
        for column, entry in rows[place].items():
            if column in own:
                row[own[column]] = entry
            else:
                require(column in known, "a row holds an unknown of a later block")
                row[last] = row[last].plus_product(entry, known[column])
        while (first := min(row)) < k:
            spend(4 * len(solved[first]), bits)
            factor = row.pop(first)
            for j, entry in solved[first].items():
                row[j] = row.get(j, zero).plus_product(factor, entry)
        scale = (zero - row.pop(k, zero)).inverse()
        solved.append({j: entry * scale for j, entry in row.items()})
    values = {last: one}
    for k in reversed(range(last)):
        value = zero
        for j, entry in solved[k].items():
            value = value.plus_product(entry, values[j])
        known[block[k][1]] = values[k] = value
