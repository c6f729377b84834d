"""A problem and its exact solution as a certificate."""

from __future__ import annotations

from typing import Any

from exactpde.algebra.field.expr import Expr
from exactpde.certify.write.encoding import Carrier, Encoder, RealForm, TowerGrewError
from exactpde.certify.write.identities import identities
from exactpde.certify.write.naming import as_data, monomial_text, name_definitions
from exactpde.checker.verify import FORMAT, VERSION
from exactpde.language.describe import condition_text, equation_text
from exactpde.problem import Equation, PointCondition, Problem, Solution, Vector

_LONGEST_ORIGIN = 200  # terms


def certificate(
    problem: Problem, solution: Solution, has_whole_angles: bool = False
) -> dict[str, Any]:
    """JSON data. `origin` is left empty: only a file needs it."""
    rows = len(problem.equations) + len(problem.surfaces) + len(problem.conditions)
    parts = {
        "statement": _statement(problem, solution),
        "solution": _solution(problem, solution),
        "residual": solution.residual or [problem.zero] * rows * (solution.claim == "solution"),
        "witness": {key: entry for key, entry in solution.witness.items() if key != "exponents"},
    }
    if problem.interval:
        from exactpde.certify.write import ode

        parts |= ode.certificate_parts(problem, solution)
    premises = problem.premises
    reciprocals = [value.inverse() for value in (*premises.nonzero, *premises.divisors)]
    while True:
        encoder = Encoder(problem.tower, problem.bits is not None, has_whole_angles)
        try:
            encoded = _encode(encoder, parts)
            _encode(encoder, reciprocals)  # their definitions are the assumptions "not zero"
            if known := identities(encoder, solution.substitutions):
                encoded["witness"]["identities"] = known
            encoder.require_current()
            break
        except TowerGrewError:
            continue
    definitions = encoder.definitions.values()
    constants, functions = name_definitions(definitions, problem.variables, problem.unknowns)
    data = as_data(encoded)
    data["statement"] |= {"constants": constants, "functions": functions}
    return {"format": FORMAT, "version": VERSION, "claim": solution.claim, **data, "origin": {}}


def _encode(encoder: Encoder, value: Any) -> Any:
    if isinstance(value, Expr):
        return encoder.plain(value)
    if isinstance(value, RealForm):
        return encoder.real(value.value)
    if isinstance(value, Carrier):
        return encoder.carrier(value.shape)
    if isinstance(value, dict):
        return {key: _encode(encoder, entry) for key, entry in value.items()}
    if isinstance(value, (list, tuple)):
        return [_encode(encoder, entry) for entry in value]
    return value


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


def _exponents(problem: Problem, solution: Solution) -> Vector:
    """Those of the space that the claim is about, if it is about one."""
    if solution.families is not None:
        return [family.exponent for family in solution.families]
    return [problem.zero] if "dual" in solution.witness else solution.witness.get("exponents", [])


def _statement(problem: Problem, solution: Solution) -> dict[str, Any]:
    data: dict[str, Any] = {
        "variables": problem.variables,
        "unknowns": problem.fields,
        "constants": [],
        "functions": [],
        "equations": [equation_data(equation, problem) for equation in problem.equations],
    }
    if problem.surfaces:
        data["surfaces"] = [
            equation_data(condition.equation, problem) | {"surface": condition.surface}
            for condition in problem.surfaces
        ]
    if problem.interval:
        data["interval"] = problem.interval
        data["conditions"] = [condition_data(condition) for condition in problem.conditions]
        if problem.exceptional is not None:
            data["exceptional"] = problem.exceptional
    if exponents := _exponents(problem, solution):
        degrees = dict(zip(problem.fields, problem.degrees or []))
        data["space"] = {"degrees": degrees, "exponents": exponents}
    if solution.claim == "residual":
        data["tolerance"] = problem.tolerance
    if solution.positive:
        data["positive"] = solution.positive
    return data


def _solution(problem: Problem, solution: Solution) -> dict[str, Any]:
    data: dict[str, Any] = {}
    if solution.values is not None:
        data["values"] = vector_data(problem, solution.values)
    if solution.families is not None:
        families = (family.elements for family in solution.families)
        data["basis"] = [[vector_data(problem, v) for v in elements] for elements in families]
    if solution.directions:
        data["directions"] = [vector_data(problem, vector) for vector in solution.directions]
    return data


def origin(problem: Problem, solution: Solution) -> dict[str, Any]:
    """For people. The text is the canonical one, so that equal problems give equal bytes."""
    found: dict[str, Any] = {"model": problem.model} if problem.model else {}
    sources = problem.data()
    if sum(len(source.num) for source in sources) <= _LONGEST_ORIGIN:
        found["problem"] = [equation_text(equation, problem) for equation in problem.equations]
        found["problem"] += [condition_text(c, problem) for c in problem.surfaces]
        found["problem"] += [condition_text(c, problem) for c in problem.conditions]
    return found | {"method": solution.method}
