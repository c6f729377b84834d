"""A problem as the statement of a certificate, with expressions for polynomials."""

from __future__ import annotations

from typing import Any

from exactpde.algebra.field.expr import Expr
from exactpde.certify.write.encoding import RealForm
from exactpde.certify.write.naming import monomial_text
from exactpde.problems.equations import Equation, PointCondition, Vector
from exactpde.problems.problem import ODEProblem, PDEProblem, Problem
from exactpde.problems.questions import Cuboid, FindBasis, FindGeneral
from exactpde.problems.results import Family, NoSolutionWithinDegrees, Residual, Result, families_of


def equation_data(equation: Equation, problem: Problem) -> dict[str, Any]:
    operator: dict[str, dict[str, Expr]] = {}
    fields, variables = problem.fields, problem.variables
    for index, orders in sorted(equation.terms, key=lambda key: (-key[0], key[1]), reverse=True):
        derivative = monomial_text(variables, orders)
        operator.setdefault(fields[index], {})[derivative] = equation.terms[index, orders]
    return {"operator": operator, "source": RealForm(equation.source)}


def condition_data(condition: PointCondition) -> dict[str, Any]:
    readings = [
        {key: entry for key, entry in reading._asdict().items() if entry is not None}
        for reading in condition.readings
    ]
    return {"readings": readings, "value": condition.value}


def vector_data(problem: Problem, vector: Vector) -> dict[str, RealForm]:
    return dict(zip(problem.fields, map(RealForm, vector)))


def statement_data(problem: Problem, result: Result) -> dict[str, Any]:
    """The result adds what its claim is limited by: a space, a tolerance and assumptions."""
    data: dict[str, Any] = {
        "variables": problem.variables,
        "unknowns": problem.fields,
        "constants": [],
        "functions": [],
        "equations": [equation_data(equation, problem) for equation in problem.equations],
    }
    if isinstance(problem, ODEProblem):
        data["interval"] = problem.interval
        data["conditions"] = [condition_data(condition) for condition in problem.conditions]
        if problem.exceptional is not None:
            data["exceptional"] = problem.exceptional
    else:
        if problem.conditions:
            data["surfaces"] = [
                equation_data(condition.equation, problem) | {"surface": condition.surface}
                for condition in problem.conditions
            ]
        if families := families_of(result):
            data["space"] = _space_of_basis(problem, families)
        elif isinstance(result, NoSolutionWithinDegrees):
            data["space"] = _space(problem, result.degrees, result.exponents)
    if isinstance(result, Residual):
        data["tolerance"] = result.tolerance
    if result.positive:
        data["positive"] = result.positive
    return data


def _space_of_basis(problem: PDEProblem, families: list[Family]) -> dict[str, Any]:
    question, exponents = problem.question, [family.exponent for family in families]
    if isinstance(question, FindGeneral):
        parts = (part for family in families for element in family.elements for part in element)
        degree = max((part.degree() for part in parts), default=0)
        return _space(problem, [degree] * len(problem.fields), exponents) | {"general": True}
    space = _space(problem, problem.degrees, exponents)
    if isinstance(question, FindBasis) and question.lowest:
        space["lowest"] = question.lowest
    if isinstance(question, FindBasis) and (solid := question.solid):
        space["orthogonal"] = {"box": solid.ends} if isinstance(solid, Cuboid) else solid._asdict()
    return space


def _space(problem: Problem, degrees: list[int], exponents: Vector) -> dict[str, Any]:
    return {"degrees": dict(zip(problem.fields, degrees)), "exponents": exponents}
