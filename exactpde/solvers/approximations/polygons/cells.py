"""The cells of each edge, on which the checker is to model the error of a fit."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from math import ceil, log

from flint import acb, fmpq

from exactpde.language.domains.polygons import around
from exactpde.solvers.approximations.polygons.basis import Part
from exactpde.solvers.approximations.polygons.edges import Boundary, spaced
from exactpde.solvers.approximations.polygons.fitting import Fit
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.tree import Tree

_MOST_ORDER = 400
_MOST_CELLS = 400  # on one edge
_SHORTEST = fmpq(1, 2**44)  # of the edge


def cuts(
    boundary: Boundary, formula: Tree, fit: Fit, size: float, target: float, fineness: int
) -> tuple[int, list[list[str]]]:
    """The order of the models, and cells on which they should be within exp(target).

    A cell also holds only a few zeros of the error, or a model's bound would far exceed it.
    The fineness is the number of equal parts that each such cell is then cut into.
    """
    most, orders, found = min(ceil(max(size - target, 0) / 1.3) + 10, _MOST_ORDER), [8.0], []
    for k, edge in enumerate(around(boundary.points())):
        own, gap = (k, (k + 1) % len(boundary.corners)), tidy(boundary.data[k] - formula)
        parts = [part for part in fit.parts if part.corner not in own]
        growth = partial(_growth, boundary, gap, parts, fit.level, size)
        count = max(ceil(fit.length * boundary.weights[k] / 8), 2)
        shares = {fmpq(round(spaced(j / count) * 2**20), 2**20) for j in range(count + 1)}
        pending = list(pairwise(sorted(shares)))
        for low, high in pending:
            is_fine = len(shares) >= _MOST_CELLS or high - low < _SHORTEST
            if not is_fine and _order(growth, edge, low, high, target) > most:
                shares.add(middle := (low + high) / 2)
                pending += [(low, middle), (middle, high)]
        cells = pairwise(sorted(shares))
        starts = [a + (b - a) * j / fineness for a, b in cells for j in range(fineness)]
        orders += (_order(growth, edge, *cell, target) for cell in pairwise([*starts, fmpq(1)]))
        found.append(list(map(str, starts[1:])))
    return ceil(min(max(orders), most)), found


def _order(
    growth: Callable[[acb, acb], float], edge: Sequence[acb], low: fmpq, high: fmpq, target: float
) -> float:
    """By Cauchy's estimate, on the best of a few discs around the cell."""
    a, b = edge
    z, step = a + (b - a) * (low + high) / 2, (b - a) * (high - low) / 2
    return min((growth(z, step * ratio) - target) / log(ratio) for ratio in (2, 3, 5, 10, 30))


def _growth(
    boundary: Boundary,
    gap: Tree,
    parts: Sequence[Part],
    level: int,
    size: float,
    z: acb,
    step: acb,
) -> float:
    """The logarithm of the largest term at z + t*step, for complex t in the unit disc."""
    own = boundary.size(gap, z, step)
    return max([own, *(size + part.growth(z, abs(step), level) for part in parts)])
