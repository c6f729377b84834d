"""The claim `residual`: what the operator leaves of a given function has small coefficients."""

from __future__ import annotations

from itertools import combinations
from typing import Any

from gmpy2 import mpq

from exactpde.checker.bisection import establish
from exactpde.checker.existence import goal, nonzero
from exactpde.checker.polynomial import RADIX, ZERO, Poly, exponents
from exactpde.checker.reading import record
from exactpde.checker.refusals import MalformedError, require
from exactpde.checker.ring import Generator, Ring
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
        _require_independent(ring, list(coefficients))
        failure = f"residual {k}: the coefficient {{}} cannot be shown to be within the tolerance"
        for c in coefficients.values():
            if c.last() < 0:
                require(abs(c.coefficient(0)) <= tolerance, failure.format(ring.text(c)))
            else:
                goals.append(goal(ring, c, lambda box: box.norm().high <= tolerance**2, failure))
    establish(ring, goals)
    meaning = f"each coefficient of the stored function's residual is at most {tolerance} in size"
    return Finding(meaning, dict(zip(statement.unknowns, values)), residual)


def _is_plain(ring: Ring, g: Generator) -> bool:
    """Without a scale: exp(polynomial with no constant term), or a function of c + x or c - x."""
    if g.kind == "exp":
        return ring.is_polynomial(g.argument) and 0 not in ring.coefficients(g.argument)
    x = ring.power_product([1])
    is_shift = ring.is_constant(g.argument - x) or ring.is_constant(g.argument + x)
    return is_shift and g.kind not in ("cos", "sin")


def _require_independent(ring: Ring, monomials: list[int]) -> None:
    """A coefficient must not hide in a scaled function, or be spread over copies of one.

    Monomials that grow differently, in their exponential, their powers or their power of a
    logarithm, are linearly independent.
    """
    used = {k for monomial in monomials for k, _ in exponents(monomial) if k in ring.functions}
    for g in (ring.generators[k] for k in sorted(used)):
        require(_is_plain(ring, g), f"a residual cannot hold {g.label}")
    growths = set()
    for monomial in monomials:
        wave, logs, powers = 0, 0, dict.fromkeys(ring.variables, 0)
        for k, e in exponents(monomial):
            g = ring.generators[k]
            wave += e * RADIX**k if g.kind == "exp" else 0
            logs += e if g.kind == "log" else 0
            if g.kind == "variable":
                powers[k] += e
            elif g.kind in ("reciprocal", "radical"):
                powers[ring.variables[0]] += mpq(e, len(g.relation)) if g.relation else -e
        growths.add((wave, logs, *powers.values()))
    require(len(growths) == len(monomials), "two monomials of a residual may be dependent")
    for first, second in combinations(map(ring.exponent, sorted({g[0] for g in growths})), 2):
        rates = ring.coefficients(first - second).values()
        establish(ring, [nonzero(ring, next((c for c in rates if not ring.is_zero(c)), ZERO))])
