"""Proved approximations to Poisson's equation in ellipses and ellipsoids, as the digits grow."""

from __future__ import annotations

import time
from collections.abc import Iterator
from pathlib import Path

import exactpde
from benchmarks.measure import Row, duration

ELLIPSE, BALL = "x^2/4 + y^2 < 1", "x^2 + y^2 + z^2 < 1"
# The domain, the source, the boundary value, and the numbers of digits.
PROBLEMS = (
    (ELLIPSE, "0", "exp(x*y)", (20, 40, 80)),
    (ELLIPSE, "0", "1/(1 + 4*x^2)", (20,)),
    ("x^2 + y^2 < 1", "exp(-20*((x - 1/4)^2 + y^2))", "0", (5, 10)),
    (BALL, "0", "exp(x)", (10, 20, 40)),
    (BALL, "exp(x*y)", "0", (10,)),
    (BALL, "0", "1/sqrt((x - 2)^2 + y^2 + z^2)", (5,)),
)


def ellipsoid_bounds(folder: Path) -> Iterator[Row]:
    for domain, source, data, counts in PROBLEMS:
        for digits in counts:
            start, conditions = time.process_time(), [f"u = {data} on boundary"]
            answer = exactpde.solve(
                f"lap(u) = {source}",
                conditions=conditions,
                domain=[domain],
                accuracy=f"1e-{digits}",
            )
            seconds = time.process_time() - start
            size = answer.save(folder / "ellipsoid.json").stat().st_size
            work = f"lap(u) = {source} in {domain}, u = {data}, to 1e-{digits}, proved"
            yield Row(work, f"{duration(seconds)}, {size / 1000:.0f} kB")
