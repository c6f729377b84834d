"""Short proofs that the columns of a matrix are independent, which also solve its system."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import TypeAlias

from flint import fmpq

from exactpde.algebra.field.expr import Expr

Entry: TypeAlias = Expr | fmpq
Sparse: TypeAlias = dict[int, Entry]


class Triangle:
    """For each column, a sum of rows that is 1 on it and 0 on all earlier ones.

    Pieces make the matrix banded, so these sums are far shorter than the rows of an inverse.
    """

    def __init__(self) -> None:
        self.weights: list[Sparse] = []  # of the rows in each sum
        self.entries: list[Sparse] = []  # of each sum, in the later columns
        self.annihilators: list[Sparse] = []  # the weights of sums that are 0 on all columns

    def solution(self, offset: Sequence[Expr], zero: Expr) -> list[Expr] | None:
        """The weights with which the columns cancel `offset`, if there are any."""
        given = {i: _entry(value) for i, value in enumerate(offset) if value}
        if any(_dot(row, given) for row in self.annihilators):
            return None
        found: Sparse = {}
        for j in reversed(range(len(self.weights))):
            found[j] = -(_dot(self.weights[j], given) + _dot(self.entries[j], found))
        return [zero + found[j] for j in range(len(found))]


def triangle(
    columns: Sequence[Sequence[Expr]], height: int, divisors: Sequence[Expr]
) -> Triangle | None:
    """It is None for dependent columns, and for entries that are not rational in the symbols.

    Only factors of the `divisors` are divided by, since any other might be a needless assumption.
    """
    # Each row has its entries, and the weights of the rows that were added up in it.
    rows = {i: (Sparse(), Sparse({i: fmpq(1)})) for i in range(height)}
    for j, column in enumerate(columns):
        for i in (i for i, value in enumerate(column) if value):
            if not _is_in_symbols(column[i]):
                return None
            rows[i][0][j] = _entry(column[i])
    found, allowed = Triangle(), list(filter(_is_in_symbols, divisors))
    for j in range(len(columns)):
        own = sorted((i for i in rows if j in rows[i][0]), key=lambda i: len(rows[i][1]))
        if (first := next((i for i in own if _divides(rows[i][0][j], allowed)), None)) is None:
            return None
        scale = 1 / rows[first][0].pop(j)
        pivot = [{k: _entry(v * scale) for k, v in part.items()} for part in rows.pop(first)]
        found.entries.append(pivot[0])
        found.weights.append(pivot[1])
        for row in (rows[i] for i in own if i != first):
            factor = row[0].pop(j)
            for target, source in zip(row, pivot):
                for k, value in source.items():
                    if rest := target.pop(k, 0) - factor * value:
                        target[k] = _entry(rest)
    found.annihilators = [weights for _, weights in rows.values()]
    return found


def _entry(value: Entry) -> Entry:
    """Rational numbers are much quicker as such."""
    rational = value.rational() if isinstance(value, Expr) else None
    return value if rational is None else rational


def _dot(left: Sparse, right: Sparse) -> Entry:
    return sum((value * right[k] for k, value in left.items() if k in right), fmpq(0))


def _is_in_symbols(value: Expr) -> bool:
    return all(generator.kind == "symbol" for generator in value.generators())


def _divides(value: Entry, divisors: Sequence[Expr]) -> bool:
    """Whether its numerator divides a power of the product of theirs."""
    if not isinstance(value, Expr):
        return True
    rest, product = value.num, prod((own.num for own in divisors), start=value.tower.unit)
    while not (common := rest.gcd(product)).is_constant():
        rest /= common
    return rest.is_constant()
