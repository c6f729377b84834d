"""Timing, in this process and in others."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")
POINT = (Fraction(1, 2), Fraction(-2, 3), Fraction(3, 5))  # where answers are compared
_WINDOW = 4  # seconds; a shared machine has slow spells shorter than this
_TURN = 0.6  # seconds
Timer = Callable[[], float]  # runs something once, and gives the seconds
COMMAND = str(Path(sys.executable).with_name("exactpde"))


class Row(NamedTuple):
    work: str
    ours: str
    other: str = ""
    ratio: str = ""
    target: str = ""


def best(action: Callable[[], T], runs: int = 5) -> tuple[float, T]:
    """The shortest of several runs, and the result. Repeated runs fill a few seconds at least."""
    times: list[float] = []
    while len(times) < runs or (runs > 1 and sum(times) < _WINDOW):
        start = time.perf_counter()
        result = action()
        times.append(time.perf_counter() - start)
    return min(times), result


def timed(action: Callable[[], object], clock: Timer = time.perf_counter) -> Timer:
    def run() -> float:
        start = clock()
        action()
        return clock() - start

    return run


def race(*timers: Timer | None, rounds: int = 6) -> list[Any]:
    """The best time of each. They take turns, so that the machine's slow spells meet them all."""
    times: list[list[float]] = [[] for _ in timers]
    for _ in range(rounds):
        for timer, own in zip(timers, times):
            end = time.perf_counter() + _TURN
            while timer and time.perf_counter() < end:
                own.append(timer())
    return [min(own, default=None) for own in times]


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def faster(work: str, ours: float, peer: str, theirs: float | None, target: float = 0) -> Row:
    """A row for "at least `target` times as fast as the peer"."""
    if theirs is None:
        return Row(work, duration(ours), f"{peer}: skipped, not installed")
    verdict = f"≥ {target:g}, {'met' if theirs / ours >= target else 'missed'}" if target else ""
    return Row(work, duration(ours), f"{peer}: {duration(theirs)}", f"{theirs / ours:.3g}", verdict)


def within(work: str, ours: float, base: str, theirs: float, target: float) -> Row:
    """A row for "at most `target` times the cost of the base"."""
    verdict = f"≤ {target:g}, {'met' if ours / theirs <= target else 'missed'}"
    return Row(work, duration(ours), f"{base}: {duration(theirs)}", f"{ours / theirs:.3g}", verdict)


def memory(work: str, megabytes: float, target: int) -> Row:
    verdict = f"< {target} MB, {'met' if megabytes < target else 'missed'}"
    return Row(work, f"{megabytes:.0f} MB", target=verdict)


def process(*command: str | Path) -> tuple[float, float]:
    """The seconds and the peak megabytes of a process that must succeed."""
    # A small launcher in between keeps this process's own memory out of the child's peak.
    launcher = (
        "import resource, subprocess, sys, time; start = time.perf_counter(); "
        "quiet = subprocess.DEVNULL; "
        "subprocess.run(sys.argv[1:], stdout=quiet, stderr=quiet, check=True); "
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    output = subprocess.check_output(
        [sys.executable, "-S", "-c", launcher, *map(os.fspath, command)]
    )
    seconds, peak = map(float, output.split())
    return seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)


@contextmanager
def pari(call: str, expected: list[Any]) -> Iterator[Timer | None]:
    """A timer of a call in PARI/GP, whose values at POINT must be the expected ones."""
    if shutil.which("gp") is None:
        yield None
        return
    peer, pipe = Path(__file__).with_name("peer.gp"), subprocess.PIPE
    command = ["gp", "-q", "-f", "-s", "1G", "-D", "nbthreads=1", str(peer)]
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, bufsize=1) as gp:

        def ask(line: str) -> str:
            gp.stdin.write(line + "\n")
            return gp.stdout.readline()

        def run() -> float:
            return int(ask(f"t = getwalltime(); u = {call}; print(getwalltime() - t);")) / 1000

        run()
        values = ask('print(strjoin(apply(value, concat([], u)), " "));').split()
        require_agreement("PARI/GP", list(map(Fraction, values)), expected)
        yield run


def require_agreement(peer: str, found: Any, expected: Any) -> None:
    if found != expected:
        raise SystemExit(f"the answer of {peer} differs from ours")
