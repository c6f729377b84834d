"""Time and memory at the usual size, and with a certificate about ten times as large."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import COMMAND, Row, duration, process
from benchmarks.quadrics import condition

STOKES = "[(1 + x + 2*y + 3*z)^{0}, (2 - x + y + z)^{0}, (1 + 3*x - y + 2*z)^{0}]"
IRRATIONAL = ("pi", "sqrt(2)", "exp(1)")
WORKS = {
    "Poisson": ((60, 110), lambda n: [f"lap(u) = (1 + x + 2*y + 3*z)^{n}"]),
    "Stokes": (
        (20, 38),
        lambda n: ["--model", "stokes", "-p", "mu=2", "--source", STOKES.format(n)],
    ),
    "Ellipsoid": ((40, 60), lambda n: ["lap(u) = 0", "-c", condition(n)]),
    "Ellipsoid in balls": (
        (30, 64),
        lambda n: ["lap(u) = 0", "-c", condition(n, IRRATIONAL), "--mode", "ball"],
    ),
    "Harmonic basis": ((30, 52), lambda n: ["lap(u) = 0*z", "--find", "basis", "--degree", str(n)]),
    "Two-point problem": (
        (80, 200),
        lambda n: [f"u'' - u = (1 + x)^{n}*sin(x)", "-c", "u(0) = 0", "-c", "u(1) = 0"],
    ),
}


def growth(folder: Path) -> Iterator[Row]:
    for name, (degrees, arguments) in WORKS.items():
        runs = []
        for degree in degrees:
            path = folder / f"{name} {degree}.json"
            seconds, peak = process(COMMAND, "solve", *arguments(degree), "-o", path)
            runs.append((seconds, peak, path.stat().st_size))
        small, large = (f"{duration(seconds)}, {peak:.0f} MB" for seconds, peak, _ in runs)
        time, memory, size = (after / before for before, after in zip(*runs))
        ratios = f"time {time:.3g}, memory {memory:.2g}, file {size:.3g}"
        yield Row(f"{name}, degree {degrees[1]}", large, f"degree {degrees[0]}: {small}", ratios)
