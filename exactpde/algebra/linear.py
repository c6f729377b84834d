"""Linear algebra over any coefficients. Rational blocks go to FLINT."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeAlias, TypeVar

from flint import acb, acb_mat, arb, arb_mat, fmpq, fmpq_mat

from exactpde.algebra.expr import Expr
from exactpde.algebra.polynomial import Scalar, is_zero, reciprocal
from exactpde.errors import UndecidedError, require_within

Row: TypeAlias = dict[int, Scalar]  # the non-zero entries, by column
Key = TypeVar("Key", bound=Hashable)
T = TypeVar("T")


@dataclass
class Solved:
    """The solutions of a linear system; earlier columns are preferred as pivots."""

    particular: Row | None  # None if there is no solution
    pivots: set[int] = field(default_factory=set)
    kernel: dict[int, Row] = field(default_factory=dict)  # by free column, where it holds 1


class Minors(Generic[T]):
    """Determinants of a small matrix without division, sharing their subdeterminants."""

    def __init__(self, matrix: Sequence[Sequence[T]], one: T) -> None:
        self.matrix: Sequence[Sequence[Scalar]] = matrix
        self.known: dict[tuple[tuple[int, ...], tuple[int, ...]], Scalar] = {((), ()): one}

    def __call__(self, rows: tuple[int, ...], columns: tuple[int, ...]) -> T:
        if (rows, columns) not in self.known:
            value = self.known[(), ()] * 0
            for k, row in enumerate(rows):
                if not is_zero(entry := self.matrix[row][columns[-1]]):
                    term = self(rows[:k] + rows[k + 1 :], columns[:-1]) * entry
                    value = value + term if (len(rows) - k) % 2 else value - term
            self.known[rows, columns] = value
        result: T = self.known[rows, columns]
        return result

    def determinant(self) -> T:
        everything = tuple(range(len(self.matrix)))
        return self(everything, everything)

    def adjugate(self) -> list[list[T]]:
        size = len(self.matrix)
        without = [tuple(k for k in range(size) if k != skip) for skip in range(size)]
        minors: list[list[Scalar]] = [[self(rows, cut) for rows in without] for cut in without]
        return [[-m if (j + k) % 2 else m for k, m in enumerate(r)] for j, r in enumerate(minors)]


def transposed(columns: Iterable[Mapping[Key, Scalar]]) -> dict[Key, Row]:
    rows: dict[Key, Row] = {}
    for index, column in enumerate(columns):
        for key, entry in column.items():
            if not is_zero(entry):
                rows.setdefault(key, {})[index] = entry
    return rows


def blocks(rows: Mapping[Key, Row]) -> list[list[Key]]:
    """The rows, in groups that share no column."""
    parent: dict[int, int] = {}

    def find(column: int) -> int:
        while parent.setdefault(column, column) != column:
            parent[column] = parent[parent[column]]
            column = parent[column]
        return column

    for row in rows.values():
        roots = [find(column) for column in row]
        for root in roots:
            parent[root] = roots[0]
    groups: dict[int, list[Key]] = {}
    for key, row in rows.items():
        groups.setdefault(find(next(iter(row))), []).append(key)
    return list(groups.values())


def solve(
    columns: Sequence[Mapping[Key, Scalar]], right: Mapping[Key, Scalar], kernel: bool = False
) -> Solved:
    """Solve sum of x[j]*columns[j] = right, and find the kernel if asked."""
    rows, last = transposed(columns), len(columns)
    right = {key: entry for key, entry in right.items() if not is_zero(entry)}
    particular: Row = {}
    solved = Solved(particular if right.keys() <= rows.keys() else None)
    if kernel:
        solved.kernel = {column: {column: fmpq(1)} for column in range(last)}
    for block in blocks(rows):
        if not kernel and (solved.particular is None or right.keys().isdisjoint(block)):
            continue
        reduced = reduce(
            [rows[k] | {last: right[k]} if k in right else rows[k] for k in block], last
        )
        if reduced.pop(last, None) is not None:
            solved.particular = None
        for pivot, row in reduced.items():
            solved.pivots.add(pivot)
            solved.kernel.pop(pivot, None)
            for column, entry in row.items():
                if column == last:
                    particular[pivot] = entry
                elif kernel:
                    solved.kernel[column][pivot] = -entry
    return solved


def separating_vector(
    columns: Sequence[Mapping[Key, Scalar]], right: Mapping[Key, Scalar]
) -> dict[Key, Scalar] | None:
    """A vector y with y.column = 0 for every column and y.right = 1, if there is one."""
    rows = transposed([*columns, right])
    keys = list(rows)
    found = solve([rows[key] for key in keys], {len(columns): fmpq(1)}).particular
    return None if found is None else {keys[k]: entry for k, entry in found.items()}


def solve_square(matrix: list[list[Scalar]], right: list[Scalar]) -> list[Scalar] | None:
    """The solution of a dense square system, or None if it is singular."""
    kinds = {type(entry) for row in (*matrix, right) for entry in row}
    if Expr in kinds:
        solved = solve([dict(enumerate(c)) for c in zip(*matrix)], dict(enumerate(right)), True)
        if solved.kernel or solved.particular is None:
            return None
        return [solved.particular.get(k, 0) for k in range(len(right))]
    make: Scalar = acb_mat if acb in kinds else arb_mat if arb in kinds else fmpq_mat
    try:
        return list(make(matrix).solve(make([[entry] for entry in right])).entries())
    except ZeroDivisionError:
        if make is fmpq_mat:
            return None
        raise UndecidedError("a determinant cannot be separated from zero") from None


def reduce(rows: list[Row], last: int) -> dict[int, Row]:
    """The reduced echelon form, by pivot column and without the pivots' ones.

    Column `last` is a right-hand side: a pivot there is reported, and changes no other row.
    """
    entries = [entry for row in rows for entry in row.values()]
    if all(isinstance(entry, (int, fmpq)) for entry in entries):
        return _reduce_rational(rows)
    used = {g for entry in entries if isinstance(entry, Expr) for g in entry.generators()}
    if len(rows) <= 12 and any(g.degree for g in used) and any(g.kind == "exp" for g in used):
        # Quotients of such entries do not cancel, so elimination would swell; Cramer's rule won't.
        return _reduce_by_minors(rows)
    return _reduce_sparse(rows, last)


def _reduce_rational(rows: list[Row]) -> dict[int, Row]:
    columns = sorted({column for row in rows for column in row})
    require_within("terms", len(rows) * len(columns) // 10, "a linear system")
    place = {column: k for k, column in enumerate(columns)}
    matrix = fmpq_mat(len(rows), len(columns))
    for r, row in enumerate(rows):
        for column, entry in row.items():
            matrix[r, place[column]] = entry
    echelon, rank = matrix.rref()
    pivots: list[int] = []
    for k in range(len(columns)):
        if len(pivots) < rank and echelon[len(pivots), k]:
            pivots.append(k)
    free = sorted(set(range(len(columns))) - set(pivots))
    return {
        columns[pivot]: {columns[k]: entry for k in free if k > pivot and (entry := echelon[r, k])}
        for r, pivot in enumerate(pivots)
    }


def _reduce_by_minors(rows: list[Row]) -> dict[int, Row]:
    columns = sorted({column for row in rows for column in row})
    minors = Minors([[row.get(column, 0) for column in columns] for row in rows], fmpq(1))
    chosen: tuple[int, ...] = ()
    pivots: tuple[int, ...] = ()
    for k in range(len(columns)):
        options = (tuple(sorted((*chosen, r))) for r in range(len(rows)) if r not in chosen)
        if wider := next((o for o in options if not is_zero(minors(o, (*pivots, k)))), None):
            chosen, pivots = wider, (*pivots, k)
    inverse = reciprocal(minors(chosen, pivots))
    reduced: dict[int, Row] = {columns[pivot]: {} for pivot in pivots}
    for k in set(range(len(columns))) - set(pivots):
        for j, pivot in enumerate(pivots):
            if not is_zero(minor := minors(chosen, (*pivots[:j], *pivots[j + 1 :], k))):
                reduced[columns[pivot]][columns[k]] = (
                    minor * inverse * (-1) ** (len(pivots) - j - 1)
                )
    return reduced


def _pivot_cost(entry: Scalar) -> float:
    if isinstance(entry, (arb, acb)):
        return -float(entry.abs_lower())
    return len(entry.num) + len(entry.den) if isinstance(entry, Expr) else 0


def subtract_multiple(row: Row, factor: Scalar, other: Row) -> None:
    for column, entry in other.items():
        value = row[column] - factor * entry if column in row else -(factor * entry)
        if is_zero(value):
            row.pop(column, None)
        else:
            row[column] = value.scalar() if isinstance(value, Expr) else value


def _reduce_sparse(rows: list[Row], last: int) -> dict[int, Row]:
    pending = [dict(row) for row in rows]
    reduced: dict[int, Row] = {}
    for column in sorted({column for row in rows for column in row}):
        holders = [row for row in pending if column in row]
        if not holders:
            continue
        if column == last:
            reduced[last] = {}
            break
        best = min(holders, key=lambda row: (_pivot_cost(row[column]), len(row)))
        inverse = reciprocal(best.pop(column))
        reduced[column] = {k: entry * inverse for k, entry in best.items()}
        best.clear()
        for row in holders:
            if row is not best:
                subtract_multiple(row, row.pop(column), reduced[column])
    for pivot in sorted(reduced, reverse=True):
        row = reduced[pivot]
        for column in [column for column in row if column in reduced and column != last]:
            subtract_multiple(row, row.pop(column), reduced[column])
    return reduced
