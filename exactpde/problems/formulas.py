"""Any formula against any equation. Nothing here is expanded: every part is a tree.

The variables and the symbols are real. A field is one scalar component of an unknown.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY
from functools import cached_property
from typing import Literal, NamedTuple

from flint import fmpq

from exactpde.problems.record import record
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.tree import INFINITY, ZERO, Name, Tree


class Domain(NamedTuple):
    """An open set: where all inequalities hold, and inside the polygon if there is one."""

    positive: Sequence[Tree] = ()  # the larger side of each inequality minus the smaller
    polygon: Sequence[tuple[fmpq, fmpq]] = ()  # its corners, in the first two variables


class Face(NamedTuple):
    """The part of the surface `left = right` that touches the domain."""

    left: Tree
    right: Tree
    within: Sequence[Tree] = ()  # positive on it; they give the ends of a polygon's edge


class Derived(NamedTuple):
    """The name of a source or of boundary data. A vector has a row for each component."""

    name: str
    component: int | None = None

    @property
    def label(self) -> str:
        return self.name if self.component is None else f"{self.name}[{self.component}]"


class Row(NamedTuple):
    """One scalar equation or condition, with vector calculus and normals written out.

    A condition without a face has its places inside it, as u(0, y) = u(1, y) has.
    """

    left: Tree
    right: Tree
    label: str  # for messages, such as "equation 2, component 1" or "condition 1 on x = 0"
    face: Face | None = None
    derived: Derived | None = None  # set if the right side is to be found, or was found
    far: tuple[str, ...] = ()  # the sides approach each other as these variables go to infinity


class Assumption(NamedTuple):
    """A tree is positive, is not zero, or is off the cut: neither zero nor negative."""

    kind: Literal["positive", "nonzero", "off-cut"]
    tree: Tree


@record
class Setting:
    """What the names in some trees stand for, and what is assumed of them."""

    variables: list[str]
    symbols: Mapping[
        str, fmpq
    ]  # each with a sample value, which in an answer meets the assumptions
    intervals: Mapping[str, tuple[fmpq, fmpq]]
    assumptions: Sequence[Assumption] = ()
    domain: Domain | None = None
    coordinates: str | None = None  # polar, cylindrical or spherical


@record
class FormulaProblem:
    """A candidate to check, and perhaps sources and boundary data to derive from it.

    In the setting, the assumptions are those that the coordinates imply, and the inequalities of
    the domain that hold no variable.
    """

    setting: Setting
    unknowns: dict[str, int | None]  # a vector's length, or None for a scalar
    equations: list[Row]
    conditions: list[Row]
    candidate: list[Tree]  # by field
    _: KW_ONLY
    derives_sources: bool = False  # whether equations are to get the right sides that fit
    replaced: Sequence[int] = ()  # the indices of those that got another, and have no name for it
    bits: int = 0  # in ball mode, the accuracy of the printed coefficients of a solver's answer
    warnings: Sequence[str] = ()  # about input that has no effect
    doubts: Sequence[str] = ()  # about text that may mean something else
    accuracy: fmpq | None = None  # asks for an approximation, or bounds a candidate's error
    on_interval: Callable[[], IntervalProblem | None] | None = None  # reads an ODE as one on pieces

    @property
    def variables(self) -> list[str]:
        return self.setting.variables

    @property
    def fields(self) -> list[str]:
        return [
            name if length is None else f"{name}[{k}]"
            for name, length in self.unknowns.items()
            for k in range(length or 1)
        ]


class Datum(NamedTuple):
    """Boundary or initial data that were derived, on one face."""

    name: str
    on: str  # such as "x = 0"
    values: list[Tree]
    is_vector: bool


@record
class FormulaSolution:
    """What a certificate of version 2 proves, ready to be printed, evaluated and exported."""

    problem: FormulaProblem  # as stated: with the derived right sides, and with all assumptions
    sources: list[Tree]  # of each equation: its right side if that has no unknown, and else zero
    data: list[Datum]
    point: dict[str, fmpq]  # one that lies in the domain and meets the assumptions
    _: KW_ONLY
    stored: list[Tree] | None = None  # an approximation, which stands in for the candidate

    @cached_property
    def values(self) -> list[Tree]:
        """By field, tidied."""
        return self.stored or list(map(Calculus().tidy, self.problem.candidate))


class GivenPiece(NamedTuple):
    """A candidate for one entry of a Green's matrix, on one side of the diagonal."""

    field: str
    source: str
    ends: Sequence[Tree]  # of xi, or none for the whole interval
    side: str  # "xi<=x" or "x<=xi"
    value: Tree


@record
class IntervalProblem(FormulaProblem):
    """An ODE or a system on an interval. Without a candidate it is linear, and is to be solved.

    Its conditions have their places inside them, but for those at infinity, whose face is there.
    An unknown constant is an unknown whose derivative is zero.
    """

    _: KW_ONLY
    ends: tuple[Tree, Tree] | None = None  # they may be infinite; None leaves them to be chosen
    sources: Sequence[str] = ()  # of a Green's function; they are the fields after the unknowns'
    smooth_at: Sequence[str] = ()  # "start" or "end", where an end is singular
    fundamental_system: Sequence[Tree] = ()  # a hint for a problem with one equation
    green_candidate: Sequence[GivenPiece] = ()


def interval_domain(problem: IntervalProblem) -> Domain:
    x, (start, end) = Name(problem.variables[0]), problem.ends or (-INFINITY, INFINITY)
    after = [] if start is -INFINITY else [x if start is ZERO else x - start]
    return Domain(after + ([] if end is INFINITY else [end - x]))


class Kernel(NamedTuple):
    """The response of all fields to a delta at xi in one source, for xi between two points."""

    source: str
    start: Tree
    end: Tree
    values: list[Tree]  # by field, in x and xi; their pieces part at x = xi and at the breaks


@record
class IntervalSolution(FormulaSolution):
    """The values are missing if there is no solution, and are for zero sources beside kernels."""

    problem: IntervalProblem
    basis: list[list[Tree]] | None  # all free directions, unless only a candidate was checked
    kernels: list[Kernel]
    clashing: Sequence[Row] = ()  # the equations and conditions that a proof of no solution uses
