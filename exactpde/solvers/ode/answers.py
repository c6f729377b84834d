"""The solution for one source, the proof that there is none, and the Green's operator."""

from __future__ import annotations

from exactpde.algebra.expr import Expr
from exactpde.algebra.integration import NoAntiderivativeError
from exactpde.algebra.operators import Operator
from exactpde.errors import UndecidedError
from exactpde.problem import Solution
from exactpde.solvers.ode.boundary import Analysis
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
        {"uniqueness": analysis.uniqueness()},
        values=[u],
        directions=[[direction] for direction in analysis.directions],
        projection=projection or None,
    )


def _violation(analysis: Analysis, source: Expr) -> Solution | None:
    setting = analysis.setting
    if setting.exceptional:  # only conditions that contradict each other are left to fail
        relations = [(row, Operator(setting.tower)) for row in analysis.contradictions()]
    else:
        relations = analysis.relations
    for row, functional in relations:
        readings = readings_of(functional)
        (found,), wanted = setting.measure([readings], source), dot(row, setting.values)
        if found == wanted:
            continue
        setting.measure([readings], source, keep=True)
        setting.read(readings, setting.operator, keep=True)
        setting.keep_integrals(Operator.identity(setting.tower))
        witness = {
            "weights": row,
            "required": wanted,
            "found": found,
            "reciprocal": (found - wanted).inverse(),
        }
        return setting.solution(
            "no-solution", "a compatibility condition", witness, compatibility=[functional]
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
    for _, functional in analysis.compatibility:
        setting.read(readings_of(functional), Operator.identity(setting.tower), keep=True)
    witness = {"uniqueness": analysis.uniqueness()}
    return setting.solution(
        "green",
        "variation of constants",
        witness | {"projector": analysis.pairing(setting.exceptional).inverse},
        green=analysis.green,
        compatibility=[functional for _, functional in analysis.compatibility],
        values=[boundary],
        projection=projection or None,
    )
