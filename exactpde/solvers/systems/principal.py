"""The highest-order part of a system, in the sense of Douglis and Nirenberg.

Each field and each equation has a weight, and a term is principal if its order is the sum of the
two. So the pressure's gradient is principal in Brinkman's equations, beside the Laplacian.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from exactpde.problems.equations import Equation


class Principal(NamedTuple):
    equations: list[Equation]  # with only their principal terms
    of_rows: list[int]
    of_fields: list[int]

    def is_all_of(self, equations: Sequence[Equation]) -> bool:
        return all(len(a.terms) == len(b.terms) for a, b in zip(self.equations, equations))


def principal_part(equations: Sequence[Equation], count: int) -> Principal:
    """For equations in this many fields."""
    of_fields = _field_weights(equations, count)
    of_rows = [max((sum(o) - of_fields[k] for k, o in e.terms), default=0) for e in equations]
    parts = [
        {(k, o): c for (k, o), c in e.terms.items() if sum(o) == weight + of_fields[k]}
        for e, weight in zip(equations, of_rows)
    ]
    return Principal([Equation(p, e.source) for p, e in zip(parts, equations)], of_rows, of_fields)


def _field_weights(equations: Sequence[Equation], count: int) -> list[int]:
    """The least weights under which a matching of the largest total order is principal."""
    size = max(len(equations), count)
    absent = -1 - size * max(equation.order for equation in equations)
    orders = [[0] * size for _ in range(size)]  # the padding makes it square
    for row, equation in zip(orders, equations):
        row[:count] = [absent] * count
        for field, derivative in equation.terms:
            row[field] = max(row[field], sum(derivative))
    owners, lifts = _best_matching(orders), [0] * size
    while True:
        weights = [max(row[k] + lift for row, lift in zip(orders, lifts)) for k in range(size)]
        before = lifts.copy()
        for field, owner in owners.items():
            lifts[owner] = weights[field] - orders[owner][field]
        if lifts == before:
            return weights[:count]


def _best_matching(values: list[list[int]]) -> dict[int, int]:
    """The row for each column that makes the sum largest, by an auction."""
    size = len(values)
    prices, waiting = [Fraction(0)] * size, list(range(size))
    owners: dict[int, int] = {}
    while waiting:
        row = waiting.pop()
        gains = sorted(((values[row][k] - prices[k], k) for k in range(size)), reverse=True)
        (best, column), (second, _) = gains[0], gains[min(1, size - 1)]
        prices[column] += best - second + Fraction(1, size + 1)
        if column in owners:
            waiting.append(owners[column])
        owners[column] = row
    return owners
