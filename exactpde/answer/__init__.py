"""What `solve` and `load` return."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from exactpde.answer.base import Answer, _NoSuchUnknownError  # stored pickles name this error
from exactpde.answer.linear import LinearAnswer, restored
from exactpde.caller_state import shielded
from exactpde.certify.read.certified import Certified, Checked, checked
from exactpde.certify.refusals import checking_our_own

__all__ = ["Answer", "LinearAnswer", "_NoSuchUnknownError", "answer_in"]


def answer_in(certified: Checked, notes: Sequence[str] = ()) -> Answer:
    if isinstance(certified, Certified):
        return LinearAnswer(*certified.read(), certified)
    from exactpde.answer.approximations import ApproximationAnswer
    from exactpde.answer.formulas import FormulaAnswer
    from exactpde.answer.intervals import IntervalAnswer
    from exactpde.certify.approximations.certified import CertifiedApproximation
    from exactpde.certify.odes.certified import CertifiedInterval

    if isinstance(certified, CertifiedApproximation):
        return ApproximationAnswer(certified, notes)
    if isinstance(certified, CertifiedInterval):
        return IntervalAnswer(certified, notes)
    return FormulaAnswer(certified, notes)


@shielded
def _unpickled(document: dict[str, Any], find: str, notes: list[str]) -> Answer:
    """Stored pickles name this function."""
    with checking_our_own():
        certified = checked(document)
    if isinstance(certified, Certified):
        return restored(certified, find, notes)
    return answer_in(certified, notes)
