"""What the pattern of a system says: its blocks, and which terms should lead its equations."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from exactpde.solvers.ode.systems.rows import Row


class Ranking(NamedTuple):
    """An order of the terms D^m u_j: by the level of j, and then by m less the shift of j."""

    levels: list[int]
    shifts: list[int]

    def weight(self, term: tuple[int, int]) -> tuple[int, int]:
        return self.levels[term[0]], term[1] - self.shifts[term[0]]


def needs_of(rows: Sequence[Row]) -> list[set[int]]:
    """The unknowns in each row."""
    return [{j for j, _ in row} for row in rows]


def strong_blocks(needs: Sequence[set[int]]) -> list[list[int]]:
    """The groups of unknowns that need each other. Each comes after those that it needs."""
    reach = [sum(1 << k for k in needed | {j}) for j, needed in enumerate(needs)]
    for k in range(len(reach)):  # Warshall's closure, on bits
        reach = [bits | reach[k] if bits >> k & 1 else bits for bits in reach]
    groups: dict[int, list[int]] = {}
    for j, bits in enumerate(reach):
        groups.setdefault(bits, []).append(j)
    return [groups[bits] for bits in sorted(groups, key=int.bit_count)]


def connected_blocks(needs: Sequence[set[int]]) -> list[list[int]]:
    """The groups of unknowns that share no row with the others."""
    both = [own | {k for k, other in enumerate(needs) if j in other} for j, own in enumerate(needs)]
    return sorted(strong_blocks(both))


def ranking(rows: Sequence[Row], count: int) -> Ranking:
    """The order under which each equation is solved for the unknown that it is meant for.

    Equations are matched with unknowns so that the sum of their orders is greatest, as in Jacobi's
    bound. With the dual values as shifts, the leading terms are those that give the determinant its
    leading coefficient, which must be a divisor anyway. The levels keep a triangular system so.
    """
    size = max(len(rows), count)
    absent = 1 + sum(m for row in rows for _, m in row)
    costs = [
        [absent if i < len(rows) and j < count else 0 for j in range(size)] for i in range(size)
    ]
    for i, row in enumerate(rows):
        for j, m in row:
            costs[i][j] = min(costs[i][j], -m)
    matched, prices = _assignment(costs)
    needs = needs_of([rows[i] if i < len(rows) else {} for i in matched[:count]])
    levels = {j: level for level, block in enumerate(strong_blocks(needs)) for j in block}
    return Ranking([levels[j] for j in range(count)], [-price for price in prices[:count]])


def _assignment(costs: list[list[int]]) -> tuple[list[int], list[int]]:
    """The row of each column in a cheapest matching, and the column's dual value.

    This is the Hungarian method: each row in turn takes the shortest path to a free column.
    """
    size = len(costs)
    owners, prices = [-1] * size, [0] * size
    for new in range(size):
        distances = [cost - price for cost, price in zip(costs[new], prices)]
        before, waiting, reached = [-1] * size, set(range(size)), []
        while True:
            column = min(waiting, key=lambda j: (distances[j], owners[j] >= 0, j))
            waiting.remove(column)
            if owners[column] < 0:
                break
            reached.append(column)
            row = costs[owners[column]]
            start = distances[column] - row[column] + prices[column]
            for j in waiting:
                if (distance := start + row[j] - prices[j]) < distances[j]:
                    distances[j], before[j] = distance, column
        for j in reached:
            prices[j] += distances[j] - distances[column]
        while before[column] >= 0:
            owners[column], column = owners[before[column]], before[column]
        owners[column] = new
    return owners, prices
