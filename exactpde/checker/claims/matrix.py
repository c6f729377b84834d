"""A polynomial problem as a linear system for coefficients.

The rows are the equations and then the conditions C u - q*w = g. The unknowns are those of u and
then the quotient w of each condition.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import perm, prod

from exactpde.checker.core.budget import spend
from exactpde.checker.core.polynomial import ZERO, Poly
from exactpde.checker.core.ring import Ring
from exactpde.checker.statement import Equation, Statement

Place = tuple[int, int]  # a row or an unknown, and a monomial in the variables and functions


def by_place(ring: Ring, vector: list[Poly]) -> dict[Place, Poly]:
    """Map each index and monomial of a vector to its constant coefficient."""
    return {(k, m): c for k, p in enumerate(vector) for m, c in ring.coefficients(p).items()}


def rows_of(statement: Statement) -> list[Equation]:
    """List the equations, and then each condition with its quotient as a further unknown."""
    plain = (0,) * len(statement.variables)
    return statement.equations + [
        Equation([*terms, (k, plain, -surface)], source)
        for k, (terms, source, surface) in enumerate(statement.surfaces, len(statement.unknowns))
        if surface
    ]


def columns_of(
    statement: Statement, rows: list[Equation], places: Iterable[Place]
) -> Iterator[tuple[Place, dict[Place, Poly]]]:
    """Apply the rows to each given monomial of an unknown, which gives a column of the matrix."""
    ring = statement.ring
    actions: dict[int, list[tuple[int, tuple[int, ...], int, Poly]]] = {}
    for index, row in enumerate(rows):
        for unknown, orders, coefficient in row.terms:
            for m, c in ring.coefficients(coefficient).items():
                action = index, orders, m - ring.packed(orders), c
                actions.setdefault(unknown, []).append(action)
    costs = {k: sum(8 + len(c.terms) for *_, c in found) for k, found in actions.items()}
    for unknown, monomial in places:
        spend(costs.get(unknown, 0))
        if ring.functions and not ring.is_polynomial(Poly.monomial(monomial)):
            vector = [ZERO] * (len(statement.unknowns) + len(statement.surfaces))
            vector[unknown] = Poly.monomial(monomial)
            yield (unknown, monomial), by_place(ring, [statement.apply(r, vector) for r in rows])
            continue
        powers, column = ring.powers(monomial), dict[Place, Poly]()
        for index, orders, shift, c in actions.get(unknown, []):
            if factor := prod(map(perm, powers, orders)):
                place, entry = (index, monomial + shift), c if factor == 1 else c.scaled(factor)
                column[place] = column[place] + entry if place in column else entry
        yield (unknown, monomial), column
