"""A bound on the solution of a sparse linear system whose entries are known within errors.

If M*M^T - s^2*I has a Cholesky factor, no singular value of M is below s. Rounding errors in that
factor do not grow from row to row, as they would if intervals were carried along the ODE.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import TypeAlias

from gmpy2 import isqrt, isqrt_rem, mpz

from exactpde.checker.bounds.models import Model, Space
from exactpde.checker.core.budget import spend
from exactpde.checker.core.refusals import InconclusiveError
from exactpde.checker.numbers.intervals import Interval

Equation: TypeAlias = dict[int | None, Model]  # constants, by column; under None, the free term
Sparse: TypeAlias = dict[int, mpz]


class SingularError(InconclusiveError):
    def __init__(self) -> None:
        super().__init__("it cannot be shown that the problem has exactly one solution")


def solution_bound(equations: Sequence[Equation], space: Space) -> Interval:
    """The system is square. Show that it has one solution, and bound the length of that."""
    is_real = all(entry.is_real for row in equations for entry in row.values())
    rows: list[Sparse] = []
    errors, free = 0, space.rounding.zero
    for equation in equations:
        entries = {k: entry for k, entry in equation.items() if k is not None}
        scale = max((entry.scale for entry in entries.values()), default=0)
        free += equation.get(None, space.zero).doubled(-scale).size()
        real, imaginary = Sparse(), Sparse()
        for k, entry in entries.items():
            parts, error = entry.fixed(scale)
            a, b, errors = sum(parts[0]), sum(map(sum, parts[1:])), errors + error
            real |= {k: a} if is_real else {2 * k: a, 2 * k + 1: -b}
            imaginary |= {2 * k: b, 2 * k + 1: a}
        rows += [real] if is_real else [real, imaginary]
    if not rows:
        return free
    if not all(rows) or (least := _least_singular_value(rows, space.bits) - errors) <= 0:
        raise SingularError
    return free * space.rounding.between(least, least).inverse()


def _least_singular_value(rows: list[Sparse], bits: int) -> mpz:
    """A lower bound. The rows are scaled up by 2^bits, so that the factor's rounding is slight."""
    rows = sorted(({k: c << bits for k, c in row.items()} for row in rows), key=max)
    first: dict[int, int] = {}  # for each column, the first row that holds it
    gram = []
    for i, row in enumerate(rows):
        start = min(first.setdefault(k, i) for k in row)
        gram.append({j: _dot(row, rows[j], bits) for j in range(start, i + 1)})
    # Any guess is sound. This one solves with the plain factor for a vector without a pattern.
    vector = {j: mpz(16 + pow(j + 2, 5, 101) * (-1) ** j) << 4 * bits for j in range(len(rows))}
    solved, _ = _forward(vector, _cholesky(gram, 0, bits)[0], bits)
    guess = (512 << 8 * bits) // (1 + _dot(solved, solved, bits))
    for shift in (guess >> lost for lost in (0, 4, 16, 40)):
        with suppress(SingularError):
            return isqrt(max(shift - _cholesky(gram, shift, bits)[1], 0)) >> bits
    return 0


def _dot(a: Sparse, b: Sparse, bits: int) -> mpz:
    a, b = sorted((a, b), key=len)
    spend(len(a), 4 * bits)
    return sum(c * b[k] for k, c in a.items() if k in b)


def _forward(row: Sparse, factor: list[Sparse], bits: int) -> tuple[Sparse, mpz]:
    """The x with L*x = row, for a row that has no gaps, and the sum of the remainders."""
    found, rest = Sparse(), 0
    for j, entry in row.items():
        if j < len(factor):
            found[j], remainder = divmod(entry - _dot(found, factor[j], bits), factor[j][j])
            rest += remainder
    return found, rest


def _cholesky(gram: list[Sparse], shift: mpz, bits: int) -> tuple[list[Sparse], mpz]:
    """An L, and a bound on the norm of G - shift*I - L*L^T, whose entries are the remainders."""
    factor, rest = list[Sparse](), 0
    for i, row in enumerate(gram):
        found, remainders = _forward(row, factor, bits)
        if (pivot := row[i] - shift - _dot(found, found, bits)) <= 0:
            raise SingularError
        found[i], remainder = isqrt_rem(pivot)
        factor.append(found)
        rest += 2 * remainders + remainder
    return factor, rest
