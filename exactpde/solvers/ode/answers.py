"""The solution for one source, the proof that there is none, and the Green's operator."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from exactpde.algebra.calculus.integration import NoAntiderivativeError
from exactpde.algebra.calculus.operators import Operator
from exactpde.algebra.field.expr import Expr
from exactpde.errors import UndecidedError
from exactpde.problems.results import (
    Compatibility,
    CompleteSolution,
    GreenOperator,
    InadmissibleSource,
)
from exactpde.problems.witnesses import GreenWitness, Matrix, UniquenessWitness, ViolationWitness
from exactpde.solvers.ode.boundary import Analysis, Relation
from exactpde.solvers.ode.constants import HIGHEST_ORDER, with_constants
from exactpde.solvers.ode.setting import Setting, dot, readings_of


def solution(setting: Setting) -> CompleteSolution | InadmissibleSource:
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
    found = complete_solution(
        analysis, particular + correction, projection, "variation of constants"
    )
    basis = analysis.system.basis
    if len(analysis.evaluation.pivots) == len(basis) == len(setting.conditions) <= HIGHEST_ORDER:
        return replace(found, with_constants=partial(with_constants, setting, basis, particular))
    return found


def complete_solution(
    analysis: Analysis, u: Expr, projection: list[Expr], method: str
) -> CompleteSolution:
    """The claim that u and the free directions give all the solutions."""
    setting = analysis.setting
    setting.keep_integrals(u)
    uniqueness = analysis.uniqueness()
    compatibility, weights = _necessary_conditions(setting, analysis.compatibility)
    return CompleteSolution(
        [u],
        [[direction] for direction in analysis.directions],
        compatibility=compatibility,
        projection=projection,
        method=method,
        witness=UniquenessWitness(setting.calculus(), uniqueness, weights),
        positive=setting.domain.positive,
    )


def _necessary_conditions(
    setting: Setting, relations: list[Relation]
) -> tuple[list[Compatibility], Matrix]:
    """The compatibility conditions, and the sums of the given conditions that imply them."""
    if relations:
        setting.keep_integrals(Operator.identity(setting.tower))
    for _, functional in relations:
        setting.read(readings_of(functional), setting.operator, keep=True)
    found = [Compatibility(functional, dot(row, setting.values)) for row, functional in relations]
    return found, [row for row, _ in relations]


def _violation(analysis: Analysis, source: Expr) -> InadmissibleSource | None:
    """The proof that the source violates a compatibility condition, or None if it meets all."""
    setting = analysis.setting
    contradictions = [(row, Operator(setting.tower)) for row in analysis.contradictions]
    # With an exceptional space, only conditions that contradict each other are left to fail.
    for relation in contradictions + ([] if setting.exceptional else analysis.compatibility):
        row, functional = relation
        (found,) = setting.measure([readings_of(functional)], source)
        if excess := found - dot(row, setting.values):
            setting.measure([readings_of(functional)], source, keep=True)
            relations = [relation, *(r for r in analysis.compatibility if r is not relation)]
            reciprocal = excess.inverse()
            compatibility, weights = _necessary_conditions(setting, relations)
            return InadmissibleSource(
                compatibility,
                found,
                method="a compatibility condition",
                witness=ViolationWitness(setting.calculus(), reciprocal, weights),
                positive=setting.domain.positive,
            )
    return None


def green(setting: Setting) -> GreenOperator:
    analysis = Analysis(setting)
    analysis.require_green()
    analysis.require_consistent()
    setting.keep_integrals(analysis.green)
    # With inhomogeneous conditions the solution is G f plus the solution for f = 0.
    boundary, projection = analysis.fitted(setting.values)
    setting.keep_integrals(boundary)
    uniqueness = analysis.uniqueness()
    compatibility, weights = _necessary_conditions(setting, analysis.compatibility)
    for functional, _ in compatibility:
        setting.read(readings_of(functional), Operator.identity(setting.tower), keep=True)
    projector = analysis.pairing(setting.exceptional).inverse if compatibility else []
    return GreenOperator(
        analysis.green,
        boundary,
        compatibility,
        projection,
        method="variation of constants",
        witness=GreenWitness(setting.calculus(has_kernel=True), uniqueness, weights, projector),
        positive=setting.domain.positive,
    )
