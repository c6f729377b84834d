"""A basis is orthogonal in L2 of a box or an ellipsoid, and has the stated squared norms.

The inner product is the integral of the sum over the unknowns of conj(u)*v. The symbols are real
here, and every other constant but i must be shown to be real, so conjugating replaces i by -i.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial, reduce
from itertools import starmap
from math import prod
from operator import mul

from gmpy2 import mpq

from exactpde.checker.claims.matrix import Place
from exactpde.checker.core.budget import spend
from exactpde.checker.core.polynomial import ONE, ZERO, Poly, dot, total
from exactpde.checker.core.ring import Ring
from exactpde.checker.numbers.bisection import establish
from exactpde.checker.numbers.existence import goal, require_positive
from exactpde.checker.numbers.substitution import substitute
from exactpde.checker.statement import Cuboid, Ellipsoid, Statement


def require_orthogonal(
    statement: Statement,
    region: Cuboid | Ellipsoid,
    elements: list[dict[Place, Poly]],
    norms: list[Poly],
) -> None:
    """Compute the Gram matrix as conj(E) M E^T, where M holds the integrals of monomials.

    A row of a matrix is a polynomial in a spare generator, whose power is the column.
    """
    ring, spare = statement.ring, len(statement.ring.generators)
    if isinstance(region, Cuboid):
        shape = [end for pair in region.ends for end in pair]
        integral = cache(_over_box(ring, region))
    else:
        shape = [*region.centres, *region.radii]
        integral = cache(partial(_over_ellipsoid, ring, region))
    unit = ring.indices.get("i", spare)
    used = _generators(*(c for element in elements for c in element.values())) - {unit}
    _require_real(statement, used | _generators(*shape))
    columns: dict[Place, list[tuple[Poly, Poly]]] = {}
    for j, element in enumerate(elements):
        for place, c in element.items():
            columns.setdefault(place, []).append((c, Poly.generator(spare, j)))
    transposed = {place: dot(pairs) for place, pairs in columns.items()}
    spend(len(columns) ** 2)
    against = {  # the integrals of one monomial times each element
        (k, m): dot([(integral(m + p), row) for (n, p), row in transposed.items() if n == k])
        for k, m in columns
    }
    for j, (element, norm) in enumerate(zip(elements, norms)):
        row = dot([(_conjugate(c, unit), against[place]) for place, c in element.items()])
        products = row.by_power(spare)
        ring.require_equal(products.pop(j, ZERO), norm, f"the squared norm of element {j}")
        for other, product in products.items():
            ring.require_equal(product, ZERO, f"the inner product of elements {j} and {other}")


def _generators(*parts: Poly) -> set[int]:
    return set().union(*(part.generators() for part in parts))


def _conjugate(p: Poly, unit: int) -> Poly:
    if p.last() < unit:
        return p
    return total(c.scaled((-1) ** n) * Poly.generator(unit, n) for n, c in p.by_power(unit).items())


def _require_real(statement: Statement, indices: set[int]) -> None:
    """An enclosure shows it for a number, and the definition for a function of the symbols."""
    ring = statement.ring
    for index in reversed(ring.constants):
        g, own = ring.generators[index], Poly.generator(index)
        if index not in indices or g.kind == "symbol":
            continue
        if not ring.has_symbols(own):
            failure = "{} cannot be shown to be real"
            establish(ring, [goal(ring, own, lambda box: not box.im, failure)])
        elif g.kind in ("log", "radical"):
            require_positive(ring, g.argument, statement.positive, f"the argument of {g.name}")
        else:
            indices = indices | g.argument.generators()


def _over_box(ring: Ring, box: Cuboid) -> Callable[[int], Poly]:
    @cache
    def along(k: int, n: int) -> Poly:
        low, high = box.ends[k]
        return (ring.power(high, n + 1) - ring.power(low, n + 1)) * Poly.number(mpq(1, n + 1))

    return lambda monomial: reduce(mul, starmap(along, enumerate(ring.powers(monomial))))


def _over_ellipsoid(ring: Ring, ellipsoid: Ellipsoid, monomial: int) -> Poly:
    """Moving each variable in turn by its centre is a shear, which keeps volumes."""
    p = Poly.monomial(monomial)
    for index, centre in zip(ring.variables, ellipsoid.centres):
        p = substitute(ring, p, {index: Poly.generator(index) + centre}) if centre else p
    terms = ring.coefficients(p).items()
    value = total(c * _about_the_origin(ring, ellipsoid.radii, ring.powers(m)) for m, c in terms)
    return ring.eliminate(value, [k for k, g in enumerate(ring.generators) if g.relation])


def _about_the_origin(ring: Ring, radii: list[Poly], powers: tuple[int, ...]) -> Poly:
    """Integrate x^a over the unit ball in d dimensions, and stretch that to the radii.

    For even a it is 2^ceil(d/2) pi^floor(d/2) prod (a_k - 1)!! / (|a| + d)!!, and otherwise zero.
    """
    if any(n % 2 for n in powers):
        return ZERO
    count = len(radii)
    above = 2 ** ((count + 1) // 2) * prod(prod(range(n - 1, 0, -2)) for n in powers)
    value = Poly.number(mpq(above, prod(range(sum(powers) + count, 0, -2))))
    turns = ring.named("pi") ** (count // 2) if count > 1 else ONE
    return reduce(mul, (ring.power(r, n + 1) for r, n in zip(radii, powers)), value * turns)
