"""Orthogonal polynomials on the unit ball, as products of Gegenbauer polynomials.

The one with index (n1, ..., nd) has a factor R(nj) for each coordinate s. With h as 1 less the
squares of the earlier coordinates, R(n + 1) = (1 + b)*s*R(n) - b*h*R(n - 1). Here b is
n/(n + weight), and the weight is the sum of 2*n + 1 over the later indices. They are orthogonal for
1/sqrt(1 - |s|^2), as Chebyshev's are on a line, and none exceeds 1 in the ball.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from math import exp, lgamma
from typing import Any, TypeAlias

from flint import arb, arb_mat, fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from exactpde.progress import stage, steps
from exactpde.solvers.approximations.ellipsoids.frames import Field

Index: TypeAlias = tuple[int, ...]


def gegenbauer(s: Any, h: Any, one: Any, weight: int, degree: int) -> list[Any]:
    """R(0) to R(degree), in any ring."""
    found = [one, s]
    for n in range(1, degree):
        b = fmpq(n, n + weight)
        found.append(s * found[-1] * (1 + b) - h * found[-2] * b)
    return found[: degree + 1]


@cache
def _peak(weight: int, later: int, n: int) -> float:
    """About the largest value of sin^later times R(n) of the cosine, from its norm."""
    if not later:
        return 1.0
    return exp((lgamma(n + 1) + lgamma(weight) - lgamma(n + weight)) / 2)


def peak(index: Index) -> float:
    found, weight, later = 1.0, 0, 0
    for n in reversed(index):
        found *= _peak(weight, later, n)
        weight, later = weight + 2 * n + 1, later + n
    return found


def _gauss(level: int, count: int) -> list[tuple[arb, arb, arb]]:
    """The cosine, the sine and the weight of each node, for the measure sin^level."""
    if level == 1:
        roots = (arb.legendre_p_root(count, k, weight=True) for k in range(count))
        return [(t, (1 - t * t).sqrt(), w) for t, w in roots]
    turns = (fmpq(k + 1, count + 1) if level else fmpq(2 * k + 1, 2 * count) for k in range(count))
    return [(c, s, s * s if level else arb(1)) for s, c in map(arb.sin_cos_pi_fmpq, turns)]


def projection(field: Field, count: int, degree: int) -> dict[Index, arb]:
    """The coefficients up to a degree, by Gauss's rule in each of up to three coordinates."""
    rules = [_gauss(level, degree + 1) for level in range(count)]
    points: list[tuple[list[arb], arb]] = [([], arb(1))]
    for rule in reversed(rules):
        points = [([*point, rest * c], rest * s) for point, rest in points for c, s, _ in rule]

    @cache
    def table(level: int, later: int) -> arb_mat:
        rows, norms = [], [arb(0)] * (degree - later + 1)
        for c, s, w in rules[level]:
            values = gegenbauer(c, 1, arb(1), 2 * later + level, degree - later)
            scale = w * s**later
            rows.append([scale * v for v in values])
            scale *= s**later
            norms = [norm + scale * v * v for norm, v in zip(norms, values)]
        return arb_mat([[v / norm.mid() for v, norm in zip(row, norms)] for row in rows]).mid()

    def expand(values: Sequence[arb], later: Index) -> dict[Index, arb]:
        if len(later) == count:
            return {later: values[0].mid()}
        grid = arb_mat(len(values) // (degree + 1), degree + 1, values)
        columns = (grid * table(len(later), sum(later))).transpose().tolist()
        return {k: c for n, own in enumerate(columns) for k, c in expand(own, (n, *later)).items()}

    return expand([field(point).mid() for point, _ in steps(points, "sampling")], ())


def coordinates(count: int) -> list[fmpq_mpoly]:
    """The last one leads in the order of terms, so that division takes its powers apart."""
    return list(reversed(fmpq_mpoly_ctx.get(tuple("cba"[-count:]), "lex").gens()))


class Basis:
    """Exact passage between the orthogonal polynomials and monomials."""

    def __init__(self, count: int) -> None:
        self.s = coordinates(count)
        self.zero = self.s[0] * 0

    def _factors(self, k: int, weight: int, degree: int) -> list[fmpq_mpoly]:
        one = self.zero + 1
        return gegenbauer(self.s[k], one - sum(s * s for s in self.s[:k]), one, weight, degree)

    @stage("changing the basis")
    def expanded(self, terms: Mapping[Index, fmpq], weight: int = 0) -> fmpq_mpoly:
        """The indices may be shorter than the list of coordinates."""
        if not any(terms):
            return self.zero + terms.get((), 0)
        groups: dict[int, dict[Index, fmpq]] = defaultdict(dict)
        for index, c in terms.items():
            groups[index[-1]][index[:-1]] = c
        factors = self._factors(len(index) - 1, weight, max(groups))
        parts = (self.expanded(own, weight + 2 * n + 1) * factors[n] for n, own in groups.items())
        return sum(parts, self.zero)

    @stage("changing the basis")
    def terms(self, polynomial: fmpq_mpoly, later: Index = ()) -> dict[Index, fmpq]:
        if polynomial.is_zero() or len(later) == len(self.s):
            return dict(zip([later], polynomial.coeffs()))
        degree, found = int(polynomial.degrees()[len(later)]), dict[Index, fmpq]()
        factors = self._factors(len(self.s) - len(later) - 1, 2 * sum(later) + len(later), degree)
        for n in reversed(range(degree + 1)):
            part, polynomial = divmod(polynomial, factors[n])
            found |= self.terms(part, (n, *later))
        return found
