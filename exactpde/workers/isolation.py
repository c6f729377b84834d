"""One case in a process of its own, which is kept for the next case of the same thread.

FLINT aborts on a failed allocation, holds the GIL through a long call, and has one precision for
the whole process. So an executor's threads and processes never compute: each waits for its child.
The child is started afresh, as a fork can hang in FLINT, and Dask's workers may not fork.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import threading
import weakref
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import IO, Any, cast

from exactpde import __version__
from exactpde.caller_state import shielded
from exactpde.checker.console import flush_or_discard, open_closed_streams
from exactpde.checker.core.limits import DEFAULTS
from exactpde.errors import ExactPDEError, LimitError, UndecidedError, limit

_PR_SET_PDEATHSIG = 1
_GREETING = b"\0exactpde worker ready\n"
_own = threading.local()
_busy: dict[_Child, str] = {}  # with the run that each works for
_stopped: deque[str] = deque(maxlen=64)


class WorkerDiedError(ExactPDEError):
    """The process that ran a case ended without an answer."""


class TimedOutError(UndecidedError):
    """A case passed its time limit."""


@shielded
def attempt(function: Callable[[Any], Any], case: Any) -> Any:
    """The function's result, or the error that takes its place."""
    try:
        return function(case)
    except ExactPDEError as error:
        return error.with_traceback(None)
    except MemoryError:
        return LimitError("the input is past the limit of this machine's memory")
    except Exception as error:
        if os.environ.get("EXACTPDE_DEBUG"):
            raise
        return ExactPDEError(f"{error!r} (EXACTPDE_DEBUG=1 shows where)")


def packer(function: Callable[[Any], Any]) -> Callable[[Any], bytes]:
    """Makes requests. The caller's size limits go with them, as a remote worker has its own."""
    limits = {f"EXACTPDE_MAX_{name.upper()}": str(limit(name)) for name in DEFAULTS}
    setting = pickle.dumps((__version__, limits, pickle.dumps(function)))
    return lambda case: pickle.dumps((setting, pickle.dumps(case)))


def run_isolated(request: bytes, timeout: float | None, run: str) -> bytes:
    """The pickled outcome of a request. This is all that an executor is given to do."""
    child: _Child | None = getattr(_own, "child", None)
    if child is None or not child.is_usable():
        child = _own.child = _Child()
    _busy[child] = run
    try:
        if run in _stopped:
            return pickle.dumps(ExactPDEError("the run was stopped"))
        return child.ask(request, timeout)
    finally:
        del _busy[child]


def stop(run: str) -> None:
    """End the cases of a run that this process is waiting for."""
    _stopped.append(run)
    for child, owner in _busy.copy().items():
        if owner == run:
            child.process.kill()


class _Child:
    def __init__(self) -> None:
        self.parent, self.has_greeted = os.getpid(), False
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,  # Ctrl-C is the parent's to handle
        )
        # Also runs when the thread that owns the child ends, and at exit.
        self.close = weakref.finalize(self, _close, self.process, self.parent)

    def is_usable(self) -> bool:
        return self.parent == os.getpid() and self.process.poll() is None

    def ask(self, request: bytes, timeout: float | None) -> bytes:
        requests, replies = (cast(IO[bytes], p) for p in (self.process.stdin, self.process.stdout))
        expired = threading.Event()

        def expire() -> None:
            expired.set()
            self.process.kill()

        timer = threading.Timer(min(timeout or 0, threading.TIMEOUT_MAX), expire)
        is_answered = False
        try:
            if not self.has_greeted:
                _skip_to_greeting(replies)
                self.has_greeted = True
            _send(requests, request)
            _receive(replies)  # its imports are done, so the time from here is the case's own
            if timeout is not None:
                timer.start()
            reply = _receive(replies)
            is_answered = True
            return reply
        except (EOFError, OSError):
            if expired.is_set():
                return pickle.dumps(TimedOutError(f"it passed the timeout of {timeout:g} s"))
            return pickle.dumps(WorkerDiedError(f"its worker died ({self._cause()})"))
        finally:
            timer.cancel()
            if timer.is_alive():
                timer.join()  # a late kill must not hit the next case
            if expired.is_set() or not is_answered:
                self.close()

    def _cause(self) -> str:
        status = self.process.wait()
        return f"exit status {status}" if status >= 0 else str(signal.strsignal(-status))


def _close(process: subprocess.Popen[bytes], parent: int) -> None:
    if parent == os.getpid():
        with suppress(OSError), process:
            process.kill()
        process.wait()


def _skip_to_greeting(pipe: IO[bytes]) -> None:
    """Drop what the interpreter printed as it started, from a `sitecustomize` or a `.pth` file."""
    if not any(line.endswith(_GREETING) for line in pipe):
        raise EOFError


def _send(pipe: IO[bytes], data: bytes) -> None:
    pipe.writelines((len(data).to_bytes(8), data))
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    header = pipe.read(8)
    data = pipe.read(int.from_bytes(header))
    if len(header) < 8 or len(data) < int.from_bytes(header):
        raise EOFError
    return data


@lru_cache(maxsize=1)
def _adopt(setting: bytes) -> Any:
    """The function of a run, once its limits are in force."""
    version, limits, function = pickle.loads(setting)
    if version != __version__:
        raise ExactPDEError(f"the worker has exactpde {__version__}, and the caller {version}")
    loaded = pickle.loads(function)
    os.environ.update(limits)
    return loaded


def _unpack(request: bytes) -> tuple[Callable[[Any], Any], Any]:
    setting, case = pickle.loads(request)
    return _adopt(setting), pickle.loads(case)


def serve() -> None:
    """The child's side: answer requests until the parent goes."""
    if sys.platform == "linux":
        import ctypes

        # A killed parent takes its child along, even in the middle of a call to FLINT.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    open_closed_streams()
    flush_or_discard(sys.stdout)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # FLINT prints its last words on standard output
    with suppress(EOFError, BrokenPipeError), replies:
        replies.write(_GREETING)
        replies.flush()
        while True:
            outcome = attempt(_unpack, _receive(sys.stdin.buffer))
            _send(replies, b"")
            if not isinstance(outcome, ExactPDEError):
                outcome = attempt(*outcome)
            reply = attempt(pickle.dumps, outcome)
            _send(replies, reply if isinstance(reply, bytes) else pickle.dumps(reply))
