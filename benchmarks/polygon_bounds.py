"""Proved approximations on polygons, from the command line, and their growth with the digits."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import COMMAND, Row, duration, process

TORSION = ["-c", "u = 0 on boundary", "--", "-lap(u) = 1"]
# The domain, the problem, the digits that are timed, and the seconds allowed for some of those.
WORKS = {
    "Torsion of a square": ("0 < x < 1, 0 < y < 1", TORSION, (12, 25, 50), {25: 10}),
    "u = x² on an L": (
        "polygon([0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2])",
        ["-c", "u = x^2 on boundary", "lap(u) = 0"],
        (8, 15, 30),
        {15: 60},
    ),
    "Torsion of a U": (
        "polygon([0, 0], [3, 0], [3, 2], [2, 2], [2, 1], [1, 1], [1, 2], [0, 2])",
        TORSION,
        (8,),
        {},
    ),
}
MEGABYTES = 500


def polygon_bounds(folder: Path) -> Iterator[Row]:
    path = folder / "proof.json"
    for name, (domain, problem, counts, targets) in WORKS.items():
        for digits in counts:
            options = ["--domain", domain, "--accuracy", f"1e-{digits}", "-o", str(path)]
            seconds, peak = process(COMMAND, "solve", *options, *problem)
            target = ""
            if digits in targets:
                verdict = "met" if seconds < targets[digits] and peak < MEGABYTES else "missed"
                target = f"< {targets[digits]} s and {MEGABYTES} MB, {verdict}"
            ours = f"{duration(seconds)}, {peak:.0f} MB, {path.stat().st_size / 1000:.0f} kB"
            yield Row(f"{name} to 1e-{digits}, proved", ours, target=target)
