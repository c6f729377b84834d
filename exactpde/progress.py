"""Progress bars, and a line that names the stage. Only the command line asks for them."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from threading import Event, Lock, Thread
from time import monotonic
from typing import TypeVar

T = TypeVar("T")
_WANTED = ContextVar("progress", default=False)
_QUIET_SECONDS = 0.25
# A long call of FLINT keeps every thread waiting, so the stage is shown well before it is missed.
_QUIET_STAGE_SECONDS = 0.5
_ERASE = "\r" + " " * 60 + "\r"


class _Stages:
    """The stages that have begun and not ended. The last is shown, unless it is a bar's."""

    def __init__(self, first: str | None) -> None:
        self.labels = [first]
        self.start, self.lock, self.is_drawn = monotonic(), Lock(), False

    def draw(self) -> None:
        with self.lock, suppress(OSError):
            seconds, label = monotonic() - self.start, self.labels[-1] if all(self.labels) else None
            is_due = label is not None and seconds >= _QUIET_STAGE_SECONDS
            line = _ERASE * self.is_drawn + f"{label} ({seconds:.0f} s)" * is_due
            self.is_drawn = is_due
            print(line, end="", file=sys.stderr, flush=True)


_STAGES: ContextVar[_Stages | None] = ContextVar("stages", default=None)


@contextmanager
def on_terminal() -> Iterator[None]:
    """Draw bars on standard error, if that is a terminal."""
    token = _WANTED.set(sys.stderr.isatty())
    try:
        yield
    finally:
        _WANTED.reset(token)


@contextmanager
def stage(label: str | None) -> Iterator[None]:
    """Name what is being done, such as "checking the certificate". None leaves the line empty."""
    if (stages := _STAGES.get()) is None:
        with _showing(label) if _WANTED.get() else nullcontext():
            yield
        return
    stages.labels.append(label)
    stages.draw()
    try:
        yield
    finally:
        stages.labels.pop()


@contextmanager
def _showing(first: str | None) -> Iterator[None]:
    """Keep a line on the terminal up to date, with the stage and the time, and erase it after."""
    stages, done = _Stages(first), Event()

    def refresh() -> None:
        while not done.wait(_QUIET_STAGE_SECONDS):
            stages.draw()

    token, thread = _STAGES.set(stages), Thread(target=refresh, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
        _STAGES.reset(token)
        stages.labels.append(None)
        stages.draw()


def clear_stage() -> None:
    """Erase the line that another process left when it was ended."""
    if _WANTED.get():
        print(_ERASE, end="", file=sys.stderr)


def steps(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """The same items, with a bar once they have taken a noticeable time."""
    if not _WANTED.get():
        return items
    return _tracked(iter(items), label, len(items) if isinstance(items, Sized) else total)


def _tracked(items: Iterator[T], label: str, total: int | None) -> Iterator[T]:
    start, done = monotonic(), 0
    for item in items:
        yield item
        done += 1
        if monotonic() - start > _QUIET_SECONDS:
            break
    else:
        return
    from rich.console import Console
    from rich.progress import Progress

    token = _WANTED.set(False)  # one bar at a time
    try:
        # Standard output is left alone unless it shares the terminal: results belong there.
        console, shared = Console(stderr=True), sys.stdout.isatty()
        with stage(None), Progress(console=console, transient=True, redirect_stdout=shared) as bar:
            console.show_cursor(True)  # a signal may end the process before the bar is closed
            task = bar.add_task(label, total=total, completed=done)
            for item in items:
                yield item
                bar.update(task, advance=1, refresh=False)
    finally:
        _WANTED.set(token.old_value is True)
