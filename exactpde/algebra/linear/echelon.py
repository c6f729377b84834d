"""Reduced echelon forms: by sparse elimination, and by FLINT over the rationals.

An echelon form is a dictionary from each pivot column to its row, with the pivot's own 1 left out.
Column `last`, the largest, is a right-hand side: a pivot there says only that there is no solution.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple, Protocol, TypeAlias, TypeVar, cast

from flint import fmpq_mat, fmpz, fmpz_mat, nmod, nmod_mat

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.polynomials.coefficients import Rational, Scalar, is_ball, is_zero, reciprocal
from exactpde.errors import UndecidedError, require_within

Row: TypeAlias = dict[int, Scalar]  # the non-zero entries, by column
Entry = TypeVar("Entry", contravariant=True)


class _Matrix(Protocol[Entry]):
    """A FLINT matrix, of which only the assignment of entries is needed."""

    def __setitem__(self, index: tuple[int, int], value: Entry, /) -> None: ...


def columns_of(rows: Iterable[Mapping[int, object]]) -> list[int]:
    return sorted({column for row in rows for column in row})


def pivot_cost(entry: Scalar) -> tuple[float, float]:
    """A sort key that puts the best divisor first.

    For balls that is the one farthest from zero. For exact entries it is the one with the fewest
    parameters, since dividing by it assumes that it is not zero, and then the shortest.
    """
    if is_ball(entry):
        return 0, -float(entry.abs_lower())
    if isinstance(entry, Expr):
        is_algebraic = all(generator.degree for generator in entry.generators())
        return len(entry.inputs()), len(entry.num) + len(entry.den) - is_algebraic
    return 0, 0


def subtract_multiple(row: Row, factor: Scalar, other: Row) -> None:
    """Subtract factor*other from the row in place, and drop the entries that become zero."""
    for column, entry in other.items():
        value = row[column] - factor * entry if column in row else -(factor * entry)
        if is_zero(value):
            row.pop(column, None)
        else:
            row[column] = _bare_if_rational(value)


def reduce_sparse(
    rows: list[Row], last: int, kernel: bool, budget: float = inf
) -> dict[int, Row] | None:
    """Gaussian elimination in any arithmetic. It gives None after changing `budget` entries."""
    waiting: dict[int, list[Row]] = {}
    for row in filter(None, rows):
        waiting.setdefault(min(row), []).append(dict(row))
    leads, reduced = sorted(waiting), dict[int, Row]()
    while leads and (column := heappop(leads)) != last:
        holders = waiting.pop(column)
        best = min(holders, key=lambda row: (pivot_cost(row[column]), len(row)))
        if (budget := budget - len(best) * len(holders)) < 0:
            return None
        inverse = reciprocal(best.pop(column))
        reduced[column] = {k: _bare_if_rational(entry * inverse) for k, entry in best.items()}
        for row in (row for row in holders if row is not best):
            subtract_multiple(row, row.pop(column), reduced[column])
            if row and min(row) not in waiting:
                heappush(leads, min(row))
            if row:
                waiting.setdefault(min(row), []).append(row)
    if last in waiting and all(_may_be_zero(row[last]) for row in waiting[last]):
        raise UndecidedError("in balls, dependent equations cannot be shown to agree")
    for pivot in reversed(reduced):
        row = reduced[pivot]
        for column in list(row):
            if column in reduced:
                budget -= len(reduced[column])
                subtract_multiple(row, row.pop(column), reduced[column])
            elif not kernel and column != last:
                del row[column]
        if budget < 0:
            return None
    return reduced | {last: {}} if last in waiting else reduced


def _may_be_zero(value: Scalar) -> bool:
    return is_ball(value) and not abs(value) > 0


def _bare_if_rational(value: Scalar) -> Scalar:
    return value.scalar() if isinstance(value, Expr) else value


def _pivots(echelon: nmod_mat, rank: int) -> list[int]:
    """The pivot columns of a FLINT matrix in echelon form."""
    pivots: list[int] = []
    for column in range(echelon.ncols()):
        if len(pivots) < rank and echelon[len(pivots), column]:
            pivots.append(column)
    return pivots


def _fill(matrix: _Matrix[Entry], rows: Iterable[Mapping[int, Entry]], columns: list[int]) -> None:
    """Copy the entries that the rows have in these columns into a FLINT matrix of zeros."""
    place = {column: k for k, column in enumerate(columns)}
    for r, row in enumerate(rows):
        for column, entry in row.items():
            if column in place:
                matrix[r, place[column]] = entry


class Outline(NamedTuple):
    """The positions in an echelon form that matter, as read off its image modulo a prime."""

    pivots: list[int]
    free: list[int]  # the columns without a pivot whose entries are wanted
    needed: list[int]  # the pivot columns on which the free columns depend
    rows: list[int]  # the first rows that are independent in the needed columns


def outline(
    images: Sequence[Mapping[int, int | fmpz | nmod]], prime: int, last: int, kernel: bool
) -> Outline:
    """Find the pivots modulo a prime, and the regular subsystem that gives the wanted entries."""
    columns = columns_of(images)
    # A residue is one machine word, so ten cells are counted as one term of a polynomial.
    require_within("terms", len(images) * len(columns) // 10, "a linear system")
    image = nmod_mat(len(images), len(columns), prime)
    _fill(image, images, columns)
    echelon, rank = image.rref()
    pivots = _pivots(echelon, rank)
    others = sorted(set(range(len(columns))) - set(pivots))
    if pivots and columns[pivots[-1]] >= last:
        others = [k for k in others if columns[k] < last]
    free = [k for k in others if kernel or columns[k] >= last]
    needed = [columns[k] for r, k in enumerate(pivots) if any(echelon[r, j] for j in free)]
    narrow = nmod_mat(len(images), len(needed), prime)
    _fill(narrow, images, needed)
    rows = _pivots(*narrow.transpose().rref()) if needed else []
    return Outline([columns[k] for k in pivots], [columns[k] for k in free], needed, rows)


def reduce_rational(
    rows: Sequence[Mapping[int, Rational]], last: int, kernel: bool
) -> dict[int, Row]:
    """Dense elimination by FLINT. Every column from `last` on is a right-hand side.

    Only the regular subsystem that an image modulo a prime picks out is solved exactly. Its
    solution is then checked in every row, and another prime is tried if it fails.
    """
    # The right-hand sides get a scale of their own, to keep their denominators out of the matrix.
    scale = _denominator(entry for row in rows for k, entry in row.items() if k >= last)
    whole: list[dict[int, fmpz]] = []
    for row in rows:
        own = _denominator(entry for k, entry in row.items() if k < last)
        whole.append(
            {k: (c * (own if k < last else own * scale)).numerator for k, c in row.items()}
        )

    def part(chosen: list[dict[int, fmpz]], columns: list[int]) -> fmpz_mat:
        matrix = fmpz_mat(len(chosen), len(columns))
        _fill(matrix, chosen, columns)
        return matrix

    for attempt, prime in enumerate(large_primes()):
        pivots, free, needed, independent = outline(whole, prime, last, kernel)
        if not attempt and pivots and pivots[-1] >= last:
            continue  # "no solution" has no check by substitution, so a second prime must agree
        square = [whole[r] for r in independent]
        values = fmpq_mat(0, len(free))
        if needed:
            values = cast(fmpq_mat, part(square, needed).solve(part(square, free)))
        top, bottom = values.numer_denom()
        if part(whole, needed) * top == part(whole, free) * bottom:
            break
    reduced: dict[int, Row] = {min(pivot, last): {} for pivot in pivots}
    for pivot, found in zip(needed, values.tolist()):
        reduced[pivot] = {k: c if k < last else c / scale for k, c in zip(free, found) if c}
    return reduced


def _denominator(entries: Iterable[Rational]) -> fmpz:
    return reduce(fmpz.lcm, (entry.denominator for entry in entries), fmpz(1))


def large_primes() -> Iterator[int]:
    """Primes of one machine word, modulo which i and the small square roots exist."""
    # If 4*n divides p - 1, then n is a square modulo p. This stride covers -1 and the primes to 13.
    stride = 16 * 9 * 5 * 7 * 11 * 13
    return (p for p in count(2**62 // stride * stride + 1, stride) if fmpz(p).is_prime())
