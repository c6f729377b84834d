"""That a formula tends to zero as some variables go to infinity, while all else stays fixed.

With r for their distance from the origin, a definite quadratic in them lies between two multiples
of r^2 in modulus once r is large. So a monomial times powers of such quadratics and of their
logarithms is at most a constant times r^d * log(r)^k, where d is its total degree.
"""

from __future__ import annotations

from collections.abc import Sequence

from exactpde.checker.formulas.extended import LINE, Range
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.forms import Form, Monomial
from exactpde.checker.formulas.places import Derivatives
from exactpde.checker.formulas.products import power, times
from exactpde.checker.formulas.ranges import Cell
from exactpde.checker.formulas.regions import Region
from exactpde.checker.formulas.vanishing import vanishes

_DEGREES = {"name": 1, "base": 2, "log": 0}


def holds_ray(region: Region, point: Cell, far: Sequence[str]) -> bool:
    """Whether the region holds a half-line from a point, along one of the variables."""
    rays = (
        {**point, name: ray}
        for name in far
        for ray in (Range(point[name].low, LINE.high), Range(LINE.low, point[name].high))
    )
    return any(map(region.holds_point, rays))


def decays(form: Form, far: Sequence[str], facts: Facts) -> bool:
    """The terms that are not shown to tend to zero must cancel, unless the set is bounded."""
    expansion, positive = facts.expanded()
    if any(_definite_sign(fact, far, facts) < 0 for fact in positive):
        return True
    whole = expansion(form)
    inside = ((a, a.arguments[0]) for a in sorted(whole.atoms()) if a.kind in ("base", "log"))
    definite = {a for a, argument in inside if _definite_sign(argument, far, facts)}

    def is_small(monomial: Monomial) -> bool:
        varying = [(a, e) for a, e in monomial if not a.names.isdisjoint(far)]
        # Of several variables, one may stay small while the others grow.
        plain = {a for a, e in varying if a.kind == "name" and (e > 0 or len(far) == 1)}
        is_known = all(a in definite or a in plain for a, _ in varying)
        return is_known and sum(e * _DEGREES[a.kind] for a, e in varying) < 0

    lasting = Form({m: c for m, c in whole.terms.items() if not is_small(m)})
    return vanishes(lasting, facts.variables)


def _definite_sign(form: Form, far: Sequence[str], facts: Facts) -> int:
    """For a quadratic whose Hessian is real and definite, 1 or -1. For anything else, 0."""
    if any(a.kind != "name" and not a.names.isdisjoint(far) for a in form.atoms()):
        return 0
    derivative = Derivatives()
    rows = [[derivative(derivative(form, a), b) for b in far] for a in far]
    if not all(h.names().isdisjoint(far) and facts.ranges(h) for row in rows for h in row):
        return 0
    sign = facts.sign(rows[0][0])
    while rows:  # Gaussian elimination, whose pivots must all have that sign
        (pivot, *top), *rest = rows
        if not sign or facts.sign(pivot) != sign:
            return 0
        ratios = [times(h, power(pivot, -1)) for h in top]
        rows = [[h - times(first, q) for h, q in zip(row, ratios)] for first, *row in rest]
    return sign
