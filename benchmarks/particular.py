"""Particular solutions of dense sources."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from flint import fmpq_mpoly_ctx

import exactpde
from benchmarks import ring_peer
from benchmarks.measure import (
    COMMAND,
    POINT,
    Row,
    best,
    faster,
    memory,
    pari,
    process,
    race,
    require_agreement,
    timed,
    within,
)
from benchmarks.ring_peer import X, Y, Z

POISSON = "lap(u) = (1 + x + 2*y + 3*z)^60"
SOURCES = ["(1 + x + 2*y + 3*z)^20", "(2 - x + y + z)^20", "(1 + 3*x - y + 2*z)^20"]
STIFFNESS = [
    [20 * (j == k) + (j + 1) * (k + 1) % 7 + j + k + 1 for k in range(6)] for j in range(6)
]
SYSTEMS: dict[str, dict[str, Any]] = {
    "stokes": {"mu": 2},
    "maxwell": {"epsilon": 3, "mu": 2, "omega": 5},
    "brinkman": {"alpha": 2, "Re": 3},
    "anisotropic_elastostatics": {"C": STIFFNESS},
}


def bare_poisson() -> Any:
    """Formula (31) in python-flint with nothing around it."""
    context = fmpq_mpoly_ctx.get(("x", "y", "z"), "lex")
    x, y, z = context.gens()
    source, parts, square = (1 + x + 2 * y + 3 * z) ** 60, {}, x * x + y * y + z * z
    for monomial, c in zip(source.monoms(), source.coeffs()):
        parts.setdefault(int(sum(monomial)), {})[monomial] = c
    total = x * 0
    for n, part in sorted(parts.items()):
        p, terms, divisor = context.from_dict(part), [], -1
        while not p.is_zero():
            divisor *= -2 * (len(terms) + 1) * (2 * (n - len(terms)) + 3)
            terms.append(p / divisor)
            p = sum(p.derivative(k).derivative(k) for k in range(3))
        for term in reversed(terms):
            p = (p + term) * square
        total += p
    return total


def poisson(folder: Path) -> Iterator[Row]:
    work = "Poisson, (1 + x + 2y + 3z)^60"
    solve = partial(exactpde.solve, POISSON, check=False)
    expected = solve()["u"].at(*POINT)
    with pari("poisson((1 + x + 2*y + 3*z)^60)", [expected]) as peer:
        ours, theirs, bare = race(timed(solve), peer, timed(bare_poisson))
    yield faster(work, ours, "PARI/GP", theirs, 7)
    theirs, u = best(lambda: ring_peer.poisson((1 + X + 2 * Y + 3 * Z) ** 60), 1)
    require_agreement("SymPy", ring_peer.value(u), expected)
    yield faster(work, ours, "SymPy ring", theirs)
    yield within(work, ours, "bare python-flint", bare, 2)
    peak = process(COMMAND, "solve", POISSON, "-o", folder / "u.cert.json")[1]
    yield memory(f"{work}: solved, checked, written and printed", peak, 500)


def _ring_answer(model: str) -> list[Any]:
    sources = [(1 + X + 2 * Y + 3 * Z) ** 20, (2 - X + Y + Z) ** 20, (1 + 3 * X - Y + 2 * Z) ** 20]
    return getattr(ring_peer, model.split("_")[-1])(sources, *SYSTEMS[model].values())


def systems(folder: Path) -> Iterator[Row]:
    for model, parameters in SYSTEMS.items():
        solve = partial(exactpde.solve, model=model, source=SOURCES, parameters=parameters)
        answer = solve(check=False)
        parts = [p for v in answer.values() for p in (v if isinstance(v, tuple) else [v])]
        expected = [part.at(*POINT) for part in parts]
        if model == "maxwell":  # the peers leave out the factor i of E
            expected[:3] = [exactpde.solve(f"u = ({e})/i")["u"].at(0) for e in expected[:3]]
        arguments = [f"Mat({v}~)" if isinstance(v, list) else str(v) for v in parameters.values()]
        call = f"{model.split('_')[-1]}([{', '.join(SOURCES)}], {', '.join(arguments)})"
        work = f"{model}, dense degree 20"
        ring = partial(_ring_answer, model)
        require_agreement("SymPy", list(map(ring_peer.value, ring())), expected)
        with pari(call, expected) as peer:
            ours, gp, sympy = race(timed(partial(solve, check=False)), peer, timed(ring))
        yield faster(work, ours, "PARI/GP", gp, 2)
        yield faster(work, ours, "SymPy ring", sympy, 8)
