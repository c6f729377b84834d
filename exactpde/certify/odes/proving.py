"""From an ODE problem on pieces to a checked certificate, or to the reason why there is none."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import islice, product

from exactpde.certify.formulas import refuting, sampling
from exactpde.certify.formulas.refuting import QUICK, THOROUGH, Counterexample
from exactpde.certify.odes.assuming import with_assumptions, with_divisors_assumed
from exactpde.certify.odes.certified import CertifiedInterval
from exactpde.certify.odes.kernels import with_given_kernels
from exactpde.certify.odes.writing import certificate
from exactpde.certify.refusals import checking_our_own
from exactpde.checker.core.refusals import InconclusiveError
from exactpde.checker.formulas.forms import SHARE
from exactpde.checker.verify import FormulaProof, verify
from exactpde.errors import ExactPDEError, InputError, LimitError, RefutedError, UndecidedError
from exactpde.problems.formulas import IntervalProblem, interval_domain
from exactpde.problems.pieces import GreenMatrix, OnPieces
from exactpde.solvers.ode import pieces
from exactpde.solvers.ode.pieces.candidates import Candidate
from exactpde.solvers.ode.pieces.solving import Solver
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.printing import shorten, text
from exactpde.symbolic.tree import INFINITY, Tree, walk

_TRIES = 12  # for points in each piece, once the first has shown nothing


def prove(problem: IntervalProblem) -> tuple[CertifiedInterval, Sequence[str]]:
    """The certificate, and notes for the user. A false candidate raises RefutedError."""
    try:
        kind = Candidate if problem.candidate else Solver
        placed = kind(problem, is_bold=True)
        try:
            return _proved(placed)
        except (UndecidedError, LimitError):
            if placed.has_ventured:
                with suppress(UndecidedError, InputError):
                    return _warned(placed, *_proved(kind(problem, is_bold=False)))
            if isinstance(placed, Solver) and placed.has_closed_forms:
                # The checker may miss an identity between them, and an integral needs none.
                for is_bold in (True, False)[: 1 + placed.has_ventured]:
                    with suppress(UndecidedError, InputError):
                        other = Solver(problem, is_bold, keeps_integrals=True)
                        return _warned(placed, *_proved(other))
            raise
    except ZeroDivisionError:
        raise InputError("a formula has no value: it divides by zero") from None


def _warned(
    first: Candidate | Solver, certified: CertifiedInterval, notes: Sequence[str]
) -> tuple[CertifiedInterval, Sequence[str]]:
    """A singular end usually means that the solution is to be smooth there."""
    if not (first.smooth_at and certified.solution.basis) or certified.proof.statement.smooth_at:
        return certified, notes
    warning = (
        "Warning: no solution was proved to be smooth at the singular end. These are all solutions "
        "inside the interval, and they may be unbounded there."
    )
    return certified, [*notes, warning]


def _proved(placed: Candidate | Solver) -> tuple[CertifiedInterval, Sequence[str]]:
    if isinstance(placed, Solver):
        answer = _certified(found := pieces.solve(placed))
        if isinstance(found, GreenMatrix) and found.problem.green_candidate:
            return _certified(with_given_kernels(found, placed.line))
        return answer
    _refute(placed, 1, QUICK)
    try:
        return _certified(placed.with_witness())
    except (UndecidedError, LimitError):
        _refute(placed, _TRIES, THOROUGH)
        raise


@contextmanager
def _explaining(problem: IntervalProblem) -> Iterator[None]:
    """Say what the checker could not show, with advice only where it can help."""
    try:
        yield
    except InconclusiveError as refusal:
        reason, names = str(refusal), ", ".join(problem.setting.intervals)
        if SHARE in reason:  # the checker's name for a place on the path of an integral
            reason = "it needs an integral whose integrand is not shown to have a value"
            reason += " on its whole path, with the ends"
            reason += "; a finite interval may help" * (INFINITY in walk(problem.ends or ()))
        elif names:
            reason += f"; a narrower interval for {names} may help"
        raise UndecidedError(f"the answer could not be proved: {reason}") from None


def _certified(found: OnPieces) -> tuple[CertifiedInterval, Sequence[str]]:
    with checking_our_own(), _explaining(found.problem):
        if not found.problem.setting.symbols:
            return _verified(found)
        with suppress(InconclusiveError, UndecidedError):
            if plain := with_divisors_assumed(found):
                return _verified(plain)
        return _verified(with_assumptions(found))


def _verified(found: OnPieces) -> tuple[CertifiedInterval, Sequence[str]]:
    proof = verify(document := certificate(found))
    if not isinstance(proof, FormulaProof):
        raise ExactPDEError("the checker read the certificate as one of version 1")
    return CertifiedInterval(document, proof), found.notes


def _refute(candidate: Candidate, count: int, precisions: tuple[int, ...]) -> None:
    """Raise RefutedError if some residual is shown not to be zero."""
    found = list(_counterexamples(candidate, count, precisions))
    lines = refuting.message(found).split("\n")
    for label, residual in candidate.lasting():
        lines += [f"  {label}: {shorten(text(residual), 2000)}", "    it does not tend to zero"]
    if lines[1:]:
        raise RefutedError("\n".join(lines))


def _counterexamples(
    candidate: Candidate, count: int, precisions: tuple[int, ...]
) -> Iterator[Counterexample]:
    problem, line, tidy = candidate.outline([], []).problem, candidate.line, Calculus().tidy
    setting = problem.setting
    order = [*setting.variables, *setting.symbols, *setting.intervals]
    values = [{**setting.symbols, **own} for own in sampling.parameters(setting)[:count]]
    for k, piece in enumerate(candidate.pieces):
        domain = interval_domain(replace(problem, ends=(line.tree(k), line.tree(k + 1))))
        points = islice(sampling.points(replace(setting, domain=domain), 2 * _TRIES), count)
        residuals = {row.label: tidy(piece(row.left - row.right)) for row in problem.equations}
        places = ((own | point, dict[str, Tree]()) for point, own in product(points, values))
        if found := refuting.counterexamples(residuals, places, order, precisions):
            yield from found
            break
    constants = {
        row.label: tidy(candidate.shortest(row.tree)) for row in candidate.rows.all.values()
    }
    yield from refuting.counterexamples(constants, [(own, {}) for own in values], order, precisions)
