"""A certificate together with the checker's proof of it."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.readable import zero_set
from exactpde.algebra.forms.text import text
from exactpde.certify.rationals import rational
from exactpde.certify.read.reader import Reader
from exactpde.certify.read.results import read_result
from exactpde.certify.refusals import checking_our_own
from exactpde.certify.rounding import Ends
from exactpde.checker.claims.enclosure import read_intervals
from exactpde.checker.core.reading import parse, read_bytes
from exactpde.checker.core.refusals import (
    RefusalError,
    RejectedError,
)
from exactpde.checker.verify import ApproximationProof, Proof, digest, verify
from exactpde.errors import InputError, RefutedError
from exactpde.problems.problem import PDEProblem, Problem
from exactpde.problems.results import Enclosure, Outcome
from exactpde.progress import stage
from exactpde.symbolic import printing

if TYPE_CHECKING:
    from exactpde.certify.formulas.certified import CertifiedFormulas

Checked: TypeAlias = "Certified | CertifiedFormulas"


class Certified:
    """It exists only for certificates without nodes that the checker accepts."""

    def __init__(self, document: dict[str, Any], proof: Proof) -> None:
        self.document, self.proof, self.claim = document, proof, proof.claim

    def lines(self) -> list[str]:
        return self.proof.lines()

    @cached_property
    def digest(self) -> str:
        return digest(self.document["statement"])

    @cached_property
    def reader(self) -> Reader:
        return Reader(self.proof.statement)

    @property
    def is_eliminated(self) -> bool:
        """Whether this is an enclosure that has no exact answer behind it."""
        return self.claim == "enclosure" and self.document["witness"]["kind"] == "elimination"

    @cached_property
    def inner(self) -> tuple[str, dict[str, Any]]:
        """The exact claim and its answer. Midpoints stand in for an answer by elimination."""
        witness = self.document["witness"]
        if not self.is_eliminated:
            source = witness if self.claim == "enclosure" else self.document
            return source["claim"], source["solution"]
        midpoints, names = self.document["solution"]["midpoints"], self.proof.statement.unknowns
        data: dict[str, Any] = {"values": midpoints} if "blocks" in witness else {}
        numbers = count()
        for family in witness.get("families", ()):
            prefixes = [f"basis[{next(numbers)}]." for _ in family["free"]]
            elements = [{name: midpoints[prefix + name] for name in names} for prefix in prefixes]
            data.setdefault("basis", []).append(elements)
        return "solution" if "values" in data else "basis", data

    def intervals(self, part: str) -> dict[int, tuple[Ends, Ends]]:
        """The real and the imaginary interval of an enclosure, by the checker's monomial."""
        stated = self.document["solution"]["intervals"][part]
        return {
            monomial: ((rational(a), rational(b)), (rational(c), rational(d)))
            for monomial, ((a, b), (c, d)) in read_intervals(self.reader.ring, stated).items()
        }

    def read(self, reader: Reader | None = None) -> tuple[Problem, Outcome]:
        """For an enclosure, the values are the midpoints, and the rest is exact where it can be."""
        reader = reader or self.reader
        claim, data = self.inner
        problem = reader.problem(claim)
        if self.claim == "enclosure" and claim == "solution":
            data = data | {"values": self.document["solution"]["midpoints"]}
        result = read_result(reader, claim, data, self.document["residual"], self.is_eliminated)
        if claim == "no-solution" and isinstance(problem, PDEProblem):
            result = result.with_notes([f"Proved: {self.proof.finding.meaning}."])
        if self.claim == "enclosure":
            return replace(problem, bits=int(self.document["witness"]["bits"])), Enclosure(result)
        return problem, result

    @cached_property
    def assumptions(self) -> list[str]:
        """The checker's assumptions, with sines for its exponentials."""
        ring = self.proof.statement.ring
        definitions = (ring.generators[index] for index in ring.constants)
        divisors = [g.argument for g in definitions if g.kind == "reciprocal"]
        # Factors in the same exponentials read better together: sin(k), not its half angles.
        groups: dict[object, Expr] = {}
        for k, p in enumerate(p for p in divisors if ring.has_symbols(p)):
            value = self.reader(p)
            is_wave = all(g.kind in ("exp", "i") for g in value.generators())
            key = frozenset(g for g in value.generators() if g.kind == "exp") if is_wave else k
            groups[key] = groups[key] * value if key in groups else value
        positive = [self.reader(p) for p in self.proof.statement.positive]
        found = [
            f"{printing.text(zero_set(value))} != 0"
            for value in groups.values()
            if not any((value / p).rational() for p in positive)
        ]
        found += [f"{text(p / abs(p.num.coefficient(0)))} > 0" for p in positive]
        return list(dict.fromkeys(found))


def checked(document: Any) -> Checked:
    """A certificate of either version. The checker's refusals pass through."""
    with stage("checking the certificate"):
        proof = verify(document)
    if isinstance(proof, Proof):
        return Certified(document, proof)
    if isinstance(proof, ApproximationProof):
        from exactpde.certify.approximations.certified import CertifiedApproximation

        return CertifiedApproximation(document, proof)
    if proof.statement.is_ode:
        from exactpde.certify.odes.certified import CertifiedInterval

        return CertifiedInterval(document, proof)
    from exactpde.certify.formulas.certified import CertifiedFormulas

    return CertifiedFormulas(document, proof)


def checked_linear(document: Any) -> Certified:
    """For callers that deal in solved problems, such as tables."""
    if not isinstance(found := checked(document), Certified):
        raise RejectedError("it is about a formula that was given, and not a solved problem")
    return found


def load_certificate(path: Path) -> Checked:
    try:
        return checked(parse(read_bytes(path)))
    except RefusalError as refusal:
        error = RefutedError if isinstance(refusal, RejectedError) else InputError
        raise error(f"{refusal.verdict} {path}: {refusal}") from None


def certify(document: dict[str, Any]) -> Certified:
    with checking_our_own():
        return checked_linear(document)
