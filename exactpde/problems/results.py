"""The results that solvers return. `claim` is the word under which the checker proves each."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, replace
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Self, TypeAlias

from flint import fmpq

from exactpde.algebra.field.expr import Expr
from exactpde.problems.equations import Equation, PointCondition, Vector
from exactpde.problems.record import record
from exactpde.problems.witnesses import Witness
from exactpde.symbolic.tree import Tree

if TYPE_CHECKING:
    from exactpde.algebra.calculus.operators import Operator


class Family(NamedTuple):
    """A basis of the solutions exp(exponent) * polynomial of the homogeneous equations."""

    exponent: Expr
    elements: list[Vector]  # the polynomial parts
    is_rounded: bool = False  # whether their coefficients are the midpoints of intervals
    norms: Sequence[Expr] = ()  # the squared ones, if the elements are orthogonal


class Compatibility(NamedTuple):
    """An ODE boundary problem has a solution only if this functional of f takes this value."""

    functional: Operator
    value: Expr


class FactorProblem(NamedTuple):
    """One factor of an ODE boundary problem."""

    equation: Equation
    conditions: list[PointCondition]


@record
class Result:
    """What every result has. One that is read from a certificate comes without its witness."""

    _: KW_ONLY
    claim: ClassVar[str]
    method: str = "read from a certificate"
    witness: Witness | None = None
    positive: Sequence[Expr] = ()  # what is assumed to be positive
    notes: Sequence[str] = ()

    @property
    def inner(self) -> Self:
        """The result itself, so that callers need not ask whether an enclosure wraps it."""
        return self

    def with_notes(self, notes: Sequence[str]) -> Self:
        return replace(self, notes=notes)


@record
class Solution(Result):
    """The values solve the problem, and still do when any free direction is added."""

    claim = "solution"
    values: Vector
    directions: Sequence[Vector] = ()


@record
class SolutionWithBasis(Solution):
    """The values and the families give all solutions, or all within the degrees asked for."""

    _: KW_ONLY
    families: list[Family]


@record
class SolutionWithCompatibility(Solution):
    """The values solve an ODE boundary problem, whose source has to meet these conditions."""

    _: KW_ONLY
    compatibility: list[Compatibility]


@record
class CompleteSolution(SolutionWithCompatibility):
    """The values and the free directions give all solutions of an ODE boundary problem."""

    _: KW_ONLY
    projection: Vector  # the weight of each exceptional function that is taken off the source
    # The same solution with its constants left as determinants, if the solver can write that.
    with_constants: Callable[[], Tree] | None = None


@record
class Basis(Result):
    """The families span all solutions of the homogeneous equations, or all within the degrees."""

    claim = "basis"
    families: list[Family]


@record
class Residual(Result):
    """The values leave this residual, and none of its coefficients exceeds the tolerance."""

    claim = "residual"
    values: Vector
    residual: Vector  # of each equation, and then of each condition
    tolerance: fmpq


@record
class NoSolution(Result):
    """No smooth solution exists. The subclasses say less, or say why."""

    claim = "no-solution"


@record
class NoSolutionWithinDegrees(NoSolution):
    """No solution is made of polynomials within the degrees times these exponentials."""

    degrees: list[int]
    exponents: Vector


@record
class InadmissibleSource(NoSolution):
    """An ODE's source gives the first compatibility condition the wrong value, `found`."""

    compatibility: list[Compatibility]
    found: Expr


@record
class GreenOperator(Result):
    """The solution for a source f is the operator applied to f, plus the boundary part."""

    claim = "green"
    operator: Operator
    boundary: Expr
    compatibility: list[Compatibility]
    projection: Vector


@record
class Factors(Result):
    """Solving the left problem, and then the right one for that solution, solves the whole."""

    claim = "factors"
    left: FactorProblem
    right: FactorProblem


@record
class Enclosure:
    """Proved intervals hold the coefficients of a result. The certificate has their ends."""

    claim = "enclosure"
    inner: Result

    @property
    def has_midpoints(self) -> bool:
        """Whether midpoints are shown. A Green's operator or an exact basis stays a formula."""
        return isinstance(self.inner, Solution) or has_rounded_basis(self.inner)

    def with_notes(self, notes: Sequence[str]) -> Enclosure:
        return Enclosure(self.inner.with_notes(notes))


Outcome: TypeAlias = Result | Enclosure


def values_of(result: Result) -> Vector:
    """The value of each field. The list is empty if the claim has no values."""
    return result.values if isinstance(result, Solution | Residual) else []


def families_of(result: Result) -> list[Family]:
    return result.families if isinstance(result, Basis | SolutionWithBasis) else []


def norms_of(result: Result) -> Vector:
    """The squared norms of an orthogonal basis. The list is empty for any other result."""
    return [norm for family in families_of(result) for norm in family.norms]


def has_rounded_basis(result: Result) -> bool:
    return any(family.is_rounded for family in families_of(result))


def compatibility_of(result: Result) -> list[Compatibility]:
    if isinstance(result, SolutionWithCompatibility | InadmissibleSource | GreenOperator):
        return result.compatibility
    return []
