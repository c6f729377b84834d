"""A Dask cluster as an executor."""

from __future__ import annotations

import logging
import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from typing import Any

from exactpde.errors import InputError
from exactpde.extras import require
from exactpde.workers.isolation import stop

_PATIENCE_SECONDS = 10
_LOGGERS = ("distributed.client", "tornado.application", "asyncio")


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler at this address."""
    dask = require("distributed", "a scheduler")
    try:
        client = dask.Client(address, timeout=_PATIENCE_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with _without_tracebacks(), client:
        if not client.nthreads():
            print(f"waiting for a worker to join {address}", file=sys.stderr)
        yield client


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """When the scheduler goes, Dask logs a traceback for each case. Our error says it once."""
    loggers = [logging.getLogger(name) for name in _LOGGERS]

    def is_plain(record: logging.LogRecord) -> bool:
        return not record.exc_info

    for logger in loggers:
        logger.addFilter(is_plain)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(is_plain)


@contextmanager
def executor_of(client: Any, run: str) -> Iterator[tuple[Executor, int]]:
    """With its number of threads. If the run ends early, so do its cases on the workers."""
    executor = client.get_executor(pure=False)
    try:
        yield executor, sum(client.nthreads().values())
    except BaseException:
        with suppress(Exception):  # the cluster may be what failed
            client.run(stop, run, on_error="ignore", callback_timeout=_PATIENCE_SECONDS)
        raise
