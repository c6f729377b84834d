"""Timing, in this process and in others."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")
POINT = (Fraction(1, 2), Fraction(-2, 3), Fraction(3, 5))  # where answers are compared
_WINDOW = 4  # seconds; a shared machine has slow spells shorter than this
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


def pari(call: str, expected: list[Any]) -> float | None:
    """PARI/GP's best time for a call, whose values at POINT must be the expected ones."""
    if shutil.which("gp") is None:
        return None
    script = (
        f"times = List(); while(#times < 3 || vecsum(Vec(times)) < {1000 * _WINDOW}, "
        f"start = getwalltime(); u = {call}; listput(times, getwalltime() - start));\n"
        "print(vecmin(Vec(times)));\n"
        "foreach(concat([], u), part, print(value(part)));\n"
    )
    peer = Path(__file__).with_name("peer.gp")
    command = ["gp", "-q", "-f", "-s", "1G", "-D", "nbthreads=1", str(peer)]
    lines = subprocess.check_output(command, input=script, text=True).split()
    require_agreement("PARI/GP", [Fraction(line) for line in lines[1:]], expected)
    return int(lines[0]) / 1000


def require_agreement(peer: str, found: Any, expected: Any) -> None:
    if found != expected:
        raise SystemExit(f"the answer of {peer} differs from ours")
