"""The stored function on an ellipsoid: orthogonal polynomials, and harmonic ones in the plane."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, TypeAlias

from gmpy2 import mpq, mpz

from exactpde.checker.bounds.models import Space
from exactpde.checker.bounds.series import Key, Series
from exactpde.checker.core.budget import spend
from exactpde.checker.core.reading import array, rationals
from exactpde.checker.core.refusals import expect, within

Terms: TypeAlias = dict[Key, mpq]  # by the exponents of the ball's coordinates


def monomials(entries: Any, count: int, weight: int = 0) -> Terms:
    """The sum of entry n times R(n), in the last of `count` coordinates, by Clenshaw's rule.

    R(n + 1) = (1 + b)*s*R(n) - b*h*R(n - 1), where b = n/(n + weight), s is that coordinate, and
    h is 1 less the squares of the earlier ones. An entry is such a sum in those, or a number.
    """
    entries = array(entries, "a polynomial's coefficients")
    within("degree", len(entries) - 1 + weight // 2, "the stored polynomial")
    if count == 1:
        parts: list[Terms] = [{(): c} for c in rationals(entries)]
    else:
        parts = [monomials(own, count - 1, weight + 2 * n + 1) for n, own in enumerate(entries)]
    last, before = Terms(), Terms()
    for n in reversed(range(len(parts))):
        spend(4 * len(last) + 4 * count * len(before), 256)
        found = defaultdict[Key, mpq](mpq, {(*key, 0): c for key, c in parts[n].items()})
        rise, fall = 1 + mpq(n, n + weight or 1), mpq(n + 1, n + 1 + weight)
        for key, c in last.items():
            found[_moved(key, count - 1, 1)] += rise * c
        for key, c in before.items():
            found[key] -= (share := fall * c)
            for k in range(count - 1):
                found[_moved(key, k, 2)] += share
        last, before = {key: c for key, c in found.items() if c}, last
    return last


def _moved(key: Key, k: int, step: int) -> Key:
    return (*key[:k], key[k] + step, *key[k + 1 :])


def laplacian(terms: Terms, axes: Sequence[Sequence[mpq]]) -> Terms:
    """In x, where x is the centre plus the axes times the ball's coordinates."""
    found, inverse = defaultdict[Key, mpq](mpq), _inverse(axes)
    for j, first in enumerate(inverse):
        for k, second in enumerate(inverse[: j + 1]):
            metric = sum(a * b for a, b in zip(first, second)) * (1 if j == k else 2)
            spend(8 * len(terms) * bool(metric), 256 + metric.denominator.bit_length())
            for key, c in terms.items() if metric else ():
                if factor := key[j] * (key[k] - (j == k)):
                    found[_moved(_moved(key, j, -1), k, -1)] += factor * c * metric
    return found


def _inverse(matrix: Sequence[Sequence[mpq]]) -> list[list[mpq]]:
    """By Gauss and Jordan. A singular matrix raises ZeroDivisionError."""
    count = len(matrix)
    rows = [[*row, *(mpq(j == k) for k in range(count))] for j, row in enumerate(matrix)]
    for k in range(count):
        rows[k:] = sorted(rows[k:], key=lambda row: not row[k])
        pivot = [c / rows[k][k] for c in rows[k]]
        rows = [[c - row[k] * p for c, p in zip(row, pivot)] for row in rows]
        rows[k] = pivot
    return [row[count:] for row in rows]


def faber_waves(entries: Any, unit: mpq, axes: Sequence[Sequence[mpq]], bits: int) -> Series:
    """The real part of the sum of entry k times F(k), on the ellipse, as waves in its angle.

    There x + i*y is the centre plus p*z + q/z, with z = exp(i*angle), and the Faber polynomial
    F(k) is z^k + (m/z)^k, with m = q/p.
    """
    entries = array(entries, "the harmonic part")
    within("degree", len(entries) - 1, "the harmonic part")
    (a, b), (c, d), space = *axes, Space(0, bits)
    expect(a * d > b * c, "a harmonic part needs axes with a positive determinant")
    norm = (a + d) ** 2 + (c - b) ** 2
    m = space.polynomial([[(a * a + c * c - b * b - d * d) / norm], [2 * (a * b + c * d) / norm]])
    terms, error, power = defaultdict[Key, mpz](mpz), 0, space.one
    for k, entry in enumerate(entries):
        own = space.polynomial([[unit * c] for c in rationals(array(entry, "a coefficient", 2))])
        for model, sign in ((own, -1), (own * power, 1)):
            (real, imaginary), slack = model.fixed(-bits)
            terms[k,] += sum(real)
            terms[-k,] += sign * sum(imaginary) * bool(k)
            error += slack
        power *= m
    return Series(terms, error, bits)
