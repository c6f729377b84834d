"""Buchberger's algorithm for the rows of operators that a system implies.

A row is L B for the system's matrix B, and it carries its L, which is what the checker is given.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from heapq import heappop, heappush
from operator import add, sub
from typing import NamedTuple

from flint import fmpq

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.linear.echelon import pivot_cost
from exactpde.algebra.polynomials.coefficients import Scalar, is_zero, reciprocal
from exactpde.algebra.polynomials.interface import Monomial
from exactpde.errors import require_within
from exactpde.solvers.systems.matrix import Cell, Column, divides, graded


class Consequence(NamedTuple):
    operator: Column  # L B, by field and derivative
    multiplier: Column  # L, by equation and derivative; empty where it is not wanted


class GroebnerBasis:
    """`rows` has each monic row under its highest derivative, and none of those divides another."""

    def __init__(self, given: Iterable[Consequence]) -> None:
        self.rows: dict[Cell, Consequence] = {}
        self._pairs: list[tuple[int, Cell, Cell]] = []
        # Rows that lead with a plain number come first, as they assume nothing.
        self._add(sorted((row for row in given if row.operator), key=_simplicity, reverse=True))
        while self._pairs:
            _, first, second = heappop(self._pairs)
            if first in self.rows and second in self.rows:
                common, difference = tuple(map(max, first[1], second[1])), Consequence({}, {})
                self._subtract(difference, fmpq(1), first, common)
                self._subtract(difference, fmpq(-1), second, common)
                self._add([difference])

    def _add(self, waiting: list[Consequence]) -> None:
        while waiting:
            row = self.reduced(waiting.pop())
            if not row.operator:
                continue
            lead = max(row.operator, key=graded)
            require_within("degree", sum(lead[1]), "the order of a consequence of the equations")
            waiting += [self.rows.pop(other) for other in list(self.rows) if divides(lead, other)]
            for other in (other for other in self.rows if other[0] == lead[0]):
                heappush(self._pairs, (sum(map(max, lead[1], other[1])), lead, other))
            scale = reciprocal(row.operator[lead])
            self.rows[lead] = Consequence(*({k: c * scale for k, c in p.items()} for p in row))

    def reduced(self, given: Consequence) -> Consequence:
        """What is left when no derivative is a multiple of a row's highest."""
        row = Consequence(dict(given.operator), dict(given.multiplier))
        rest: Column = {}
        while row.operator:
            cell = max(row.operator, key=graded)
            if lead := next((lead for lead in self.rows if divides(lead, cell)), None):
                self._subtract(row, row.operator[cell], lead, cell[1])
            else:
                rest[cell] = row.operator.pop(cell)
        return row._replace(operator=rest)

    def _subtract(self, row: Consequence, factor: Scalar, lead: Cell, orders: Monomial) -> None:
        """Subtract a multiple of the derivative of a row that leads with these orders."""
        extra = tuple(map(sub, orders, lead[1]))
        for target, source in zip(row, self.rows[lead]):
            for (k, monomial), c in source.items():
                cell = k, tuple(map(add, monomial, extra))
                value = target.pop(cell, 0) - factor * c
                if not is_zero(value):
                    target[cell] = value.scalar() if isinstance(value, Expr) else value
            require_within("terms", len(target), "a consequence of the equations")

    def is_finite(self, fields: int, count: int) -> bool:
        """Whether for each field and variable, a row leads with a derivative by that one alone."""
        bounded = {(k, j) for k, m in self.rows for j in range(count) if sum(m) == m[j]}
        return len(bounded) == fields * count

    def free(self, fields: int, count: int) -> Sequence[Cell]:
        """The derivatives that no row determines. They must be finitely many."""
        found: list[Cell] = []
        layer = {(k, (0,) * count) for k in range(fields)}
        while layer:
            new = [cell for cell in layer if not any(divides(lead, cell) for lead in self.rows)]
            found += new
            layer = {(k, (*m[:j], m[j] + 1, *m[j + 1 :])) for k, m in new for j in range(count)}
        return found


def _simplicity(row: Consequence) -> tuple[float, int]:
    lead = max(row.operator, key=graded)
    return pivot_cost(row.operator[lead])[0], sum(lead[1])
