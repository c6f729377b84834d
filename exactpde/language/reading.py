"""The choice between the routes by which a problem is read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from exactpde.algebra.field.relations import thoroughly_if_needed
from exactpde.errors import ExactPDEError, InputError, LimitError, UndecidedError
from exactpde.language.build import build_problem
from exactpde.language.keys import Keys, read_keys
from exactpde.language.refusals import BeyondFormulasError, BeyondLinearError, NotLinearError
from exactpde.problems.problem import PDEProblem, Problem

if TYPE_CHECKING:
    from exactpde.problems.formulas import FormulaProblem, IntervalProblem
    from exactpde.symbolic.tree import Tree

_TWO_USES = (
    "This cannot be solved, but any formula can be checked against it: give a candidate "
    '(--candidate F), or get the source that a candidate needs with find = "source" (--find source)'
)


def read(given: Mapping[str, Any]) -> Problem | FormulaProblem:
    """The problem in the solvers' normal form if that can state it, and otherwise as trees."""
    keys = read_keys(given)
    if keys.accuracy is not None:
        from exactpde.language.formulas.accuracy import build_approximation_problem

        return build_approximation_problem(given)
    if keys.candidate is None or keys.find not in ("solution", "source"):
        return _to_solve(given, keys)
    if keys.domain or keys.coordinates:
        try:
            return _to_check(given)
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


def _to_solve(given: Mapping[str, Any], keys: Keys) -> Problem | FormulaProblem:
    try:
        if keys.find == "green" and len(keys.equations) > 1 and (found := _on_interval(given)):
            return found
        try:
            problem = _linear(given)
        except (BeyondLinearError, UndecidedError) as failure:
            if found := _on_interval_after(failure, given):
                return found
            raise
    except BeyondLinearError as error:
        raise BeyondLinearError(
            f"{error}\n{_TWO_USES}" if keys.find == "solution" else error
        ) from None
    # With a domain, a system of ODEs is not left to the search for polynomials.
    is_wider = keys.domain and keys.conditions and keys.degree is None
    return (is_wider and isinstance(problem, PDEProblem) and _on_interval(given)) or problem


def _on_interval_after(failure: ExactPDEError, given: Mapping[str, Any]) -> IntervalProblem | None:
    """If both routes find that it is not linear, the first has pointed at the column."""
    try:
        return _on_interval(given)
    except NotLinearError:
        if isinstance(failure, NotLinearError):
            raise failure from None
        raise


def _linear(given: Mapping[str, Any]) -> Problem:
    problem = thoroughly_if_needed(lambda: build_problem(given))
    return replace(
        problem, as_formulas=partial(_formulas, given), on_interval=partial(_on_interval, given)
    )


def _on_interval(given: Mapping[str, Any], only_if_needed: bool = False) -> IntervalProblem | None:
    """None unless this is an ODE problem of a kind that can be posed on pieces."""
    from exactpde.language.formulas.odes import build_interval_problem, is_ode_on_pieces

    is_needed = is_ode_on_pieces(read_keys(given))
    return (
        None if is_needed is None or is_needed < only_if_needed else build_interval_problem(given)
    )


def _to_check(given: Mapping[str, Any]) -> FormulaProblem:
    if found := _on_interval(given, only_if_needed=True):
        return found
    return replace(_formulas(given), on_interval=partial(_on_interval, given))


def _formulas(given: Mapping[str, Any], fields: Sequence[Tree] | None = None) -> FormulaProblem:
    from exactpde.language.formulas.build import build_formula_problem

    return build_formula_problem(given, fields)


def _formulas_after(failure: ExactPDEError, given: Mapping[str, Any]) -> FormulaProblem:
    """If this route fails too, the error that names the cause is raised."""
    try:
        return _to_check(given)
    except InputError as error:
        if not isinstance(failure, BeyondLinearError):
            raise failure from None
        if isinstance(error, BeyondFormulasError):
            raise BeyondLinearError(f"{failure}\n{error}") from None
        raise error from None
