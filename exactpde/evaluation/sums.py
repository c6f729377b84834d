"""Polynomials in numbered atoms, whose coefficients are rationals or balls."""

from __future__ import annotations

from math import comb
from typing import TypeAlias

from flint import fmpq

from exactpde.symbolic.balls import Ball

Monomial: TypeAlias = tuple[tuple[int, int], ...]  # atoms by index, and their powers
Folded: TypeAlias = dict[Monomial, Ball]
UNIT_SUM: Folded = {(): fmpq(1)}


def constant_of(polynomial: Folded) -> Ball | None:
    """The value, if no atom occurs."""
    return None if any(polynomial) else polynomial.get((), fmpq(0))


def _add_term(polynomial: Folded, monomial: Monomial, c: Ball) -> None:
    polynomial[monomial] = polynomial[monomial] + c if monomial in polynomial else c


def combination(*parts: tuple[fmpq | int, Folded]) -> Folded:
    """A sum of multiples, without the terms that cancel exactly."""
    found: Folded = {}
    for weight, part in parts:
        for monomial, c in part.items():
            _add_term(found, monomial, c * weight)
    # For a ball, != means "certainly not equal".
    return {monomial: c for monomial, c in found.items() if not c == 0}  # noqa: SIM201


def product(first: Folded, second: Folded) -> Folded:
    found: Folded = {}
    for left, a in first.items():
        for right, b in second.items():
            _add_term(found, _merged(left, right), a * b)
    return found


def _merged(left: Monomial, right: Monomial) -> Monomial:
    if not (left and right):
        return left or right
    powers = dict(left)
    for atom, n in right:
        powers[atom] = powers.get(atom, 0) + n
    return tuple(sorted(powers.items()))


def shifted(polynomial: Folded, old: int, new: int, centre: fmpq, scale: fmpq) -> Folded:
    """The polynomial with centre + scale*(the new atom) in place of the old one."""
    found: Folded = {}
    rows: dict[int, list[fmpq]] = {}
    for monomial, c in polynomial.items():
        n, rest = dict(monomial).get(old, 0), tuple(f for f in monomial if f[0] != old)
        if n not in rows:
            rows[n] = [comb(n, k) * centre ** (n - k) * scale**k for k in range(n + 1)]
        for k, weight in enumerate(rows[n]):
            if weight:
                _add_term(found, _merged(rest, ((new, k),) * bool(k)), c * weight)
    return combination((1, found))
