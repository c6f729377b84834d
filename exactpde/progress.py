"""Progress bars for long steps. They are drawn only where the command line asks for them."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Sized
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from threading import Timer
from time import monotonic
from typing import TypeVar

T = TypeVar("T")
_WANTED = ContextVar("progress", default=False)
_QUIET_SECONDS = 0.25


@contextmanager
def on_terminal() -> Iterator[None]:
    """Draw bars on standard error, if that is a terminal."""
    token = _WANTED.set(sys.stderr.isatty())
    try:
        yield
    finally:
        _WANTED.reset(token)


@contextmanager
def working(label: str) -> Iterator[None]:
    """For one long step that cannot be counted: a spinner, once it has taken a noticeable time."""
    if not _WANTED.get():
        yield
        return
    with ExitStack() as shown:
        timer = Timer(_QUIET_SECONDS, _spin, (label, shown))
        token = _WANTED.set(False)  # one bar at a time
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()
            _WANTED.reset(token)


def _spin(label: str, shown: ExitStack) -> None:
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn

    console, columns = Console(stderr=True), (SpinnerColumn("line"), label, TimeElapsedColumn())
    spinner = Progress(*columns, console=console, transient=True, redirect_stdout=False)
    shown.enter_context(spinner).add_task(label, total=None)
    console.show_cursor(True)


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
        with Progress(console=console, transient=True, redirect_stdout=shared) as bar:
            console.show_cursor(True)  # a signal may end the process before the bar is closed
            task = bar.add_task(label, total=total, completed=done)
            for item in items:
                yield item
                bar.update(task, advance=1, refresh=False)
    finally:
        _WANTED.set(token.old_value is True)
