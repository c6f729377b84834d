"""Where the pieces of a curve meet, so that no line joins the two sides of a jump."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from exactpde.evaluation.coordinates import Array
from exactpde.evaluation.function import Function, formula_function
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.pieces import switch_of
from exactpde.symbolic.tree import outer_walk

_HALVINGS = 36  # of a step of the grid; so near, a break is met to the eye, and not yet to rounding


def switches(functions: Sequence[Function]) -> list[Function]:
    """The functions whose signs choose between pieces."""
    found = filter(None, map(switch_of, outer_walk(function.tree for function in functions)))
    return [formula_function(t, functions[0].setting) for t in dict.fromkeys(map(tidy, found))]


def with_breaks(line: Array, signs: Sequence[Callable[[Array], Array]]) -> Array:
    """The points, with one just to each side of every change of sign, and a NaN between those."""
    gaps: list[tuple[float, float]] = []
    for values in signs:
        sides = np.sign(values(line).real)
        places = np.flatnonzero(np.abs(sides) == 1)
        changes = np.flatnonzero(sides[places[:-1]] != sides[places[1:]])
        low, high, first = line[places[changes]], line[places[changes + 1]], sides[places[changes]]
        for _ in range(_HALVINGS if changes.size else 0):
            middle = (low + high) / 2
            is_before = np.sign(values(middle).real) == first
            low, high = np.where(is_before, middle, low), np.where(is_before, high, middle)
        gaps += zip(2 * low - high, 2 * high - low)
    points = np.unique(np.append(line, gaps))
    for start, end in gaps:
        points = points[(points <= start) | (points >= end)]
    after = np.unique(np.searchsorted(points, [(low + high) / 2 for low, high in gaps]))
    return np.insert(points, after.astype(int), np.nan)
