"""Array results that rounding may have ruined: they are found, and computed again or reported.

The error of a sum is in proportion to the sum of its terms' sizes. One such sum for all the points
clears most results at almost no cost.
"""

from __future__ import annotations

import sys
import warnings
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from exactpde.errors import ExactPDEError
from exactpde.evaluation import inputs, points
from exactpde.evaluation.conditioning import TOLERANCE, UNIT

if TYPE_CHECKING:
    from exactpde.evaluation.arrays import Vectorised
    from exactpde.evaluation.coordinates import Array, Call

_SAMPLE = 16  # points that stand for all, where a lower bound on the size will do
_BALL_WORK = 50_000  # terms times points: about a second


class Doubt(NamedTuple):
    rows: Array
    allowed: Array  # the error that each may have


def doubt(evaluate: Vectorised, call: Call, found: Array, largest: Array) -> Doubt | None:
    """`found` has a row for each result, and `largest` bounds the sum of its terms' sizes."""
    needed = largest * (UNIT / TOLERANCE)
    sample = slice(None, None, 1 + found.shape[1] // _SAMPLE)
    if not (rows := np.flatnonzero(_sizes(found[:, sample]) < needed)).size:
        return None
    # At a zero, as on a boundary, the values close by give the scale.
    nearby = _sizes(evaluate.sums(_nearby(call, sample))[0][rows])
    sizes = np.fmax(nearby, [_sizes(found[row]) for row in rows])
    is_open = sizes < needed[rows]
    return Doubt(rows[is_open], TOLERANCE * sizes[is_open]) if is_open.any() else None


def _sizes(values: Array) -> Array:
    found: Array = np.fmax.reduce(np.abs(values), axis=-1, initial=0)
    return found


def _nearby(call: Call, sample: slice) -> Call:
    moved = []
    for k, x in enumerate(call.points(sample)):
        share = 0.01 / (k + 1) ** 0.5  # unequal, so as to leave a plane such as x = y
        moved.append(np.where(x == 0, share * (_sizes(x) or 1), x * (1 - share)))
    frame = call.frame.read(len(moved))
    weights = [weight.flat[sample] for weight in call.weights]
    return call._replace(coordinates=moved, frame=frame, weights=weights)


def mend(evaluate: Vectorised, call: Call, found: Array, largest: Array) -> None:
    """First with repeated factors kept whole, and then in balls; for too many points, a warning."""
    if not (first := doubt(evaluate, call, found, largest)):
        return
    size = len(call.weights) or 1
    chosen = (first.rows[:, None] * size + np.arange(size)).ravel()
    careful = evaluate.factored(tuple(chosen.tolist()))
    call = call._replace(factors=None if call.factors is None else call.factors[chosen])
    better, largest = careful.sums(call)
    if second := doubt(careful, call, better, largest):
        errors = UNIT * careful.sums(call, of_sizes=True)[0][second.rows]
        is_bad = (errors > second.allowed[:, None]) & np.isfinite(better[second.rows])
        groups = [range(row * size, (row + 1) * size) for row in second.rows]
        terms = [sum(5 + len(careful.functions[k].value.num) for k in group) for group in groups]
        if is_bad.sum(axis=1) @ terms > _BALL_WORK:
            _warn(errors[is_bad].max())
        else:
            for k, place in np.argwhere(is_bad):
                try:
                    value = _in_balls(careful, groups[k], call, int(place))
                except ExactPDEError:
                    _warn(errors[k, place])
                else:
                    better[second.rows[k], place] = value if better.dtype == complex else value.real
    found[first.rows] = better if np.iscomplexobj(found) else better.real


def _in_balls(evaluate: Vectorised, group: range, call: Call, place: int) -> complex:
    named = inputs.symbol_values(evaluate.owners, call.parameters)
    point = [complex(x[0]) for x in call.points(slice(place, place + 1))]
    weights = [weight.flat[place] for weight in call.weights] or [1]
    total = 0j
    for k, weight in zip(group, weights):
        ball = points.at_doubles(evaluate.functions[k], point, named)
        factor = 1 if call.factors is None else call.factors[k]
        total += 0 if ball.contains(0) else complex(ball) * weight * factor
    return total


def _warn(error: float) -> None:
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("exactpde."):
        frame, level = frame.f_back, level + 1
    warnings.warn(
        f"the terms of this formula cancel, and in doubles its values may be off by {error:.0e}; "
        "use the method mpmath, or fewer points at a time",
        RuntimeWarning,
        stacklevel=level,
    )
