"""The steps of a proof, before they are written out."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import TypeAlias

from exactpde.export.coq.terms import Term


class Kind(Enum):
    """What is known of a term, as Coq says it."""

    ZERO = "{} = 0"
    NONZERO = "{} <> 0"
    POSITIVE = "0 < {}"
    NONNEGATIVE = "0 <= {}"


@dataclass(frozen=True, eq=False)
class Law:
    """A lemma, applied to text, to the values of terms, and to other proofs."""

    name: str
    arguments: tuple[str | Term | Fact | Proof, ...] = ()


@dataclass(frozen=True, eq=False)
class Step:
    relation: Fact  # that a term is zero
    lead: Fact  # that the coefficient of the monomial in it is not
    monomial: tuple[int, ...]  # places of atoms
    rounds: int


@dataclass(frozen=True, eq=False)
class Identity:
    """The lemma zero_by."""

    atoms: tuple[Term, ...]
    steps: tuple[Step, ...]
    term: Term
    is_expanded: bool = False  # whether Coq is to carry out each Diff and At first


@dataclass(frozen=True, eq=False)
class Regularity:
    """The lemma regular_by."""

    needs: tuple[Fact, ...]
    term: Term
    has_operands: bool


@dataclass(frozen=True, eq=False)
class Enclosure:
    """Interval arithmetic shows that the term is positive."""

    term: Term
    ends: tuple[tuple[Term, Term, Fact], ...]  # a, b and the fact 0 <= b - a, for each end
    cut: tuple[Term, ...]
    depth: int
    bits: int


Proof: TypeAlias = Law | Identity | Regularity | Enclosure


@dataclass(frozen=True, eq=False)
class Fact:
    kind: Kind
    term: Term
    proof: Proof


def law(name: str, *arguments: str | Term | Fact | Proof) -> Law:
    return Law(name, arguments)


class UnprovedError(Exception):
    """The search found no proof. The text says of what."""
