"""Short proofs that the columns of a rational matrix are independent."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from exactpde.algebra.field.expr import Expr

Sparse = dict[int, fmpq]


def triangular_weights(columns: Sequence[Sequence[Expr]]) -> list[Sparse] | None:
    """For each column, a sum of rows that is 1 on it and 0 on all earlier ones.

    Pieces make the matrix banded, so these sums are far shorter than the rows of an inverse. With
    parameters their divisors would be needless assumptions, and then the result is None.
    """
    rows: dict[int, tuple[Sparse, Sparse]] = {}  # the entries, and the rows that were added up
    for j, column in enumerate(columns):
        for i, entry in enumerate(column):
            if (value := entry.rational()) is None:
                return None
            if value:
                rows.setdefault(i, ({}, {i: fmpq(1)}))[0][j] = value
    found = []
    for j in range(len(columns)):
        own = sorted((i for i in rows if j in rows[i][0]), key=lambda i: len(rows[i][1]))
        pivot = rows.pop(own[0])
        found.append({i: weight / pivot[0][j] for i, weight in pivot[1].items()})
        for row in (rows[i] for i in own[1:]):
            factor = row[0][j] / pivot[0][j]
            for target, source in zip(row, pivot):
                for k, value in source.items():
                    if rest := target.pop(k, 0) - factor * value:
                        target[k] = rest
    return found
