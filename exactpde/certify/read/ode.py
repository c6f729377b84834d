"""The answer to an ODE boundary problem, read from a certificate that the checker accepted."""

from __future__ import annotations

from typing import Any

from exactpde.algebra.calculus.operators import Operator, Term
from exactpde.certify.read.reader import Reader
from exactpde.problems.equations import Vector
from exactpde.problems.results import (
    Compatibility,
    CompleteSolution,
    FactorProblem,
    Factors,
    GreenOperator,
    InadmissibleSource,
    Result,
    SolutionWithCompatibility,
)
from exactpde.solvers.ode.setting import functional_of


def read_result(
    reader: Reader,
    claim: str,
    data: dict[str, Any],
    values: Vector,
    directions: list[Vector],
    positive: Vector,
) -> Result:
    """Add what only a boundary problem's answer has to the parts that are read already."""
    if claim == "factors":
        left, right = (_read_factor(reader, entry) for entry in data["factors"])
        return Factors(left, right, positive=positive)
    projection = [reader(entry) for entry in data.get("projection", [])]
    entries = data.get("compatibility", [])
    functionals = [_read_functional(reader, entry) for entry in entries]
    compatibility = [Compatibility(f, reader(e["value"])) for f, e in zip(functionals, entries)]
    if claim == "no-solution":
        return InadmissibleSource(compatibility, reader(data["found"]), positive=positive)
    if claim == "green":
        green, boundary = _read_green(reader, data["green"]), reader(data["boundary"])
        return GreenOperator(green, boundary, compatibility, projection, positive=positive)
    if "directions" not in data:
        return SolutionWithCompatibility(values, compatibility=compatibility, positive=positive)
    return CompleteSolution(
        values,
        directions,
        compatibility=compatibility,
        projection=projection,
        positive=positive,
    )


def _read_factor(reader: Reader, data: Any) -> FactorProblem:
    statement = reader.statement
    return FactorProblem(
        reader.equation(statement.equation({"operator": data["operator"], "source": {}})),
        [reader.condition(statement.condition(c)) for c in data["conditions"]],
    )


def _read_functional(reader: Reader, data: Any) -> Operator:
    if not data["readings"]:
        return Operator(reader.tower)
    return functional_of(reader.condition(reader.statement.condition(data)).readings)


def _read_green(reader: Reader, data: Any) -> Operator:
    start = reader(reader.ring.domain[0])
    summands = [Operator.integral(reader(data["jump"]), start)]
    for piece in data["pieces"]:
        summands.append(
            Operator.integral(reader(piece["x<=xi"]), start, end := reader(piece["end"]))
        )
        start = end
    terms = [
        Term(reader(term["point"]), int(term["order"]), reader(term["coefficient"]))
        for term in data["terms"]
    ]
    return Operator.sum(reader.tower, [*summands, Operator(reader.tower, terms)])
