"""A function of the radius as a tree, in the variables of the problem."""

from __future__ import annotations

from flint import fmpq

from exactpde.algebra.calculus.radial import Centre, Radial, squared_radius
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.forms.readable import readable
from exactpde.symbolic import building
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.tree import Call, Tree


def as_tree(function: Radial, centre: Centre) -> Tree:
    """Each harmonic part keeps its own negative power, so that the checker's terms cancel early."""
    tower = centre.tower
    groups: dict[tuple[int, fmpq], list[Expr]] = {}
    for (_, power, logarithms), harmonic in function.terms.items():
        squares = max(0, int((power / 2).floor()))
        part = harmonic * squared_radius(tower) ** squares
        groups.setdefault((logarithms, 2 * squares - power), []).append(part)
    offsets = {
        x.name: readable(Expr.of(tower, x) - c) for x, c in zip(tower.variables, centre.point)
    }
    square = building.add(*(building.power(offset, 2) for offset in offsets.values()))
    terms = []
    for (logarithms, depth), parts in sorted(groups.items()):
        polynomial = total(tower, parts)
        if logarithms or depth:
            top = tidy(readable(polynomial), offsets) if any(centre.point) else readable(polynomial)
            logarithm = building.power(Call("log", (square,)), logarithms)
            terms.append(building.multiply(top, logarithm, building.power(square, -depth / 2)))
        else:
            terms.append(readable(centre.moved(polynomial, -1)))
    return building.add(*terms)
