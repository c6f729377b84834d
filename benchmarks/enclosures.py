"""Proved enclosures, with wide intervals, many intervals or a high order."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import combinations_with_replacement
from pathlib import Path
from typing import Any

import exactpde
from benchmarks.measure import Row, best, duration
from benchmarks.particular import STIFFNESS
from benchmarks.quadrics import condition

_PAIRS = list(combinations_with_replacement(range(6), 2))
MATERIAL: dict[str, Any] = {f"c{j}{k}": f"{STIFFNESS[j][k]} +/- 1e-9" for j, k in _PAIRS}
MATERIAL["C"] = [[f"c{min(j, k)}{max(j, k)}" for k in range(6)] for j in range(6)]
CLAMPED = ["u(0) = 0", "u'(0) = 0", "u(1) = 0", "u'(1) = 0"]
PROBLEMS: dict[str, dict[str, Any]] = {
    "Elastostatics, 21 constants ±1e-9, degree 6": {
        "model": "anisotropic_elastostatics",
        "source": ["x^3*y^2*z", "0", "x^6"],
        "parameters": MATERIAL,
    },
    "x^8 on an ellipsoid with semi-axes in [1, 2] and [1, 3]": {
        "equations": "lap(u) = 0",
        "conditions": condition(8, ("a^-2", "b^-2", 1)),
        "parameters": {"a": "interval(1, 2)", "b": "interval(1, 3)"},
    },
    "x^20 on an ellipsoid with one coefficient ±1 %": {
        "equations": "lap(u) = 0",
        "conditions": condition(20, ("(2 +/- 0.02)", 3, 4)),
    },
    "u'''' + k u' + u = 1, clamped, k = 1 ± 0.01": {
        "equations": "u'''' + (1 +/- 0.01)*u' + u = 1",
        "conditions": CLAMPED,
    },
    "E u'''' + k u = x, clamped, E in [1, 2], k in [1, 10]": {
        "equations": "interval(1, 2)*u'''' + interval(1, 10)*u = x",
        "conditions": CLAMPED,
    },
}


def enclosures(folder: Path) -> Iterator[Row]:
    for work, keys in PROBLEMS.items():
        seconds, _ = best(partial(exactpde.solve, **keys), 2)
        yield Row(f"{work}, enclosure proved", duration(seconds))
