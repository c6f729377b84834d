"""Proved approximations of ODEs, beside mpmath's Taylor method, which proves nothing."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import mpmath as mp

import exactpde
from benchmarks.measure import Row, duration, faster, race, require_agreement, timed

# Each is u'' = factor*u from u(0) = 1 and u'(0) = 0, with the end of its interval.
INITIAL: dict[str, tuple[str, Callable[[Any], Any], int]] = {
    "Airy's equation": ("-x", lambda x: -x, 10),
    "Mathieu's equation": ("cos(2*x) - 2", lambda x: mp.cos(2 * x) - 2, 10),
    "A rational coefficient": ("-1/(1 + x^2)", lambda x: -1 / (1 + x**2), 5),
}
BOUNDARY = {
    "A boundary layer": "u''/1000 + (2 + cos(pi*x))*u' - u = 1",
    "A turning point": "u''/1000 - x*u = 0",
    "A problem that loses 217 digits": "u''/1000 - x*u' + u = 0",
}


def _ours(factor: str, end: int, digits: int) -> Any:
    keys = {"conditions": ["u(0) = 1", "u'(0) = 0"], "interval": [0, end]}
    return exactpde.solve(f"u'' = ({factor})*u", accuracy=f"1e-{digits}", **keys)


def _odefun(factor: Callable[[Any], Any], end: int, digits: int) -> Any:
    with mp.workdps(digits):
        return mp.odefun(lambda x, y: [y[1], factor(x) * y[0]], 0, [1, 0])(end)[0]


def _compared(work: str, digits: int) -> Row:
    text, factor, end = INITIAL[work]
    ours, theirs = partial(_ours, text, end, digits), partial(_odefun, factor, end, digits)
    with mp.workdps(2 * digits):
        value = mp.mpf(
            ours()["u"].ball(end, bits=5 * digits).real.mid().str(digits + 5, radius=False)
        )
        require_agreement("mpmath", abs(value - theirs()) < mp.mpf(10) ** (3 - digits), True)
    own, other = race(timed(ours, time.process_time), timed(theirs, time.process_time), rounds=2)
    return faster(f"{work} to 1e-{digits}, proved", own, "mpmath odefun", other, 1)


def ode_bounds(folder: Path) -> Iterator[Row]:
    yield from (_compared(work, 30) for work in INITIAL)
    yield _compared("Mathieu's equation", 60)
    text, _, end = INITIAL["Mathieu's equation"]
    for digits in (120, 240, 480):
        (seconds,) = race(timed(partial(_ours, text, end, digits), time.process_time), rounds=2)
        yield Row(f"Mathieu's equation to 1e-{digits}, proved", duration(seconds))
    for work, equation in BOUNDARY.items():
        keys = {"conditions": ["u(-1) = 1", "u(1) = 2"], "accuracy": "1e-30"}
        (seconds,) = race(
            timed(partial(exactpde.solve, equation, **keys), time.process_time), rounds=2
        )
        yield Row(f"{work}, {equation}, to 1e-30, proved", duration(seconds))
