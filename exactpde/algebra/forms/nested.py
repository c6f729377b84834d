"""Real forms for exponentials whose exponents are themselves written with i, as exp(sin(x)) is."""

from __future__ import annotations

from typing import NamedTuple

from exactpde.algebra.field.collecting import collect
from exactpde.algebra.field.conjugation import real_scale
from exactpde.algebra.field.constants import imaginary_unit
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.mirror import real_parts
from exactpde.algebra.field.tower import Generator


class Term(NamedTuple):
    """coefficient*exp(growth)*function(angle), where the function is cos or sin."""

    coefficient: Expr
    growth: Expr
    function: str
    angle: Expr


def real_fraction(value: Expr) -> tuple[list[Term], list[Term]] | None:
    """A numerator and a denominator, which is empty for 1. None if no exponential is nested."""
    tower = value.tower
    nested = [g for g in value.generators() if _is_nested(g)]
    if not nested:
        return None
    is_divided = not set(nested).isdisjoint(tower.used(value.den / value.den.term_content()))
    sides = (
        [Expr(tower, value.num), Expr(tower, tower.reduce(value.den))] if is_divided else [value]
    )
    operands = [generator.operand for generator in nested]
    exponents = [
        [(total(tower, map(Expr.__mul__, operands, key)), c) for key, c in parts.items()]
        for parts in (collect(side, nested) for side in sides)
    ]
    polar = [[(*p, c) for a, c in side if (p := real_parts(a))] for side in exponents]
    if list(map(len, polar)) != list(map(len, exponents)):
        return None
    if not is_divided:
        return _terms(polar[0], value * 0), []
    centre = total(tower, (angle for _, angle, _ in polar[1])) / len(polar[1])
    base = min((growth for growth, _, _ in polar[1]), key=lambda g: g.num.leading_coefficient())
    top, bottom = (_terms([(g - base, a, c) for g, a, c in side], centre) for side in polar)
    scale = real_scale(bottom[0].coefficient)
    top, bottom = (
        [t._replace(coefficient=t.coefficient * scale) for t in s] for s in (top, bottom)
    )
    return top, bottom


def _is_nested(generator: Generator) -> bool:
    inner = generator.operand.generators() if generator.kind == "exp" else []
    return any(not g.real and g.kind not in ("i", "root") for g in inner)


def _terms(polar: list[tuple[Expr, Expr, Expr]], centre: Expr) -> list[Term]:
    """The sum of c*exp(growth + i*(angle - centre)), with opposite angles joined."""
    found: list[Term] = []
    for growth, angle, c in polar:
        angle -= centre
        side = -1 if angle and angle.num.coefficient(0) < 0 else 1
        waves = [("cos", c), ("sin", c * imaginary_unit(c.tower) * side)]
        for function, weight in waves if angle else waves[:1]:
            term = Term(weight, growth, function, angle * side)
            if (k := next((k for k, t in enumerate(found) if t[1:] == term[1:]), None)) is None:
                found.append(term)
            else:
                found[k] = term._replace(coefficient=found[k].coefficient + weight)
    return [term for term in found if term.coefficient]
