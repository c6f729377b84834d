"""The choice between the two proofs of an enclosure in ball mode.

An exact formula gives tight intervals, but may be too large. Elimination in balls is cheap, but its
intervals may be wide unless it runs in Taylor models.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from math import comb, gcd

from flint import fmpq

from exactpde import solvers
from exactpde.algebra.field.tower import Generator, Tower
from exactpde.certify.enclose.draft import Draft
from exactpde.certify.enclose.formula import formula_enclosure
from exactpde.certify.enclose.run import run_in_arb
from exactpde.certify.read.certified import Certified, certify
from exactpde.certify.refusals import checking_our_own
from exactpde.certify.write.writer import certificate
from exactpde.errors import ExactPDEError, IsolationError, LimitError, UndecidedError, limit
from exactpde.problems.problem import ODEProblem, Problem
from exactpde.problems.questions import CheckCandidate, FindSeries
from exactpde.problems.results import (
    Basis,
    Enclosure,
    GreenOperator,
    Outcome,
    Result,
    Solution,
    has_rounded_basis,
    values_of,
)
from exactpde.solvers.systems.obstructions import IncompatibleError
from exactpde.solvers.systems.pivoting import NoPivotError
from exactpde.symbolic.decimals import decimal

_ATTEMPTS = 4
# Limits on the terms of an exact formula. Above the first, Taylor models are tried before it. The
# second is the usual limit, and the third holds for up to three interval parameters, whose ranges a
# formula keeps tight. The last holds once elimination has failed.
_QUICK_BUDGET, _BUDGET, _TIGHT_BUDGET, _LAST_BUDGET = 2_000, 20_000, 400_000, 5_000_000
_LOOSE = "The intervals may be far wider than the true ranges."
_FAILURES = (NoPivotError, IncompatibleError, UndecidedError)


def enclose(problem: Problem) -> tuple[Outcome, Certified]:
    """Solve a problem in ball mode, and have the checker accept the enclosure."""
    outcome, certified = _enclosed(problem)
    result, notes = outcome.inner, list(outcome.inner.notes)
    shows_formulas = not (values_of(result) or has_rounded_basis(result))
    for g in problem.tower.of_kind("interval"):
        is_shown = shows_formulas or any(g in f.inputs for f in problem.tower.functions)
        if is_shown and re.search(r"_\d+$", g.name):  # a name that the user did not give
            notes.append("{} is in [{}, {}].".format(g.name, *map(decimal, g.bounds)))
    return outcome.with_notes(notes), certified


def _enclosed(problem: Problem) -> tuple[Outcome, Certified]:
    if not _can_eliminate(problem):
        return _by_formula(problem, solvers.solve(problem))
    intervals = problem.tower.of_kind("interval")
    are_few, draft = 1 <= len(intervals) <= 3, None
    if are_few and _expected_terms(problem) > _QUICK_BUDGET and _are_narrow(problem):
        draft = _best_in_models(problem)
    if draft and draft.is_tight:
        return _accepted(draft)
    refusal: ExactPDEError | None = None
    try:
        if exact := _formula_within(problem, _TIGHT_BUDGET if are_few else _BUDGET):
            return _by_formula(problem, exact)
    except (UndecidedError, LimitError) as error:
        if not isinstance(problem, ODEProblem):
            raise
        refusal = error  # an ODE's roots may be out of the exact solver's reach
    try:
        if not draft and (are_few or (intervals and isinstance(problem, ODEProblem))):
            draft = _best_in_models(problem)
        return _accepted(draft) if draft else _by_elimination(problem)
    except _FAILURES as error:
        reason = str(error) if isinstance(error, UndecidedError) else "the equations are dependent"
        is_about_roots = isinstance(error, IsolationError)
    if refusal:
        is_new_reason = is_about_roots and reason != str(refusal)
        raise type(refusal)(f"{refusal}; and in balls, {reason}") if is_new_reason else refusal
    if exact := _formula_within(problem, _LAST_BUDGET):
        return _by_formula(problem, exact)
    names = ", ".join(g.name for g in intervals)
    advice = f"narrow the intervals of {names}, or lower the degree" if names else "use exact mode"
    raise UndecidedError(f"the formula is too large, and elimination fails: {reason}; {advice}")


def _can_eliminate(problem: Problem) -> bool:
    if isinstance(problem.question, CheckCandidate | FindSeries):
        return False
    if isinstance(problem, ODEProblem):
        from exactpde.solvers.balls.ode import is_suitable

        return is_suitable(problem)
    if problem.conditions:
        data = problem.data()
        return not problem.degrees and any(data) and all(f.is_polynomial() for f in data)
    return bool(problem.degrees) or any(problem.sources())


def _are_narrow(problem: Problem) -> bool:
    """Whether the intervals are so narrow that no power in the data varies greatly on them."""
    degree = max(part.degree() for part in problem.data())
    ends = (generator.bounds for generator in problem.tower.of_kind("interval"))
    return all((high - low) * degree <= max(-low, high, fmpq(1)) for low, high in ends)


def _inexact(problem: Problem) -> set[Generator]:
    """The constants of the operators, other than i, which a formula's denominators would hold."""
    parts = problem.operator_parts()
    return {g for part in parts for g in part.generators() if g.kind not in ("variable", "i")}


def _formula_within(problem: Problem, budget: int) -> Result | None:
    """The exact solution, unless it is expected or found to have more terms than this."""
    if _expected_terms(problem) > budget:
        return None
    is_capped = bool(_inexact(problem))
    try:
        with _at_most_terms(problem.tower, budget if is_capped else limit("terms")):
            return solvers.solve(problem)
    except LimitError:
        if not is_capped:
            raise
        return None


@contextmanager
def _at_most_terms(tower: Tower, count: int) -> Iterator[None]:
    """Within this block, arithmetic in the tower raises LimitError for a longer expression."""
    tower.term_cap = min(count, limit("terms"))
    try:
        yield
    finally:
        tower.term_cap = limit("terms")


def _expected_terms(problem: Problem) -> int:
    """A rough count of the formula's terms, or 0 where it is quick simply to try it."""
    count, dimension = len(_inexact(problem)), len(problem.variables)
    if isinstance(problem, ODEProblem):
        from exactpde.solvers.balls.ode import characteristic_factors

        # Nested radicals in several constants swell, unless a quadratic in a power gives them.
        supports = ([k for k, c in enumerate(f) if c] for f, _ in characteristic_factors(problem))
        is_nested = any(powers[-1] > max(3, 2 * gcd(*powers)) for powers in supports)
        return _LAST_BUDGET * (is_nested and count > 1)
    degree = max([source.degree() for source in problem.sources()] + problem.degrees)
    if (
        count
        and len(problem.conditions) == len(problem.fields) == 1
        and problem.conditions[0].surface.degree() == 2
    ):
        condition = problem.conditions[0]
        is_diagonal = all(e % 2 == 0 for monomial in condition.surface.terms() for e in monomial)
        half = max(degree + 2, condition.equation.source.degree()) // (1 + is_diagonal)
        # The denominator is a product of determinants, one for each degree.
        height = comb(half + dimension - 1, dimension)
        return comb(height + min(count, 8), min(count, 8)) * comb(half + dimension, dimension) // 8
    if count > 6 and not problem.conditions:
        return comb(max(degree, 0) + len(problem.fields) + count, count)
    return 0


def _best_in_models(problem: Problem) -> Draft | None:
    """The first tight draft from Taylor models, or else the last one that could be made."""
    from exactpde.certify.enclose.tightening import drafts_in_models

    draft = None
    with suppress(*_FAILURES), checking_our_own():
        for draft in drafts_in_models(problem):
            if draft.is_tight:
                break
    return draft


def _by_elimination(problem: Problem) -> tuple[Outcome, Certified]:
    """Prove an enclosure by elimination in balls.

    The checker's rectangles may be wider than Arb's balls, so each attempt states wider intervals.
    """
    for effort in range(_ATTEMPTS):
        run = run_in_arb(problem, effort)
        draft = Draft(run, run.stated(effort), is_tight=not problem.tower.of_kind("interval"))
        if effort < _ATTEMPTS - 1:
            with suppress(UndecidedError, LimitError):
                return _accepted(draft)
    return _accepted(draft)


def _accepted(draft: Draft) -> tuple[Outcome, Certified]:
    return _enclosure(draft.result, draft.is_tight), certify(draft.document)


def _by_formula(problem: Problem, result: Result) -> tuple[Outcome, Certified]:
    """Prove an enclosure by bounding the coefficients of an exact result."""
    exact = certificate(problem, result)
    if not isinstance(result, Solution | Basis | GreenOperator):
        return result, certify(exact)  # it has no coefficients, and holds on the whole box
    with checking_our_own():
        document, is_tight = formula_enclosure(exact, problem.bits)
    return _enclosure(result, is_tight), certify(document)


def _enclosure(result: Result, is_tight: bool) -> Enclosure:
    return Enclosure(result if is_tight else result.with_notes([*result.notes, _LOOSE]))
