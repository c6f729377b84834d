"""From a draft without bounds to a checked certificate with the bounds that the checker finds."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

from flint import fmpq
from gmpy2 import mpq

from exactpde.certify.rationals import rational
from exactpde.certify.refusals import checking_our_own
from exactpde.certify.rounding import power_of_ten_below
from exactpde.checker.bounds.claim import require_bounds
from exactpde.checker.core.refusals import InconclusiveError, PastLimitError
from exactpde.checker.numbers.intervals import Interval
from exactpde.checker.verify import FORMAT, FORMULA_VERSION, ApproximationProof, verify
from exactpde.errors import ExactPDEError, UndecidedError

_NO_BOUND = "1" + "0" * 3000
_MARGIN = fmpq(11, 10)  # so that a checker which rounds a little differently accepts the bounds


class TooCostlyError(UndecidedError):
    """The check of a draft is past a limit. That of a coarser one may not be."""


class Measured(NamedTuple):
    """A certificate that the checker accepts, whether or not it meets the accuracy."""

    document: dict[str, Any]
    proof: ApproximationProof

    @property
    def bound(self) -> fmpq:
        """On the values of all unknowns."""
        return max(rational(own[0]) for own in self.proof.bounds.values())


def measure(
    statement: dict[str, Any], solution: dict[str, Any], witness: dict[str, Any], accuracy: fmpq
) -> Measured:
    """The solution has no `bounds` yet. What the checker cannot show raises UndecidedError."""
    rows = len(statement["equations"]) + len(statement.get("conditions", ()))
    document = {
        "format": FORMAT,
        "version": FORMULA_VERSION,
        "claim": "approximation",
        "statement": statement,
        "solution": {"bounds": {name: [_NO_BOUND] for name in statement["unknowns"]}, **solution},
        "residual": [_NO_BOUND] * rows,
        "witness": witness,
        "origin": {"accuracy": str(accuracy)},
    }
    with checking_our_own():
        try:
            proof = verify(document)
        except PastLimitError as refusal:
            raise TooCostlyError(str(refusal)) from None
        except InconclusiveError as refusal:
            raise UndecidedError(str(refusal)) from None
        if not isinstance(proof, ApproximationProof):
            raise ExactPDEError("the checker did not read the certificate as an approximation")
        # Only the last obligation reads the bounds, so it alone is met again for the true ones.
        estimate, floor = proof.estimate, min(accuracy, fmpq(1)) / 10**30
        bounds = {
            name: [_stated(error, floor, accuracy) for error in errors]
            for name, errors in estimate.errors.items()
        }
        residual = [_stated(size, floor, accuracy) for size in estimate.residuals]
        checked = require_bounds(estimate, bounds, residual)
    final = document | {"solution": solution | {"bounds": bounds}, "residual": residual}
    return Measured(final, replace(proof, bounds=checked))


def _stated(size: Interval, floor: fmpq, accuracy: fmpq) -> str:
    """Two digits, rounded up, but not past an accuracy that is met."""
    if not size.high:
        return "0"
    value = floor if size.high < mpq(str(floor)) else rational(mpq(size.high))
    unit = power_of_ten_below(value) / 10
    rounded = (value * _MARGIN / unit).ceil() * unit
    return str(accuracy if value <= accuracy < rounded else rounded)
