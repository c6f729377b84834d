"""An ordered, streaming map over cases, in which a case that fails takes no other with it."""

from __future__ import annotations

import os
import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sized
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from exactpde.caller_state import others_may_run
from exactpde.errors import ExactPDEError, InputError
from exactpde.progress import steps
from exactpde.workers.isolation import WorkerDiedError, attempt, packer, run_isolated, stop

Case = TypeVar("Case")
Result = TypeVar("Result")
_AHEAD = 16  # cases in hand for each worker, so that a slow one does not idle the others
_RETRIES = 3


@dataclass(frozen=True)
class Workers:
    """Where cases run. By default that is this process, one after another.

    `jobs` is a number of local processes, 0 for one on each processor; `timeout` is in seconds for
    each case; `scheduler` is a Dask address; `executor` is any executor, or a Dask client, and
    stays open.
    """

    jobs: int = 1
    timeout: float | None = None
    scheduler: str | None = None
    executor: Executor | None = None

    def __post_init__(self) -> None:
        if type(self.jobs) is not int or self.jobs < 0:
            raise InputError(f"jobs must be a whole number, 0 or more, not {self.jobs!r}")
        timeout = self.timeout
        if timeout is not None and not (isinstance(timeout, int | float) and timeout > 0):
            raise InputError(f"the timeout must be a positive number of seconds, not {timeout!r}")
        if self.scheduler is not None and not self.scheduler.strip():
            raise InputError("the scheduler's address is empty")
        if self.executor is not None and not hasattr(self.executor, "submit"):
            raise InputError("the executor must be a concurrent.futures.Executor or a Dask client")
        if (self.jobs != 1) + (self.scheduler is not None) + (self.executor is not None) > 1:
            raise InputError("give only one of jobs, a scheduler and an executor")

    @property
    def is_in_process(self) -> bool:
        return self == Workers()


def run_cases(
    function: Callable[[Case], Result],
    cases: Iterable[Case],
    workers: Workers,
    label: str,
    total: int | None = None,
) -> Generator[tuple[Case, Result | ExactPDEError], None, None]:
    """Each case with its result, in order. An error takes the place of a result, and is not raised.

    The function is at the top level of a module; it, the cases and the results must pickle. Cases
    are drawn as they are needed. Closing the generator ends the workers at once.

    >>> list(run_cases(abs, [-1, 2], Workers(), "sizes"))
    [(-1, 1), (2, 2)]
    """
    total = len(cases) if isinstance(cases, Sized) else total
    if workers.is_in_process:
        outcomes = ((case, attempt(function, case)) for case in cases)
    else:
        outcomes = _on_workers(function, cases, workers)
    with closing(outcomes):
        yield from steps(outcomes, label, total)


def _on_workers(
    function: Callable[[Case], Any], cases: Iterable[Case], workers: Workers
) -> Generator[tuple[Case, Any], None, None]:
    with ExitStack() as stack:
        with others_may_run():  # a cluster may take long to get its first worker
            run = _Run(workers, stack)
        pack = packer(function)
        waiting: deque[tuple[Case, Future[bytes]]] = deque()

        def finished(keep: int) -> Iterator[tuple[Case, Any]]:
            while waiting and (len(waiting) > keep or waiting[0][1].done()):
                case, future = waiting[0]
                outcome = run.outcome(future, partial(pack, case))
                waiting.popleft()
                yield case, outcome

        try:
            for case in cases:
                waiting.append((case, run.submit(pack(case))))
                yield from finished(_AHEAD * run.width)
            yield from finished(0)
        finally:
            for _, future in waiting:
                future.cancel()
            stop(run.name)


class _Run:
    """The executor of one map. Local processes stand in for an executor that has broken."""

    def __init__(self, workers: Workers, stack: ExitStack) -> None:
        self.name, self.timeout, self.stack = os.urandom(8).hex(), workers.timeout, stack
        self.threads: Executor | None = None
        self.client: Any = getattr(workers.executor, "_client", None)  # that of a Dask executor
        given = workers.executor
        is_local = given is None and workers.scheduler is None
        self.width = self.local_width = (workers.jobs if is_local else 0) or _processors()
        if workers.scheduler is not None or hasattr(given, "get_executor"):
            from exactpde.workers import cluster

            client = given or stack.enter_context(cluster.connected(str(workers.scheduler)))
            given, threads = stack.enter_context(cluster.executor_of(client, self.name))
            self.client, self.width = client, max(threads, self.width)
        self.executor = given or self.local()

    def local(self) -> Executor:
        if self.threads is None:
            from concurrent.futures import ThreadPoolExecutor

            self.threads = self.stack.enter_context(ThreadPoolExecutor(self.local_width))
        return self.threads

    def call(self, request: bytes) -> tuple[Callable[..., bytes], bytes, float | None, str]:
        return run_isolated, request, self.timeout, self.name

    def submit_locally(self, request: bytes) -> Future[bytes]:
        return self.local().submit(*self.call(request))

    def submit(self, request: bytes) -> Future[bytes]:
        try:
            return self.executor.submit(*self.call(request))
        except BrokenExecutor:
            return self.submit_locally(request)
        except Exception as error:
            raise _unusable(error) from None

    def outcome(
        self, future: Future[bytes], request: Callable[[], bytes], retries: int = _RETRIES
    ) -> Any:
        """A case that the executor itself fails is submitted again.

        Dask's does so, with any kind of error, if a worker dies just as its result is fetched.
        """
        with others_may_run():  # the executor may first have to finish the caller's own solves
            # A Dask client that loses its scheduler may never settle the futures that it gave out.
            while not (future.done() or wait([future], timeout=1).done):
                if getattr(self.client, "status", None) in ("closing", "closed"):
                    raise _unusable(CancelledError())
        try:
            return pickle.loads(future.result())
        except Exception as error:
            if type(error).__name__ == "KilledWorker":  # Dask has tried it on several
                return WorkerDiedError("each Dask worker that took it died")
            if isinstance(error, CancelledError) or not retries:
                raise _unusable(error) from None
            submit = self.submit_locally if isinstance(error, BrokenExecutor) else self.submit
        return self.outcome(submit(request()), request, retries - 1)


def _unusable(error: Exception) -> ExactPDEError:
    if isinstance(error, CancelledError):
        return InputError("the workers dropped their cases; was the cluster or executor shut down?")
    return InputError(
        f"the workers cannot be used: {error!r}; they must be running, with exactpde installed"
    )


def _processors() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
