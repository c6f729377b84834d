"""Row reduction of a matrix of differential operators to Popov's normal form.

Each step adds a multiple of a derivative of one row to another, or divides a row by a coefficient.
Both can be undone, so the rows always have the solutions of the equations that were given.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Tower
from exactpde.solvers.ode.systems.rows import Row, add_to, derived
from exactpde.solvers.ode.systems.structure import Ranking


@dataclass
class Combination:
    """An operator on the unknowns, and the multipliers that make it of the given rows."""

    operator: Row
    multipliers: Row

    def subtract(self, factor: Expr, times: int, other: Combination) -> None:
        """Take away factor*D^times*other."""
        for mine, theirs in (
            (self.operator, other.operator),
            (self.multipliers, other.multipliers),
        ):
            for _ in range(times):
                theirs = derived(theirs)
            for key, coefficient in theirs.items():
                add_to(mine, key, -factor * coefficient)

    def divide(self, divisor: Expr) -> None:
        if divisor != 1:
            inverse = divisor.inverse()
            self.operator = {key: c * inverse for key, c in self.operator.items()}
            self.multipliers = {key: c * inverse for key, c in self.multipliers.items()}


def reduce(
    tower: Tower, rows: Sequence[Row], ranking: Ranking
) -> tuple[dict[int, Combination], list[Row]]:
    """The reduced row of each unknown that leads one, and the multipliers that leave no unknown."""

    def weight(row: Combination) -> tuple[int, int]:
        return max(map(ranking.weight, row.operator), default=(-1, 0))

    one = Expr.number(tower, 1)
    pending = [Combination(dict(row), {(i, 0): one}) for i, row in enumerate(rows)]
    pending.sort(key=weight)
    # The pivots stand in the order of their weights. Between terms of one weight, that of the
    # earlier pivot leads, so each new row is free to choose the plainest divisor.
    pivots: dict[int, Combination] = {}
    orders: dict[int, int] = {}
    relations = []
    while pending:
        _reduce_by(row := pending.pop(0), pivots, orders, ranking)
        if not row.operator:
            relations.append(row.multipliers)
            continue
        top = weight(row)
        if heavier := [j for j, n in orders.items() if ranking.weight((j, n)) > top]:
            pending = [*map(pivots.pop, heavier), *pending]
            orders = {j: orders[j] for j in pivots}
        leading = [term for term in row.operator if ranking.weight(term) == top]
        j, order = min(leading, key=lambda term: (divisor_cost(row.operator[term]), -term[0]))
        row.divide(row.operator[j, order])
        pivots[j], orders[j] = row, order
    for j in reversed(pivots):
        _reduce_by(pivots[j], pivots, {k: n for k, n in orders.items() if k != j}, ranking)
    return pivots, relations


def _reduce_by(
    row: Combination, pivots: dict[int, Combination], orders: dict[int, int], ranking: Ranking
) -> None:
    """Remove every term that is a derivative of a pivot's leading one, from the highest down."""
    turn = {j: -k for k, j in enumerate(orders)}
    while terms := [(j, m) for j, m in row.operator if j in orders and m >= orders[j]]:
        j, m = max(terms, key=lambda term: (ranking.weight(term), turn[term[0]]))
        row.subtract(row.operator[j, m], m - orders[j], pivots[j])


def divisor_cost(value: Expr) -> tuple[bool, bool, int]:
    """Numbers are best. A parameter brings an assumption, and a function may vanish in the span."""
    risky = value.tower.used(value.num)
    if len(value.num) == 1:
        risky = [generator for generator in risky if generator.kind != "exp"]
    return any(g.varies for g in risky), any(g.inputs for g in risky), len(value.num)
