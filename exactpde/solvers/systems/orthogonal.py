"""Gram-Schmidt in L2 of a box or an ellipsoid, on coefficients and exact moments.

The elements are taken in order and are not scaled, so each keeps its leading term, and those up to
any degree span what they spanned before.
"""

from __future__ import annotations

from functools import cache
from operator import add

from flint import fmpq

from exactpde.algebra.calculus import moments
from exactpde.algebra.field.conjugation import conjugate
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.expr import Expr, as_exact, total
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.text import brief
from exactpde.algebra.linear import Row
from exactpde.algebra.linear.echelon import subtract_multiple
from exactpde.algebra.polynomials.coefficients import Scalar, is_zero
from exactpde.errors import UndecidedError
from exactpde.problems.questions import Cuboid, Solid
from exactpde.problems.results import Family
from exactpde.solvers.systems import matrix


def orthogonalised(family: Family, solid: Solid) -> Family:
    """The family with orthogonal elements, and their squared norms."""
    if not family.elements:
        return family
    zero, count = family.exponent * 0, len(family.elements[0])
    shape = _shape(zero.tower, solid)
    columns = list(map(matrix.as_column, family.elements))
    cells = list(dict.fromkeys(cell for column in columns for cell in column))
    index = {cell: k for k, cell in enumerate(cells)}

    @cache
    def means(k: int) -> Row:
        """Of the products of one cell with all the cells."""
        field, monomial = cells[k]
        products = (
            (j, tuple(map(add, monomial, m))) for j, (f, m) in enumerate(cells) if f == field
        )
        return {j: mean for j, product in products if (mean := shape.monomial_mean(product))}

    # Each finished element comes with the functional that takes the inner product with it.
    done: list[tuple[Row, Row, Scalar]] = []
    for column in columns:
        given = {index[cell]: c for cell, c in column.items()}
        element, functional = dict(given), Row()
        for k, c in given.items():
            subtract_multiple(functional, -_conjugate(c), means(k))
        for other, its_functional, its_square in done:
            if not is_zero(product := _paired(its_functional, given)):
                subtract_multiple(element, product / its_square, other)
                subtract_multiple(functional, _conjugate(product / its_square), its_functional)
        done.append((element, functional, _paired(functional, given)))
    return family._replace(
        elements=[matrix.as_vector(element, cells, count, zero) for element, _, _ in done],
        norms=[shape.size * as_exact(square) for _, _, square in done],
    )


def _shape(tower: Tower, solid: Solid) -> moments.Shape:
    if isinstance(solid, Cuboid):
        return moments.box(tower, solid.ends)
    axes = enumerate(zip(solid.centres, solid.radii))
    squares = (((variable(tower, k) - centre) / radius) ** 2 for k, (centre, radius) in axes)
    shape = moments.ellipsoid(total(tower, squares) - 1)
    # The radii are known to be positive, which the root of their squares would not show.
    shape.size = moments.ball(tower, [0] * len(solid.radii), 1).size
    for radius in solid.radii:
        shape.size *= radius
    return shape


def _paired(functional: Row, element: Row) -> Scalar:
    result: Scalar = fmpq(0)
    for k in functional.keys() & element.keys():
        result = result + functional[k] * element[k]
    return result


def _conjugate(value: Scalar) -> Scalar:
    if not isinstance(value, Expr):
        return value
    if (other := conjugate(value)) is None:
        raise UndecidedError(
            f"an inner product needs the complex conjugate of {brief(value)}, which is not known"
        )
    return other
