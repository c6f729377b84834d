"""The characteristic polynomial of a normal form with constant coefficients, and its roots."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpq_poly

from exactpde.algebra.field import characteristic, factoring, named_roots, radicals
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.factoring import Univariate
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.polynomials import mpoly
from exactpde.solvers.ode.systems.rows import Row, restricted, state_matrix
from exactpde.solvers.ode.systems.structure import needs_of, strong_blocks

# Conditions are fitted in the real field of all the radicals, at a cost that is cubic in its degree.
_LARGEST_FIELD = 16


class Factor(NamedTuple):
    """A monic factor that is irreducible over the coefficients of the system."""

    polynomial: Univariate
    multiplicity: int
    roots: list[Expr]
    is_summed: bool  # its solutions are sums over all its roots, so as to start from rationals


def factors(tower: Tower, normal: Sequence[Row]) -> list[Factor]:
    found = _irreducible_factors(tower, normal)
    rational = [_as_rational(polynomial) for polynomial, _ in found]
    degrees = [
        characteristic.radical_degree(q) if q is not None and q.degree() > 2 else 1
        for q in rational
    ]
    degrees = [degree if degree and degree <= _LARGEST_FIELD else None for degree in degrees]
    surds = [primes for q in rational if q is not None and (primes := _primes_under_root(q))]
    higher = [degree for degree in degrees if degree and degree > 1]
    size = 2 ** len(set[int]().union(*surds)) * prod(higher)
    is_large = size > _LARGEST_FIELD and len(surds) + len(higher) > 1
    result = []
    for (polynomial, times), q, degree in zip(found, rational, degrees):
        is_summed = degree is None or (is_large and q is not None and q.degree() > 1)
        is_named = is_summed and len(polynomial) > 3
        find = named_roots.roots if is_named else characteristic.roots_of_irreducible
        result.append(Factor(polynomial, times, find(polynomial), is_summed))
    return result


def _as_rational(polynomial: Univariate) -> fmpq_poly | None:
    numbers = [number for c in polynomial if (number := c.rational()) is not None]
    return fmpq_poly(numbers) if len(numbers) == len(polynomial) else None


def _primes_under_root(monic: fmpq_poly) -> set[int]:
    """The primes whose square roots are in the roots of a quadratic."""
    if monic.degree() != 2:
        return set()
    return {p for p, times in radicals.prime_powers(monic[1] ** 2 - 4 * monic[0]) if times % 2}


def _irreducible_factors(tower: Tower, normal: Sequence[Row]) -> list[tuple[Univariate, int]]:
    """Those of the determinant, which is the product of those of the diagonal blocks."""
    entries = [c for row in normal for c in row.values() if c.rational() is None]
    field = [g for g in factoring.field_of(entries) if g.degree] if entries else []
    found: list[Univariate] = []
    counts: list[int] = []
    for block in strong_blocks(needs_of(normal)):
        rows = restricted(normal, block)
        if field or any(c.rational() is None for row in rows for c in row.values()):
            parts = factoring.factor(_determinant(tower, rows), over=field)
        else:
            parts = _rational_factors(tower, rows)
        for part, times in parts:
            if part not in found:
                found.append(part)
                counts.append(0)
            counts[found.index(part)] += times
    return list(zip(found, counts))


def _rational_factors(tower: Tower, normal: Sequence[Row]) -> list[tuple[Univariate, int]]:
    sparse = state_matrix(normal)
    matrix = fmpq_mat(len(sparse), len(sparse))
    for i, row in enumerate(sparse):
        for j, entry in row.items():
            matrix[i, j] = entry.rational() or fmpq(0)
    parts = [(q / q.leading_coefficient(), times) for q, times in matrix.charpoly().factor()[1]]
    parts.sort(key=lambda part: (part[0].degree(), abs(part[0][0]), part[0].coeffs()))
    return [([Expr.number(tower, c) for c in q.coeffs()], times) for q, times in parts]


def _determinant(tower: Tower, normal: Sequence[Row]) -> Univariate:
    """A multiple of the determinant, by Bareiss's elimination with the variable in place of D.

    Each column has its highest degree on the diagonal alone, so no pivot is zero.
    """
    symbol = Expr.of(tower, tower.variables[0]).num
    matrix = []
    for row in normal:
        common = mpoly.lcm(tower.unit, (c.den for c in row.values()))
        matrix.append(line := [symbol * 0] * len(normal))
        for (j, m), c in row.items():
            line[j] += c.num * (common / c.den) * symbol**m
    previous = tower.unit
    while matrix:
        (pivot, *top), *others = matrix
        for line in others:
            terms = mpoly.product_terms(pivot, line[-1])
            mpoly.require_size(terms, mpoly.digits(pivot), "the characteristic polynomial")
        matrix = [[(pivot * a - r[0] * b) / previous for a, b in zip(r[1:], top)] for r in others]
        previous = pivot
    return factoring.univariate(Expr(tower, tower.reduce(previous)))
