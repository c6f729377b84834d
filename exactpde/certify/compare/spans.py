"""Whether two lists of functions, or of an ODE's conditions, say the same thing."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms import shapes
from exactpde.problems.equations import PointCondition

Row = dict[int, Expr]


class Coordinates:
    """Rows of constants in shared columns. Equal rows come only from equal things."""

    def __init__(self) -> None:
        self._labels: list[object] = []  # expressions have no hash

    def of_function(self, function: Expr) -> Row:
        return self.of_terms(terms(function, None))

    def of_condition(self, condition: PointCondition) -> Row:
        readings = (
            term
            for order, weight, start, end in condition.readings
            for term in terms(weight, (order, start, end))
        )
        return self.of_terms([*readings, ("value", condition.value)])

    def of_terms(self, pairs: Iterable[tuple[object, Expr]]) -> Row:
        row: Row = {}
        for label, c in pairs:
            if label not in self._labels:
                self._labels.append(label)
            column = self._labels.index(label)
            row[column] = row[column] + c if column in row else c
        return {column: c for column, c in row.items() if c}


def terms(function: Expr, place: object) -> Iterator[tuple[object, Expr]]:
    for shape, polynomial in shapes.separate(function):
        for monomial, c in polynomial.terms().items():
            yield (place, shape, monomial), Expr.number(function.tower, c)


def first_outside(rows: Sequence[Row], spanning: Sequence[Row]) -> int | None:
    """The first row that is not shown to be a combination of the spanning ones.

    Nothing is divided by a parameter, as it may be zero.
    """
    pivots: list[tuple[int, Row]] = []
    others: list[Row] = []
    for row in spanning:
        row = _reduced(row, pivots)
        column = next((k for k, c in row.items() if not c.inputs()), None)
        if column is None:
            others.append(row)
        else:
            pivots.append((column, {k: c / row[column] for k, c in row.items()}))
    others = [_reduced(row, pivots) for row in others]
    for k, row in enumerate(rows):
        left = _reduced(row, pivots)
        if left and not any(_is_multiple(left, other) for other in others):
            return k
    return None


def same_span(first: Sequence[Row], second: Sequence[Row]) -> bool:
    return first_outside(first, second) is None and first_outside(second, first) is None


def ratio(pairs: Sequence[tuple[Expr, Expr]]) -> Expr | int | None:
    """The number that takes each second entry to the first, if there is one and it is not zero."""
    if all(a == b for a, b in pairs):
        return 1
    top, bottom = min(pairs, key=lambda pair: (not pair[1], len(pair[1].num)))
    if not (top and bottom) or (factor := top / bottom).inputs():
        return None
    factor.inverse()  # algebra misses some zeros, and this raises for one that it cannot exclude
    return factor if all(a == b * factor for a, b in pairs) else None


def _is_multiple(row: Row, other: Row) -> bool:
    return row.keys() == other.keys() and bool(ratio([(row[k], other[k]) for k in row]))


def _reduced(row: Row, pivots: list[tuple[int, Row]]) -> Row:
    for column, pivot in pivots:
        if weight := row.get(column):
            row = row | {k: row.get(k, 0) - weight * c for k, c in pivot.items()}
    return {k: c for k, c in row.items() if c}
