"""The one place that accepts a certificate."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import partial
from hashlib import sha256
from typing import Any

from exactpde.checker import describe
from exactpde.checker.claims import basis, obstruction, residual, solution
from exactpde.checker.claims.enclosure import prove_enclosure
from exactpde.checker.core.budget import metered
from exactpde.checker.core.polynomial import Poly
from exactpde.checker.core.reading import record, table, word
from exactpde.checker.core.refusals import InconclusiveError, PastLimitError, expect
from exactpde.checker.numbers.substitution import read_identities
from exactpde.checker.statement import Finding, Statement

FORMAT, VERSION = "exactpde-certificate", 1
_KEYS = ("format", "version", "claim", "statement", "solution", "residual", "witness", "origin")
_CLAIMS = "solution|enclosure|residual|basis|no-solution|green|factors"


def digest(statement: Any) -> str:
    """Name a statement by a hash that does not depend on spacing or on the order of keys."""
    return sha256(json.dumps(statement, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


@dataclass
class Proof:
    claim: str
    statement: Statement
    finding: Finding
    is_operator: bool  # whether the claim is about every right-hand side
    residual: list[Poly]  # the one whose coefficients are bounded, if that is the claim

    def lines(self) -> list[str]:
        """Say what was established, for people."""
        lines = describe.lines(self.statement, self.is_operator, self.residual, self.finding)
        return [*lines, f"statement digest {digest(self.statement.given)}"]


@metered()
def verify(document: Any) -> Proof:
    """Meet every obligation of a parsed certificate, or raise a RefusalError."""
    try:
        given = table(document, "a certificate")
        expect(given.get("format") == FORMAT, "this is not an exactpde certificate")
        version = given.get("version")
        is_known = type(version) is int and version == VERSION
        expect(is_known, f"unknown version: this checker reads version {VERSION}")
        record(given, "the certificate", _KEYS)
        table(given["origin"], "origin")
        claim = word(given["claim"], "claim", _CLAIMS)
        statement = Statement(given["statement"])
        ring, witness = statement.ring, table(given["witness"], "the witness")
        read_identities(ring, witness.pop("identities", []))
        stored = ring.read_list(given["residual"], "the residual")
        finding = _prove(statement, stored, claim, given["solution"], witness)
        count = len(finding.residual)
        expect(len(stored) == count, f"the residual must have {count} entries, not {len(stored)}")
        for k, (computed, kept) in enumerate(zip(finding.residual, stored), 1):
            ring.require_equal(computed, kept, f"residual {k}")
    except ArithmeticError:
        raise InconclusiveError("a number has no finite enclosure") from None
    except RecursionError:
        raise PastLimitError("the certificate is past the limit on nesting") from None
    is_operator = {claim, witness.get("claim")} & {"green", "factors"}
    return Proof(claim, statement, finding, bool(is_operator), stored * (claim == "residual"))


def _prove(
    statement: Statement, stored: list[Poly], claim: str, answer: Any, witness: Any
) -> Finding:
    if claim == "enclosure":
        return prove_enclosure(statement, answer, witness, partial(_prove, statement, stored))
    if statement.ring.domain:
        from exactpde.checker.claims import ode

        return ode.prove(statement, claim, answer, witness, stored)
    if claim == "residual":
        return residual.prove_residual(statement, answer, witness, stored)
    claims = {
        "solution": solution.prove_solution,
        "basis": basis.prove_basis,
        "no-solution": obstruction.prove_no_solution,
    }
    expect(claim in claims, f"the claim {claim} needs an interval")
    return claims[claim](statement, answer, witness)
