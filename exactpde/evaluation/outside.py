"""Which points of an array lie outside a domain."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

import numpy as np

from exactpde.evaluation import arrays
from exactpde.evaluation.coordinates import Array, Frame, warn_caller
from exactpde.evaluation.function import formula_function
from exactpde.problems.formulas import Domain, Setting
from exactpde.symbolic.calculus import tidy

_SLACK = 1e-12  # of a point's size; the nodes of a mesh miss the boundary by their rounding


def warn_if_outside(setting: Setting, given: Sequence[Array], frame: Frame) -> None:
    """For an approximation, whose stored function means nothing there."""
    points = [(x - centre) / scale for x, centre, scale in zip(given, *frame)]
    if any(np.iscomplexobj(x) and x.imag.any() for x in points):
        count = points[0].size
    else:
        with warnings.catch_warnings(action="ignore"):
            count = np.count_nonzero(_outside(setting, [np.ravel(x.real) for x in points]))
    if count:
        warn_caller(
            f"{count} of these points lie outside the domain, where the approximation has no "
            "error bound and may be far from any solution"
        )


def _outside(setting: Setting, points: list[Array]) -> Array:
    domain, plain = setting.domain or Domain(), Frame.read(len(points))
    slack = _SLACK * np.fmax.reduce(np.abs(points), axis=None, initial=0)
    found = np.zeros(points[0].shape, bool)
    for tree in domain.positive:
        side = formula_function(tidy(tree), Setting(setting.variables, {}, setting.intervals))
        values = arrays.values(side, points, plain, None).real
        if (below := values < 0).any():
            slopes = arrays.gradients(side, [x[below] for x in points], plain, None)
            found[below] |= -values[below] > slack * np.abs(slopes).sum(axis=-1)
    if domain.polygon:
        corners = np.array([[float(c) for c in corner] for corner in domain.polygon])
        found |= polygon_depth(corners, *points[:2]) < -slack
    return found


def polygon_depth(corners: Array, x: Array, y: Array) -> Array:
    """The distance from a polygon's edge, negative outside it."""
    distance, is_inside = np.full(x.shape, np.inf), np.zeros(x.shape, bool)
    for (a, b), (c, d) in zip(corners, np.roll(corners, -1, axis=0)):
        along = ((x - a) * (c - a) + (y - b) * (d - b)) / (np.hypot(c - a, d - b) ** 2 or 1)
        share = np.clip(along, 0, 1)
        distance = np.minimum(distance, np.hypot(x - a - share * (c - a), y - b - share * (d - b)))
        if b != d:
            is_inside ^= ((b > y) != (d > y)) & (x < a + (y - b) * (c - a) / (d - b))
    return np.where(is_inside, distance, -distance)
