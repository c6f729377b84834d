"""One problem against its stored certificate. This is the part of a regression that workers do."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import partial
from time import perf_counter
from typing import TYPE_CHECKING, Any, NamedTuple

from exactpde.algebra.field.relations import thoroughly, thoroughly_if_needed
from exactpde.answer.finding import answer_to
from exactpde.api import read_problem
from exactpde.certify.compare import approximations
from exactpde.certify.compare.answers import Side, diff
from exactpde.certify.compare.problems import BEYOND_VERSION_1, match
from exactpde.certify.read.certified import Certified, Checked, checked
from exactpde.checker.core.refusals import RefusalError
from exactpde.errors import ExactPDEError
from exactpde.problems.problem import Posed, Problem, is_linear
from exactpde.regression.checking import parsed

if TYPE_CHECKING:
    from exactpde.certify.formulas.certified import CertifiedFormulas


class State(StrEnum):
    UNCHANGED = "unchanged"
    CHANGED = "changed but valid"
    PROBLEM_CHANGED = "problem changed"
    INVALID = "invalid"
    MISSING = "missing"
    UNUSED = "unused"
    FAILED = "failed"  # the problem cannot be read or solved


_DIFFERENT = (State.CHANGED, State.PROBLEM_CHANGED)


@dataclass
class Result:
    state: State
    details: list[str] = field(default_factory=list)
    replacement: bytes | None = None  # a certificate that the checker accepted
    action: str | None = None  # what was done to put things right
    seconds: float = 0
    is_solvable: bool = False  # whether there is a new answer that could be stored

    @property
    def passes(self) -> bool:
        return self.state is State.UNCHANGED or self.action is not None


class Replay(NamedTuple):
    keys: Mapping[str, Any]
    stored: bytes | RefusalError | None
    wants_replacement: bool


def _judged(stored: Checked, new: Checked | None, wanted: Posed) -> Result:
    if isinstance(stored, Certified):
        if not is_linear(wanted):
            return _another(BEYOND_VERSION_1)
        reader, difference = match(stored, wanted)
        if difference:
            return _another(difference)
        if isinstance(new, Certified):
            return compare(Side(stored, reader), new, wanted)
    elif approximations.concerns_accuracy(stored, wanted):
        return _judged_by_accuracy(stored, new, wanted)
    # The origin holds the coordinates and the names of what is derived.
    elif new and _is_same(stored, new) and stored.document["origin"] == new.document["origin"]:
        return Result(State.UNCHANGED)
    elif difference := _difference_in_version_2(stored, new, wanted):
        return _another(difference)
    if new is None:
        return Result(State.FAILED)
    lines = _changes_in_version_2(stored, new)
    return Result(State.CHANGED if lines else State.UNCHANGED, lines)


def _judged_by_accuracy(stored: Checked, new: Checked | None, wanted: Posed) -> Result:
    """Any two proved answers that meet the accuracy are the same baseline."""
    if difference := approximations.other_problem(stored, wanted, new):
        return _another(difference)
    if missed := approximations.missed_accuracy(stored, wanted):
        return Result(State.CHANGED, [f"the stored certificate: {missed}"])
    return Result(State.FAILED if new is None else State.UNCHANGED)


def _difference_in_version_2(
    stored: CertifiedFormulas, new: Checked | None, wanted: Posed
) -> str | None:
    from exactpde.certify.compare import formulas, intervals
    from exactpde.certify.odes.certified import CertifiedInterval

    if isinstance(stored, CertifiedInterval):
        return intervals.difference(stored, wanted, new)
    return formulas.difference(stored, wanted)


def _changes_in_version_2(stored: Checked, new: Checked) -> list[str]:
    """Both certificates are about the problem, and at least one has version 2."""
    from exactpde.certify.compare import formulas, intervals
    from exactpde.certify.odes.certified import CertifiedInterval

    if isinstance(stored, CertifiedInterval) or isinstance(new, CertifiedInterval):
        return intervals.changes(stored, new)
    if not (isinstance(stored, Certified) or isinstance(new, Certified)):
        return formulas.changes(stored, new)
    before, after = (side.document["version"] for side in (stored, new))
    return [f"the certificate's version: stored {before}, now {after}"]


def _another(difference: str) -> Result:
    detail = f"the certificate is about another problem: {difference}"
    return Result(State.PROBLEM_CHANGED, [detail])


def _is_same(stored: Checked, new: Checked) -> bool:
    keys = ("claim", "statement", "solution")
    return all(stored.document[key] == new.document[key] for key in keys)


def compare(stored: Side, new: Certified, wanted: Problem) -> Result:
    if _is_same(stored.certified, new):
        return Result(State.UNCHANGED)
    reader, difference = match(new, wanted)
    if difference:
        raise ExactPDEError(f"the new certificate is not about this problem: {difference}")
    lines = diff(stored, Side(new, reader), wanted)
    return Result(State.CHANGED if lines else State.UNCHANGED, lines)


def against(
    stored: bytes | RefusalError | None, new: Checked | None, read: Callable[[], Posed]
) -> Result:
    """The verdict on a baseline. Without a new certificate, one that is about the problem fails."""

    def judge() -> Result:
        if stored is None:
            return Result(State.MISSING, ["there is no stored certificate"])
        try:
            certified = checked(parsed(stored))
        except RefusalError as refusal:
            return Result(State.INVALID, [f"{refusal.verdict}: {refusal}"])
        return _judged(certified, new, read())

    return thoroughly_if_needed(judge, lambda result: result.state not in _DIFFERENT)


def replay(case: Replay) -> Result:
    start, read = perf_counter(), partial(read_problem, case.keys)
    problem = read()
    try:
        answer = answer_to(problem)
    except ExactPDEError as error:
        result = against(case.stored, None, read)
        result.details += f"solving it fails: {error}".split("\n")
    else:
        result = against(case.stored, answer._certified, read)
        is_rounded = is_linear(problem) and problem.bits and problem.tower.effort.has_skipped
        if result.state is State.CHANGED and is_rounded:
            result = _in_other_monomials(case) or result
        result.is_solvable = True
        if case.wants_replacement and not result.passes:
            result.replacement = answer._content()
    result.seconds = perf_counter() - start
    return result


def _in_other_monomials(case: Replay) -> Result | None:
    """An enclosure of version 1.0.0 has the monomials of a thorough tower, so solve in one."""
    read = partial(read_problem, case.keys)
    try:
        result = thoroughly(lambda: against(case.stored, answer_to(read())._certified, read))
    except ExactPDEError:
        return None
    return result if result.passes else None
