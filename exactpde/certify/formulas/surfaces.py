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


def solutions(face: Face, variables: Sequence[str]) -> list[Solved]:
    """Each way to solve it, the simplest first. It must be of degree 1 or 2 in the variable."""
    left, surface = tidy(face.left), tidy(face.left - face.right)
    found = [each for name in variables for each in _solved(surface, name, ONE)]
    for term in summands(surface):
        scale, (root, *others) = split(term)[0], split(term)[1] or (ONE,)
        if not others and isinstance(root, Power) and root.exponent is HALF:
            other = shortened(tidy((term - surface) / number(scale)))
            squared, outside = tidy(root.base - other**2), number(scale) / (root + other)
            ways = (each for name in variables for each in _solved(squared, name, outside))
            found += [each._replace(radii=[other]) for each in ways]

    def difficulty(solved: Solved) -> tuple[bool, int, bool]:
        varies = not names_in(solved.factor).isdisjoint(variables)
        return varies, len(solved.roots), Name(solved.variable) is not left

    return sorted(found, key=difficulty)


def _solved(surface: Tree, variable: str, outside: Tree) -> Iterator[Solved]:
    derivative, at_zero = Calculus().derivative, Calculus({variable: ZERO}).tidy
    slope = shortened(derivative(surface, variable))
    bend = shortened(derivative(slope, variable))
    if slope is ZERO or variable in names_in(bend) or _has_kink(surface, variable):
        return
    value, slope = at_zero(surface), at_zero(slope)
    if bend is ZERO:
        yield Solved(variable, [shortened(tidy(-value / slope))], tidy(outside * slope), [])
        return
    middle = shortened(tidy(-slope / bend))
    square = shortened(tidy(middle**2 - 2 * value / bend))
    roots = [tidy(middle + side * _square_root(square)) for side in (1, -1)]
    yield Solved(variable, roots, tidy(outside * bend / 2), [square])


def _square_root(square: Tree) -> Tree:
    if (value := rational(square)) and value > 0 and (value.p * value.q).is_square():
        return number(fmpq((value.p * value.q).isqrt(), value.q))
    return square**HALF


def _has_kink(surface: Tree, variable: str) -> bool:
    """Its second derivative may be zero all the same, as that of abs(x) is."""
    return variable in names_in(*switching([surface]))
