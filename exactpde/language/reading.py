"""The choice between the two routes by which a problem is read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from exactpde.algebra.field.relations import thoroughly_if_needed
from exactpde.errors import ExactPDEError, InputError, LimitError, UndecidedError
from exactpde.language.build import build_problem
from exactpde.language.keys import read_keys
from exactpde.language.refusals import BeyondFormulasError, BeyondLinearError
from exactpde.problems.problem import PDEProblem, Problem

if TYPE_CHECKING:
    from exactpde.problems.formulas import FormulaProblem
    from exactpde.symbolic.tree import Tree

_TWO_USES = (
    "This cannot be solved, but any formula can be checked against it: give a candidate "
    '(--candidate F), or get the source that a candidate needs with find = "source" (--find source)'
)


def read(given: Mapping[str, Any]) -> Problem | FormulaProblem:
    """The problem for the solvers, or as trees if it has a candidate and they cannot state it."""
    keys = read_keys(given)
    if keys.find not in ("solution", "source"):
        return _linear(given)
    if keys.candidate is None:
        try:
            return _linear(given)
        except BeyondLinearError as error:
            raise BeyondLinearError(f"{error}\n{_TWO_USES}") from None
    if keys.domain or keys.coordinates:
        try:
            return _formulas(given)
        except BeyondFormulasError as refusal:
            try:
                return _linear(given)
            except BeyondLinearError:
                raise refusal from None
    try:
        problem = _linear(given)
    except (BeyondLinearError, UndecidedError, LimitError) as error:
        return _formulas_after(error, given)
    return _formulas(given) if isinstance(problem, PDEProblem) and problem.periodic else problem


def _linear(given: Mapping[str, Any]) -> Problem:
    problem = thoroughly_if_needed(lambda: build_problem(given))
    return replace(problem, as_formulas=partial(_formulas, given))


def _formulas(given: Mapping[str, Any], fields: Sequence[Tree] | None = None) -> FormulaProblem:
    from exactpde.language.formulas.build import build_formula_problem

    return build_formula_problem(given, fields)


def _formulas_after(failure: ExactPDEError, given: Mapping[str, Any]) -> FormulaProblem:
    """If this route fails too, the error that names the cause is raised."""
    try:
        return _formulas(given)
    except InputError as error:
        if not isinstance(failure, BeyondLinearError):
            raise failure from None
        if isinstance(error, BeyondFormulasError):
            raise BeyondLinearError(f"{failure}\n{error}") from None
        raise error from None
