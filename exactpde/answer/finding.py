"""From a problem that was read to its answer, by the solvers or by checking its formulas."""

from __future__ import annotations

from functools import cache

from exactpde import solvers
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.relations import current_effort, thoroughly_if_needed
from exactpde.algebra.forms.readable import readable
from exactpde.answer.base import Answer
from exactpde.answer.linear import LinearAnswer
from exactpde.certify.guard import confirm_statement
from exactpde.errors import (
    ExactPDEError,
    InputError,
    LimitError,
    RefutedError,
    SingularProblemError,
    UndecidedError,
    held,
)
from exactpde.problems.formulas import Assumption, FormulaProblem, IntervalProblem
from exactpde.problems.problem import BaseProblem, PDEProblem, Posed, Problem, is_linear
from exactpde.problems.questions import BoundResidual, CheckCandidate, DeriveSource, FindSolution
from exactpde.problems.results import Outcome, Solution
from exactpde.solvers.candidates.checking import ResidualError, with_derived_sources
from exactpde.symbolic.tree import ZERO


@held()
def answer_to(problem: Posed, check: bool = True) -> Answer:
    try:
        if isinstance(problem, FormulaProblem) and problem.accuracy is not None:
            from exactpde.answer.approximating import answer_within_accuracy

            return answer_within_accuracy(problem)
        if isinstance(problem, IntervalProblem):
            return _on_pieces(problem)
        try:
            return _first_answer(problem, check)
        except UndecidedError as failure:
            return _on_pieces_instead(problem, failure)
    except RecursionError:
        raise LimitError("the problem is past Python's limit on nesting") from None


def _first_answer(problem: Posed, check: bool) -> Answer:
    if not isinstance(problem, BaseProblem):
        return _checked_formulas(problem)
    if isinstance(problem, PDEProblem) and (found := _around_spheres(problem, check)):
        return found
    if isinstance(problem, PDEProblem) and problem.periodic:
        return _joining_places(problem)
    try:
        return linear_answer(problem, check)
    except UndecidedError as failure:
        return _as_formulas_instead(problem, failure)


def _on_pieces(problem: IntervalProblem) -> Answer:
    from exactpde.answer.intervals import IntervalAnswer
    from exactpde.certify.odes.proving import prove

    return IntervalAnswer(*thoroughly_if_needed(lambda: prove(problem)))


def _on_pieces_instead(problem: Posed, failure: UndecidedError) -> Answer:
    """An ODE's answer may need integrals, special functions, named roots or a singular end."""
    if isinstance(failure, SingularProblemError) or not problem.on_interval:
        raise failure
    try:
        posed = problem.on_interval()
    except InputError:
        raise failure from None
    if posed is None:
        raise failure
    try:
        return _on_pieces(posed)
    except UndecidedError:
        if posed.candidate or posed.setting.intervals:  # the first route says more about these
            raise failure from None
        raise


@held()
def linear_answer(problem: Problem, check: bool = True, note: str = "") -> LinearAnswer:
    """The solvers' answer, whose certificate has version 1. A note replaces a solution's own."""
    try:
        return thoroughly_if_needed(
            lambda: _solved(_read_again(problem), check, note), first=problem.tower.effort
        )
    except RecursionError:
        raise LimitError("the problem is past Python's limit on nesting") from None
    except ResidualError as error:
        from exactpde.certify.formulas.linear import refutation

        raise refutation(error) from None


def _read_again(problem: Problem) -> Problem:
    """The problem in a tower with the effort that is now in force."""
    is_current = problem.tower.effort is current_effort()
    return problem.read_again() if problem.read_again and not is_current else problem


def _solved(problem: Problem, check: bool, note: str) -> LinearAnswer:
    if problem.domain:
        from exactpde.certify.formulas.linear import require_inhabited_domain

        require_inhabited_domain(problem)
    problem = with_derived_sources(problem)
    if problem.bits:
        from exactpde.certify.enclose.choice import enclose

        outcome, certified = enclose(problem)
        confirm_statement(problem, certified)
        return LinearAnswer(problem, _with_warnings(problem, outcome), certified)
    result = solvers.solve(problem)
    if note and isinstance(result, Solution):
        result = result.with_notes([note])
    answer = LinearAnswer(problem, _with_warnings(problem, result))
    if check:
        answer._certified  # noqa: B018  (it is proved on first use)
    return answer


def _with_warnings(problem: Problem, outcome: Outcome) -> Outcome:
    if not isinstance(problem.question, DeriveSource):
        return outcome
    from exactpde.certify.formulas.linear import replaced_sides, untested_terms

    warnings = [*replaced_sides(problem, problem.question), *untested_terms(problem)]
    return outcome.with_notes([*outcome.inner.notes, *warnings])


def _checked_formulas(problem: FormulaProblem, notes: tuple[str, ...] = ()) -> Answer:
    from exactpde.answer.formulas import FormulaAnswer
    from exactpde.certify.formulas.proving import prove

    certified, own = prove(problem)
    return FormulaAnswer(certified, [*notes, *own])


def _as_formulas_instead(problem: Problem, failure: UndecidedError) -> Answer:
    """The checker of formulas knows identities that the solvers' algebra does not."""
    question = problem.question
    is_exact = isinstance(question, CheckCandidate) and not isinstance(question, BoundResidual)
    if not (is_exact and problem.as_formulas):
        raise failure
    try:
        return _checked_formulas(problem.as_formulas(None))
    except (InputError, UndecidedError):
        raise failure from None


def _joining_places(problem: PDEProblem) -> Answer:
    """Only version 2 can state a periodic condition, so the answer is checked as a candidate."""
    result = solvers.solve(problem)
    if not (isinstance(result, Solution) and problem.as_formulas):
        raise UndecidedError("no solution was found that meets the periodic conditions")
    values = list(map(readable, result.values))
    return _checked_formulas(problem.as_formulas(values), tuple(result.notes))


def _around_spheres(problem: PDEProblem, check: bool) -> Answer | None:
    """An answer with powers of a radius. One that is a polynomial keeps version 1."""
    is_asked = problem.domain and problem.conditions and isinstance(problem.question, FindSolution)
    if not ((is_asked or problem.needs_radius) and (as_formulas := problem.as_formulas)):
        return None
    if not problem.needs_radius and any(c.surface.degree() != 2 for c in problem.conditions):
        return None
    from exactpde.solvers.surfaces import spheres

    setting = cache(lambda: as_formulas([ZERO] * len(problem.fields)).setting)

    def is_positive(constant: Expr) -> bool:
        from exactpde.certify.formulas.deciding import follows

        return follows(Assumption("positive", readable(constant)), setting())

    if (found := spheres.solve(problem, is_positive)) is None:
        return None
    if found.is_polynomial and is_linear(problem):
        return linear_answer(problem, check, found.note)
    from exactpde.answer.formulas import FormulaAnswer
    from exactpde.certify.formulas.proving import confirm

    try:
        return FormulaAnswer(confirm(as_formulas(found.values)), [found.note])
    except RefutedError as error:
        raise ExactPDEError(f"the solver's answer was not confirmed: {error}") from None
