"""Size limits. The environment variable EXACTPDE_MAX_<NAME> changes each one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from threading import local

DEFAULTS = {
    "bytes": 300_000_000,  # a file, and the estimated size of an answer
    "nesting": 100,  # brackets in an expression
    "degree": 500,  # a power of a variable, and the order of a derivative
    "digits": 200_000,  # one number
    "terms": 2_000_000,  # one polynomial, and the values in a certificate file
    "names": 500,  # variables, unknowns, constants and functions of one problem
    "bits": 100_000,  # working precision
    "boxes": 1_700,  # cuts of the parameter box
    "work": 200_000_000,  # a solver's products in one step; see budget.py for the checker
}


class _Run(local):
    """The state of the check that this thread is running, if there is one."""

    limits: dict[str, int] | None = None  # the limits as they were when the check began
    work = inf  # the work that it may still do
    credit = 0.0  # the work that it may still borrow for cells of a domain
    boxes = 0  # the cells of the parameter box that it has cut
    step = 50  # the work for one term


run = _Run()


def limit(name: str) -> int:
    """The limit in force; a setting that is not a whole number leaves the default."""
    if limits := run.limits:
        return limits[name]
    setting = os.environ.get(f"EXACTPDE_MAX_{name.upper()}", "")
    usable = setting.isascii() and setting.isdigit() and len(setting) < 19
    return int(setting) if usable else DEFAULTS[name]


@contextmanager
def held() -> Iterator[None]:
    """Keep the limits as they are now, which spares many readings of the environment."""
    before = dict(vars(run))
    run.limits = {name: limit(name) for name in DEFAULTS}
    try:
        yield
    finally:
        vars(run).clear()
        vars(run).update(before)


def past_limit(name: str, what: str) -> str:
    """Say that something is too large, and how to raise the limit."""
    return f"{what} is past the limit on {name}, {limit(name)} (set by EXACTPDE_MAX_{name.upper()})"
