"""The claim `residual`: what the operator leaves of a given function has small coefficients."""

from __future__ import annotations

from itertools import combinations
from typing import Any

from exactpde.checker.existence import goal, nonzero
from exactpde.checker.numeric import establish
from exactpde.checker.polynomial import ONE, RADIX, ZERO, Poly, exponents
from exactpde.checker.reading import record
from exactpde.checker.refusals import MalformedError, require, within
from exactpde.checker.ring import Ring
from exactpde.checker.solution import sides
from exactpde.checker.statement import Finding, Statement


def prove_residual(
    statement: Statement, solution: Any, witness: Any, stored: list[Poly]
) -> Finding:
    statement.allow("surfaces", "tolerance")
    values = statement.vector(record(solution, "the solution", ["values"])["values"], "values")
    hints = record(witness, "the witness", ["surfaces"] * bool(statement.surfaces))
    compared = sides(statement, values, hints.get("surfaces", []))
    return bound_residual(statement, values, [left - right for _, left, right in compared], stored)


def bound_residual(
    statement: Statement, values: list[Poly], residual: list[Poly], stored: list[Poly]
) -> Finding:
    """Bound the stored residual, which `verify` compares with the one that was computed."""
    ring, tolerance = statement.ring, statement.tolerance
    if tolerance is None or tolerance < 0 or ring.has_symbols(*stored):
        raise MalformedError("a residual needs a tolerance that is not negative, and no symbols")
    goals = []
    for k, part in enumerate(stored, 1):
        coefficients = ring.coefficients(part)
        _require_plain_monomials(ring, list(coefficients))
        failure = f"residual {k}: the coefficient {{}} cannot be shown to be within the tolerance"
        for c in coefficients.values():
            if c.last() < 0:
                require(abs(c.coefficient(0)) <= tolerance, failure.format(ring.text(c)))
            else:
                goals.append(goal(ring, c, lambda box: box.norm().high <= tolerance**2, failure))
    establish(ring, goals)
    meaning = f"each coefficient of the stored function's residual is at most {tolerance} in size"
    return Finding(meaning, dict(zip(statement.unknowns, values)), residual)


def _require_plain_monomials(ring: Ring, monomials: list[int]) -> None:
    """A coefficient must not hide in a scaled function, or be spread over copies of one."""
    used = {k for monomial in monomials for k, _ in exponents(monomial) if k in ring.functions}
    others = [ring.generators[k] for k in used if ring.generators[k].kind != "exp"]
    for g in (ring.generators[k] for k in used):
        terms = ring.coefficients(g.argument)
        is_monic = set(terms) <= {0, *ring.power_product([1]).terms} and any(
            ring.is_zero(ring.derivative(g.argument, ring.variables[0]) - sign)
            for sign in (ONE, -ONE)
        )
        is_plain = 0 not in terms if g.kind == "exp" else is_monic and g.kind not in ("cos", "sin")
        require(is_plain and ring.is_polynomial(g.argument), f"a residual cannot hold {g.label}")
    kinds = [(g.kind, len(g.relation)) for g in others]
    require(len(set(kinds)) == len(kinds), "a residual has two functions of one kind")
    exponentials = {k for k in used if ring.generators[k].kind == "exp"}
    waves = {sum(e * RADIX**k for k, e in exponents(m) if k in exponentials) for m in monomials}
    within("work", 1000 * len(waves) ** 2, "the number of exponentials")
    for first, second in combinations(sorted(waves), 2):
        rates = ring.coefficients(ring.exponent(first - second)).values()
        establish(ring, [nonzero(ring, next((c for c in rates if not ring.is_zero(c)), ZERO))])
