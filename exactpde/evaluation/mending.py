"""Array results that rounding may have ruined: they are found, and computed again or reported.

The error of a sum is in proportion to the sum of its terms' sizes. One such sum for all the points
clears most results at almost no cost.
"""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from exactpde.errors import ExactPDEError
from exactpde.evaluation import inputs, points
from exactpde.evaluation.conditioning import TOLERANCE, UNIT
from exactpde.evaluation.coordinates import warn_caller
from exactpde.evaluation.program import OutOfRangeError
from exactpde.evaluation.region import Region, Window

if TYPE_CHECKING:
    from exactpde.evaluation.arrays import Vectorised
    from exactpde.evaluation.coordinates import Array, Call

_SAMPLE = 16  # points that stand for all, where a lower bound on the size will do
_BALL_WORK = 50_000  # terms times points: about a second


class InaccurateRows(NamedTuple):
    rows: Array
    allowed: Array  # the error that each may have


def inaccurate_rows(
    evaluate: Vectorised, call: Call, found: Array, largest: Array
) -> InaccurateRows | None:
    """The rows that cancellation may have made less accurate than the tolerance, if any.

    `found` has a row for each result, and `largest` bounds the sum of its terms' sizes.
    """
    needed = largest * (UNIT / TOLERANCE)
    sample = slice(None, None, 1 + found.shape[1] // _SAMPLE)
    if not (rows := np.flatnonzero(_sizes(found[:, sample]) < needed)).size:
        return None
    # At a zero, as on a boundary, the values close by give the scale.
    nearby = _sizes(evaluate.sums(_nearby(call, sample))[0][rows])
    sizes = np.fmax(nearby, [_sizes(found[row]) for row in rows])
    is_open = sizes < needed[rows]
    return InaccurateRows(rows[is_open], TOLERANCE * sizes[is_open]) if is_open.any() else None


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
    """Compute the rows that may be inaccurate again, by ever more careful methods.

    The first keeps repeated factors whole, and the second expands about the middle of the points.
    The last is in balls; for too many points there is a warning instead.
    """
    _mend_overflows(evaluate, call, found, np.flatnonzero(np.isinf(largest)))
    if not (first := inaccurate_rows(evaluate, call, found, largest)):
        return
    size = len(call.weights) or 1
    chosen = (first.rows[:, None] * size + np.arange(size)).ravel()
    call = call._replace(factors=None if call.factors is None else call.factors[chosen])
    attempts = []
    for window in (None, _window(call)):
        with suppress(OutOfRangeError):
            careful = evaluate.careful(tuple(chosen.tolist()), window)
            better, largest = careful.sums(call)
            left = inaccurate_rows(careful, call, better, largest)
            attempts.append((bool(left), largest.max(), careful, better, left))
            if not left:
                break
    *_, careful, better, left = min(attempts, key=lambda attempt: attempt[:2])
    if left:
        errors = UNIT * careful.sums(call, of_sizes=True)[0][left.rows]
        # A value that is all noise must not set the scale for the others.
        sound = _sizes(np.where(np.abs(better[left.rows]) > 8 * errors, better[left.rows], 0))
        is_noisy = (sound > 0) & (_sizes(errors) > sound)
        allowed = np.where(is_noisy, np.fmin(left.allowed, TOLERANCE * sound), left.allowed)
        is_bad = (errors > allowed[:, None]) & np.isfinite(better[left.rows])
        places = [(left.rows[k], place) for k, place in np.argwhere(is_bad)[: _BALL_WORK + 1]]
        if not _replaced_by_balls(careful, call, better, places):
            _warn(f"cancel, and in doubles its values may be off by {errors[is_bad].max():.0e}")
    better = better if np.iscomplexobj(found) else better.real
    found[first.rows] = np.where(np.isfinite(better), better, found[first.rows])


def _window(call: Call) -> Window:
    finite = (x.real[np.isfinite(x)] for x in call.points(slice(None)))
    return Region([(float(x.min()), float(x.max())) if x.size else (0, 0) for x in finite]).window()


def _mend_overflows(evaluate: Vectorised, call: Call, found: Array, rows: Array) -> None:
    """A part may overflow where the whole does not, as in log(1 + exp(x)) for a large x."""
    places = [(rows[k], place) for k, place in np.argwhere(~np.isfinite(found[rows]))[:_BALL_WORK]]
    sample = places[:: 1 + len(places) // _SAMPLE]
    if any(_fits(_value_in_balls(evaluate, call, *place), found) for place in sample) and (
        not _replaced_by_balls(evaluate, call, found, places, may_fail=True)
    ):
        _warn("overflow, and in doubles some of its values are lost")


def _is_of_kind(value: complex, found: Array) -> bool:
    return found.dtype == complex or not abs(value.imag) > abs(value) * TOLERANCE


def _fits(value: complex, found: Array) -> bool:
    return bool(np.isfinite(value)) and _is_of_kind(value, found)


def _replaced_by_balls(
    evaluate: Vectorised,
    call: Call,
    found: Array,
    places: list[tuple[int, int]],
    may_fail: bool = False,
) -> bool:
    """Whether all these results were computed again. None is, if that would take long."""
    size = len(call.weights) or 1
    terms = [5 + function.size for function in evaluate.functions]
    if sum(sum(terms[row * size : (row + 1) * size]) for row, _ in places) > _BALL_WORK:
        return False
    is_complete = True
    for row, place in places:
        value = _value_in_balls(evaluate, call, row, place)
        if np.isnan(value) or not _is_of_kind(value, found):
            is_complete = may_fail
        else:
            found[row, place] = value if found.dtype == complex else value.real
    return is_complete


def _value_in_balls(evaluate: Vectorised, call: Call, row: int, place: int) -> complex:
    """NaN where the function has no value."""
    named = inputs.symbol_values(evaluate.owners, call.parameters)
    point = [complex(x[0]) for x in call.points(slice(place, place + 1))]
    weights = [weight.flat[place] for weight in call.weights] or [1]
    if not np.isfinite(point).all():
        return complex(np.nan)
    total = 0j
    for k, weight in enumerate(weights, row * len(weights)):
        try:
            ball = points.at_doubles(evaluate.functions[k], point, named)
        except ExactPDEError:
            return complex(np.nan)
        factor = 1 if call.factors is None else call.factors[k]
        total += 0 if ball.contains(0) else complex(ball) * weight * factor
    return total


def _warn(fault: str) -> None:
    warn_caller(
        f"the terms of this formula {fault}; use the method mpmath, or fewer points at a time"
    )
