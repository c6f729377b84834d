"""An enclosure by Gaussian elimination in interval arithmetic, in a given order of pivots.

If elimination runs through, each matrix within the intervals is regular, and its solution is
enclosed. In a solution, coefficients that are not pivots keep their midpoints. In a basis they are
free: every equation is used, so there is one element for each, and no other.
"""

from __future__ import annotations

from functools import cache
from itertools import islice
from typing import Any

from exactpde.checker.claims import basis
from exactpde.checker.claims.matrix import Place, by_place, columns_of, rows_of
from exactpde.checker.core.budget import spend
from exactpde.checker.core.polynomial import ONE, Poly
from exactpde.checker.core.reading import array, record, whole, word
from exactpde.checker.core.refusals import InconclusiveError, RejectedError, expect, require
from exactpde.checker.numbers.intervals import Rounding
from exactpde.checker.numbers.numeric import Evaluator, whole_cell
from exactpde.checker.numbers.taylor import Model
from exactpde.checker.statement import Equation, Space, Statement

Rows = dict[Place, dict[Place, Any]]
Block = list[tuple[Place, Place]]  # pivots, as a row and a column
Part = dict[int, Model]  # by monomial
_CONSTANT: Place = (-1, 0)  # the column of what does not depend on the pivots; its unknown is 1


class Eliminator:
    """It eliminates on the whole parameter box: in intervals at order 0, else in Taylor models."""

    def __init__(self, statement: Statement, bits: int, order: int) -> None:
        self.statement, self.ring = statement, statement.ring
        cell = whole_cell(self.ring, self.ring.constants)
        self.rounding, self.order = Rounding(bits), order
        self.evaluate = Evaluator(self.ring, self.rounding, cell, order or None)

    def solution(self, midpoints: list[Poly], hints: dict[str, Any]) -> list[Part]:
        """Enclose each unknown's coefficients that are pivots. The rest keep their midpoints."""
        statement, ring = self.statement, self.ring
        values = midpoints + ring.read_list(
            hints["quotients"], "quotients", len(statement.surfaces)
        )
        order = self._blocks(hints["blocks"], len(values))
        columns, held = {column for block in order for _, column in block}, []
        for k, value in enumerate(values):
            groups = [(m, c) for m, c in ring.coefficients(value).items() if (k, m) not in columns]
            terms = {m + low: number for m, c in groups for low, number in c.terms.items()}
            held.append(Poly(terms, value.den, value.reach))
        rows = rows_of(statement)
        left = by_place(ring, [statement.apply(row, held) - row.source for row in rows])
        system = {place: {_CONSTANT: c} for place, c in left.items()}
        if ring.domain:
            system |= self._conditions(held[0], columns, hints.get("primitives", []))
        (parts,) = self._solved(rows, order, [_CONSTANT], system)
        zero = self.evaluate.one.number(0)
        return [{m: p.get(m, zero) for j, m in columns if j == k} for k, p in enumerate(parts)]

    def _conditions(self, held: Poly, columns: set[Place], primitives: Any) -> Rows:
        """Make a row for each condition of an ODE. They come after the equation, which is row 0."""
        from exactpde.checker.claims.ode_operators import Algebra

        statement, found = self.statement, {}
        functions = {_CONSTANT: held} | {column: Poly.monomial(column[1]) for column in columns}
        statement.require_no_dummy(*functions.values())
        algebra = Algebra(statement, primitives, [])
        for k, (readings, value) in enumerate(statement.conditions, 1):
            found[k, 0] = row = {c: algebra.value(readings, f) for c, f in functions.items()}
            row[_CONSTANT] -= value
            expect(all(map(self.ring.is_constant, row.values())), "a reading gives no constant")
        return found

    def family(self, space: Space, exponent: Poly, data: Any) -> list[list[Part]]:
        """Enclose a basis of the homogeneous solutions exp(exponent)*p, by their polynomials p."""
        statement, given = self.statement, record(data, "a family", ("free", "blocks"))
        count = len(statement.unknowns)
        order = self._blocks(given["blocks"], count)
        free = [
            self._place(array(e, "a free cell", 2), count) for e in array(given["free"], "free")
        ]
        named = free + [column for block in order for _, column in block]
        cells = islice(basis.places(statement, space.degrees), len(named) + 1)
        require(sorted(named) == sorted(cells), "each cell of the space must be a pivot or free")
        symbols = (basis.symbols(statement, equation) for equation in statement.equations)
        rows = [basis.as_equation(statement, basis.shift(statement, s, exponent)) for s in symbols]
        return self._solved(rows, order, free, {})

    def _place(self, given: list[Any], count: int) -> Place:
        index = whole(given[0], "an index", "terms")
        expect(index < count, "a pivot names no equation or no coefficient")
        return index, self.ring.varying_monomial(word(given[1], "monomial", ".*"))

    def _blocks(self, data: Any, count: int) -> list[Block]:
        statement, blocks = self.statement, []
        rows = len(statement.equations) + len(statement.surfaces) + len(statement.conditions)
        for block in array(data, "blocks"):
            entries = (array(entry, "a pivot", 4) for entry in array(block, "a block"))
            blocks.append([(self._place(e[:2], rows), self._place(e[2:], count)) for e in entries])
        return blocks

    def _solved(
        self, rows: list[Equation], blocks: list[Block], free: list[Place], system: Rows
    ) -> list[list[Part]]:
        """Enclose, for each free column, the solution that has 1 there and 0 in the others."""
        ring, pivots = self.ring, [pivot for block in blocks for pivot in block]
        used, columns = {row for row, _ in pivots}, {column for _, column in pivots}
        require(len(used) == len(columns) == len(pivots), "a row or a column is a pivot twice")
        for column, entries in columns_of(self.statement, rows, columns.union(free) - {_CONSTANT}):
            for place, entry in entries.items():
                system.setdefault(place, {})[column] = entry
        for index, monomial in system.keys() - used:
            if not all(map(ring.is_zero, system[index, monomial].values())):
                name = ring.text(Poly.monomial(monomial))
                raise RejectedError(f"the pivots skip the coefficient of {name} in row {index}")
        try:
            enclosed, one = self._enclosed({row: system.get(row, {}) for row in used})
            known = {column: {k: one} for k, column in enumerate(free)}
            for block in blocks:
                _solve_block(enclosed, block, known, one - one, self.rounding.bits)
        except ArithmeticError:
            raise InconclusiveError("a pivot cannot be separated from zero") from None
        count = len(self.statement.unknowns)
        spend(count * len(free))
        found: list[list[Part]] = [[{} for _ in range(count)] for _ in free]
        for (index, monomial), values in known.items():
            for k, value in values.items() if 0 <= index < count else ():
                found[k][index][monomial] = self.evaluate.one.holding(value)
        return found

    def _enclosed(self, system: Rows) -> tuple[Rows, Any]:
        """Enclose the entries and the number 1 in models, boxes or, if real, intervals."""

        @cache
        def enclose(terms: tuple[Any, ...], den: Any, reach: int) -> Any:
            model = self.evaluate(Poly(dict(terms), den, reach))
            return model if self.order else model.range()

        rows = {
            place: {k: enclose(tuple(c.terms.items()), c.den, c.reach) for k, c in row.items()}
            for place, row in system.items()
        }
        one = enclose(tuple(ONE.terms.items()), 1, 0)
        if self.order or any(entry.im for row in rows.values() for entry in row.values()):
            return rows, one
        return {p: {k: entry.re for k, entry in row.items()} for p, row in rows.items()}, one.re


def _solve_block(
    rows: Rows, block: Block, known: dict[Place, dict[int, Any]], zero: Any, bits: int
) -> None:
    """Solve for the block's columns, and add them to `known`. Its rows may hold no other unknowns.

    A known column is a linear combination of the free ones. Within a row, the block's own columns
    are numbered first, and the free ones after them.
    """
    own, last = {column: k for k, (_, column) in enumerate(block)}, len(block)
    solved: list[dict[int, Any]] = []  # each unknown in terms of later ones
    for k, (place, _) in enumerate(block):
        row: dict[int, Any] = {}
        for column, entry in rows[place].items():
            if column in own:
                row[own[column]] = entry
            else:
                require(column in known, "a row holds an unknown of a later block")
                _add_multiple(row, entry, known[column], zero, bits, last)
        while (first := min(row, default=k)) < k:
            _add_multiple(row, row.pop(first), solved[first], zero, bits)
        scale = (zero - row.pop(k, zero)).inverse()
        solved.append({j: entry * scale for j, entry in row.items()})
    for k in reversed(range(last)):
        value = {j - last: entry for j, entry in solved[k].items() if j >= last}
        for j, entry in solved[k].items():
            if j < last:
                _add_multiple(value, entry, known[block[j][1]], zero, bits)
        known[block[k][1]] = value


def _add_multiple(
    row: dict[int, Any], factor: Any, other: dict[int, Any], zero: Any, bits: int, shift: int = 0
) -> None:
    spend(4 * len(other), bits)
    for j, entry in other.items():
        row[j + shift] = row.get(j + shift, zero).plus_product(factor, entry)
