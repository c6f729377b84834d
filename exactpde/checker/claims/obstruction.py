"""The claim `no-solution` for PDEs: a functional that is 0 on each left side and 1 on the data."""

from __future__ import annotations

from typing import Any

from exactpde.checker.claims import basis
from exactpde.checker.claims.matrix import Place, by_place, columns_of, rows_of
from exactpde.checker.core.polynomial import ONE, ZERO, Poly, total
from exactpde.checker.core.reading import record, table
from exactpde.checker.core.refusals import MalformedError, require
from exactpde.checker.numbers.substitution import substitute
from exactpde.checker.statement import Equation, Finding, Statement


def prove_no_solution(statement: Statement, solution: Any, witness: Any) -> Finding:
    statement.allow("surfaces", "space")
    record(solution, "the solution", ())
    if statement.space:
        record(statement.given["space"], "the space of this claim", ("degrees", "exponents"))
    if "dual" in table(witness, "the witness"):
        return _by_dual_vector(statement, record(witness, "the witness", ["dual"])["dual"])
    return _by_row(statement, record(witness, "the witness", ("row", "probe")))


def _by_row(statement: Statement, given: dict[str, Any]) -> Finding:
    """Apply a row of operators and then the probe, and take the value at the origin."""
    ring, probe = statement.ring, statement.ring.read(given["probe"])
    row = [probe * entry for entry in basis.read_row(statement, given["row"])]
    sources = [equation.source for equation in statement.equations]
    violation = statement.apply(basis.as_equation(statement, row), sources)
    at_origin = substitute(ring, violation, dict.fromkeys(ring.variables, ZERO))
    ring.require_equal(at_origin, ONE, "the functional on the right-hand sides")
    product = basis.combine(row, [basis.symbols(statement, e) for e in statement.equations])
    if statement.space is None:
        for name, symbol in zip(statement.unknowns, product):
            ring.require_equal(symbol, ZERO, f"the row times the operator on {name}")
        return Finding("no smooth function solves these equations")
    for exponent in statement.space.exponents:
        shifted = basis.shift(statement, product, exponent)
        found = basis.cells(statement, shifted, statement.space.degrees)
        require(all(cell[0] > 0 for cell in found), "the row does not annihilate the whole space")
    return Finding("no function in this space solves these equations")


def _by_dual_vector(statement: Statement, data: Any) -> Finding:
    """Show that the dual vector pairs to 1 with the sources, and to 0 with every left side.

    The left sides are those of each monomial of u, and of each condition's quotient w.
    """
    ring, rows = statement.ring, statement.equations + statement.surfaces
    if statement.space is None or any(statement.space.exponents) or ring.functions:
        raise MalformedError("a dual vector is for polynomials up to a degree")
    degrees = statement.space.degrees
    degrees = degrees + [_quotient_degree(statement, row, degrees) for row in statement.surfaces]
    dual = by_place(ring, ring.read_list(data, "dual", len(rows)))

    def paired(column: dict[Place, Poly]) -> Poly:
        return total(c * dual[place] for place, c in column.items() if place in dual)

    on_data = paired(by_place(ring, [row.source for row in rows]))
    ring.require_equal(on_data, ONE, "the dual vector on the data")
    names = statement.unknowns + ["a quotient"] * len(statement.surfaces)
    for (k, _), column in columns_of(
        statement, rows_of(statement), basis.places(statement, degrees)
    ):
        ring.require_equal(paired(column), ZERO, f"the dual vector on {names[k]}")
    return Finding(
        "no polynomial in this space solves the equations "
        "and leaves of each condition a multiple of its surface's polynomial"
    )


def _quotient_degree(statement: Statement, condition: Equation, degrees: list[int]) -> int:
    """Bound the degree of C u - g, and so that of its quotient by the surface's polynomial."""
    ring = statement.ring

    def degree(p: Poly) -> int:
        return max((sum(ring.powers(m)) for m in ring.coefficients(p)), default=-1)

    terms = (degree(c) + degrees[k] - sum(orders) for k, orders, c in condition.terms)
    return max([degree(condition.source), *terms])
