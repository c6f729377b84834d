"""A problem and its result as a certificate."""

from __future__ import annotations

from typing import Any

from exactpde.algebra.field.expr import Expr
from exactpde.certify.write.encoding import Carrier, Encoder, RealForm, TowerGrewError
from exactpde.certify.write.identities import identities
from exactpde.certify.write.naming import as_data, name_definitions
from exactpde.certify.write.statement import statement_data, vector_data
from exactpde.certify.write.witnesses import replacements, witness_data
from exactpde.checker.verify import FORMAT, FORMULA_VERSION, VERSION
from exactpde.language.describe import condition_text, equation_text
from exactpde.problems.equations import Vector
from exactpde.problems.problem import ODEProblem, Problem
from exactpde.problems.questions import FindBasis
from exactpde.problems.results import (
    Outcome,
    Residual,
    Result,
    Solution,
    families_of,
    norms_of,
    values_of,
)
from exactpde.problems.witnesses import EliminationWitness

_LONGEST_ORIGIN = 200  # terms


def certificate(
    problem: Problem, outcome: Outcome, has_whole_angles: bool = False
) -> dict[str, Any]:
    """The certificate as JSON data. `origin` is left empty, because only a file needs it."""
    result = outcome.inner
    witness = witness_data(problem, result.witness)
    parts = {
        "statement": statement_data(problem, result),
        "solution": _answer_data(problem, result),
        "residual": _residual(problem, result),
        "witness": witness,
    }
    premises = problem.premises
    reciprocals = [value.inverse() for value in (*premises.nonzero, *premises.divisors)]
    while True:
        encoder = Encoder(problem.tower, bool(problem.bits), has_whole_angles)
        try:
            encoded = _encode(encoder, parts)
            _encode(encoder, reciprocals)  # their definitions are the assumptions "not zero"
            if known := identities(encoder, replacements(problem, result.witness)):
                encoded["witness"]["identities"] = known
            encoder.require_current()
            break
        except TowerGrewError:
            continue
    definitions = encoder.definitions.values()
    constants, functions = name_definitions(definitions, problem.variables, problem.unknowns)
    data = as_data(encoded)
    data["statement"] |= {"constants": constants, "functions": functions}
    version = FORMULA_VERSION if _needs_version_2(problem, result) else VERSION
    return {"format": FORMAT, "version": version, "claim": outcome.claim, **data, "origin": {}}


def _needs_version_2(problem: Problem, result: Result) -> bool:
    """A proof that there is no solution says nothing about the kind of basis that was asked for."""
    if isinstance(problem, ODEProblem):
        return False
    return problem.needs_version_2 if families_of(result) else not problem.has_constant_coefficients


def _encode(encoder: Encoder, value: Any) -> Any:
    if type(value) is str:
        return value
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


def _answer_data(problem: Problem, result: Result) -> dict[str, Any]:
    if isinstance(problem, ODEProblem):
        from exactpde.certify.write import ode

        return ode.answer_data(problem, result)
    data: dict[str, Any] = {}
    if values := values_of(result):
        data["values"] = vector_data(problem, values)
    if families := families_of(result):
        data["basis"] = [[vector_data(problem, v) for v in family.elements] for family in families]
        if isinstance(problem.question, FindBasis) and problem.question.solid:
            data["norms"] = norms_of(result)
    if isinstance(result, Solution) and result.directions:
        data["directions"] = [vector_data(problem, vector) for vector in result.directions]
    return data


def _residual(problem: Problem, result: Result) -> Vector:
    if isinstance(result, Residual):
        return result.residual
    if isinstance(result.witness, EliminationWitness):
        return result.witness.residual
    rows = len(problem.equations) + len(problem.conditions)
    return [problem.zero] * rows if isinstance(result, Solution) else []


def origin(problem: Problem, result: Result) -> dict[str, Any]:
    """The problem for people to read, in canonical text: equal problems give equal bytes."""
    found: dict[str, Any] = {"model": problem.model} if problem.model else {}
    sources = problem.data()
    if sum(len(source.num) for source in sources) <= _LONGEST_ORIGIN:
        found["problem"] = [equation_text(equation, problem) for equation in problem.equations]
        found["problem"] += [condition_text(c, problem) for c in problem.conditions]
    return found | {"method": result.method}
