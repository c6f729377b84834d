"""Showing that polynomial inequalities have no common real solution.

They have none if some of them, their products and some squares add up to zero with positive
weights, and one of the terms is strictly positive. The weights solve a linear program. Not finding
any shows nothing.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

from flint import fmpq, fmpq_mpoly

_MOST_MULTIPLIED = 12  # inequalities; of more, no products are formed


def is_plainly_empty(
    strict: Sequence[fmpq_mpoly], weak: Sequence[fmpq_mpoly], zero: fmpq_mpoly | None = None
) -> bool:
    """For the set where the strict ones are positive, the weak ones not negative, and one is 0."""
    given = [*strict, *weak, *([] if zero is None else [zero])]
    if not given:
        return False

    def reduced(polynomials: Sequence[fmpq_mpoly]) -> list[fmpq_mpoly]:
        return [p if zero is None else p % zero for p in polynomials]

    strict, weak = reduced([given[0] * 0 + 1, *strict]), reduced(weak)
    if _adds_up_to_zero(strict, weak):
        return True
    if all(p.total_degree() < 2 for p in given):
        return False
    squares = reduced(list(_squares([*given, *strict, *weak])))
    return _adds_up_to_zero(
        [*strict, *reduced(_products(strict))],
        [*weak, *squares, *reduced(_products([*strict, *weak]) if weak else [])],
    )


def _products(polynomials: Sequence[fmpq_mpoly]) -> list[fmpq_mpoly]:
    linear = [p for p in polynomials if p.total_degree() == 1][:_MOST_MULTIPLIED]
    return [a * b for a, b in combinations(linear, 2)]


def _squares(polynomials: Sequence[fmpq_mpoly]) -> Iterator[fmpq_mpoly]:
    """The even monomials that occur, and the squares that complete each quadric."""
    for polynomial in polynomials:
        for exponents in polynomial.monoms():
            if any(exponents) and not any(e % 2 for e in exponents):
                yield polynomial.context().term(1, exponents)
        if polynomial.total_degree() == 2:
            degrees = enumerate(polynomial.degrees())
            yield from (polynomial.derivative(k) ** 2 for k, degree in degrees if degree == 2)


def _adds_up_to_zero(strict: Sequence[fmpq_mpoly], weak: Sequence[fmpq_mpoly]) -> bool:
    """The first phase of the simplex method, with Bland's rule against cycling."""
    columns = [p.to_dict() for p in (*strict, *weak)]
    monomials = dict.fromkeys(monomial for column in columns for monomial in column)
    zero, one = fmpq(0), fmpq(1)
    rows = [[*(column.get(m, zero) for column in columns), zero] for m in monomials]
    rows.append([*[one] * len(strict), *[zero] * len(weak), one])
    basis = [len(columns) + k for k in range(len(rows))]
    cost = [sum(entries, zero) for entries in zip(*rows)]
    while cost[-1]:
        entering = next((j for j, gain in enumerate(cost[:-1]) if gain > 0), None)
        if entering is None:
            return False
        ratios = (
            (row[-1] / row[entering], basis[k], k)
            for k, row in enumerate(rows)
            if row[entering] > 0
        )
        leaving = min(ratios)[2]
        pivot = [entry / rows[leaving][entering] for entry in rows[leaving]]
        for row in (*rows, cost):
            if factor := row[entering]:
                row[:] = [entry - factor * other for entry, other in zip(row, pivot)]
        rows[leaving], basis[leaving] = pivot, entering
    return True
