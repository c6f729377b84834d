"""Gram-Schmidt in L2 of a box or an ellipsoid, on coefficients and exact moments.

The elements are taken in order and are not scaled, so each keeps its leading term, and those up to
any degree span what they spanned before.
"""

from __future__ import annotations

from functools import cache

from flint import fmpq

from exactpde.algebra.calculus import moments
from exactpde.algebra.field.conjugation import conjugate
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.expr import Expr, as_exact, total
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.text import brief
from exactpde.algebra.linear import Row
from exactpde.algebra.linear.echelon import subtract_multiple
from exactpde.algebra.polynomials.coefficients import Scalar, is_zero, reciprocal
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

    # Monomials are written as numbers in a base so large that a product is a sum without carries.
    base, axes = 2 * max(sum(m) for _, m in cells) + 1, range(len(zero.tower.variables))
    codes = [(field, sum(n * base**j for j, n in enumerate(m))) for field, m in cells]

    @cache
    def mean(code: int) -> Scalar | None:
        return shape.monomial_mean(tuple(code // base**j % base for j in axes)) or None

    @cache
    def means(k: int) -> Row:
        """Of the products of one cell with all the cells."""
        field, own = codes[k]
        found = {j: mean(own + code) for j, (other, code) in enumerate(codes) if other == field}
        return {j: value for j, value in found.items() if value is not None}

    done: list[tuple[Row, Scalar]] = []  # each element with the mean of its squared modulus
    for column in columns:
        element = {index[cell]: c for cell, c in column.items()}
        functional = Row()  # takes the inner product with the given element, which is sparse
        for k, c in element.items():
            subtract_multiple(functional, -_conjugate(c), means(k))
        for other, square in done:
            if not is_zero(product := _paired(functional, other)):
                subtract_multiple(element, _conjugate(product) * reciprocal(square), other)
        done.append((element, _paired(functional, element)))
    return family._replace(
        elements=[matrix.as_vector(element, cells, count, zero) for element, _ in done],
        norms=[shape.size * as_exact(square) for _, square in done],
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
