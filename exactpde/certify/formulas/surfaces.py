"""A surface solved for one of its variables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import fmpq

from exactpde.problems.formulas import Face
from exactpde.symbolic.building import split, summands
from exactpde.symbolic.calculus import Calculus, tidy
from exactpde.symbolic.pieces import switching
from exactpde.symbolic.shortening import shortened
from exactpde.symbolic.tree import HALF, ONE, ZERO, Name, Power, Tree, names_in, number, rational


class Solved(NamedTuple):
    """The surface's left side minus its right is factor * product of (variable - root)."""

    variable: str
    roots: list[Tree]
    factor: Tree
    real_where: list[Tree]  # the roots are real where these are positive
    radii: Sequence[Tree] = ()  # what a square root equals on the surface


class _Way(NamedTuple):
    """A variable in which a surface has degree 1 or 2, with the first two derivatives by it."""

    surface: Tree
    variable: str
    slope: Tree
    bend: Tree
    factor: Tree
    radii: Sequence[Tree]


def solution(face: Face, variables: Sequence[str]) -> Solved | None:
    """The simplest way to solve it. It must be of degree 1 or 2 in some variable."""
    left, surface = tidy(face.left), tidy(face.left - face.right)
    found = list(_ways(surface, variables, ONE, ()))
    for term in summands(surface):
        scale, (root, *others) = split(term)[0], split(term)[1] or (ONE,)
        if not others and isinstance(root, Power) and root.exponent is HALF:
            other = shortened(tidy((term - surface) / number(scale)))
            squared, outside = tidy(root.base - other**2), number(scale) / (root + other)
            found += _ways(squared, variables, outside, [other])

    def difficulty(way: _Way) -> tuple[bool, bool, bool]:
        varies = not names_in(way.factor).isdisjoint(variables)
        return varies, way.bend is not ZERO, Name(way.variable) is not left

    return _solved(min(found, key=difficulty)) if found else None


def _ways(
    surface: Tree, variables: Sequence[str], outside: Tree, radii: Sequence[Tree]
) -> Iterator[_Way]:
    derivative, kinked = Calculus().derivative, names_in(*switching([surface]))
    for variable in variables:
        slope = shortened(derivative(surface, variable))
        bend = shortened(derivative(slope, variable))
        # At a kink the second derivative may be zero all the same, as that of abs(x) is.
        if not (slope is ZERO or variable in names_in(bend) or variable in kinked):
            slope = tidy(slope, {variable: ZERO})
            factor = tidy(outside * slope if bend is ZERO else outside * bend / 2)
            yield _Way(surface, variable, slope, bend, factor, radii)


def _solved(way: _Way) -> Solved:
    surface, variable, slope, bend, factor, radii = way
    value = tidy(surface, {variable: ZERO})
    if bend is ZERO:
        return Solved(variable, [shortened(tidy(-value / slope))], factor, [], radii)
    middle = shortened(tidy(-slope / bend))
    square = shortened(tidy(middle**2 - 2 * value / bend))
    roots = [tidy(middle + side * _square_root(square)) for side in (1, -1)]
    return Solved(variable, roots, factor, [square], radii)


def _square_root(square: Tree) -> Tree:
    if (value := rational(square)) and value > 0 and (value.p * value.q).is_square():
        return number(fmpq((value.p * value.q).isqrt(), value.q))
    return square**HALF
