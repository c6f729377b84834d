"""The ways in which a certificate is refused."""

from exactpde.checker.core.limits import limit, past_limit


class RefusalError(Exception):
    verdict = "MALFORMED"
    exit_status = 2


class MalformedError(RefusalError):
    """The file is no certificate of a known version, or is past a limit."""


class PastLimitError(MalformedError):
    """The certificate, or the work of checking it, is too large. It may be true all the same."""


class RejectedError(RefusalError):
    """The certificate does not establish its claim."""

    verdict = "REJECTED"
    exit_status = 1


class InconclusiveError(RejectedError):
    """Interval arithmetic could not establish something, which may still be true."""


class AmbiguousError(RejectedError):
    """A residual is not in the normal form that gives its coefficients a meaning."""


class BrokenRoundingError(RuntimeError):
    """The arithmetic library does not round as it is told, so no verdict can be given."""


def expect(holds: object, message: str) -> None:
    """Refuse the certificate as malformed unless a rule of form holds."""
    if not holds:
        raise MalformedError(message)


def require(holds: object, message: str) -> None:
    """Reject the certificate unless a mathematical obligation holds."""
    if not holds:
        raise RejectedError(message)


def within(name: str, size: int, what: str) -> None:
    """Refuse the certificate if a size is past the named limit. Call it before doing the work."""
    if size > limit(name):
        raise PastLimitError(past_limit(name, what))
