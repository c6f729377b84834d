"""A problem with its operator expanded, and the answer that a solver gives to it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from flint import fmpq

from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.tower import Generator, Tower
from exactpde.algebra.polynomials.interface import Monomial, derivatives

if TYPE_CHECKING:
    from exactpde.algebra.calculus.operators import Operator

Vector: TypeAlias = list[Expr]  # one entry for each field


@dataclass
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


@dataclass
class SurfaceCondition:
    """An equation that holds where the polynomial `surface` is zero."""

    equation: Equation
    surface: Expr
    # For dn(u) = 0 where the unit normal is no polynomial, the surface's gradient stands in.
    has_arbitrary_scale: bool = False


class Reading(NamedTuple):
    """weight * (a derivative of u) at `start`, or integrated from `start` to `end`."""

    order: int
    weight: Expr
    start: Expr
    end: Expr | None = None


@dataclass
class PointCondition:
    """A Stieltjes condition of an ODE: the sum of some readings equals a value."""

    readings: list[Reading]
    value: Expr


class Step(NamedTuple):
    """New polynomials g with factor(g) = row(earlier ones), one for each row of symbols."""

    factor: Expr
    rows: list[dict[int, Expr]]


@dataclass
class Premises:
    """What reading a problem took for granted about its parameters."""

    positive: Vector = field(default_factory=list)  # such as a radius, or the distance to a pole
    nonzero: Vector = field(default_factory=list)  # factors that were cancelled from both sides
    divisors: Vector = field(default_factory=list)  # typed ones, without which there is no problem


@dataclass
class Problem:
    tower: Tower
    unknowns: dict[str, int | None]  # a vector's length, or None for a scalar
    equations: list[Equation]
    find: str = "solution"
    surfaces: list[SurfaceCondition] = field(default_factory=list)
    conditions: list[PointCondition] = field(default_factory=list)
    interval: tuple[Expr, Expr] | None = None  # set exactly for ODE boundary problems
    degrees: list[int] | None = None  # by field
    exponent: Expr | None = None
    exceptional: list[Expr] | None = None
    fundamental_system: list[Expr] | None = None
    candidate: Vector | None = None
    green_candidate: list[GreenPiece] | None = None
    tolerance: fmpq | None = None
    bits: int | None = None  # set exactly in ball mode
    model: str | None = None
    potential: list[Step] | None = None  # from the sources to the fields, which come last
    premises: Premises = field(default_factory=Premises)
    warnings: list[str] = field(default_factory=list)  # about input that has no effect
    doubts: list[str] = field(default_factory=list)  # about text that may mean something else

    @property
    def variables(self) -> list[str]:
        return [generator.name for generator in self.tower.variables]

    @property
    def components(self) -> list[tuple[str, int | None]]:
        """The unknown and the component that each field is."""
        return [
            (name, k)
            for name, length in self.unknowns.items()
            for k in ([None] if length is None else range(length))
        ]

    @property
    def fields(self) -> list[str]:
        return [name if k is None else f"{name}[{k}]" for name, k in self.components]

    @property
    def zero(self) -> Expr:
        return Expr.number(self.tower, 0)

    def symbols(self) -> list[Vector]:
        return [equation.symbols(len(self.components)) for equation in self.equations]

    def sources(self) -> Vector:
        return [equation.source for equation in self.equations]

    def rows(self) -> list[Equation]:
        """The equations, and then those that hold on the surfaces."""
        return [*self.equations, *(condition.equation for condition in self.surfaces)]

    def data(self) -> Vector:
        """The right-hand side of each row."""
        return [row.source for row in self.rows()]

    def operator_parts(self) -> Vector:
        """All that a linear system's matrix is made of: coefficients, and surfaces."""
        coefficients = (c for row in self.rows() for c in row.terms.values())
        return [*coefficients, *(condition.surface for condition in self.surfaces)]

    def points(self) -> Iterator[Expr]:
        """The points that an ODE's conditions mention."""
        for condition in self.conditions:
            for reading in condition.readings:
                yield from (p for p in (reading.start, reading.end) if p is not None)


class GreenPiece(NamedTuple):
    """The Green's function for xi between two points, on one side of the diagonal."""

    start: Expr
    end: Expr
    side: str  # "xi<=x" or "x<=xi"
    value: Expr


@dataclass
class Family:
    """A basis of the solutions exp(exponent) * polynomial of the homogeneous equations."""

    exponent: Expr
    elements: list[Vector]  # the polynomial parts


@dataclass
class BoundaryProblem:
    """One factor of an ODE boundary problem."""

    equation: Equation
    conditions: list[PointCondition]


@dataclass
class Solution:
    """An answer, with what the checker needs to prove it. The claim says which parts are set."""

    claim: str
    method: str
    values: Vector | None = None
    families: list[Family] | None = None
    has_rounded_basis: bool = False  # whether the families hold midpoints
    directions: list[Vector] | None = None  # solutions of the homogeneous boundary problem
    projection: Vector | None = None  # what is taken off the source, by exceptional function
    green: Operator | None = None
    compatibility: list[Operator] | None = None
    factors: list[BoundaryProblem] | None = None
    residual: Vector | None = None  # left out where it is zero
    # Plain data with Expr and Operator leaves, under the names of the certificate format.
    witness: dict[str, Any] = field(default_factory=dict)
    substitutions: list[dict[Generator, Expr]] = field(default_factory=list)  # the checker's
    positive: Vector = field(default_factory=list)  # assumptions on symbols
    notes: list[str] = field(default_factory=list)
