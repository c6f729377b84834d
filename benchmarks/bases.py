"""Certified bases beside SymPy's `linsolve` on a general polynomial."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import exactpde
from benchmarks import ring_peer
from benchmarks.measure import (
    COMMAND,
    Row,
    best,
    duration,
    faster,
    memory,
    process,
    require_agreement,
)

PATIENCE = 60  # seconds


def _harmonic(degree: int) -> tuple[list[Any], list[Any]]:
    u, unknowns = ring_peer.general("u", degree)
    return [ring_peer.laplacian(u)], unknowns


def _stokes(degree: int) -> tuple[list[Any], list[Any]]:
    axes, (p, unknowns) = ring_peer.RING.symbols, ring_peer.general("p", degree - 1)
    u = [ring_peer.general(name, degree) for name in "uvw"]
    equations = [ring_peer.laplacian(part) - p.diff(v) for (part, _), v in zip(u, axes)]
    equations.append(sum(part.diff(v) for (part, _), v in zip(u, axes)))
    return equations, unknowns + [c for _, own in u for c in own]


def _dimension(model: str, degree: int) -> int:
    system = {"poisson": _harmonic, "stokes": _stokes}[model](degree)
    return len(ring_peer.linsolve(*system).free_symbols)


def _certified(model: str, degree: int) -> exactpde.Answer:
    keys = {"degree": {"u": degree, "p": degree - 1}, "parameters": {"mu": 1}}
    own = keys if model == "stokes" else {"degree": degree}
    return exactpde.solve(model=model, find="basis", variables="x y z", **own)


def bases(folder: Path) -> Iterator[Row]:
    for model, first, flags in (
        ("poisson", 30, ["30"]),
        ("stokes", 10, ["u=10,p=9", "-p", "mu=1"]),
    ):
        common = [
            "--model",
            model,
            "--find",
            "basis",
            "--variables",
            "x,y,z",
            "-o",
            folder / "b.json",
        ]
        seconds, peak = process(COMMAND, "solve", *common, "--degree", *flags)
        yield memory(
            f"{model} basis to degree {first}, as a process, in {duration(seconds)}", peak, 1000
        )
        # The next step would take SymPy about twice as long.
        for degree in count(first // 2 + 5, first // 20 + 1):
            theirs, dimension = best(partial(_dimension, model, degree), 1)
            if 2 * theirs > PATIENCE:
                break
        ours, answer = best(partial(_certified, model, degree), 3)
        require_agreement("SymPy", dimension, len(answer.basis))
        work = f"{model} basis to degree {degree} ({dimension} elements), certified"
        yield faster(work, ours, "SymPy linsolve", theirs, 20)
