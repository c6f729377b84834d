"""The certificate of an approximation together with the checker's proof of it."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import cached_property
from typing import Any

from flint import fmpq

from exactpde.certify.approximations.corners import with_corners_apart
from exactpde.certify.formulas.certified import CertifiedFormulas
from exactpde.certify.odes.certified import CertifiedInterval
from exactpde.certify.rationals import rational
from exactpde.checker.verify import ApproximationProof
from exactpde.problems.formulas import FormulaSolution
from exactpde.symbolic.tree import Tree

_FRACTION = "[0-9]{1,4000}(/[1-9][0-9]{0,4000})?"


class CertifiedApproximation(CertifiedFormulas):
    """The values of its `solution` are the stored function or the candidate, and are not exact."""

    proof: ApproximationProof

    def __init__(self, document: dict[str, Any], proof: ApproximationProof) -> None:
        super().__init__(document, proof)
        kind = CertifiedInterval if proof.statement.is_ode else CertifiedFormulas
        self.stated = kind(document, proof)  # the problem, with values only if it has a candidate

    @cached_property
    def bounds(self) -> dict[str, list[fmpq]]:
        """For each field, on the error of its values and then of its derivatives."""
        return {name: list(map(rational, own)) for name, own in self.proof.bounds.items()}

    @property
    def bound(self) -> fmpq:
        """On the values of all fields."""
        return max(own[0] for own in self.bounds.values())

    @property
    def accuracy(self) -> fmpq:
        """What was asked for. The origin is not checked, so a damaged entry is passed over."""
        asked = self.document["origin"].get("accuracy")
        is_number = isinstance(asked, str) and re.fullmatch(_FRACTION, asked)
        return max(fmpq(asked), self.bound) if is_number else self.bound

    @property
    def has_candidate(self) -> bool:
        return bool(self.proof.values)

    @cached_property
    def formulas(self) -> list[Tree]:
        """By field, in the form that is shortest to write out."""
        if self.has_candidate:
            return self.stated.solution.values
        if self.proof.statement.is_ode:
            from exactpde.certify.approximations import odes

            return odes.trees(self.document, self.proof)
        from exactpde.certify.approximations import poisson

        return poisson.trees(self.document, self.proof)

    @cached_property
    def solution(self) -> FormulaSolution:
        values = self.formulas if self.has_candidate else map(with_corners_apart, self.formulas)
        return replace(self.stated.solution, stored=list(values))
