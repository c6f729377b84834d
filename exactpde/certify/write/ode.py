"""The answers to ODE boundary problems as the data of a certificate."""

from __future__ import annotations

from typing import Any

from exactpde.algebra.calculus.operators import INTEGRAL, Operator, Term
from exactpde.algebra.field.expr import Expr
from exactpde.certify.write.encoding import RealForm
from exactpde.certify.write.statement import condition_data, equation_data, vector_data
from exactpde.problems.equations import PointCondition
from exactpde.problems.problem import ODEProblem
from exactpde.problems.results import (
    CompleteSolution,
    Factors,
    GreenOperator,
    InadmissibleSource,
    Residual,
    Result,
    Solution,
    compatibility_of,
)
from exactpde.problems.witnesses import Calculus
from exactpde.solvers.ode import green_function
from exactpde.solvers.ode.setting import readings_of


def answer_data(problem: ODEProblem, result: Result) -> dict[str, Any]:
    """The key `solution`, with expressions for polynomials."""
    data: dict[str, Any] = {}
    if compatibility := compatibility_of(result):
        data["compatibility"] = [
            condition_data(PointCondition(readings_of(functional), value))
            for functional, value in compatibility
        ]
    match result:
        case InadmissibleSource():
            data["found"] = result.found
        case GreenOperator():
            data["green"] = _green_data(result.operator, problem)
            data["boundary"] = RealForm(result.boundary)
        case Solution() | Residual():
            data["values"] = vector_data(problem, result.values)
        case Factors():
            data["factors"] = [
                {
                    "operator": equation_data(factor.equation, problem)["operator"],
                    "conditions": [condition_data(condition) for condition in factor.conditions],
                }
                for factor in (result.left, result.right)
            ]
    if isinstance(result, CompleteSolution | GreenOperator) and result.projection:
        data["projection"] = list(map(RealForm, result.projection))
    if isinstance(result, CompleteSolution):
        data["directions"] = [vector_data(problem, vector) for vector in result.directions]
    return data


def calculus_data(problem: ODEProblem, calculus: Calculus) -> dict[str, Any]:
    """The antiderivatives in the key `witness`, if there are any."""
    operators = [_operator_data(a, problem.interval[0]) for a in calculus.antiderivatives]
    pools = {"primitives": calculus.primitives, "antiderivatives": operators}
    return {key: pool for key, pool in pools.items() if pool}


def _term_data(term: Term) -> dict[str, Any]:
    place: dict[str, Any] = {} if term.point is None else {"point": term.point}
    if term.order == INTEGRAL:
        return place | {"kernel": term.coefficient}
    return place | {"order": term.order, "coefficient": RealForm(term.coefficient)}


def _operator_data(operator: Operator, start: Expr) -> list[Any]:
    values = [term for term in operator.terms if term.order != INTEGRAL]
    integrals = [Term(end, INTEGRAL, kernel) for end, kernel in operator.integrals(start)]
    return [_term_data(term) for term in values + integrals]


def _green_data(green: Operator, problem: ODEProblem) -> dict[str, Any]:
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
