"""Solutions p(x)*exp(s*x) of a system with constant coefficients, by undetermined coefficients.

The exponent s is any root of an irreducible polynomial q, and the coefficients of p are polynomials
in s below the degree of q. So one linear system, over the coefficients of the equations alone,
serves for all the roots of q, and nothing is ever divided by a root.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import comb, perm
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_mat, fmpq_poly

from exactpde.algebra import linear
from exactpde.algebra.field.expr import Expr, as_exact
from exactpde.algebra.field.factoring import Univariate
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.polynomials.coefficients import Scalar
from exactpde.errors import UndecidedError, require_within
from exactpde.solvers.ode.systems.rows import Row, orders_of, without_denominators


class Place(NamedTuple):
    """The term x^degree * s^power in the polynomial of one unknown, or of one row."""

    degree: int
    entry: int
    power: int


Mode: TypeAlias = dict[Place, Expr]
_Key: TypeAlias = tuple[int, int, int]  # a place in a row, without the cost of a named tuple
_Number: TypeAlias = fmpq | Expr


class Ansatz:
    """The operator matrix of a normal form, as it acts on such solutions."""

    def __init__(self, tower: Tower, normal: Sequence[Row]) -> None:
        self.tower = tower
        self.columns: list[list[tuple[int, int, _Number]]] = [[] for _ in normal]
        for i, row in enumerate(normal):
            for (j, m), coefficient in row.items():
                self.columns[j].append((i, m, coefficient.scalar()))
        self.orders = orders_of(normal)

    def kernel(self, q: Univariate, multiplicity: int) -> list[Mode]:
        """A basis for one root, in echelon form: each mode has a term that no other one has."""
        dimension, degrees = multiplicity * (len(q) - 1), 1
        places, solved = self._solve(q, degrees, {})
        if missing := multiplicity - len(solved.kernel) // (len(q) - 1):
            # Until the basis is complete, each further degree brings at least one mode.
            places, solved = self._solve(q, degrees + max(missing, 0), {})
        free = [k for k in sorted(solved.kernel) if places[k].power == 0]
        if len(solved.kernel) != dimension or len(free) != multiplicity:
            raise _unseen_relation()
        free.sort(key=lambda k: places[k])
        modes = [without_denominators(self._mode(places, solved.kernel[k])) for k in free]
        return [self._shortened(mode, q) for mode in modes] if len(q) > 3 else modes

    def _shortened(self, mode: Mode, q: Univariate) -> Mode:
        """The multiple of a rational eigenvector that a column of the adjugate is, if shorter.

        Scaling one entry to a number brings in a norm, with deg q times as many digits. In the
        adjugate, the coefficients of the highest power of s are a vector in echelon form instead.
        """
        if any(c.rational() is None for c in (*mode.values(), *q)) or max(mode).degree:
            return mode
        modulus, size = fmpq_poly([c.rational() or 0 for c in q]), len(q) - 1
        entries = [fmpq_poly()] * len(self.orders)
        for (_, j, power), coefficient in mode.items():
            entries[j] += fmpq_poly([coefficient.rational() or 0]).left_shift(power)
        states = [p.left_shift(m) for p, order in zip(entries, self.orders) for m in range(order)]
        rows = [
            [(p.left_shift(k) % modulus)[size - 1] for p in states]
            + [fmpq(int(k == n)) for n in range(size)]
            for k in range(size)
        ]
        scale = fmpq_poly(fmpq_mat(rows).rref()[0].tolist()[-1][-size:])
        scaled = {
            Place(0, j, power): Expr.number(self.tower, coefficient)
            for j, entry in enumerate(entries)
            for power, coefficient in enumerate((entry * scale % modulus).coeffs())
            if coefficient
        }
        return min(mode, without_denominators(scaled), key=_bits)

    def particular(self, rate: Expr, multiplicity: int, sources: Sequence[Expr]) -> Mode:
        """The p for sources that are polynomials times exp(rate*x)."""
        right = {
            (degree, i, 0): coefficient.scalar()
            for i, source in enumerate(sources)
            for degree, coefficient in source.by_power(0).items()
        }
        degrees = max(right)[0] + 1 + multiplicity
        places, solved = self._solve([-rate, Expr.number(self.tower, 1)], degrees, right)
        if solved.particular is None:
            raise _unseen_relation()
        return self._mode(places, solved.particular)

    def _solve(
        self, q: Univariate, degrees: int, right: Mapping[_Key, Scalar]
    ) -> tuple[list[Place], linear.Solved]:
        size, count = len(q) - 1, len(self.columns)
        require_within("terms", 20 * degrees * count * size, "the linear system for an exponent")
        powers = _powers_modulo([c.scalar() for c in q], max(self.orders) + size)
        # Late columns are left free, so a mode is scaled by the first unknown of highest degree.
        places = [
            Place(degree, j, power)
            for degree in range(degrees)
            for j in reversed(range(count))
            for power in range(size)
        ]
        columns = []
        for degree, j, power in places:
            column: dict[_Key, _Number] = {}
            for i, m, coefficient in self.columns[j]:
                for taken in range(min(m, degree) + 1):  # derivatives that fall on x^degree
                    scaled = coefficient * (comb(m, taken) * perm(degree, taken))
                    for k, share in powers[m - taken + power]:
                        key, value = (degree - taken, i, k), scaled * share
                        column[key] = column[key] + value if key in column else value
            columns.append(column)
        return places, linear.solve(columns, right, kernel=not right)

    def _mode(self, places: list[Place], values: linear.Row) -> Mode:
        return {places[k]: exact(self.tower, value) for k, value in values.items()}


def _bits(mode: Mode) -> int:
    return sum(c.num.coefficient(0).height_bits() for c in mode.values())


def exact(tower: Tower, value: Scalar) -> Expr:
    """A result of elimination, with i and radicals out of its denominator where that is cheap."""
    number = Expr.number(tower, as_exact(value))
    if any(generator.degree for generator in tower.used(number.den)):
        return Expr(tower, number.num) / Expr(tower, tower.reduce(number.den))
    return number


def _powers_modulo(monic: list[_Number], count: int) -> list[list[tuple[int, _Number]]]:
    """The terms of the remainders of 1, s, s^2 and so on."""
    remainder: list[_Number] = [fmpq(1), *[fmpq(0)] * (len(monic) - 2)]
    found = []
    for _ in range(count):
        found.append([(k, c) for k, c in enumerate(remainder) if c])
        *lower, top = remainder
        remainder = [a - top * b for a, b in zip([fmpq(0), *lower], monic)]
    return found


def _unseen_relation() -> UndecidedError:
    return UndecidedError(
        "two characteristic roots are equal, but are written in different ways; it would help to "
        "simplify the constants in the coefficients"
    )
