"""Linear systems over any coefficients, and the choice of a method for each block."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, Literal, TypeAlias, TypeVar, cast

from flint import acb, acb_mat, arb, arb_mat, ctx, fmpq, fmpq_mat

from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.linear.echelon import (
    Row,
    columns_of,
    pivot_cost,
    reduce_rational,
    reduce_sparse,
)
from exactpde.algebra.linear.fraction_free import (
    cleared,
    common_denominator,
    diagonalize,
    reduce_guided,
)
from exactpde.algebra.linear.number_field import NumberField
from exactpde.algebra.polynomials.coefficients import (
    Ball,
    Rational,
    Scalar,
    as_rational,
    is_ball,
    is_zero,
    reciprocal,
)
from exactpde.errors import UndecidedError

Key = TypeVar("Key", bound=Hashable)
T = TypeVar("T", Expr, Scalar)
Entry = TypeVar("Entry", bound=Rational | Ball)
BallMatrix = TypeVar("BallMatrix", arb_mat, acb_mat)
_Dense: TypeAlias = tuple[list[list[Entry]], list[Entry]]  # a matrix and a right-hand side
# Up to this size elimination beats p-adic lifting, for the long right-hand sides met here.
_LARGEST_FRACTION_FREE = 45

# The thresholds below choose between methods that give the same echelon form. They are rough.
# Guided elimination takes a dense image modulo a prime, so it is kept to this many cells.
_LARGEST_GUIDED = 1_000_000
# Cramer's rule needs a minor for each subset of the rows, so its cost doubles with every row.
_MOST_ROWS_FOR_MINORS = 12
# With no more rows than this there is one step of elimination, and so no room for swell.
_MOST_ROWS_WITHOUT_SWELL = 2
# A matrix counts as sparse if at most one cell in this many is filled. A fuller one would fill in
# within a few steps, so sparse elimination is not tried first.
_CELLS_PER_SPARSE_ENTRY = 5


@dataclass
class Solved:
    """The solutions of a linear system. Earlier columns are preferred as pivots."""

    particular: Row | None  # None if there is no solution
    pivots: set[int] = field(default_factory=set)
    kernel: dict[int, Row] = field(default_factory=dict)  # one for each free column, with 1 there


class Minors(Generic[T]):
    """Determinants of a small matrix without division, sharing their subdeterminants."""

    def __init__(self, matrix: Sequence[Sequence[T]], one: T) -> None:
        self.matrix: Sequence[Sequence[T]] = matrix
        self.known: dict[tuple[tuple[int, ...], tuple[int, ...]], T] = {((), ()): one}

    def __call__(self, rows: tuple[int, ...], columns: tuple[int, ...]) -> T:
        if (rows, columns) not in self.known:
            value = self.known[(), ()] * 0
            for k, row in enumerate(rows):
                if not is_zero(entry := self.matrix[row][columns[-1]]):
                    term = self(rows[:k] + rows[k + 1 :], columns[:-1]) * entry
                    value = value + term if (len(rows) - k) % 2 else value - term
            self.known[rows, columns] = value
        return self.known[rows, columns]

    def determinant(self) -> T:
        everything = tuple(range(len(self.matrix)))
        return self(everything, everything)

    def adjugate(self) -> list[list[T]]:
        size = len(self.matrix)
        without = [tuple(k for k in range(size) if k != skip) for skip in range(size)]
        minors = [[self(rows, cut) for rows in without] for cut in without]
        return [[-m if (j + k) % 2 else m for k, m in enumerate(r)] for j, r in enumerate(minors)]


def transposed(columns: Iterable[Mapping[Key, Scalar]]) -> dict[Key, Row]:
    """The non-zero entries of a sparse matrix by rows, given its columns."""
    rows: dict[Key, Row] = {}
    for index, column in enumerate(columns):
        for key, entry in column.items():
            if not is_zero(entry):
                rows.setdefault(key, {})[index] = entry
    return rows


def blocks(rows: Mapping[Key, Mapping[int, object]]) -> list[list[Key]]:
    """The keys of the rows, in groups such that no two groups share a column."""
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
            [rows[k] | {last: right[k]} if k in right else rows[k] for k in block], last, kernel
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
    columns: Sequence[Mapping[Key, Scalar]], right: Mapping[Key, Scalar], rank: Callable[[Key], int]
) -> dict[Key, Scalar] | None:
    """A vector y with y.column = 0 for every column and y.right = 1, if there is one.

    It proves that `right` is not in the span of the columns. Rows without parameters are used
    first, as dividing by their entries assumes nothing, and then those of low `rank`.
    """
    rows = transposed([*columns, right])
    keys = sorted(
        rows, key=lambda key: (max(pivot_cost(c)[0] for c in rows[key].values()), rank(key))
    )
    found = solve([rows[key] for key in keys], {len(columns): fmpq(1)}).particular
    return None if found is None else {keys[k]: entry for k, entry in found.items()}


def solve_square(
    matrix: Sequence[Sequence[Scalar]], right: Sequence[Scalar]
) -> list[Scalar] | None:
    """The solution of a dense square system, or None if it is singular."""
    kinds = {type(entry) for row in (*matrix, right) for entry in row}
    if Expr in kinds:
        solved = solve([dict(enumerate(c)) for c in zip(*matrix)], dict(enumerate(right)), True)
        if solved.kernel or solved.particular is None:
            return None
        return [solved.particular.get(k, 0) for k in range(len(right))]
    if kinds.isdisjoint((arb, acb)):
        return _solve_rational(*cast("_Dense[Rational]", (matrix, right)))
    if acb in kinds:
        return _solve_balls(acb_mat, *cast("_Dense[Rational | Ball]", (matrix, right)))
    return _solve_balls(arb_mat, *cast("_Dense[Rational | arb]", (matrix, right)))


def _solve_balls(
    make: Callable[[list[list[Entry]]], BallMatrix], matrix: list[list[Entry]], right: list[Entry]
) -> list[Scalar]:
    """Balls around the solution of a square system. A matrix that may be singular is undecided."""
    try:
        # LU is quicker than a preconditioned solve, but widens the balls more. A higher precision
        # makes up for that only if their radii come from rounding. A ball that is accurate to less
        # than half the precision is taken to come from an interval parameter instead.
        balls = (entry for row in matrix for entry in row if is_ball(entry))
        is_sharp = all(2 * ball.rel_accuracy_bits() > ctx.prec for ball in balls)
        column = make([[entry] for entry in right])
        found = make(matrix).solve(column, algorithm="lu" if is_sharp else "precond")
        return list(found.entries())
    except ZeroDivisionError:
        raise UndecidedError("a determinant cannot be separated from zero") from None


def _solve_rational(matrix: list[list[Rational]], right: list[Rational]) -> list[Scalar] | None:
    # FLINT clears denominators row by row, which would multiply the matrix by those of the
    # right-hand side. So these are taken out first.
    whole, scale = fmpq_mat([[entry] for entry in right]).numer_denom()
    try:
        is_small = len(matrix) <= _LARGEST_FRACTION_FREE
        method: Literal["fflu", "dixon"] = "fflu" if is_small else "dixon"
        return list((fmpq_mat(matrix).solve(fmpq_mat(whole), method) / scale).entries())
    except ZeroDivisionError:
        return None


def solve_scaled(
    columns: Sequence[Mapping[Key, Scalar]], right: Mapping[Key, Scalar]
) -> tuple[Row, Scalar]:
    """A pair (x, d) with sum of x[j]*columns[j] = d*right, for a regular square system.

    The number d is a common denominator of the solution, or 1 if none is taken out. The caller can
    then put off dividing by it until the end.
    """
    rows, size = transposed(columns), len(columns)
    entries = [entry for row in rows.values() for entry in row.values()]
    kinds = set(map(type, (*entries, *right.values())))
    if Expr not in kinds:
        values: Row = {}
        for block in blocks(rows):
            own = columns_of(rows[key] for key in block)
            matrix = [[rows[key].get(k, 0) for k in own] for key in block]
            values.update(
                zip(own, solve_square(matrix, [right.get(key, 0) for key in block]) or ())
            )
        if not kinds.isdisjoint((arb, acb)):
            return values, 1
        whole, scale = fmpq_mat([list(map(as_rational, values.values()))]).numer_denom()
        return dict(zip(values, map(fmpq, whole.entries()))), fmpq(scale)
    tower = next(e.tower for e in (*entries, *right.values()) if isinstance(e, Expr))
    if NumberField.of(tower, entries):
        return solve(columns, right).particular or {}, 1
    # The inverse is far smaller than the right-hand side, so eliminate first and multiply after.
    sides = {key: size + k for k, key in enumerate(right)}
    wide = [row | {sides[key]: 1} if key in right else row for key, row in rows.items()]
    inverse = diagonalize(tower, [cleared(tower, row) for row in wide], set(range(size)))
    inverse = {k: row for k, row in inverse.items() if len(row) > 1}
    common = common_denominator(tower, (Expr(tower, tower.unit, r[k]) for k, r in inverse.items()))
    found: Row = {}
    for k, row in inverse.items():
        cofactor = common / row[k]
        found[k] = total(
            tower,
            (
                Expr(tower, tower.reduce(row[sides[key]] * cofactor)) * entry
                for key, entry in right.items()
                if sides[key] in row
            ),
        )
    return found, Expr(tower, tower.reduce(common)).scalar()


def reduce(rows: list[Row], last: int, kernel: bool = True) -> dict[int, Row]:
    """The reduced echelon form, by pivot column and without the pivots' ones.

    Column `last` is a right-hand side: a pivot there says only that there is no solution.
    Without `kernel`, the entries in the other free columns may be left out.
    """
    entries = [entry for row in rows for entry in row.values()]
    cells = len(rows) * len(columns_of(rows))
    is_echelon = len({min(row) for row in rows if row}) == len(rows)
    is_sparse = is_echelon or _CELLS_PER_SPARSE_ENTRY * len(entries) <= cells
    kinds = set(map(type, entries))
    if kinds <= {int, fmpq}:
        found = reduce_sparse(rows, last, kernel, _rational_budget(cells)) if is_sparse else None
        rationals = cast("list[dict[int, Rational]]", rows)
        return reduce_rational(rationals, last, kernel) if found is None else found
    exact = [entry for entry in entries if isinstance(entry, Expr)]
    used = {g for entry in exact for g in entry.generators()}
    is_small = len(rows) <= _MOST_ROWS_FOR_MINORS
    if is_small and any(g.degree for g in used) and any(g.kind == "exp" for g in used):
        # Quotients that mix algebraic numbers and exponentials do not cancel, so elimination would
        # swell. Cramer's rule divides only once.
        return _reduce_by_minors(rows)
    if exact and len(rows) > _MOST_ROWS_WITHOUT_SWELL and not is_echelon:
        tower, budget = exact[0].tower, _symbolic_budget(len(entries), cells)
        if is_sparse and (found := reduce_sparse(rows, last, kernel, budget)) is not None:
            return found
        field = NumberField.of(tower, (e for row in rows for k, e in row.items() if k != last))
        if field and (found := field.reduce(rows, last, kernel)) is not None:
            return found
        if (
            cells <= _LARGEST_GUIDED
            and (found := reduce_guided(tower, rows, last, kernel)) is not None
        ):
            return found
    return reduce_sparse(rows, last, kernel) or {}


def _rational_budget(cells: int) -> int:
    """How many entries sparse elimination may change before FLINT's dense one takes over.

    Each change is a step in Python, and a dense step in FLINT is far cheaper. Once the changes
    could have filled half the matrix, sparsity has nothing left to offer.
    """
    return cells // 2


def _symbolic_budget(entries: int, cells: int) -> int:
    """How many entries sparse elimination may change, if they are not all rational.

    Each change cancels a fraction and may lengthen it, so the attempt must end early. A nearly
    triangular system changes each entry a few times and fills in little: this allows four changes
    for each entry, and fill-in of one cell in twenty. Past that, a method without fractions is due.
    """
    return 4 * entries + cells // 20


def _reduce_by_minors(rows: list[Row]) -> dict[int, Row]:
    """The reduced echelon form by Cramer's rule: each entry is a quotient of two minors."""
    columns = columns_of(rows)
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
