"""The answers to ODE boundary problems in a certificate, written and read back."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from exactpde.algebra.calculus.operators import INTEGRAL, Operator, Term
from exactpde.algebra.field.expr import Expr
from exactpde.certify.write.encoding import RealForm
from exactpde.certify.write.writer import condition_data, equation_data, vector_data
from exactpde.errors import RefutedError
from exactpde.problem import BoundaryProblem, PointCondition, Problem, Solution
from exactpde.solvers.ode import green_function
from exactpde.solvers.ode.setting import functional_of, readings_of

if TYPE_CHECKING:
    from exactpde.certify.read.reader import Reader


def certificate_parts(problem: Problem, solution: Solution) -> dict[str, Any]:
    """The keys `solution` and `witness`, with expressions for polynomials."""
    witness = dict(solution.witness)
    answer: dict[str, Any] = {}
    if problem.interval and "antiderivatives" in witness:
        start = problem.interval[0]
        witness["antiderivatives"] = [_operator_data(a, start) for a in witness["antiderivatives"]]
    if solution.compatibility is not None:
        answer["compatibility"] = [
            condition_data(PointCondition(readings_of(functional), value))
            for functional, value in zip(solution.compatibility, witness.pop("required"))
        ]
    if "found" in witness:
        answer["found"] = witness.pop("found")
    if solution.green is not None:
        answer["green"] = _green_data(solution.green, problem)
        answer["boundary"] = RealForm(witness.pop("boundary"))
    if solution.values is not None:
        answer["values"] = vector_data(problem, solution.values)
    if solution.projection is not None:
        answer["projection"] = list(map(RealForm, solution.projection))
    if solution.directions is not None:
        answer["directions"] = [vector_data(problem, vector) for vector in solution.directions]
    if solution.factors is not None:
        answer["factors"] = [
            {
                "operator": equation_data(factor.equation, problem)["operator"],
                "conditions": [condition_data(condition) for condition in factor.conditions],
            }
            for factor in solution.factors
        ]
    return {"solution": answer, "witness": witness}


def _term_data(term: Term) -> dict[str, Any]:
    place: dict[str, Any] = {} if term.point is None else {"point": term.point}
    if term.order == INTEGRAL:
        return place | {"kernel": term.coefficient}
    return place | {"order": term.order, "coefficient": RealForm(term.coefficient)}


def _operator_data(operator: Operator, start: Expr) -> list[Any]:
    values = [term for term in operator.terms if term.order != INTEGRAL]
    integrals = [Term(end, INTEGRAL, kernel) for end, kernel in operator.integrals(start)]
    return [_term_data(term) for term in values + integrals]


def _green_data(green: Operator, problem: Problem) -> dict[str, Any]:
    pieces = green_function.pieces(green, green_function.breaks(problem))
    # The reader of an enclosure meets these coefficients; in exact mode the short form is best.
    form: Any = RealForm if problem.bits else lambda value: value
    return {
        "jump": form(green.coefficient(None, INTEGRAL)),
        "pieces": [
            {"end": below.end, below.side: form(below.value), above.side: form(above.value)}
            for below, above in zip(pieces[::2], pieces[1::2])
        ],
        "terms": [_term_data(term) for term in green_function.point_terms(green)],
    }


def read_solution(reader: Reader, problem: Problem, solution: Solution, data: Any) -> None:
    """Fill in the parts that only a boundary problem's answer has."""
    if "projection" in data:
        solution.projection = [reader(entry) for entry in data["projection"]]
    if "compatibility" in data:
        solution.compatibility = [_read_functional(reader, e) for e in data["compatibility"]]
        solution.witness["required"] = [reader(entry["value"]) for entry in data["compatibility"]]
    if "found" in data:
        solution.witness["found"] = reader(data["found"])
    if "green" in data:
        solution.green = _read_green(reader, data["green"])
        solution.witness["boundary"] = reader(data["boundary"])
    if "factors" in data:
        statement = reader.statement
        solution.factors = [
            BoundaryProblem(
                reader.equation(statement.equation({"operator": entry["operator"], "source": {}})),
                [reader.condition(statement.condition(c)) for c in entry["conditions"]],
            )
            for entry in data["factors"]
        ]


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


def is_candidate(problem: Problem, solution: Solution) -> bool:
    """Whether the Green's operator is the one that the problem proposes."""
    if problem.green_candidate is None or problem.interval is None:
        return False
    try:
        return solution.green == green_function.operator_of(
            problem.green_candidate, problem.interval
        )
    except RefutedError:
        return False
