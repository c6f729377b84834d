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
from exactpde.errors import IsolationError, UndecidedError
from exactpde.solvers.ode.systems.rows import Row, restricted, state_matrix
from exactpde.solvers.ode.systems.structure import needs_of, strong_blocks

# Conditions are fitted in the real field of all the radicals, at a cost cubic in its degree.
_LARGEST_FIELD = 16


class Factor(NamedTuple):
    """A monic factor that is irreducible over the coefficients of the system.

    If it has weights, one for each root, its solutions are sums over all the roots with the powers
    of these weights. Such sums start from values in which no root occurs.
    """

    polynomial: Univariate
    multiplicity: int
    roots: list[Expr]
    weights: list[Expr]


def factors(tower: Tower, normal: Sequence[Row]) -> list[Factor]:
    """The factors of the determinant. Roots are radicals as long as their field stays small."""
    found = _irreducible_factors(tower, normal)
    rational = [_as_rational(polynomial) for polynomial, _ in found]
    degrees = [_radical_degree(tower, q) for q in rational]
    surds = [primes for q in rational if q is not None and (primes := _primes_under_root(q))]
    higher = [degree for degree in degrees if degree and degree > 1]
    size = 2 ** len(set[int]().union(*surds)) * prod(higher)
    is_large = size > _LARGEST_FIELD and len(surds) + len(higher) > 1
    result = []
    for (polynomial, times), q, degree in zip(found, rational, degrees):
        if q is None:
            roots, weights = _parametric_roots(polynomial)
        elif degree is None or (is_large and q.degree() > 1):
            roots = weights = _unrelated_roots(tower, q)
        else:
            roots, weights = characteristic.roots_of_irreducible(polynomial), []
        result.append(Factor(polynomial, times, roots, weights))
    return result


def _radical_degree(tower: Tower, q: fmpq_poly | None) -> int | None:
    """What a rational factor past degree 2 adds to the field, or None if its roots get names."""
    if q is None or q.degree() <= 2:
        return 1
    if named_roots.are_named(_in_tower(tower, q)):
        return None
    degree = characteristic.radical_degree(q)
    return degree if degree and degree <= _LARGEST_FIELD else None


def _unrelated_roots(tower: Tower, q: fmpq_poly) -> list[Expr]:
    find = named_roots.roots if q.degree() > 2 else characteristic.roots_of_irreducible
    return find(_in_tower(tower, q))


def _parametric_roots(monic: Univariate) -> tuple[list[Expr], list[Expr]]:
    """The roots and weights of a factor that is not rational."""
    try:
        roots = characteristic.roots_of_irreducible(monic)
        if any(g.kind == "root" and g.inputs for root in roots for g in root.generators()):
            raise _no_roots(monic)  # the checker of formulas knows only constant roots
        return roots, []
    except UndecidedError as error:
        if (form := characteristic.rescaled(monic)) is None:
            has_radicals = len(monic) == 3 or not any(monic[1::2])
            raise (
                error if has_radicals and isinstance(error, IsolationError) else _no_roots(monic)
            ) from None
    centre, scale, q = form
    weights = [root for part, _ in q.factor()[1] for root in _unrelated_roots(centre.tower, part)]
    return [centre + scale * root for root in weights], weights


def _no_roots(monic: Univariate) -> UndecidedError:
    names = sorted({g.name for coefficient in monic for g in coefficient.inputs()})
    cause = f"depends on {', '.join(names)}" if names else "has irrational coefficients"
    return UndecidedError(
        f"the characteristic polynomial has an irreducible factor of degree {len(monic) - 1} that "
        f"{cause}, and its roots cannot be written down; with rational numbers they can"
    )


def _in_tower(tower: Tower, q: fmpq_poly) -> Univariate:
    return [Expr.number(tower, c / q.leading_coefficient()) for c in q.coeffs()]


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
    return [(_in_tower(tower, q), times) for q, times in parts]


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
