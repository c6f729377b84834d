"""The highest-order part of a system, in the sense of Douglis and Nirenberg.

Each field and each equation has a weight, and a term is principal if its order is the sum of the
two. So the pressure's gradient is principal in Brinkman's equations, beside the Laplacian.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import prod
from operator import add
from typing import NamedTuple, TypeAlias

from exactpde.algebra import linear
from exactpde.algebra.field.expr import Expr, Operand, as_exact
from exactpde.algebra.polynomials.interface import Monomial, derivatives, monomials
from exactpde.problems.equations import Equation

Combination: TypeAlias = list[tuple[int, Monomial, Operand]]  # an equation, a derivative, a factor

_MOST_DERIVATIVES = 2


class Principal(NamedTuple):
    equations: list[Equation]  # with only their principal terms
    of_rows: list[int]
    of_fields: list[int]

    def is_all_of(self, equations: Sequence[Equation]) -> bool:
        return all(len(a.terms) == len(b.terms) for a, b in zip(self.equations, equations))


def principal_part(equations: Sequence[Equation], count: int) -> Principal:
    """For equations in this many fields."""
    return _weighted(equations, _field_weights(equations, count))


def _weighted(equations: Sequence[Equation], of_fields: list[int]) -> Principal:
    of_rows = [max((sum(o) - of_fields[k] for k, o in e.terms), default=0) for e in equations]
    parts = [
        {(k, o): c for (k, o), c in e.terms.items() if sum(o) == weight + of_fields[k]}
        for e, weight in zip(equations, of_rows)
    ]
    return Principal([Equation(p, e.source) for p, e in zip(parts, equations)], of_rows, of_fields)


def with_consequences(
    equations: Sequence[Equation], count: int
) -> tuple[list[Equation], Principal]:
    """The system with the hidden equations that a singular principal part lacks, and that part.

    A combination of derivatives of the equations may lose its principal terms, as the divergence
    of curl(curl(E)) - k^2*E does. What is left has a principal part of its own.
    """
    principal, found = principal_part(equations, count), list(equations)
    rank = _rank(principal)
    for combination in _cancelling(principal) if rank < count else ():
        wider = [*found, _combined(equations, combination)]
        if _rank(_weighted(wider, principal.of_fields)) > rank:
            found, rank = wider, rank + 1
        if rank == count:
            break
    return found, _weighted(found, principal.of_fields)


def _rank(principal: Principal) -> int:
    """That of the symbol at one point, which is in general position or else makes it too low."""
    columns: list[dict[int, Expr]] = [{} for _ in principal.of_fields]
    for row, equation in enumerate(principal.equations):
        for (field, orders), c in equation.terms.items():
            value = c * prod((101 + 36 * k * k) ** n for k, n in enumerate(orders))
            columns[field][row] = value + columns[field].get(row, 0)
    entries = [{row: c.scalar() for row, c in column.items() if c} for column in columns]
    return len(linear.solve(entries, {}, kernel=True).pivots)


def _cancelling(principal: Principal) -> Iterator[Combination]:
    """The combinations of low order that take the principal part to zero."""
    size = len(principal.equations[0].source.tower.variables)
    for level in range(min(principal.of_rows), max(principal.of_rows) + _MOST_DERIVATIVES + 1):
        orders = [level - weight for weight in principal.of_rows]
        cells = [(k, m) for k, n in enumerate(orders) if n >= 0 for m in monomials(size, n)]
        columns = [
            {key: c.scalar() for key, c in _derived(principal.equations[k], m).items()}
            for k, m in cells
        ]
        for vector in linear.solve(columns, {}, kernel=True).kernel.values():
            yield [(*cells[place], as_exact(factor)) for place, factor in vector.items()]


def _derived(equation: Equation, orders: Monomial) -> dict[tuple[int, Monomial], Expr]:
    return {(k, tuple(map(add, own, orders))): c for (k, own), c in equation.terms.items()}


def _combined(equations: Sequence[Equation], combination: Combination) -> Equation:
    terms: dict[tuple[int, Monomial], Expr] = {}
    source = equations[0].source * 0
    for row, orders, factor in combination:
        source += derivatives(equations[row].source)(orders) * factor
        for key, c in _derived(equations[row], orders).items():
            terms[key] = c * factor + terms.get(key, 0)
    return Equation({key: c for key, c in terms.items() if c}, source)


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
