"""How hard a tower looks for relations between its exponentials.

Writing exp(1.273) and exp(0.025) as powers of exp(0.001) finds every relation between them, but
then each greatest common divisor has a degree in the thousands. So a tower at first relates only
what needs small powers, and treats the rest like independent symbols. That can leave a zero
unrecognised, and never gives a wrong answer. Work that ends undecided is then done again.
"""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

from exactpde.errors import ExactPDEError, InputError, RefutedError

T = TypeVar("T")


@dataclass
class Effort:
    is_thorough: bool = False
    has_skipped: bool = False

    def skips(self) -> bool:
        """Whether to pass over a relation that is costly. If so, that is remembered."""
        self.has_skipped = not self.is_thorough
        return self.has_skipped


_EFFORT = ContextVar[Effort | None]("effort", default=None)


def current_effort() -> Effort:
    """The effort of a tower that is made now."""
    return _EFFORT.get() or Effort()


def _with_effort(effort: Effort, work: Callable[[], T]) -> T:
    token = _EFFORT.set(effort)
    try:
        return work()
    finally:
        _EFFORT.reset(token)


def thoroughly(work: Callable[[], T]) -> T:
    return _with_effort(Effort(is_thorough=True), work)


def thoroughly_if_needed(
    work: Callable[[], T],
    is_settled: Callable[[T], bool] = lambda _: True,
    first: Effort | None = None,
) -> T:
    """Do the work, and repeat it thoroughly if a skipped relation may be why it is not settled.

    The work must make its towers anew. `first` is the effort of any that it starts out with.
    """
    effort = first or current_effort()
    try:
        if is_settled(result := _with_effort(effort, work)) or not effort.has_skipped:
            return result
    except (InputError, RefutedError):
        raise
    except ExactPDEError:
        if not effort.has_skipped:
            raise
    return thoroughly(work)
