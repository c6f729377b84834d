"""The extent of the box, polygon or slab that some planes enclose."""

from __future__ import annotations

from itertools import combinations, product
from math import comb

import numpy as np

from exactpde.evaluation.coordinates import Array
from exactpde.plots.view import Span

_MOST_CORNERS = 500


def extent(normals: Array, offsets: Array) -> dict[int, Span]:
    """By axis, of the cell with the most corners that the planes normal @ x = offset cut out."""
    axes = np.flatnonzero(normals.any(axis=0))
    lengths = np.linalg.norm(normals, axis=1)
    crossing = lengths > 0
    normals = normals[crossing][:, axes] / lengths[crossing, None]
    offsets = offsets[crossing] / lengths[crossing]
    if not axes.size or comb(len(normals), len(axes)) > _MOST_CORNERS:
        return {}
    meetings = [
        chosen
        for chosen in map(list, combinations(range(len(normals)), len(axes)))
        if abs(np.linalg.det(normals[chosen])) > 1e-9
    ]
    if not meetings:
        return {}
    corners = np.array([np.linalg.solve(normals[rows], offsets[rows]) for rows in meetings]) + 0.0
    heights, slack = corners @ normals.T - offsets, 1e-11 * np.abs(corners).max()
    sides = np.where(np.abs(heights) <= slack, 0, np.sign(heights))
    best = corners[:0]
    for rows, side in zip(meetings, sides):
        for signs in product((1, -1), repeat=len(axes)):
            cell = np.where(side == 0, 1, side)
            cell[rows] = signs
            best = max(best, corners[(sides * cell >= 0).all(axis=1)], key=len)
    ends = zip(axes, best.min(axis=0), best.max(axis=0))
    return {int(k): (float(low), float(high)) for k, low, high in ends if high - low > slack}
