"""What a file states, apart from its wording."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise

from exactpde.export.coq.terms import ZERO, Term


@dataclass(frozen=True)
class Relation:
    """Two sides, or a chain such as a <= x <= b. The sign `smooth` has one side, an unknown."""

    sign: str  # =, <>, <, <= or smooth
    sides: tuple[Term, ...]

    @property
    def links(self) -> list[tuple[Term, Term]]:
        return list(pairwise(self.sides))

    @property
    def has_variable(self) -> bool:
        return any(side.has_variable for side in self.sides)


def positive(term: Term) -> Relation:
    return Relation("<", (ZERO, term))


def nonzero(term: Term) -> Relation:
    return Relation("<>", (term, ZERO))


@dataclass
class Clause:
    """At each point that meets the hypotheses, the conclusions hold."""

    title: str
    hypotheses: list[Relation]
    conclusions: list[Relation]
    guesses: list[list[Term]] = field(default_factory=list)  # points that may meet the hypotheses


@dataclass
class Part:
    """The clauses about one solution, such as one element of a basis."""

    title: str
    functions: list[Term]  # of the kind Named
    clauses: list[Clause]


@dataclass
class Theorem:
    variables: list[str]
    parameters: list[str] = field(default_factory=list)
    samples: list[Term] = field(default_factory=list)  # a value for each parameter
    constants: list[Term] = field(default_factory=list)  # abbreviations, of the kind Named
    hypotheses: list[Relation] = field(default_factory=list)  # on the parameters
    restrictions: list[Relation] = field(default_factory=list)  # that keep a root or logarithm real
    parts: list[Part] = field(default_factory=list)
    bounds: list[Relation] = field(default_factory=list)  # on coefficients
    notes: list[str] = field(default_factory=list)  # where it says less than the certificate

    def binds_variables(self, clause: Clause) -> bool:
        """A condition of an ODE is about numbers, and needs no `forall x`."""
        relations = (*clause.hypotheses, *clause.conclusions)
        return len(self.variables) > 1 or any(relation.has_variable for relation in relations)
