"""The checker's refusals of our own certificates, as errors for the user."""

from collections.abc import Iterator
from contextlib import contextmanager

from exactpde.checker.core.refusals import (
    AmbiguousError,
    InconclusiveError,
    PastLimitError,
    RefusalError,
)
from exactpde.errors import ExactPDEError, LimitError, UndecidedError
from exactpde.progress import stage


@contextmanager
def checking_our_own() -> Iterator[None]:
    """For the checker's work on a solver's answer, where a refusal is not the user's doing."""
    try:
        with stage("checking the certificate"):
            yield
    except InconclusiveError as refusal:
        raise UndecidedError(f"{refusal}; narrower intervals or other values may help") from None
    except AmbiguousError as refusal:
        raise UndecidedError(
            f"{refusal}, since a tolerance bounds coefficients, and these are not unique"
        ) from None
    except PastLimitError as refusal:
        raise LimitError(f"the certificate cannot be checked: {refusal}") from None
    except RefusalError as refusal:
        raise ExactPDEError(f"the checker refused the solver's answer: {refusal}") from None
