"""The matrix of an operator on the monomials up to a degree.

For the symbol shifted to B(D + lambda), this is Zakharov's matrix (3.3) of the derivatives of P at
x0, up to powers of i and the order of the monomials. It is kept as sparse columns.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from operator import add, ge
from typing import TypeAlias

from exactpde.algebra.linear import separating_vector
from exactpde.algebra.polynomials.coefficients import Scalar
from exactpde.algebra.polynomials.interface import (
    Monomial,
    P,
    differentiate_monomial,
    monomials_up_to,
)
from exactpde.problems.equations import Equation

Cell: TypeAlias = tuple[int, Monomial]  # a field or an equation, and a monomial in it
Column: TypeAlias = dict[Cell, Scalar]
# Terms (field, derivative, monomial, coefficient) of an operator with polynomial coefficients.
Stencil: TypeAlias = list[tuple[int, Monomial, Monomial, Scalar]]


def cells(count: int, degrees: Sequence[int]) -> list[Cell]:
    """Each field's monomials up to its degree, in the order in which they become pivots.

    Low degrees come first, so that a solution has the least degree and a basis is graded.
    """
    found = [(k, m) for k, degree in enumerate(degrees) for m in monomials_up_to(count, degree)]
    return sorted(found, key=lambda cell: (sum(cell[1]) - degrees[cell[0]], cell[0]))


def graded(cell: Cell) -> tuple[int, int, list[int]]:
    """A sort key: by degree, then by field, then in falling lexicographic order."""
    return sum(cell[1]), cell[0], [-power for power in cell[1]]


def divides(corner: Cell, cell: Cell) -> bool:
    return corner[0] == cell[0] and all(map(ge, cell[1], corner[1]))


def stencil_of(symbols: Sequence[P]) -> Stencil:
    """The terms of an operator with constant coefficients, from its symbol for each field."""
    return [
        (field, orders, (0,) * len(orders), coefficient)
        for field, symbol in enumerate(symbols)
        for orders, coefficient in symbol.terms().items()
    ]


def equation_stencil(equation: Equation) -> Stencil:
    """The terms of an equation's left side, whose coefficients may be polynomials."""
    return [
        (field, orders, monomial, c)
        for (field, orders), coefficient in equation.terms.items()
        for monomial, c in coefficient.terms().items()
    ]


def images(stencils: Sequence[Stencil], unknowns: Sequence[Cell]) -> list[Column]:
    """The matrix's columns: the image of each unknown monomial under all the operator's rows."""
    by_field: dict[int, list[tuple[int, Monomial, Monomial, Scalar]]] = {}
    for row, stencil in enumerate(stencils):
        for field, orders, shift, coefficient in stencil:
            by_field.setdefault(field, []).append((row, orders, shift, coefficient))
    columns = []
    for field, monomial in unknowns:
        column: Column = {}
        for row, orders, shift, coefficient in by_field.get(field, ()):
            factor, lowered = differentiate_monomial(monomial, orders)
            if factor:
                key, entry = (row, tuple(map(add, lowered, shift))), coefficient * factor
                column[key] = column[key] + entry if key in column else entry
        columns.append(column)
    return columns


def as_column(vector: Sequence[P]) -> Column:
    """The coefficients of a vector of polynomials, by cell."""
    return {(k, m): c for k, part in enumerate(vector) for m, c in part.terms().items()}


def as_vector(
    entries: Mapping[int, Scalar], unknowns: Sequence[Cell], count: int, like: P
) -> list[P]:
    """The `count` polynomials, of the same type as `like`, with these coefficients."""
    parts: list[dict[Monomial, Scalar]] = [{} for _ in range(count)]
    for index, entry in entries.items():
        field, monomial = unknowns[index]
        parts[field][monomial] = entry
    return [like.from_terms(part) for part in parts]


def products(symbols: Sequence[Sequence[P]], multipliers: Sequence[Cell]) -> list[Column]:
    """For each row and derivative, the coefficients of the row's symbols times that derivative."""
    stencils = [stencil_of(row) for row in symbols]
    return [
        {(field, tuple(map(add, orders, extra))): c for field, orders, _, c in stencils[row]}
        for row, extra in multipliers
    ]


def functional(columns: Sequence[Column], right: Column) -> Column:
    """A linear functional that is 0 on the columns and 1 on `right`; empty if there is none.

    It uses coefficients of high degree first, since these give the simplest obstructions.
    """
    return separating_vector(columns, right, lambda cell: -sum(cell[1])) or {}
