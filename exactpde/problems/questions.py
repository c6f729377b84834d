"""What can be asked about equations. `find` is the question's word in a problem file."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from flint import fmpq

from exactpde.algebra.field.expr import Expr
from exactpde.problems.equations import GreenPiece, Vector
from exactpde.problems.record import record


@record
class FindSolution:
    """Find a solution, or prove that there is none."""

    find = "solution"


@record
class FindWithinDegrees:
    """Find all solutions whose polynomial parts stay within a degree for each field."""

    find = "solution"
    degrees: list[int]
    exponent: Expr  # of an exponential factor to search besides those of the sources, unless zero


class Cuboid(NamedTuple):
    """Each variable lies between two constants."""

    ends: list[tuple[Expr, Expr]]


class Ellipsoid(NamedTuple):
    """The sum of ((variable - centre)/radius)^2 is below 1. A centre may hold later variables."""

    centres: Vector
    radii: Vector


Solid: TypeAlias = Cuboid | Ellipsoid


@record
class FindBasis(FindWithinDegrees):
    """Find a basis within the degrees, and a particular solution only if there is a source."""

    find = "basis"
    lowest: int = 0  # elements of lower degree are left out; it counts against the largest bound
    solid: Solid | None = None  # the basis is orthogonal on it


@record
class FindGeneral:
    """Find all smooth solutions of a system that has finitely many independent ones."""

    find = "general"


@record
class FindSeries:
    """Find values that stay bounded at low frequencies, with a residual within the tolerance."""

    find = "solution"
    tolerance: fmpq


@record
class CheckCandidate:
    """Prove or refute that these values solve the problem."""

    find = "solution"
    values: Vector


@record
class BoundResidual(CheckCandidate):
    """Prove that the values leave a residual with no coefficient larger than the tolerance."""

    tolerance: fmpq


@record
class DeriveSource(CheckCandidate):
    """Find the right-hand sides for which the values solve the equations."""

    homogeneous: Sequence[tuple[int, str]] = ()  # those typed with no source, with their labels
    find = "source"


@record
class FindGreen:
    """Find the Green's operator of an ODE boundary problem."""

    find = "green"


@record
class CheckGreen(FindGreen):
    """Prove or refute that these pieces make up the Green's function."""

    pieces: list[GreenPiece]


@record
class FindFactors:
    """Write an ODE boundary problem as a product of two."""

    find = "factors"


# These concern the operator and the conditions, so the source stays the name f.
OperatorQuestion: TypeAlias = FindGreen | FindFactors
ResidualQuestion: TypeAlias = BoundResidual | FindSeries
PDEQuestion: TypeAlias = (
    FindSolution | FindWithinDegrees | FindGeneral | FindSeries | CheckCandidate
)
ODEQuestion: TypeAlias = FindSolution | CheckCandidate | OperatorQuestion
Question: TypeAlias = PDEQuestion | ODEQuestion
