"""From a problem with an accuracy to its answer."""

from __future__ import annotations

from dataclasses import replace

from exactpde.algebra.field.relations import thoroughly_if_needed
from exactpde.answer.approximations import ApproximationAnswer
from exactpde.answer.base import Answer
from exactpde.certify.approximations.certified import CertifiedApproximation
from exactpde.errors import InputError, LimitError, UndecidedError
from exactpde.problems.formulas import FormulaProblem, IntervalProblem


def answer_within_accuracy(problem: FormulaProblem) -> Answer:
    """An approximation, or else the exact solution if it is proved to be the only one."""
    try:
        return ApproximationAnswer(*approximation(problem))
    except (UndecidedError, LimitError, _SymbolsError) as failure:
        if isinstance(problem, IntervalProblem):
            return _exact_instead(problem, failure)
        raise


class _SymbolsError(InputError):
    """The error of an approximation has no one bound for all values of a symbol."""


def approximation(problem: FormulaProblem) -> tuple[CertifiedApproximation, list[str]]:
    if symbols := ", ".join(sorted(problem.setting.symbols)):
        raise _SymbolsError(f"accuracy needs a number or an interval for each symbol: {symbols}")
    if isinstance(problem, IntervalProblem):
        from exactpde.certify.approximations import odes

        measured, notes = odes.prove(problem)
    else:
        from exactpde.certify.approximations import poisson

        measured, notes = poisson.prove(problem)
    return CertifiedApproximation(*measured), list(notes)


def _exact_instead(problem: IntervalProblem, failure: Exception) -> Answer:
    from exactpde.answer.intervals import IntervalAnswer
    from exactpde.certify.compare.approximations import difference
    from exactpde.certify.odes.proving import prove

    exact = replace(problem, accuracy=None, candidate=[])
    try:
        certified, notes = thoroughly_if_needed(lambda: prove(exact))
    except (InputError, UndecidedError):
        raise failure from None
    if certified.solution.basis:
        raise UndecidedError(
            "the problem has many solutions, so no error can be bounded; "
            "without accuracy they are all found exactly"
        ) from None
    if certified.claim == "no-solution":
        if problem.candidate:
            raise UndecidedError("the problem has no solution for the candidate to be near")
        return IntervalAnswer(certified, notes)
    if problem.candidate and difference(certified, problem):
        raise failure from None
    note = f"This is the exact solution, whose error is 0. For an approximation, {failure}"
    return IntervalAnswer(certified, [*notes, note.rstrip(".") + "."])
