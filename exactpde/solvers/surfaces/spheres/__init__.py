"""Problems outside a ball or between spheres, and sources with powers of the radius.

The answers are harmonic polynomials times powers of r and of log(r), as the Kelvin transform
suggests. They are trees, for the checker of formulas.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from exactpde.algebra.calculus.radial import NotRadialError, Radial
from exactpde.errors import InputError, LimitError, UndecidedError
from exactpde.problems.problem import PDEProblem
from exactpde.solvers.surfaces.spheres import notes
from exactpde.solvers.surfaces.spheres.search import (
    Search,
    families_of_data,
    families_up_to,
    is_polynomial,
)
from exactpde.solvers.surfaces.spheres.setting import IsPositive, Setting
from exactpde.solvers.surfaces.spheres.writing import as_tree
from exactpde.symbolic.tree import Tree

__all__ = ["Found", "solve"]

_CANDIDATE = "a candidate can still be checked (--candidate F)"


class Found(NamedTuple):
    values: list[Tree]
    note: str
    is_polynomial: bool


def solve(problem: PDEProblem, is_positive: IsPositive) -> Found | None:
    """None leaves the problem to the other solvers. If they cannot take it, this raises."""
    if problem.needs_radius and problem.conditions and not problem.domain:
        raise InputError(
            "with a condition at infinity or powers of a radius, conditions on surfaces need a "
            "domain, such as x^2 + y^2 > 1 (--domain)"
        )
    try:
        setting = Setting(problem, is_positive)
    except NotRadialError:
        if not problem.needs_radius:
            return None
        raise UndecidedError(
            "decay and powers of a radius are solved for only if the boundaries are spheres in all "
            "the variables, with no time, and the data are polynomials times powers of the radius "
            f"about their common centre; {_CANDIDATE}"
        ) from None
    if problem.at_infinity and setting.is_bounded:
        raise InputError("the domain is bounded, so no condition can hold at infinity")
    if setting.holds_centre:
        if not problem.needs_radius:
            return None
        raise UndecidedError(
            "the data are not smooth at the centre of the ball; leave it out of the domain, as in "
            "0 < x^2 + y^2 < 1"
        )
    try:
        values = _solution(setting)
    except (LimitError, UndecidedError):
        if problem.needs_radius:
            raise
        return None
    if values is None:
        if problem.needs_radius:
            raise UndecidedError(_failure(setting))
        return None
    trees = [as_tree(value, setting.centre) for value in values]
    is_plain = all(is_polynomial(kind) for value in values for kind in value.terms)
    return Found(trees, notes.uniqueness(setting), is_plain)


def _solution(setting: Setting) -> list[Radial] | None:
    return next(filter(None, (search.solution() for search in _searches(setting))), None)


def _searches(setting: Setting) -> Iterator[Search]:
    """The smallest first. A system may raise a harmonic degree by two, and a condition by more."""
    families = families_of_data(setting)
    highest = max(family.degree for family in families)
    is_scalar = len(setting.problem.fields) == 1
    yield Search(setting, families if is_scalar else families_up_to(setting, highest))
    if not notes.is_harmonic(setting):
        yield Search(setting, families_up_to(setting, highest + 2))
        conditions = [
            *(c.equation for c in setting.problem.conditions),
            *setting.problem.at_infinity,
        ]
        if order := max((condition.order for condition in conditions), default=0):
            yield Search(setting, families_up_to(setting, highest + 2 + order))


def _failure(setting: Setting) -> str:
    problem, searched = setting.problem, "polynomials times powers of r and of log(r)"
    without_decay = Setting(replace(problem, at_infinity=()), setting.is_positive)
    if not problem.at_infinity or _solution(without_decay) is None:
        return f"no solution was found among {searched}; {_CANDIDATE}"
    found = (
        f"the conditions at infinity cannot be met by the {searched} that were searched; "
        "without those conditions, a solution is found"
    )
    if len(problem.variables) > 2 or any(problem.sources()) or not setting.walls:
        return found
    if notes.is_harmonic(setting):
        return (
            f"{found}.\nIn the plane, decay is impossible unless both the mean and the flux on the "
            "circle are zero: a constant stays, and a flux gives log(r)."
        )
    if notes.is_clamped(setting):
        return (
            f"{found}.\nIn the plane, decay is impossible if there is a net force on the body, "
            "since that gives log(r). This is Stokes' paradox."
        )
    return found
