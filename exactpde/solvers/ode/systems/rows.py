"""Rows of a matrix of differential operators."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias, TypeVar

from flint import fmpq, fmpz

from exactpde.algebra.field.conjugation import real_scale
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.polynomials import mpoly

# {(j, m): c} stands for the sum of c*D^m applied to entry j of a vector. No coefficient is zero.
Row: TypeAlias = dict[tuple[int, int], Expr]
Key = TypeVar("Key")


def orders_of(normal: Sequence[Row]) -> list[int]:
    """The order of each unknown in its own row.

    In a normal form, row j is D^n_j u_j plus terms D^m u_k with m < n_k.
    """
    return [max(m for k, m in row if k == j) for j, row in enumerate(normal)]


def add_to(row: Row, key: tuple[int, int], value: Expr) -> None:
    if value := row[key] + value if key in row else value:
        row[key] = value
    else:
        row.pop(key, None)


def derived(row: Row) -> Row:
    """The product D*row, by Leibniz's rule."""
    result = {(j, m + 1): c for (j, m), c in row.items()}
    for key, coefficient in row.items():
        if not coefficient.is_constant():
            add_to(result, key, coefficient.diff(0))
    return result


def applied(tower: Tower, row: Row, vector: Sequence[Expr]) -> Expr:
    return total(tower, (c * vector[j].diff(0, m) for (j, m), c in row.items() if vector[j]))


def restricted(normal: Sequence[Row], unknowns: Sequence[int]) -> list[Row]:
    """The rows and columns of some unknowns, numbered from zero."""
    place = {j: k for k, j in enumerate(unknowns)}
    return [{(place[k], m): c for (k, m), c in normal[j].items() if k in place} for j in unknowns]


def state_matrix(normal: Sequence[Row]) -> list[dict[int, Expr]]:
    """The sparse A of y' = A y, where y lists each unknown's derivatives below its order."""
    orders = orders_of(normal)
    states = [(j, m) for j, order in enumerate(orders) for m in range(order)]
    place = {state: k for k, state in enumerate(states)}
    return [
        {place[j, m + 1]: normal[j][j, orders[j]]}
        if m + 1 < orders[j]
        else {place[key]: -c for key, c in normal[j].items() if key in place}
        for j, m in states
    ]


def without_denominators(entries: dict[Key, Expr]) -> dict[Key, Expr]:
    """A multiple with whole coefficients. Real entries stay real, though cosines hold i."""
    tower = next(iter(entries.values())).tower
    common = mpoly.lcm(tower.unit, (entry.den for entry in entries.values()))
    tops = {key: tower.reduce(e.num * (common / e.den)) for key, e in entries.items()}
    scale = fmpz(1)
    for top in tops.values():
        for coefficient in top.coeffs():
            scale = scale.lcm(coefficient.q)
    factor = real_scale(Expr(tower, tower.reduce(common))) * fmpq(scale)
    return {key: Expr(tower, top) * factor for key, top in tops.items()}
