"""The claim `solution` for PDEs: apply the operator, and see that nothing is left."""

from __future__ import annotations

from typing import Any

from exactpde.checker.claims import basis
from exactpde.checker.core.polynomial import ZERO, Poly
from exactpde.checker.core.reading import array, record, table, word
from exactpde.checker.core.refusals import expect
from exactpde.checker.core.ring import Ring
from exactpde.checker.numbers.substitution import substitute
from exactpde.checker.statement import Equation, Finding, Statement


def sides(statement: Statement, values: list[Poly], entries: Any) -> list[tuple[str, Poly, Poly]]:
    """Give a name and two sides for each equation and condition. It holds if they are equal."""
    found = [
        (f"equation {k}", statement.apply(equation, values), equation.source)
        for k, equation in enumerate(statement.equations, 1)
    ]
    witnesses = array(entries, "the witness for the surfaces", len(statement.surfaces))
    for k, (condition, entry) in enumerate(zip(statement.surfaces, witnesses), 1):
        left = statement.apply(condition, values)
        found.append((f"condition {k}", *_on_surface(statement.ring, condition, left, entry)))
    return found


def _on_surface(ring: Ring, condition: Equation, left: Poly, entry: Any) -> tuple[Poly, Poly]:
    """Use the witness to turn a condition on a surface into sides that must agree everywhere."""
    surface = condition.surface or ZERO
    if "quotient" in table(entry, "a surface's witness"):
        quotient = ring.read(record(entry, "a surface's witness", ["quotient"])["quotient"])
        return left - surface * quotient, condition.source
    # The variable equals its image wherever the surface's polynomial vanishes.
    given = record(entry, "a surface's witness", ("variable", "image", "factor"))
    index, image = ring.index(word(given["variable"], "variable")), ring.read(given["image"])
    expect(index in ring.variables, "a plane must be solved for a variable")
    multiple = ring.read(given["factor"]) * surface
    ring.require_equal(Poly.generator(index) - image, multiple, "the solved plane")
    at = {index: image}
    return substitute(ring, left, at), substitute(ring, condition.source, at)


def prove_solution(statement: Statement, solution: Any, witness: Any) -> Finding:
    statement.allow("space" if statement.space else "surfaces")
    has_directions = "directions" in table(solution, "the solution")
    keys = basis.keys(statement.space) if statement.space else ["directions"] * has_directions
    given = record(solution, "the solution", ("values", *keys))
    proof = ["completeness"] if statement.space else keys
    hints = record(witness, "the witness", ["surfaces"] * bool(statement.surfaces) + proof)
    values = statement.vector(given["values"], "values")
    compared = sides(statement, values, hints.get("surfaces", []))
    for what, left, right in compared:
        statement.ring.require_equal(left, right, what)
    meaning = "the stored solution satisfies these exactly"
    finding = Finding(meaning, dict(zip(statement.unknowns, values)), [ZERO] * len(compared))
    if statement.space:
        for k, name in enumerate([] if statement.space.is_general else statement.unknowns):
            basis.require_in_space(statement.ring, statement.space, k, values[k], name)
        family = basis.prove_families(statement, given, hints["completeness"])
    elif has_directions:
        family = _prove_directions(statement, given["directions"], hints["directions"])
    else:
        return finding
    parts = finding.parts | family.parts
    return Finding(f"{meaning}; {family.meaning}", parts, finding.residual, family.norms)


def _prove_directions(statement: Statement, data: Any, entries: Any) -> Finding:
    ring = statement.ring
    vectors = [statement.vector(entry, "a direction") for entry in array(data, "directions")]
    for k, (vector, entry) in enumerate(zip(vectors, array(entries, "directions", len(vectors)))):
        for what, left, _ in sides(statement, vector, entry):
            ring.require_equal(left, ZERO, f"direction {k}, {what}")
    basis.require_echelon(statement, vectors, [0] * len(statement.unknowns))
    meaning = f"{len(vectors)} independent directions solve the homogeneous problem"
    return Finding(meaning, basis.named_parts(statement, vectors))
