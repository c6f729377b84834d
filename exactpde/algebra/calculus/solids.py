"""Recognising the set that polynomial inequalities describe, as shapes with known moments.

Inequalities that share no variable give the factors of a product. Each factor is a bounded
polytope, an ellipsoid, or an ellipsoid without a similar one around the same centre. Symbols are
taken to be positive.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from math import comb
from typing import TypeAlias

from exactpde.algebra import linear
from exactpde.algebra.calculus import moments
from exactpde.algebra.calculus.quadrics import complete_squares
from exactpde.algebra.field import constants, radicals
from exactpde.algebra.field.conjugation import is_real_valued
from exactpde.algebra.field.enclose import real_sign
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.forms.text import brief
from exactpde.errors import InputError, UndecidedError, require_within

Solid: TypeAlias = list[tuple[int, moments.Shape]]  # each shape is added or taken away

_KINDS = (
    "integrals are over polytopes, polygons, ellipsoids, shells, spheres, and products of these "
    "in separate variables"
)
_EMPTY = "this region is empty or unbounded"


def integral(polynomial: Expr, factors: Sequence[Solid]) -> Expr:
    for solid in factors:
        polynomial = total(polynomial.tower, (shape.integral(polynomial) * n for n, shape in solid))
    return polynomial


def axes_of(value: Expr) -> list[int]:
    inputs = value.inputs()
    return [k for k, variable in enumerate(value.tower.variables) if variable in inputs]


def where_positive(functions: Sequence[Expr]) -> list[Solid]:
    """The factors of the set on which all these are positive."""
    for function in functions:
        _require_quadric(function)
    found = []
    for group in linear.blocks({k: dict.fromkeys(axes_of(f), 1) for k, f in enumerate(functions)}):
        members = [functions[k] for k in group]
        axes = sorted({k for member in members for k in axes_of(member)})
        is_flat = all(member.degree() == 1 for member in members)
        found.append(_polytope(members, axes) if is_flat else _shell(members, axes))
    return found


def sphere(function: Expr) -> Solid:
    """The set on which this is zero."""
    _require_quadric(function)
    axes = axes_of(function)
    variables = [constants.variable(function.tower, k) for k in axes]
    if curvature := function.diff(axes[0], 2):
        function /= curvature / 2
    centre = [variable - function.diff(k) / 2 for k, variable in zip(axes, variables)]
    if not (curvature and all(coordinate.is_constant() for coordinate in centre)):
        raise InputError("of surfaces, only spheres have integrals here")
    square = total(function.tower, ((v - c) ** 2 for v, c in zip(variables, centre))) - function
    if _sign(square) <= 0:
        raise InputError("this sphere has no positive radius")
    return [(1, moments.sphere(function.tower, centre, radicals.sqrt(square), axes))]


def polygon(corners: Sequence[Sequence[Expr]]) -> Solid:
    """A simple one. The triangles from its first corner have signed areas, which cancel outside."""
    tower = corners[0][0].tower
    fan = [moments.simplex(tower, [corners[0], *edge]) for edge in pairwise(corners[1:])]
    direction = _sign(total(tower, (triangle.size for triangle in fan)))
    return [(direction, triangle) for triangle in fan]


def _require_quadric(function: Expr) -> None:
    if not (function.is_polynomial() and function.degree() in (1, 2) and is_real_valued(function)):
        raise InputError(f"{brief(function)} is no real polynomial of degree 1 or 2; {_KINDS}")


def _sign(value: Expr) -> int:
    found = real_sign(value, everywhere=True)
    if found is None and all(g.kind in ("symbol", "pi") for g in value.generators()):
        top, bottom = ({c > 0 for c in part.coeffs()} for part in (value.num, value.den))
        found = None if len(top) + len(bottom) > 2 else 1 if top == bottom else -1
    if found is None:
        raise UndecidedError(f"the region's shape depends on the sign of {brief(value)}")
    return found


def _shell(members: list[Expr], axes: list[int]) -> Solid:
    """An ellipsoid, less a second one whose equation differs only by a constant."""
    found: dict[int, tuple[Expr, Expr]] = {}  # by the side: the quadric, and its least value
    for member in members:
        squares = complete_squares(member)
        signs = set(map(_sign, squares.weights)) if squares else set()
        if not squares or len(squares.weights) < len(axes) or len(signs) > 1:
            raise InputError(f"{brief(member)} = 0 is no ellipsoid; {_KINDS}")
        scale = squares.weights[0].inverse()
        found[-signs.pop()] = member * scale, squares.rest * scale
    if 1 not in found:
        raise InputError(_EMPTY)
    gap = found.get(-1, found[1])[0] - found[1][0]
    if len(found) < len(members) or not gap.is_constant():
        raise InputError(f"these two ellipsoids bound no shell around one centre; {_KINDS}")
    if _sign(found[1][1]) >= 0 or (len(found) > 1 and _sign(gap) <= 0):
        raise InputError(_EMPTY)
    parts = ((side, quadric) for side, (quadric, least) in found.items() if _sign(least) < 0)
    return [(side, moments.ellipsoid(quadric, axes)) for side, quadric in parts]


def _polytope(members: list[Expr], axes: list[int]) -> Solid:
    """Its vertices are found in homogeneous coordinates, where an open end is a vertex too."""
    tower, count = members[0].tower, len(axes)
    zero = Expr.number(tower, 0)
    rows = [[*(f.diff(k) for k in axes), f.homogeneous_parts().get(0, zero)] for f in members]
    rows.append([*[zero] * count, zero + 1])
    require_within("terms", 1000 * comb(len(rows), count), "the search for a polytope's vertices")
    vertices: dict[frozenset[int], list[Expr]] = {}  # by the faces that it is on
    for chosen in combinations(rows, count):
        minors = ([row[:k] + row[k + 1 :] for row in chosen] for k in range(count + 1))
        ray = [moments.determinant(minor) * (-1) ** k for k, minor in enumerate(minors)]
        sides = [_sign(total(tower, (a * b for a, b in zip(row, ray)))) for row in rows]
        if not any(ray) or {1, -1} <= set(sides):
            continue
        if not ray[-1]:
            raise InputError(_EMPTY)
        faces = frozenset(k for k, side in enumerate(sides) if not side)
        vertices[faces] = [coordinate / ray[-1] for coordinate in ray[:-1]]
    if not vertices or frozenset.intersection(*vertices):
        raise InputError(_EMPTY)
    if count == 1:
        (low,), (high,) = vertices.values()
        return [(_sign(high - low), moments.box(tower, [(low, high)], axes))]
    corners = ([vertices[v] for v in simplex] for simplex in _simplices(frozenset(vertices)))
    shapes = [moments.simplex(tower, simplex, axes) for simplex in corners]
    return [(_sign(shape.size), shape) for shape in shapes]


def _simplices(vertices: frozenset[frozenset[int]]) -> Iterator[list[frozenset[int]]]:
    """Triangulate a face, by joining one vertex to each of the facets that it is not on."""
    apex = min(vertices, key=sorted)
    faces = {frozenset(v for v in vertices if k in v) for k in frozenset.union(*vertices)}
    faces.discard(vertices)
    if not faces:
        yield [apex]
    for face in faces:
        if apex not in face and not any(face < other for other in faces):
            yield from ([apex, *simplex] for simplex in _simplices(face))
