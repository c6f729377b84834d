"""Polynomials in one unknown over a tower, and their factors by Trager's method."""

from __future__ import annotations

from itertools import count
from math import prod
from typing import TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Generator, Tower
from exactpde.algebra.polynomials import mpoly

# Coefficients from the constant term up; the last is not zero.
Univariate: TypeAlias = list[Expr]
# Past this norm degree a factor is taken as irreducible. Relations may then be missed, which can
# leave a question undecided but cannot give a wrong answer.
_LARGEST_NORM = 200


def univariate(polynomial: Expr) -> Univariate:
    """The coefficients of a polynomial in the first variable."""
    parts = polynomial.by_power(0)
    return [parts.get(k, polynomial * 0) for k in range(max(parts) + 1)]


def monic(polynomial: Univariate) -> Univariate:
    inverse = polynomial[-1].inverse()
    return [coefficient * inverse for coefficient in polynomial]


def divide(top: Univariate, bottom: Univariate) -> tuple[Univariate, Univariate]:
    """Quotient and remainder by a monic polynomial."""
    rest, quotient = list(top), []
    while len(rest) >= len(bottom):
        lead = rest.pop()
        quotient.append(lead)
        for k, coefficient in enumerate(bottom[:-1], len(rest) - len(bottom) + 1):
            rest[k] -= lead * coefficient
    while rest and rest[-1].is_zero():
        rest.pop()
    return quotient[::-1], rest


def shifted(polynomial: Univariate, shift: Expr) -> Univariate:
    """p(s + shift)."""
    result = list(polynomial)
    for start in range(len(result) - 1):
        for k in reversed(range(start, len(result) - 1)):
            result[k] += shift * result[k + 1]
    return result


def _gcd(first: Univariate, second: Univariate) -> Univariate:
    while second:
        second = monic(second)
        first, second = second, divide(first, second)[1]
    return first


def _flatten(polynomial: Univariate) -> fmpq_mpoly:
    """A multiple without denominators, with the unknown as a new first generator."""
    tower = polynomial[0].tower
    context = fmpq_mpoly_ctx.get(("s", *tower.context.names()), "lex")
    common = mpoly.lcm(tower.unit, (coefficient.den for coefficient in polynomial))
    result = context.constant(0)
    for power, c in enumerate(polynomial):
        result += (c.num * (common / c.den)).project_to_context(context) * context.gen(0) ** power
    return result


def _factors_over_rationals(flat: fmpq_mpoly, like: Expr) -> list[tuple[Univariate, int]]:
    tower, found = like.tower, []
    for factor, multiplicity in flat.factor()[1]:
        parts = {
            power: Expr(tower, tower.reduce(part.project_to_context(tower.context)))
            for power, part in mpoly.by_power(factor, 0).items()
        }
        if max(parts) > 0:
            found.append(([parts.get(k, like * 0) for k in range(max(parts) + 1)], multiplicity))
    return [(monic(factor), multiplicity) for factor, multiplicity in found]


def rational_factors(polynomial: Univariate) -> list[tuple[Univariate, int]]:
    """The monic factors that show without the relations of algebraic generators."""
    return _factors_over_rationals(_flatten(polynomial), polynomial[0])


def factor(
    polynomial: Univariate, over: list[Generator] | None = None
) -> list[tuple[Univariate, int]]:
    """The monic irreducible factors with their multiplicities.

    They are taken over all of the tower's constants, unless some algebraic generators are given.
    """
    found: list[tuple[Univariate, int]] = []
    for part, multiplicity in rational_factors(polynomial):
        while len(part) > 1:
            repeated = _gcd(part, [c * k for k, c in enumerate(part)][1:])
            for piece in _split(divide(part, repeated)[0], over):
                earlier = sum(times for known, times in found if known == piece)
                found = [entry for entry in found if entry[0] != piece]
                found.append((piece, earlier + multiplicity))
            part = repeated
    return found


def _transcendentals(values: list[Expr]) -> set[Generator]:
    """The generators without a relation, among those that the values are algebraic over."""
    return {generator for generator in field_of(values) if generator.relation is None}


def field_of(values: list[Expr]) -> list[Generator]:
    """The generators of the values, and those of their relations in turn."""
    return values[0].tower.with_relations(g for value in values for g in value.generators())


def root_families(tower: Tower) -> list[list[Generator]]:
    """For each rational polynomial past degree 2 whose roots are all generators, those."""
    found: dict[tuple[fmpq | None, ...], dict[tuple[fmpq, ...], Generator]] = {}
    for generator in tower.algebraic:
        key = tuple(coefficient.rational() for coefficient in generator.coefficients)
        if len(key) > 3 and None not in key:
            found.setdefault(key, {}).setdefault(generator.bounds, generator)
    return [list(boxes.values()) for key, boxes in found.items() if len(boxes) == len(key) - 1]


def _split(squarefree: Univariate, field: list[Generator] | None) -> list[Univariate]:
    tower = squarefree[0].tower
    free = _transcendentals(squarefree)
    if field is None:
        # The roots of one polynomial, each with only its own relation, do not generate a field.
        apart = {g for family in root_families(tower) for g in family} - set(field_of(squarefree))
        field = [
            g
            for g in tower.algebraic
            if _transcendentals([value := Expr.of(tower, g)]) <= free
            and apart.isdisjoint(field_of([value]))
        ]
    size = (len(squarefree) - 1) * prod(generator.degree for generator in field)
    if len(squarefree) == 2 or not field or size > (16 if free else _LARGEST_NORM):
        return [squarefree]
    for attempt in range(1, 6):
        shift = squarefree[0] * 0
        for weight, generator in zip(count(attempt, attempt + 1), field):
            shift += Expr.of(tower, generator) * weight
        moved = shifted(squarefree, shift)
        norms = _factors_over_rationals(_norm(_flatten(moved), field), shift)
        if all(multiplicity == 1 for _, multiplicity in norms):
            if len(norms) == 1:
                break
            return [shifted(_gcd(norm, moved), -shift) for norm, _ in norms]
    return [squarefree]


def _norm(flat: fmpq_mpoly, field: list[Generator]) -> fmpq_mpoly:
    context = flat.context()
    relations = [
        (f"g{g.order}", g.relation.num.project_to_context(context)) for g in field if g.relation
    ]
    while relations:
        name, relation = relations.pop()
        flat = flat.resultant(relation, name)
        for _, earlier in reversed(relations):
            flat %= earlier
    return flat
