"""The unit normal of a surface, as simple as the surface allows."""

from __future__ import annotations

from collections.abc import Mapping

from flint import fmpq, fmpq_mpoly

from exactpde.language.domains.facts import Facts
from exactpde.language.refusals import MeaninglessError
from exactpde.symbolic import building
from exactpde.symbolic.tree import HALF, ONE, Number, Tree, number

_MOST_BITS_FACTORED = 64


def unit_gradient(
    function: Tree, surface: fmpq_mpoly | None, scales: Mapping[str, Tree], facts: Facts
) -> dict[str, Tree]:
    """By the variables that have a scale factor. It is right where `surface` is zero."""
    atoms, calculus = facts.atoms, facts.atoms.calculus
    slopes = {
        name: building.divide(calculus.derivative(calculus.tidy(function), name), scale)
        for name, scale in scales.items()
    }
    typed = building.add(*(building.power(slope, 2) for slope in slopes.values()))
    above, below = atoms.of(typed)
    if surface is not None and not atoms.varies(above % surface):
        above %= surface  # the radius of a sphere
    if above.is_zero():
        raise MeaninglessError("this surface has no normal, as its gradient is zero on it")
    (top, left_above), (bottom, left_below) = (_root(p, surface, facts) for p in (above, below))
    inside = building.divide(left_above, left_below)
    length = building.divide(top, bottom)
    if isinstance(inside, Number):
        length = building.multiply(length, _rational_root(inside.value))
    else:
        length = building.multiply(length, building.power(inside, HALF.value))
    return {name: building.divide(slope, length) for name, slope in slopes.items()}


def _root(square: fmpq_mpoly, surface: fmpq_mpoly | None, facts: Facts) -> tuple[Tree, Tree]:
    """A positive factor of its square root, and what is left under the root."""
    outside: Tree = ONE
    for part, times in square.factor()[1]:
        if times > 1 and (sign := facts.sign(part, surface)):
            factor = building.power(facts.atoms.tree(part * sign), times // 2)
            outside, square = building.multiply(outside, factor), square / part ** (times // 2 * 2)
    size = abs(square.leading_coefficient())
    if size.p.is_square() and size.q.is_square():
        outside, square = building.multiply(outside, _rational_root(size)), square / size
    return outside, facts.atoms.tree(square)


def _rational_root(value: fmpq) -> Tree:
    whole, outside = value.p * value.q, fmpq(1, value.q)
    if whole.is_square():
        return Number(outside * whole.isqrt())
    for prime, times in whole.factor() if whole.bit_length() <= _MOST_BITS_FACTORED else ():
        whole, outside = whole // prime ** (times // 2 * 2), outside * prime ** (times // 2)
    return building.multiply(Number(outside), number(whole) ** HALF)
