"""A certificate together with the checker's proof of it."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import Any

from exactpde.algebra.expr import Expr
from exactpde.algebra.printing import text, zero_set_text
from exactpde.certify.reader import Reader
from exactpde.checker.reading import parse, read_bytes
from exactpde.checker.refusals import InconclusiveError, RefusalError, RejectedError
from exactpde.checker.verify import digest, verify
from exactpde.errors import ExactPDEError, InputError, LimitError, RefutedError, UndecidedError
from exactpde.problem import Problem, Solution


class Certified:
    """It exists only for certificates that the checker accepts."""

    def __init__(self, document: dict[str, Any]) -> None:
        self.proof = verify(document)
        self.document = document
        self.claim = self.proof.claim

    @classmethod
    def from_file(cls, path: Path) -> Certified:
        try:
            return cls(parse(read_bytes(path)))
        except RefusalError as refusal:
            error = RefutedError if isinstance(refusal, RejectedError) else InputError
            raise error(f"{refusal.verdict} {path}: {refusal}") from None

    @cached_property
    def digest(self) -> str:
        return digest(self.document["statement"])

    @cached_property
    def reader(self) -> Reader:
        return Reader(self.proof.statement)

    @property
    def formula(self) -> tuple[str, dict[str, Any]] | None:
        """The exact claim and its answer; an enclosure by elimination has none."""
        source = self.document["witness"] if self.claim == "enclosure" else self.document
        return (source["claim"], source["solution"]) if "claim" in source else None

    def read(self, reader: Reader | None = None) -> tuple[Problem, Solution]:
        """For an enclosure, the values are the midpoints and the rest is the exact formula."""
        reader = reader or self.reader
        claim, data = self.formula or ("solution", {})
        problem = reader.problem(claim)
        if self.claim == "enclosure" and claim == "solution":
            data = data | {"values": self.document["solution"]["midpoints"]}
        solution = reader.solution(problem, claim, data)
        solution.claim = self.claim
        if claim == "no-solution" and not problem.interval:
            solution.notes = [f"Proved: {self.proof.finding.meaning}."]
        if claim == "residual":
            solution.residual = [reader(entry) for entry in self.document["residual"]]
        if self.claim == "enclosure":
            problem.bits = int(self.document["witness"]["bits"])
        return problem, solution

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
            f"{zero_set_text(value)} != 0"
            for value in groups.values()
            if not any((value / p).rational() for p in positive)
        ]
        found += [f"{text(p / abs(p.num.coefficient(0)))} > 0" for p in positive]
        return list(dict.fromkeys(found))


def certify(document: dict[str, Any]) -> Certified:
    """Have the checker accept a certificate of our own, where a refusal is not the user's doing."""
    try:
        return Certified(document)
    except InconclusiveError as refusal:
        raise UndecidedError(f"{refusal}; narrower intervals or other values may help") from None
    except RefusalError as refusal:
        if "past the limit" in str(refusal):
            raise LimitError(f"the certificate cannot be checked: {refusal}") from None
        raise ExactPDEError(f"the checker refused the solver's answer: {refusal}") from None
