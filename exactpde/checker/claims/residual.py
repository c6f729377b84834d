"""The claim `residual`: for the stored function u, B u - f has small coefficients."""

from __future__ import annotations

from typing import Any

from exactpde.checker.claims.normal_form import bounded_coefficients, require_remainder
from exactpde.checker.claims.solution import sides
from exactpde.checker.core.polynomial import ZERO, Poly
from exactpde.checker.core.reading import record
from exactpde.checker.core.refusals import MalformedError, RejectedError
from exactpde.checker.numbers.bisection import establish
from exactpde.checker.numbers.existence import goal
from exactpde.checker.statement import Finding, Statement


def prove_residual(
    statement: Statement, solution: Any, witness: Any, stored: list[Poly]
) -> Finding:
    statement.allow("surfaces", "tolerance")
    values = statement.vector(record(solution, "the solution", ["values"])["values"], "values")
    hints = record(witness, "the witness", ["surfaces"] * bool(statement.surfaces))
    entries = hints.get("surfaces", [])
    residual = [left - right for _, left, right in sides(statement, values, entries)]
    finding = bound_residual(statement, values, residual, stored)
    rows = zip(stored[len(statement.equations) :], statement.surfaces, entries)
    for k, (part, condition, entry) in enumerate(rows, len(statement.equations) + 1):
        if part:
            lead = require_remainder(statement.ring, part, condition.surface or ZERO, entry)
            finding.meaning += f"; its surface is used to take {lead} out of residual {k}"
    return finding


def bound_residual(
    statement: Statement, values: list[Poly], residual: list[Poly], stored: list[Poly]
) -> Finding:
    """Bound the stored residual, which `verify` compares with the one that was computed."""
    ring, tolerance = statement.ring, statement.tolerance
    if tolerance is None or tolerance < 0 or ring.has_symbols(*stored):
        raise MalformedError("a residual needs a tolerance that is not negative, and no symbols")
    goals = []
    for k, part in enumerate(stored, 1):
        failure = f"residual {k}: the coefficient {{}} cannot be shown to be within the tolerance"
        for c in bounded_coefficients(ring, part):
            if c.last() >= 0:
                goals.append(goal(ring, c, lambda box: box.norm().high <= tolerance**2, failure))
            elif abs(c.coefficient(0)) > tolerance:
                raise RejectedError(failure.format(ring.text(c)))
    establish(ring, goals)
    meaning = f"each coefficient of the stored function's residual is at most {tolerance} in size"
    return Finding(meaning, dict(zip(statement.unknowns, values)), residual)
