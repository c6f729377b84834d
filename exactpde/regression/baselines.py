"""One answer from Python against its stored certificate."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from exactpde.answer import Answer
from exactpde.caller_state import shielded
from exactpde.certify.approximations.certified import CertifiedApproximation
from exactpde.certify.compare import intervals
from exactpde.certify.compare.problems import problem_of
from exactpde.certify.odes.certified import CertifiedInterval
from exactpde.certify.read.certified import Certified
from exactpde.problems.problem import Posed
from exactpde.regression.replaying import Result, against
from exactpde.regression.running import store, stored_at


@shielded
def against_stored(answer: Answer, path: Path, update: bool) -> Result:
    new = answer._certified
    result = against(stored_at(path), new, lambda: _problem_answered(answer))
    if update and not result.passes:
        result.replacement = answer._content()
        path.parent.mkdir(parents=True, exist_ok=True)
        store(path, result)
    return result


def _problem_answered(answer: Answer) -> Posed:
    certified = answer._certified
    if isinstance(certified, CertifiedApproximation):
        return replace(certified.stated.solution.problem, accuracy=certified.accuracy)
    if isinstance(certified, CertifiedInterval):
        return intervals.problem_of(certified)
    return problem_of(certified) if isinstance(certified, Certified) else certified.solution.problem
