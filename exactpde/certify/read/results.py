"""The result that a certificate holds, without its witness."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from exactpde.certify.rationals import rational
from exactpde.certify.read.reader import Reader
from exactpde.problems.results import (
    Basis,
    Family,
    NoSolution,
    NoSolutionWithinDegrees,
    Residual,
    Result,
    Solution,
    SolutionWithBasis,
)


def read_result(
    reader: Reader,
    claim: str,
    data: dict[str, Any],
    residual: Sequence[dict[str, str]] = (),
    is_rounded: bool = False,
) -> Result:
    """The result for a claim other than `enclosure`, from its keys `solution` and `residual`."""
    statement, space = reader.statement, reader.statement.space
    values = reader.vector(data["values"]) if "values" in data else []
    directions = [reader.vector(entry) for entry in data.get("directions", [])]
    norms = [reader(norm) for norm in data.get("norms", [])]  # then there is only one family
    families = [
        Family(reader(exponent), [reader.vector(entry) for entry in elements], is_rounded, norms)
        for exponent, elements in zip(space.exponents if space else [], data.get("basis", []))
    ]
    positive = [reader(p) for p in statement.positive]
    if claim == "residual":
        left = [reader(entry) for entry in residual]
        return Residual(values, left, rational(statement.tolerance), positive=positive)
    if claim == "basis":
        return Basis(families, positive=positive)
    if families:
        return SolutionWithBasis(values, families=families, positive=positive)
    if reader.ring.domain and data.keys() != {"values"}:
        from exactpde.certify.read import ode

        return ode.read_result(reader, claim, data, values, directions, positive)
    if claim == "solution":
        return Solution(values, directions, positive=positive)
    if space:
        exponents = [reader(exponent) for exponent in space.exponents]
        return NoSolutionWithinDegrees(space.degrees, exponents, positive=positive)
    return NoSolution(positive=positive)
