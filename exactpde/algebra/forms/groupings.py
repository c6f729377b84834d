"""Ways to take an expression apart before it is written, each of which suits some answers."""

from __future__ import annotations

from flint import fmpq_mpoly

from exactpde.algebra.field.collecting import collect, monomial
from exactpde.algebra.field.constants import imaginary_unit
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.tower import Generator

_HIGHEST_FACTORED_DEGREE = 24  # in one exponential; past it factoring is slow and gains nothing


def by_divisor(value: Expr) -> list[Expr]:
    """x + 1/(e - 1) as two summands, where one fraction would hide that x has no divisor."""
    tower = value.tower
    if len(value.den) == 1 or not any(g.kind == "exp" for g in tower.used(value.den)):
        return [value]
    if any(generator.varies for generator in tower.used(value.den)):
        return [value]
    variables = [g for g in value.generators() if g.kind == "variable"]
    parts = [c * monomial(tower, variables, key) for key, c in collect(value, variables).items()]
    groups = [[part for part in parts if (len(part.den) == 1) == plain] for plain in (True, False)]
    return [total(tower, group) for group in groups if group]


def by_angles(value: Expr) -> list[Expr]:
    """Summands that each hold an exponential together with its reciprocal, if it has a divisor.

    The constant that a boundary layer decays to shares the layer's divisor, and joins it.
    """
    tower = value.tower
    waves = [g for g in value.generators() if g.kind == "exp" and g.varies]
    groups: dict[object, list[Expr]] = {}
    for key, coefficient in collect(value, waves).items():
        for part in by_divisor(coefficient):
            divisor = part.den / part.den.term_content()
            label = tuple(map(abs, key)) if divisor.is_constant() else None
            groups.setdefault(label, []).append(part * monomial(tower, waves, key))
    return [total(tower, group) for group in groups.values()]


def by_variables(value: Expr) -> list[Expr]:
    """Factors such as sinh(x), sinh(1 - xi) and the rest, if two vary apart."""
    tower = value.tower
    waves = [g for g in tower.used(value.num) if g.kind == "exp"]
    variables = {source for g in waves for source in g.inputs if source.kind == "variable"}
    degrees = value.num.degrees()
    if len(variables) < 2 or any(degrees[tower.slot(g)] > _HIGHEST_FACTORED_DEGREE for g in waves):
        return []
    groups: dict[frozenset[Generator], fmpq_mpoly] = {}
    for factor, times in value.num.factor()[1]:
        own = frozenset(source for g in tower.used(factor) for source in g.inputs & variables)
        if own and len(factor) > 1:
            groups[own] = groups.get(own, tower.unit) * factor**times
    if len(groups) < 2:
        return []
    found, top, bottom = [], value.num, value.den
    for group in groups.values():  # before any reduction, after which they would not divide it
        top = top / group
    for group in groups.values():
        centre = monomial(
            tower, waves, tuple(int(group.degrees()[tower.slot(g)]) // 2 for g in waves)
        )
        part = Expr(tower, tower.reduce(group), centre.num)
        top = top * centre.num
        if _is_odd_wave(part):
            unit = imaginary_unit(tower)
            part, top = part * unit, -top * unit.num
        found.append(part)
    # Only now, as the remaining groups need not divide a polynomial in which i^2 has become -1.
    return [*reversed(found), Expr.quotient(tower, tower.reduce(top), bottom)]


def _is_odd_wave(factor: Expr) -> bool:
    """Whether this is like exp(i*x) - exp(-i*x), which is real only after a turn by i."""
    coefficients = factor.num.coeffs()
    is_turning = any(g.kind == "exp" and not g.real for g in factor.generators())
    return is_turning and coefficients[0] == -coefficients[-1]
