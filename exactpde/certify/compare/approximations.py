"""Whether a certificate answers a problem, where either has to do with an accuracy."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from exactpde.certify.approximations.certified import CertifiedApproximation
from exactpde.certify.compare import formulas, intervals
from exactpde.certify.formulas.faces import on_its_plane
from exactpde.certify.odes.certified import CertifiedInterval
from exactpde.certify.read.certified import Checked
from exactpde.errors import UndecidedError
from exactpde.problems.formulas import FormulaProblem, Row
from exactpde.problems.problem import Posed
from exactpde.symbolic.decimals import rounded_up, shorter


def concerns_accuracy(certified: Checked, wanted: Posed) -> bool:
    is_asked = isinstance(wanted, FormulaProblem) and wanted.accuracy is not None
    return is_asked or certified.claim == "approximation"


def difference(certified: Checked, wanted: Posed) -> str | None:
    """Why the certificate is no answer to the problem, or None if it is one."""
    return other_problem(certified, wanted) or missed_accuracy(certified, wanted)


def other_problem(certified: Checked, wanted: Posed, new: Checked | None = None) -> str | None:
    """A new certificate for the problem spares the comparison, if it states the same."""
    if not isinstance(wanted, FormulaProblem) or wanted.accuracy is None:
        return "it is an approximation, and this problem has no accuracy"
    if not isinstance(certified, CertifiedApproximation):
        if not (isinstance(certified, CertifiedInterval) and _is_decisive(certified)):
            return "it proves neither an error bound nor that its solution is the only one"
        return intervals.difference(certified, wanted)
    if wanted.candidate and not certified.has_candidate:
        return "it bounds the error of a stored function, and not that of the candidate"
    if new and new.digest == certified.digest and not wanted.candidate:
        return None
    if isinstance(certified.stated, CertifiedInterval):
        return intervals.difference(certified.stated, wanted)
    conditions = list(map(_with_face, wanted.conditions))
    return formulas.difference(certified.stated, replace(wanted, conditions=conditions))


def _with_face(row: Row) -> Row:
    """An approximation states u(x, 0) = g as u = g on y = 0."""
    with suppress(UndecidedError):
        return on_its_plane(row)
    return row


def _is_decisive(certified: CertifiedInterval) -> bool:
    """Whether it proves that there is no solution, or gives the only one."""
    is_only = certified.claim == "solution" and certified.solution.basis == []
    return is_only or certified.claim == "no-solution"


def missed_accuracy(certified: Checked, wanted: Posed) -> str | None:
    accuracy = wanted.accuracy if isinstance(wanted, FormulaProblem) else None
    if isinstance(certified, CertifiedApproximation) and accuracy and certified.bound > accuracy:
        bound = rounded_up(certified.bound)
        return f"its error bound {bound} misses the accuracy {shorter(accuracy)}"
    return None
