"""The solution for one source, the proof that there is none, and the Green's operator."""

from __future__ import annotations

from typing import Any

from exactpde.algebra.calculus.integration import NoAntiderivativeError
from exactpde.algebra.calculus.operators import Operator
from exactpde.algebra.field.expr import Expr
from exactpde.errors import UndecidedError
from exactpde.problem import Solution
from exactpde.solvers.ode.boundary import Analysis, Relation
from exactpde.solvers.ode.setting import Setting, dot, readings_of


def solution(setting: Setting) -> Solution:
    analysis, source = Analysis(setting), setting.problem.equations[0].source
    if setting.exceptional:
        analysis.require_complement()
    try:
        if refusal := _violation(analysis, source):
            return refusal
        particular = analysis.system.particular(source)
        reached = setting.measure(setting.conditions, particular)
    except NoAntiderivativeError as error:
        raise UndecidedError(
            f'{error}; find = "green" gives the solution for any source as an integral'
        ) from None
    correction, projection = analysis.fitted([g - b for g, b in zip(setting.values, reached)])
    return unique_solution(analysis, particular + correction, projection, "variation of constants")


def unique_solution(analysis: Analysis, u: Expr, projection: list[Expr], method: str) -> Solution:
    """The claim that these, with the free directions, are all the solutions."""
    setting = analysis.setting
    setting.keep_integrals(u)
    return setting.solution(
        "solution",
        method,
        {"uniqueness": analysis.uniqueness(), **_necessity(setting, analysis.compatibility)},
        values=[u],
        directions=[[direction] for direction in analysis.directions],
        projection=projection or None,
        compatibility=[functional for _, functional in analysis.compatibility] or None,
    )


def _necessity(setting: Setting, relations: list[Relation]) -> dict[str, Any]:
    """The witness that each functional of a source must take the value `required`."""
    if not relations:
        return {}
    setting.keep_integrals(Operator.identity(setting.tower))
    for _, functional in relations:
        setting.read(readings_of(functional), setting.operator, keep=True)
    weights = [row for row, _ in relations]
    return {"weights": weights, "required": [dot(row, setting.values) for row in weights]}


def _violation(analysis: Analysis, source: Expr) -> Solution | None:
    setting = analysis.setting
    contradictions = [(row, Operator(setting.tower)) for row in analysis.contradictions]
    # With an exceptional space, only conditions that contradict each other are left to fail.
    for relation in contradictions + ([] if setting.exceptional else analysis.compatibility):
        row, functional = relation
        (found,) = setting.measure([readings_of(functional)], source)
        if excess := found - dot(row, setting.values):
            setting.measure([readings_of(functional)], source, keep=True)
            relations = [relation, *(r for r in analysis.compatibility if r is not relation)]
            return setting.solution(
                "no-solution",
                "a compatibility condition",
                {"found": found, "reciprocal": excess.inverse(), **_necessity(setting, relations)},
                compatibility=[functional for _, functional in relations],
            )
    return None


def green(setting: Setting) -> Solution:
    analysis = Analysis(setting)
    analysis.require_green()
    analysis.require_consistent()
    setting.keep_integrals(analysis.green)
    # With inhomogeneous conditions the solution is G f plus the solution for f = 0.
    boundary, projection = analysis.fitted(setting.values)
    setting.keep_integrals(boundary)
    witness = {"uniqueness": analysis.uniqueness(), **_necessity(setting, analysis.compatibility)}
    witness["boundary"] = boundary
    functionals = [functional for _, functional in analysis.compatibility]
    for functional in functionals:
        setting.read(readings_of(functional), Operator.identity(setting.tower), keep=True)
    if functionals:
        witness["projector"] = analysis.pairing(setting.exceptional).inverse
    return setting.solution(
        "green",
        "variation of constants",
        witness,
        green=analysis.green,
        compatibility=functionals or None,
        projection=projection or None,
    )
