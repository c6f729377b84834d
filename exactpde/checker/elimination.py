"""An enclosure by Gaussian elimination in interval arithmetic, in a given order of pivots.

The unknowns are the coefficients of u, and of the quotient w in each condition C u - q*w = g.
If elimination runs through, each matrix within the intervals is regular, and its solution is
enclosed. Coefficients that are not pivots keep their midpoints.
"""

from __future__ import annotations

from functools import cache
from typing import Any

from exactpde.checker.intervals import Box, Rounding
from exactpde.checker.numeric import Evaluator, whole_cell
from exactpde.checker.polynomial import ZERO, Poly
from exactpde.checker.reading import array, whole, word
from exactpde.checker.refusals import InconclusiveError, expect, require, within
from exactpde.checker.statement import Statement

Place = tuple[int, int]  # an equation or an unknown, and a monomial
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
            _solve_block(rows, block, known)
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
    expect(column[0] < count and ring.powers(column[1]), "a pivot's column is no coefficient")
    return row, column


def _system(statement: Statement, values: list[Poly], columns: set[Place]) -> Rows:
    """The exact entries, found by applying the operator to each monomial."""
    ring, count = statement.ring, len(statement.unknowns)
    system: Rows = {}

    def add(column: Place, vector: list[Poly], with_data: bool) -> None:
        quotients = [ZERO] * len(statement.equations) + vector[count:]
        for index, (row, w) in enumerate(zip(statement.equations + statement.surfaces, quotients)):
            image = statement.apply(row, vector)
            if w and row.surface:
                image -= row.surface * w
            for monomial, c in ring.coefficients(
                image - row.source if with_data else image
            ).items():
                system.setdefault((index, monomial), {})[column] = c

    add(_CONSTANT, [_without(statement, k, value, columns) for k, value in enumerate(values)], True)
    for index, monomial in columns:
        unit = [Poly.monomial(monomial) if k == index else ZERO for k in range(len(values))]
        add((index, monomial), unit, False)
    return system


def _without(statement: Statement, index: int, value: Poly, columns: set[Place]) -> Poly:
    groups = statement.ring.coefficients(value).items()
    terms = {
        m + low: c for m, p in groups if (index, m) not in columns for low, c in p.terms.items()
    }
    return Poly(terms, value.den, value.reach)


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


def _solve_block(rows: Rows, block: list[tuple[Place, Place]], known: dict[Place, Any]) -> None:
    """Solve for the block's columns. Its rows may hold these, and those already known."""
    own = {column: k for k, (_, column) in enumerate(block)}
    one, last, work = known[_CONSTANT], len(block), 0
    solved: list[dict[int, Any]] = []  # each unknown in terms of later ones, and of 1 at `last`
    for k, (place, _) in enumerate(block):
        row = {last: one - one}
        for column, entry in rows[place].items():
            if column in own:
                row[own[column]] = entry
            else:
                require(column in known, "a row holds an unknown of a later block")
                row[last] += entry * known[column]
        while (first := min(row)) < k:
            factor, work = row.pop(first), work + len(solved[first])
            for j, entry in solved[first].items():
                row[j] = row[j] + factor * entry if j in row else factor * entry
        within("work", 10 * work, "the elimination")
        require(k in row, "a pivot is zero")
        scale = (one - one - row.pop(k)).inverse()
        solved.append({j: entry * scale for j, entry in row.items()})
    values = {last: one}
    for k in reversed(range(last)):
        values[k] = sum((entry * values[j] for j, entry in solved[k].items()), one - one)
        known[block[k][1]] = values[k]
