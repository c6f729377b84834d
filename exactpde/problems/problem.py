"""A problem is some equations, the place where they hold, and a question about them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, field
from typing import TYPE_CHECKING, TypeAlias, TypeGuard

from exactpde.algebra.calculus.radial import has_powers_of_a_radius
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Tower
from exactpde.problems.equations import (
    Equation,
    PeriodicCondition,
    PointCondition,
    Step,
    SurfaceCondition,
    Vector,
    points_of,
)
from exactpde.problems.questions import (
    FindBasis,
    FindGeneral,
    FindSolution,
    FindWithinDegrees,
    ODEQuestion,
    PDEQuestion,
    Question,
)
from exactpde.problems.record import record
from exactpde.problems.typed import Typed

if TYPE_CHECKING:
    from exactpde.problems.formulas import Domain, FormulaProblem, IntervalProblem
    from exactpde.symbolic.tree import Tree


@record
class Premises:
    """What reading a problem took for granted about its parameters."""

    positive: Vector = field(default_factory=list)  # such as a radius, or the distance to a pole
    nonzero: Vector = field(default_factory=list)  # factors that were cancelled from both sides
    divisors: Vector = field(default_factory=list)  # typed ones, without which there is no problem


@record
class BaseProblem:
    """What every kind of problem has. A field is one scalar component of an unknown."""

    tower: Tower
    unknowns: dict[str, int | None]  # a vector's length, or None for a scalar
    equations: list[Equation]
    question: Question
    _: KW_ONLY
    bits: int = 0  # the accuracy that ball mode asks for; zero in exact mode
    model: str | None = None
    domain: Domain | None = None  # it has given the faces and the normals, and must not be empty
    premises: Premises = field(default_factory=Premises)
    warnings: Sequence[str] = ()  # about input that has no effect
    doubts: Sequence[str] = ()  # about text that may mean something else
    typed: Typed | None = None  # a problem that is read from a certificate has none
    read_again: Callable[[], Problem] | None = None  # into a new tower
    # The same text read as trees, with these values as its candidate or else with its own.
    as_formulas: Callable[[Sequence[Tree] | None], FormulaProblem] | None = None
    on_interval: Callable[[], IntervalProblem | None] | None = None  # reads an ODE as one on pieces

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
        """All that is stated as an equation between functions."""
        return self.equations

    def data(self) -> Vector:
        """The right-hand side of each row."""
        return [row.source for row in self.rows()]

    def operator_parts(self) -> Vector:
        """All that a linear system's matrix is made of."""
        return [c for row in self.rows() for c in row.terms.values()]


@record
class PDEProblem(BaseProblem):
    """Equations on all of space, perhaps with conditions on surfaces.

    The coefficients are constant, but may be polynomials if there is a degree and no condition.
    """

    question: PDEQuestion
    conditions: list[SurfaceCondition]
    potential: list[Step] | None = None  # from the sources to the fields, which come last
    periodic: Sequence[PeriodicCondition] = ()  # only a certificate of version 2 can state these
    at_infinity: Sequence[Equation] = ()  # or these, whose two sides approach each other there

    @property
    def degrees(self) -> list[int]:
        """The bound on each field's degree. The list is empty if the question sets none."""
        return self.question.degrees if isinstance(self.question, FindWithinDegrees) else []

    @property
    def has_constant_coefficients(self) -> bool:
        return all(c.is_constant() for equation in self.equations for c in equation.terms.values())

    @property
    def needs_version_2(self) -> bool:
        """Whether its basis is of a kind that version 1 of certificates cannot state."""
        question = self.question
        is_refined = isinstance(question, FindBasis) and bool(question.lowest or question.solid)
        return is_refined or isinstance(question, FindGeneral) or not self.has_constant_coefficients

    @property
    def needs_radius(self) -> bool:
        """Whether it asks for decay, or has powers or logarithms of a radius in its data."""
        is_asked = isinstance(self.question, FindSolution)
        return bool(self.at_infinity) or (is_asked and has_powers_of_a_radius(self.data()))

    def rows(self) -> list[Equation]:
        """The equations, and then those that hold on the surfaces."""
        return [*self.equations, *(condition.equation for condition in self.conditions)]

    def operator_parts(self) -> Vector:
        return [*super().operator_parts(), *(condition.surface for condition in self.conditions)]


@record
class ODEProblem(BaseProblem):
    """One equation for one scalar unknown on an interval, with conditions at points."""

    question: ODEQuestion
    conditions: list[PointCondition]
    interval: tuple[Expr, Expr]
    exceptional: Vector | None = None  # spans a complement of the admissible sources
    fundamental_system: Vector | None = None

    def points(self) -> Iterator[Expr]:
        """The points that the conditions mention."""
        return points_of(self.conditions)


Problem: TypeAlias = PDEProblem | ODEProblem
Posed: TypeAlias = "Problem | FormulaProblem"


def is_linear(problem: Posed) -> TypeGuard[Problem]:
    """Whether a statement without nodes, as version 1 has, can hold it."""
    return isinstance(problem, ODEProblem) or (
        isinstance(problem, PDEProblem) and not (problem.periodic or problem.needs_radius)
    )
