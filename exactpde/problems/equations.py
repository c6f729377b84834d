"""Linear equations and conditions, with their operators expanded."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.substitution import Substitution
from exactpde.algebra.polynomials.interface import Monomial, derivatives
from exactpde.problems.record import record

Vector: TypeAlias = list[Expr]  # one entry for each field


@record
class Equation:
    """The sum of coefficient * derivative of a field equals the source."""

    terms: dict[tuple[int, Monomial], Expr]
    source: Expr

    def apply(self, values: Sequence[Expr]) -> Expr:
        derivative = [derivatives(value) for value in values]
        parts = (c * derivative[index](orders) for (index, orders), c in self.terms.items())
        return total(self.source.tower, parts)

    def symbols(self, count: int) -> Vector:
        """The symbol that acts on each of the fields, for constant coefficients."""
        rows: list[dict[Monomial, Any]] = [{} for _ in range(count)]
        for (index, orders), coefficient in self.terms.items():
            rows[index][orders] = coefficient.scalar()
        return [self.source.from_terms(row) for row in rows]

    @property
    def order(self) -> int:
        return max((sum(orders) for _, orders in self.terms), default=0)


@record
class SurfaceCondition:
    """An equation that holds where the polynomial `surface` is zero."""

    equation: Equation
    surface: Expr
    # For dn(u) = 0 where the unit normal is no polynomial, the surface's gradient stands in.
    has_arbitrary_scale: bool = False


@record
class PeriodicCondition:
    """A condition that joins several places, as u(0, y) = u(1, y), or holds at a point of a PDE.

    Each part is an operator without a source, and the values of some variables, by their index.
    The sum of the parts equals the value.
    """

    parts: list[tuple[Equation, dict[int, Expr]]]
    value: Expr

    def apply(self, values: Sequence[Expr]) -> Expr:
        tower = self.value.tower
        places = ({tower.variables[k]: v for k, v in place.items()} for _, place in self.parts)
        pairs = zip(self.parts, places)
        return total(tower, (Substitution(tower, p)(e.apply(values)) for (e, _), p in pairs))


class Reading(NamedTuple):
    """A weight times a derivative of u, taken at `start` or integrated from there to `end`."""

    order: int
    weight: Expr
    start: Expr
    end: Expr | None = None


@record
class PointCondition:
    """A Stieltjes condition of an ODE: the sum of some readings equals a value."""

    readings: list[Reading]
    value: Expr


def points_of(conditions: Iterable[PointCondition]) -> Iterator[Expr]:
    for condition in conditions:
        for reading in condition.readings:
            yield from (p for p in (reading.start, reading.end) if p is not None)


class Step(NamedTuple):
    """One stage of a potential: each row gives a new g with factor(g) = row(earlier ones).

    With a `combination`, which has a symbol for each new g, only that one function is kept.
    """

    factor: Expr
    rows: list[dict[int, Expr]]
    combination: dict[int, Expr] | None = None


class GreenPiece(NamedTuple):
    """The Green's function for xi between two points, on one side of the diagonal."""

    start: Expr
    end: Expr
    side: str  # "xi<=x" or "x<=xi"
    value: Expr
