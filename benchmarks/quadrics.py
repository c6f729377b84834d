"""The Dirichlet problem on an ellipsoid, and in a shell."""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import sympy as sp

import exactpde
from benchmarks import ring_peer
from benchmarks.measure import (
    COMMAND,
    POINT,
    Row,
    Timer,
    best,
    duration,
    faster,
    memory,
    pari,
    process,
    race,
    require_agreement,
    timed,
    within,
)


def condition(power: int, axes: tuple[Any, Any, Any] = (2, 3, 4)) -> str:
    return "u = x^{} on {}*x^2 + {}*y^2 + {}*z^2 = 1".format(power, *axes)


def _by_linsolve(power: int) -> Any:
    x, y, z = ring_peer.RING.symbols
    w, unknowns = ring_peer.general("w", power - 2)
    u = x**power + (2 * x**2 + 3 * y**2 + 4 * z**2 - 1) * w
    return u.xreplace(dict(zip(unknowns, ring_peer.linsolve([ring_peer.laplacian(u)], unknowns))))


def ellipsoid(folder: Path) -> Iterator[Row]:
    solve = partial(exactpde.solve, "lap(u) = 0")
    large = partial(solve, conditions=condition(40), check=False)
    with pari("ellipsoid(40, 2, 3, 4)", [large()["u"].at(*POINT)]) as peer:
        ours, theirs = race(timed(large), peer)
    yield faster("x^40 on 2x² + 3y² + 4z² = 1", ours, "PARI/GP", theirs, 10)
    ours, answer = best(partial(solve, conditions=condition(12), check=False))
    theirs, u = best(lambda: _by_linsolve(12), 1)
    point = dict(zip(ring_peer.RING.symbols, map(sp.Rational, POINT)))
    require_agreement("SymPy", u.xreplace(point), sp.Rational(answer["u"].at(*POINT)))
    yield faster("x^12 there", ours, "SymPy linsolve", theirs)
    seconds, peak = process(
        COMMAND, "solve", "lap(u) = 0", "-c", condition(60), "-o", folder / "u.json"
    )
    yield memory(
        f"x^60 there: solved, checked, written and printed in {duration(seconds)}", peak, 2000
    )
    irrational = condition(30, ("pi", "sqrt(2)", "exp(1)"))
    ours, exact = race(
        timed(partial(solve, conditions=irrational, mode="ball")),
        timed(partial(solve, conditions=condition(30))),
    )
    yield within("x^30 with irrational axes, enclosure proved", ours, "rational axes", exact, 10)


def shell(folder: Path) -> Iterator[Row]:
    def certified(data: str, domain: str) -> Timer:
        conditions = f"u = {data} on boundary"
        solve = partial(exactpde.solve, "lap(u) = 0", conditions=conditions, domain=domain)
        return timed(solve, time.process_time)

    cases = {"x⁸y⁶z⁶": "x^8*y^6*z^6", "(1 + x + 2y + 3z)^20": "(1 + x + 2*y + 3*z)^20"}
    for name, data in cases.items():
        domains = ("1 < x^2 + y^2 + z^2 < 4", "x^2 + y^2 + z^2 < 1")
        ours, ball = race(*(certified(data, domain) for domain in domains), rounds=3)
        yield within(f"{name} on a shell, certified, CPU time", ours, "on a ball", ball, 5)
