"""What a solver found on its way that lets the checker prove a result without searching."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Generator
from exactpde.problems.equations import Vector
from exactpde.problems.record import record

if TYPE_CHECKING:
    from exactpde.algebra.calculus.operators import Operator
    from exactpde.algebra.forms.shapes import Shape

Matrix: TypeAlias = list[list[Expr]]
Replacement: TypeAlias = dict[Generator, Expr]  # the values that the checker puts for variables


class Quotient(NamedTuple):
    """A condition's two sides differ by this multiple of the surface's polynomial."""

    quotient: Expr


class Restriction(NamedTuple):
    """A condition holds on a plane, whose polynomial times `factor` is `variable - image`."""

    variable: Generator
    image: Expr
    factor: Expr


SurfaceProof: TypeAlias = Quotient | Restriction


@record
class SurfaceWitness:
    """A proof of each condition on a surface, for the values and for each free direction."""

    proofs: list[SurfaceProof]
    directions: Sequence[list[SurfaceProof]] = ()


@record
class StandardBasis:
    """For each family, the rows of operators which show that no element is missing.

    Where the equations have polynomial coefficients, the rows are functionals on coefficients.
    """

    rows: list[list[Vector]]


@record
class FiniteType:
    """Rows of operators that leave finitely many derivatives of a solution free."""

    rows: list[Vector]
    probes: Vector  # for each pair of exponents, an operator that shows that they differ


@record
class Obstruction:
    """A row of operators that annihilates the left sides, and not the sources.

    The operator `probe` takes what is left of the sources to 1 at the origin.
    """

    row: Vector
    probe: Expr


@record
class DualVector:
    """A functional on coefficients that vanishes on all left sides, and not on the data."""

    rows: Vector


class Calculus(NamedTuple):
    """What the checker needs to apply an ODE's conditions, as it does not integrate."""

    primitives: Sequence[Expr] = ()
    antiderivatives: Sequence[Operator] = ()
    replacements: Sequence[Replacement] = ()


class Uniqueness(NamedTuple):
    """The proof that no solution of a homogeneous boundary problem is left out."""

    reciprocal: Expr  # shows that the equation is not singular on the interval
    kernel: Vector  # solutions of the homogeneous equation that the conditions tell apart
    preimages: Vector  # of the exceptional functions
    inverse: Matrix  # a left inverse of the conditions applied to the kernel and the preimages
    independence: Matrix  # a left inverse of the free directions' initial values


@record
class ODEWitness:
    """All that a given candidate needs. The other results for an ODE add to it."""

    calculus: Calculus


@record
class UniquenessWitness(ODEWitness):
    uniqueness: Uniqueness
    weights: Matrix  # the sum of conditions that gives each compatibility condition


@record
class GreenWitness(UniquenessWitness):
    projector: Matrix  # inverts the compatibility conditions on the exceptional functions


@record
class ViolationWitness(ODEWitness):
    reciprocal: Expr  # of the amount by which the source misses the first compatibility condition
    weights: Matrix


@record
class FactorsWitness(ODEWitness):
    whole: Uniqueness
    right: Uniqueness
    composed: Matrix  # the conditions of the product in terms of those given
    given: Matrix  # and the other way round


@record
class EliminationWitness:
    """The exact data with which the checker repeats an elimination in intervals."""

    bits: int
    calculus: Calculus
    carriers: list[Shape]
    quotients: Vector  # one for each condition on a surface
    residual: Vector  # what the midpoints leave of each equation; empty for a basis alone


Witness: TypeAlias = (
    SurfaceWitness
    | StandardBasis
    | FiniteType
    | Obstruction
    | DualVector
    | ODEWitness
    | EliminationWitness
)
