"""Certified systems of ODEs and a beam on four supports, beside SymPy's `dsolve` and `Beam`."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import sympy as sp
from sympy.physics.continuum_mechanics.beam import Beam

import exactpde
from benchmarks.measure import Row, Timer, faster, race, require_agreement, timed

X = sp.Symbol("x")
Matrix = list[list[int]]


def _exchange(size: int) -> Matrix:
    """Ehrenfest's urn: each state exchanges with both neighbours. The eigenvalues are whole."""
    last = size - 1
    return [
        [{i - 1: size - i, i: -last, i + 1: i + 1}.get(j, 0) for j in range(size)]
        for i in range(size)
    ]


def _decay(size: int) -> Matrix:
    """A chain in which each species turns into the next."""
    return [[{i - 1: i, i: -i - 1}.get(j, 0) for j in range(size)] for i in range(size)]


SYSTEMS = {
    "A damped oscillator as 2 equations": [[0, 1], [-5, -2]],
    "Ehrenfest's urn, 6 equations": _exchange(6),
    "Ehrenfest's urn, 20 equations": _exchange(20),
    "A decay chain of 20 equations": _decay(20),
}


def _solve(matrix: Matrix) -> Any:
    names = [f"u{k}" for k in range(len(matrix))]
    sums = (" + ".join(f"({c})*{name}" for c, name in zip(row, names) if c) for row in matrix)
    answer = exactpde.solve(
        *(f"{name}' = {right}" for name, right in zip(names, sums)),
        unknowns=dict.fromkeys(names, "scalar"),
        conditions=[f"{name}(0) = {int(k == 0)}" for k, name in enumerate(names)],
    )
    return answer[names[-1]]


def _dsolve(matrix: Matrix) -> Any:
    sp.core.cache.clear_cache()  # or a repeated run would only look its answer up
    u = sp.Matrix([sp.Function(f"u{k}")(X) for k in range(len(matrix))])
    equations = list(map(sp.Eq, u.diff(X), sp.Matrix(matrix) * u))
    start = {entry.subs(X, 0): int(k == 0) for k, entry in enumerate(u)}
    return sp.dsolve(equations, list(u), ics=start)[-1].rhs


def _solve_beam(has_symbols: bool) -> Any:
    loads = "q + P*delta(x - 6)" if has_symbols else "2 + 10*delta(x - 6)"
    return exactpde.solve(
        f"{'E*J*' * has_symbols}u'''' = {loads} + R*delta(x - 4) + S*delta(x - 9)",
        unknowns={"u": "scalar", "R": "constant", "S": "constant"},
        parameters=dict.fromkeys("EJqP" * has_symbols, "symbol"),
        conditions=["u(0) = u''(0) = 0", "u(4) = 0", "u(9) = 0", "u(12) = u''(12) = 0"],
    )["u"]


def _beam(has_symbols: bool) -> Any:
    sp.core.cache.clear_cache()
    modulus, moment, spread, force = sp.symbols("E J q P") if has_symbols else (1, 1, 2, 10)
    beam = Beam(12, modulus, moment, variable=X)
    reactions = [beam.apply_support(place, "pin") for place in (0, 4, 9, 12)]
    beam.apply_load(spread, 0, 0, end=12)
    beam.apply_load(force, 6, -1)
    beam.solve_for_reaction_loads(*reactions)
    return beam.deflection()


def _compared(work: str, ours: Callable[[], Any], peer: str, theirs: Callable[[], Any]) -> Row:
    results: dict[Callable[[], Any], Any] = {}

    def timer(action: Callable[[], Any]) -> Timer:
        return timed(lambda: results.update({action: action()}), time.process_time)

    own, other = race(timer(ours), timer(theirs), rounds=3)
    difference = results[ours].to_sympy() - results[theirs]
    point = {name: sp.Rational(ord(name.name), 17) for name in difference.free_symbols}
    require_agreement("SymPy", abs(difference.subs(point).evalf(40)) < 1e-30, True)
    return faster(f"{work}, certified", own, peer, other, 5)


def ode_systems(folder: Path) -> Iterator[Row]:
    for work, matrix in SYSTEMS.items():
        yield _compared(work, partial(_solve, matrix), "SymPy dsolve", partial(_dsolve, matrix))
    for has_symbols in (False, True):
        work = "A beam of three spans" + ", with 4 symbols" * has_symbols
        ours, theirs = (partial(solve, has_symbols) for solve in (_solve_beam, _beam))
        yield _compared(work, ours, "SymPy Beam", theirs)
