"""The one place that accepts a certificate."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from hashlib import sha256
from typing import TYPE_CHECKING, Any

from exactpde.checker import describe
from exactpde.checker.claims import basis, obstruction, residual, solution
from exactpde.checker.claims.enclosure import prove_enclosure
from exactpde.checker.core.budget import metered
from exactpde.checker.core.polynomial import Poly
from exactpde.checker.core.reading import array, record, table, word
from exactpde.checker.core.refusals import InconclusiveError, PastLimitError, expect
from exactpde.checker.numbers.substitution import read_identities
from exactpde.checker.statement import Finding, Statement

if TYPE_CHECKING:
    from gmpy2 import mpq

    from exactpde.checker.bounds.claim import Estimate
    from exactpde.checker.formulas.statement import Finding as FormulaFinding
    from exactpde.checker.formulas.statement import Statement as FormulaStatement

FORMAT, VERSION, FORMULA_VERSION = "exactpde-certificate", 1, 2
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

    def lines(self, is_full: bool = False) -> list[str]:
        """Say what was established, for people."""
        self.statement.ring.is_brief = not is_full
        lines = describe.lines(self.statement, self.is_operator, self.residual, self.finding)
        return [*lines, f"statement digest {digest(self.statement.given)}"]

    def assumptions(self) -> list[str]:
        return describe.assumptions(self.statement)


@dataclass
class FormulaProof:
    """The same for a statement with nodes, which only version 2 has."""

    claim: str
    statement: FormulaStatement
    finding: FormulaFinding

    @property
    def values(self) -> Mapping[str, int]:
        return self.finding.values

    def lines(self, is_full: bool = False) -> list[str]:
        from exactpde.checker.formulas import describing

        lines = describing.lines(self.statement, self.finding, not is_full)
        return [*lines, f"statement digest {digest(self.statement.given)}"]

    def assumptions(self) -> list[str]:
        from exactpde.checker.formulas import describing

        return describing.assumptions(self.statement)


@dataclass
class ApproximationProof(FormulaProof):
    estimate: Estimate
    bounds: dict[str, list[mpq]]  # as they are claimed, for each unknown and its derivatives

    def lines(self, is_full: bool = False) -> list[str]:
        from exactpde.checker.bounds import describing

        parts = self.statement, self.finding, self.estimate, self.bounds
        lines = describing.lines(*parts, is_brief=not is_full)
        return [*lines, f"statement digest {digest(self.statement.given)}"]


@metered()
def verify(document: Any) -> Proof | FormulaProof:
    """Meet every obligation of a parsed certificate, or raise a RefusalError."""
    try:
        given = table(document, "a certificate")
        expect(given.get("format") == FORMAT, "this is not an exactpde certificate")
        version = given.get("version")
        is_known = type(version) is int and version in (VERSION, FORMULA_VERSION)
        expect(is_known, "unknown version: this checker reads versions 1 and 2")
        record(given, "the certificate", _KEYS)
        table(given["origin"], "origin")
        has_nodes = version != VERSION and "nodes" in table(given["statement"], "the statement")
        return _verify_formulas(given) if has_nodes else _verify_linear(given, version != VERSION)
    except ArithmeticError:
        raise InconclusiveError("a number has no finite enclosure") from None
    except RecursionError:
        raise PastLimitError("the certificate is past the limit on nesting") from None


def _verify_linear(given: dict[str, Any], is_version_2: bool) -> Proof:
    claim = word(given["claim"], "claim", "solution|basis|no-solution" if is_version_2 else _CLAIMS)
    statement = Statement(given["statement"], is_version_2)
    ring, witness = statement.ring, table(given["witness"], "the witness")
    read_identities(ring, witness.pop("identities", []))
    stored = ring.read_list(given["residual"], "the residual")
    finding = _prove(statement, stored, claim, given["solution"], witness)
    count = len(finding.residual)
    expect(len(stored) == count, f"the residual must have {count} entries, not {len(stored)}")
    for k, (computed, kept) in enumerate(zip(finding.residual, stored), 1):
        ring.require_equal(computed, kept, f"residual {k}")
    is_operator = {claim, witness.get("claim")} & {"green", "factors"}
    return Proof(claim, statement, finding, bool(is_operator), stored * (claim == "residual"))


def _verify_formulas(given: dict[str, Any]) -> FormulaProof:
    from exactpde.checker.formulas import claim, forms, statement

    stated = statement.Statement(given["statement"])
    claims = "solution|approximation" + "|no-solution|green" * stated.is_ode
    name = word(given["claim"], "claim for this statement", claims)
    if name == "approximation":
        return _verify_approximation(given, stated)
    count = (len(stated.equations) + len(stated.conditions)) * (name != "no-solution")
    stored = array(given["residual"], "the residual", count)
    expect(all(entry == "0" for entry in stored), "each residual of a solution must be 0")
    with forms.fresh_atoms():
        if stated.is_ode:
            from exactpde.checker.formulas.odes import Prover

            prover = Prover(stated, name, given["solution"], given["witness"])
            return FormulaProof(name, stated, prover.prove())
        return FormulaProof(name, stated, claim.prove(stated, given["solution"], given["witness"]))


def _verify_approximation(given: dict[str, Any], stated: FormulaStatement) -> ApproximationProof:
    from exactpde.checker.bounds import claim, odes, poisson
    from exactpde.checker.formulas import forms, statement

    with forms.fresh_atoms():
        read = claim.Given(stated, given["solution"], given["witness"])
        estimate = odes.estimate(read) if stated.is_ode else poisson.estimate(read)
    bounds = claim.require_bounds(estimate, given["solution"]["bounds"], given["residual"])
    finding = statement.Finding(read.values, breaks=estimate.breaks)
    return ApproximationProof("approximation", stated, finding, estimate, bounds)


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
