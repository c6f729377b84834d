"""What surrounds solving: start-up, reading, writing and checking."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import sympy as sp

import exactpde
from benchmarks.measure import COMMAND, Row, best, duration, faster, process, race, timed, within
from benchmarks.particular import POISSON, SOURCES, SYSTEMS
from benchmarks.quadrics import condition
from exactpde import solvers
from exactpde.certify.write import storage, writer
from exactpde.language.build import build_problem

LISTING_2 = "lap(u) + 4*u = x^2*y^3*z"
LARGE = {
    "Poisson, degree 60": {"equations": POISSON},
    "x^40 on the ellipsoid": {"equations": "lap(u) = 0", "conditions": condition(40)},
}


def _solve_and_write(keys: dict[str, str], path: Path) -> None:
    """Without the checker, which the public interface never leaves out."""
    path.unlink(missing_ok=True)
    problem = build_problem(keys)
    storage.write_certificate(path, writer.certificate(problem, solvers.solve(problem)))


def _solve_and_save(keys: dict[str, Any], path: Path) -> None:
    path.unlink(missing_ok=True)
    exactpde.solve(**keys).save(path)


def certified(folder: Path) -> Iterator[Row]:
    stokes = {"model": "stokes", "source": SOURCES, "parameters": SYSTEMS["stokes"]}
    for name, keys in (LARGE | {"Stokes, degree 20": stokes}).items():
        saved, solved = race(
            timed(partial(_solve_and_save, keys, folder / "u.json"), time.process_time),
            timed(partial(exactpde.solve, **keys, check=False), time.process_time),
            rounds=10,
        )
        yield within(f"{name}: certified and saved, CPU time", saved, "solved alone", solved, 3)


def _time_of_children() -> float:
    return os.times().children_user + os.times().children_system


def waves(folder: Path) -> Iterator[Row]:
    solve = (COMMAND, "solve", "lap(u) = sin(x)^40*cos(y)^40", "-o", folder / "u.json")
    (seconds,) = race(timed(partial(process, *solve), _time_of_children), rounds=5)
    verdict = f"< 2.5 s, {'met' if seconds < 2.5 else 'missed'}"
    yield Row("Poisson, sin⁴⁰x cos⁴⁰y, as a process, CPU time", duration(seconds), target=verdict)


def checking(folder: Path) -> Iterator[Row]:
    for name, keys in LARGE.items():
        made, checked = race(
            timed(partial(_solve_and_write, keys, folder / "large.json")),
            timed(partial(exactpde.check, folder / "large.json")),
            rounds=10,
        )
        yield within(f"Checking: {name}", checked, "solving and writing", made, 2)
    for count in (1, 1000, 10_000):
        (folder / str(count)).mkdir()
        for k in range(count):
            problem = f"lap(u) + {k + 1}*u = x^2*y^3*z"
            exactpde.solve(problem).save(folder / str(count) / f"{k}.cert.json")
    one, many = (
        min(process(COMMAND, "check", folder / n) for _ in range(5)) for n in ("1", "1000")
    )
    yield within("Checking 1,000 small certificates", many[0], "one", one[0], 20)
    peaks = (one[1], many[1], process(COMMAND, "check", folder / "10000")[1])
    yield Row(
        "Memory for 1, 1,000 and 10,000 of them", ", ".join(f"{p:.0f}" for p in peaks) + " MB"
    )


def small(folder: Path) -> Iterator[Row]:
    solve = (COMMAND, "solve", LISTING_2, "-o", folder / "u.json")
    imports = (sys.executable, "-c", "import flint, gmpy2")
    ours, floor = map(min, zip(*((process(*solve)[0], process(*imports)[0]) for _ in range(30))))
    yield within("A small solve, as a process", ours, "importing flint and gmpy2", floor, 3)
    ours, answer = best(lambda: exactpde.solve(LISTING_2), 500)
    u, axes = answer["u"].to_sympy(), sp.symbols("x y z")

    def differentiate() -> object:
        return sum(u.diff(v, 2) for v in axes) + 4 * u

    yield faster(
        "Listing 2, certified, in a loop",
        ours,
        "SymPy differentiating it, cache warm",
        best(differentiate, 500)[0],
        1,
    )


def reading(folder: Path) -> Iterator[Row]:
    terms = str(exactpde.solve(POISSON.replace("lap(u)", "u"), check=False)["u"]).split(" + ")
    times = {}
    for count in (4000, len(terms)):
        text = "lap(u) = " + " + ".join(terms[:: len(terms) // count][:count])
        times[count], _ = best(partial(build_problem, {"equations": text}), 3)
    work = f"Reading a typed source of {len(terms):,} terms"
    yield within(work, times[len(terms)], "a tenth of it", times[4000], 15)
    certified, _ = best(lambda: exactpde.solve(POISSON), 3)
    solved, _ = best(lambda: exactpde.solve(POISSON, check=False), 3)
    yield within(work, times[len(terms)], "certifying its solution", certified - solved, 1)
