"""The papers' formulas in SymPy's sparse polynomial ring, and the general polynomial."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from math import factorial
from typing import Any

import sympy as sp

from benchmarks.measure import POINT

RING, X, Y, Z = sp.ring("x y z", sp.QQ)
AXES = (X, Y, Z)
Vector = list[Any]


def value(p: Any) -> Fraction:
    found = p(*(sp.QQ(c.numerator, c.denominator) for c in POINT))
    return Fraction(int(found.numerator), int(found.denominator))


def lap(p: Any) -> Any:
    return sum(p.diff(v).diff(v) for v in AXES)


def div(u: Vector) -> Any:
    return sum(part.diff(v) for part, v in zip(u, AXES))


def poisson(f: Any) -> Any:
    parts: dict[int, dict[Any, Any]] = {}
    for monomial, c in f.items():
        parts.setdefault(sum(monomial), {})[monomial] = c
    total, square = RING.zero, X**2 + Y**2 + Z**2
    for n, part in parts.items():
        p, terms, divisor = RING.from_dict(part), [], -1
        while p:
            divisor *= -2 * (len(terms) + 1) * (2 * (n - len(terms)) + 3)
            terms.append(p * sp.QQ(1, divisor))
            p = lap(p)
        for term in reversed(terms):
            p = (p + term) * square
        total += p
    return total


def series(operator: Callable[[Any], Any], constant: int, f: Any) -> Any:
    g = RING.zero
    while f:
        f *= sp.QQ(1, constant)
        g, f = g + f, -operator(f)
    return g


def stokes(f: Vector, mu: int) -> Vector:
    h = [poisson(part) / mu for part in f]
    d = div([poisson(part) for part in h])
    return [*(part - d.diff(v) for part, v in zip(h, AXES)), -mu * div(h)]


def brinkman(f: Vector, alpha: int, reynolds: int) -> Vector:
    h = [series(lambda p: lap(lap(p)), -(alpha**4), part) for part in f]
    d = div([poisson(part) for part in h])
    w = [part - d.diff(v) for part, v in zip(h, AXES)]
    return [*(lap(part) + alpha**2 * part for part in w), (alpha**4 * d - lap(lap(d))) / reynolds]


def maxwell(f: Vector, epsilon: int, mu: int, omega: int) -> Vector:
    """E over i, and H."""
    g = [series(lap, omega**2 * epsilon * mu, part) for part in f]
    d = div(g) / (omega * epsilon)
    curl = [g[k].diff(AXES[j]) - g[j].diff(AXES[k]) for j, k in ((1, 2), (2, 0), (0, 1))]
    return [*(-d.diff(v) - omega * mu * part for part, v in zip(g, AXES)), *(-c for c in curl)]


def _slices(p: Any, axis: int) -> dict[int, Any]:
    groups: dict[int, dict[Any, Any]] = {}
    for m, c in p.items():
        groups.setdefault(m[axis], {})[(*m[:axis], 0, *m[axis + 1 :])] = c
    return {power: RING.from_dict(group) for power, group in groups.items()}


def _act(symbol: Any, p: Any, axis: int = 0) -> Any:
    if axis == 3:
        return p * symbol.LC
    slices, result = _slices(symbol, axis), RING.zero
    for power in range(max(slices, default=-1), -1, -1):
        result = result.diff(AXES[axis]) + (
            _act(slices[power], p, axis + 1) if power in slices else 0
        )
    return result


def _cauchy(symbol: Any, f: Any) -> Any:
    slices, data = _slices(symbol, 0), _slices(f, 0)
    order = max(slices)
    lead, g = slices.pop(order).LC, [RING.zero] * order
    for k in range(max(map(sum, f)) + 1):
        rest = sum(_act(part, g[k + power], 1) for power, part in slices.items())
        g.append((data.get(k, RING.zero) * factorial(k) - rest) / lead)
    return sum(part * X**k / factorial(k) for k, part in enumerate(g))


def elastostatics(f: Vector, stiffness: list[list[int]]) -> Vector:
    strain = [(X, 0, 0), (0, Y, 0), (0, 0, Z), (0, Z, Y), (Z, 0, X), (Y, X, 0)]
    pairs = [(a, b, stiffness[j][k]) for j, a in enumerate(strain) for k, b in enumerate(strain)]
    m = [[sum(a[j] * c * b[k] for a, b, c in pairs) for k in range(3)] for j in range(3)]
    cofactors = [
        [m[j - 2][k - 2] * m[j - 1][k - 1] - m[j - 2][k - 1] * m[j - 1][k - 2] for k in range(3)]
        for j in range(3)
    ]
    determinant = sum(a * b for a, b in zip(m[0], cofactors[0]))
    g = [_cauchy(determinant, part) for part in f]
    return [sum(map(_act, row, g)) for row in cofactors]


def general(name: str, degree: int) -> tuple[Any, list[Any]]:
    """A polynomial with a symbol for each coefficient, and those symbols."""
    monomials = sorted(sp.itermonomials(RING.symbols, degree), key=sp.default_sort_key)
    unknowns = list(sp.symbols(f"{name}_:{len(monomials)}"))
    return sp.Add(*(c * m for c, m in zip(unknowns, monomials))), unknowns


def linsolve(expressions: list[Any], unknowns: list[Any]) -> Any:
    """The coefficients for which each expression vanishes."""
    equations = [c for e in expressions for c in sp.Poly(e, *RING.symbols).coeffs()]
    (solution,) = sp.linsolve(equations, unknowns)
    return solution


def laplacian(u: Any) -> Any:
    return sum(u.diff(v, 2) for v in RING.symbols)
