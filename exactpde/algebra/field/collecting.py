"""An expression as a sum over the monomials in some of its generators."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq_mpoly

from exactpde.algebra.field.content import content
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Generator, Tower
from exactpde.algebra.polynomials import mpoly
from exactpde.algebra.polynomials.interface import Monomial


def depending(value: Expr, variable: Generator) -> list[Generator]:
    """The generators of a value that are the variable or functions of it."""
    return [generator for generator in value.generators() if variable in generator.inputs]


def monomial(tower: Tower, generators: Sequence[Generator], powers: Monomial) -> Expr:
    """A product of powers of generators, which may be negative."""
    num = den = tower.unit
    for generator, power in zip(generators, powers):
        factor = tower.context.gen(tower.slot(generator)) ** abs(power)
        num, den = (num * factor, den) if power > 0 else (num, den * factor)
    return Expr(tower, num, den)


def collect(value: Expr, generators: Sequence[Generator]) -> dict[Monomial, Expr]:
    """The coefficient of each monomial. A power that divides the denominator counts as negative."""
    tower, den = value.tower, value.den
    lowest = den.term_content().monomial(0)
    groups: dict[Monomial, fmpq_mpoly] = {(): value.num} if value else {}
    for slot in map(tower.slot, generators):
        den /= tower.context.gen(slot) ** lowest[slot]
        groups = {
            (*key, power - int(lowest[slot])): part
            for key, polynomial in groups.items()
            for power, part in mpoly.by_power(polynomial, slot).items()
        }
    return {key: Expr.quotient(tower, groups[key], den) for key in sorted(groups)}


def varying_part(tower: Tower, polynomial: fmpq_mpoly, variables: set[Generator]) -> fmpq_mpoly:
    """The product of a polynomial's factors that depend on the variables."""
    varying = [g for g in tower.used(polynomial) if not variables.isdisjoint(g.inputs)]
    return polynomial / content(tower, polynomial, varying)
