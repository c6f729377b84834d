"""What is found for an ODE problem on the pieces of its interval. Every formula is a tree.

A vector has an entry for each unknown field. docs/certificate-format-2.md explains the witnesses.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from exactpde.problems.formulas import IntervalProblem, Kernel
from exactpde.problems.record import record
from exactpde.symbolic.tree import Tree


class RowName(NamedTuple):
    """Names a constant that must vanish. In the text, {} stands for the number of the node."""

    text: str
    node: Tree | None = None


RowSum: TypeAlias = dict[RowName, Tree]  # a weight for some of the rows
Multipliers: TypeAlias = list[tuple[int, int, Tree]]  # an equation, an order and a factor in each


class Probe(NamedTuple):
    """The value of a derivative of one field, at a point of one piece."""

    piece: int
    point: Tree
    field: int
    order: int


class PieceWitness(NamedTuple):
    """A normal form of the equations on one piece, and as many solutions as it allows."""

    orders: list[int]
    multipliers: list[Multipliers]
    solutions: list[list[Tree]]
    growing: list[list[Tree]]  # no combination of these meets the conditions at infinity


class Spanning(NamedTuple):
    """The proof that the pieces' solutions are independent on the rows and the probes."""

    pieces: list[PieceWitness]
    probes: list[Probe]
    weights: list[RowSum]


@record
class OnPieces:
    """By itself, this is all that a candidate needs."""

    problem: IntervalProblem  # with its ends, the order of its points, and the values found
    breaks: list[Tree]
    primitives: list[list[Tree]]  # by piece, for the integrals in the conditions
    notes: Sequence[str]


@record
class AllSolutions(OnPieces):
    spanning: Spanning
    basis: list[list[Tree]]
    basis_weights: list[RowSum]


@record
class GreenMatrix(AllSolutions):
    kernels: list[list[Kernel]]  # by the piece that holds xi, and then by source
    kernel_primitives: list[list[list[Tree]]]


@record
class Inconsistent(OnPieces):
    """The last of the weights adds up the rows to 0 = 1."""

    spanning: Spanning
    particular: list[Tree]


@record
class Contradictory(OnPieces):
    """A combination of the equations has no unknown left, and is not zero at the probe."""

    probe: Probe
    multipliers: Multipliers
