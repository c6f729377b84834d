"""The exceptions that users meet, each with its exit status."""

from exactpde.checker.core.limits import held, limit, past_limit

__all__ = [
    "ExactPDEError",
    "InputError",
    "LimitError",
    "RefutedError",
    "SingularProblemError",
    "UndecidedError",
    "held",
    "limit",
    "past_limit",
    "require_within",
]


class ExactPDEError(Exception):
    """The base of every error raised here. Raised itself, it marks a fault in exactpde."""

    exit_status = 5


class RefutedError(ExactPDEError):
    """A candidate answer is wrong, or the checker rejected a certificate."""

    exit_status = 1


class InputError(ExactPDEError, ValueError):
    """The input is malformed or means nothing. This is also a ValueError."""

    exit_status = 2


class LimitError(InputError):
    """The input, or its answer, is past a size limit. This is a kind of InputError."""


class UndecidedError(ExactPDEError):
    """Nothing was proved or refuted, for example because no method applies."""

    exit_status = 4


class SingularProblemError(UndecidedError):
    """A boundary problem has no Green's operator as it is posed."""


class IsolationError(UndecidedError):
    """No box was found that holds one root of a polynomial and no other."""


def require_within(name: str, size: float, what: str) -> None:
    """Refuse a size before FLINT meets it: a failed allocation there aborts the process."""
    if size > limit(name):
        raise LimitError(past_limit(name, what))
