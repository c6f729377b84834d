"""Work is paid for before it is done. Nothing here can lead to acceptance.

A check may do `work` units of about 5 ns, and earns more for each number that it reads. So a small
certificate is soon refused, however its definitions multiply, and a large one has time.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf, isqrt

import gmpy2

from exactpde.checker.core.limits import held, limit, past_limit, run
from exactpde.checker.core.refusals import PastLimitError, within

_EARNING_BOXES = 1000  # a short formula may honestly need much bisection
# The credit at the start and the largest loan, as multiples of `work`; and the credit that is
# gained with each unit of work that is earned.
_FIRST_CREDIT, _LARGEST_LOAN, _CREDIT_RATE = 30, 5, 10


@contextmanager
def metered(is_unpaid: bool = False) -> Iterator[None]:
    """Run a check within the limits. With `is_unpaid`, only cuts of the parameter box count.

    That is for a solver that borrows the checker's arithmetic.
    """
    with held(), gmpy2.context():  # a context of its own, whatever traps the caller has set
        run.work, run.boxes = inf if is_unpaid else limit("work"), 0
        run.credit = _FIRST_CREDIT * limit("work")
        price_terms(0)  # or a ring that was made earlier would set the price of this check
        yield


@contextmanager
def bisecting() -> Iterator[None]:
    """Take back, at the end of a bisection, the work that its cuts earned and did not use."""
    work, credit = run.work, run.credit
    yield
    run.work, run.credit = min(run.work, work), min(run.credit, credit)


@contextmanager
def on_credit() -> Iterator[None]:
    """Lend work for one cell of a domain, and take back what it did not use.

    A short certificate of an approximation may honestly need many cells. All of them draw on one
    credit, which bounds the time. The size of a loan bounds the memory that one cell can fill.
    """
    own, loan = run.work, min(run.credit, _LARGEST_LOAN * limit("work"))
    run.work, run.credit = own + loan, run.credit - loan
    try:
        yield
    finally:
        if run.work > own:
            run.work, run.credit = own, run.credit + run.work - own


def count_box(is_earning: bool = True) -> None:
    """Count a cell of the parameter box, before it is cut or tried at a higher precision."""
    run.boxes += 1
    within("boxes", run.boxes, "the bisection")
    earn(80 if is_earning and run.boxes <= _EARNING_BOXES else 0)


def earn(numbers: int, digits: int = 0) -> None:
    """Allow more work for what was read: about 3 ms for each number, and 5 us for each digit."""
    if run.limits:
        earned = run.limits["work"] * (600 * numbers + digits) // 200_000
        run.work, run.credit = run.work + earned, run.credit + _CREDIT_RATE * earned


def price_terms(generators: int) -> None:
    """Set the cost of one term. It grows with the generators, as a monomial is one integer."""
    run.step = 50 + generators * (80 + generators) // 32


def spend(steps: int, bits: int = 0) -> None:
    """Pay for `steps` operations on numbers with this many bits, or refuse the certificate."""
    run.work -= 400 + steps * (run.step + bits // 16 * (1 + isqrt(bits) // 128))
    if run.work < 0:
        raise PastLimitError(past_limit("work", "checking this certificate"))
