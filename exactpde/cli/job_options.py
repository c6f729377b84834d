"""The flags that say where many cases run."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from exactpde.workers.jobs import Workers


def job_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """Adds --jobs, --timeout and --scheduler. The command gets them as one argument, `workers`."""

    @click.option(
        "-j", "--jobs", default=1, metavar="N", help="Local processes; 0 for one on each processor."
    )
    @click.option("--timeout", type=float, metavar="SECONDS", help="Fail a case that takes longer.")
    @click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
    @wraps(function)
    def with_workers(jobs: int, timeout: float | None, scheduler: str | None, **rest: Any) -> Any:
        return function(workers=Workers(jobs, timeout, scheduler), **rest)

    return with_workers
