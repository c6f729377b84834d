"""A function of the radius as a tree, in the variables of the problem."""

from __future__ import annotations

from flint import fmpq

from exactpde.algebra.calculus.radial import Centre, Kind, Radial, squared_radius
from exactpde.algebra.field.expr import Expr, as_exact, total
from exactpde.algebra.forms.readable import readable
from exactpde.symbolic import building
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.tree import Call, Tree

_MOST_REPEATED_TERMS = 10  # a short polynomial reads better if it is multiplied out


def as_tree(function: Radial, centre: Centre) -> Tree:
    """Each harmonic part keeps its own negative power, so that the checker's terms cancel early."""
    tower = centre.tower
    offsets = {
        x.name: readable(Expr.of(tower, x) - c) for x, c in zip(tower.variables, centre.point)
    }
    square = building.add(*(building.power(offset, 2) for offset in offsets.values()))

    def about_centre(polynomial: Expr) -> Tree:
        return tidy(readable(polynomial), offsets) if any(centre.point) else readable(polynomial)

    def radial(factor: Tree, power: fmpq, logarithms: int) -> Tree:
        logarithm = building.power(Call("log", (square,)), logarithms)
        return building.multiply(factor, logarithm, building.power(square, power / 2))

    groups: dict[tuple[int, fmpq], list[Expr]] = {}
    products = []
    for harmonic, multiples in _shared(function):
        # With other than rational coefficients, taking a factor out may have made a divisor.
        if multiples[1:] and harmonic.is_plain() and len(harmonic.num) > _MOST_REPEATED_TERMS:
            parts = (radial(readable(c), kind.power, kind.logarithms) for kind, c in multiples)
            products.append(building.multiply(building.add(*parts), about_centre(harmonic)))
            continue
        for (_, power, logarithms), c in multiples:
            squares = max(0, int((power / 2).floor()))
            part = c * harmonic * squared_radius(tower) ** squares
            groups.setdefault((logarithms, 2 * squares - power), []).append(part)
    terms = []
    for (logarithms, depth), alike in sorted(groups.items()):
        polynomial = total(tower, alike)
        if logarithms or depth:
            terms.append(radial(about_centre(polynomial), -depth, logarithms))
        else:
            terms.append(readable(centre.moved(polynomial, -1)))
    return building.add(*terms, *products)


def _shared(function: Radial) -> list[tuple[Expr, list[tuple[Kind, Expr]]]]:
    """Each harmonic polynomial, up to a constant factor, with its factor in each kind of term."""
    found: list[tuple[Expr, list[tuple[Kind, Expr]]]] = []
    for kind, part in sorted(function.terms.items(), key=lambda t: (t[0].degree, -t[0].power)):
        _, lead = max(part.terms().items(), key=lambda term: term[0])
        factor = part * 0 + as_exact(lead)
        harmonic = part / factor
        if not (found and found[-1][0] == harmonic):
            found.append((harmonic, []))
        found[-1][1].append((kind, factor))
    return found
