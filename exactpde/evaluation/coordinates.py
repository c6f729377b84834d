"""Arrays of points, as users give them."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactpde.errors import InputError
from exactpde.evaluation import inputs
from exactpde.evaluation.inputs import Parameters

Array: TypeAlias = NDArray[Any]


def as_numbers(value: object, label: str) -> Array:
    try:
        array = np.asarray(value)
        if array.dtype.kind in "iufc":
            return array
        if array.dtype.kind == "O" and all(entry is not None for entry in array.flat):
            return array.astype(float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{label} must be numbers, in an array of regular shape")


def warn_caller(message: str) -> None:
    """A warning that points at the first line outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("exactpde."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RuntimeWarning, stacklevel=level)


class Points(NamedTuple):
    """An array for each variable, and the side on which the results get their further axes."""

    coordinates: list[Array]
    is_leading: bool

    def with_variables(self, gradient: Array) -> Array:
        """A gradient, from one that has the variables on its last axis."""
        return np.moveaxis(gradient, -1, 0) if self.is_leading else gradient


def read_points(names: Sequence[str], given: Sequence[object], axis: object = None) -> Points:
    """The first array may hold several variables, on its last axis or else on its first."""
    if axis is not None and (isinstance(axis, bool) or axis not in (0, -1)):
        raise InputError("axis must be 0 or -1: the first or the last axis runs over the variables")
    arrays = [as_numbers(value, "points") for value in given]
    if not 0 < len(arrays) <= len(names):
        return Points(by_axis(names, arrays), axis == 0)
    (first, *others), count = arrays, len(names) - len(arrays) + 1
    fits_first = first.shape[:1] == (count,) and (count > 1 or first.ndim > 1)
    fits_last = first.shape[-1:] == (count,) and count > 1
    if axis is None:
        is_field = first.ndim == 3 and type(given[0]).__module__.startswith("skfem.")
        is_leading = fits_first and (is_field or (count > 1 and not fits_last))
        if fits_last and not is_leading and first.shape == (count,) * 3:
            warn_caller(
                f"the variables are read from the last axis of this array of shape {first.shape}; "
                "give axis=-1 to confirm that, or axis=0 if it is from scikit-fem"
            )
    else:
        is_leading = axis == 0
    if fits_first if is_leading else fits_last:
        arrays = [*np.moveaxis(first, 0 if is_leading else -1, 0), *others]
    side = {None: "last or the first", 0: "first", -1: "last"}[axis]
    return Points(by_axis(names, arrays, side=side), is_leading)


def by_axis(names: Sequence[str], given: Sequence[object], side: str = "last") -> list[Array]:
    """One array for each name, from as many arrays or from one whose last axis is the names."""
    arrays = [as_numbers(value, "points") for value in given]
    if side == "last" and len(arrays) == 1 < len(names) and arrays[0].shape[-1:] == (len(names),):
        return [arrays[0][..., k] for k in range(len(names))]
    if len(arrays) != len(names):
        found = f"shape {arrays[0].shape}" if len(arrays) == 1 else f"{len(arrays)} arrays"
        raise InputError(
            f"points need a coordinate for each of {', '.join(names)}, in separate arrays or "
            f"along the {side} axis of one; found {found}{inputs.VARIABLES_HINT}"
        )
    try:
        return list(np.broadcast_arrays(*arrays))
    except ValueError:
        shapes = ", ".join(str(array.shape) for array in arrays)
        raise InputError(f"the shapes of the coordinates do not match: {shapes}") from None


class Frame(NamedTuple):
    """The change of variables (x - centre)/scale."""

    centre: Array
    scale: Array

    @classmethod
    def read(cls, count: int, centre: object = None, scale: object = None) -> Frame:
        parts = []
        for label, value, default in (("centre", centre, 0.0), ("scale", scale, 1.0)):
            array = as_numbers(default if value is None else value, label)
            is_usable = array.dtype.kind != "c" and np.isfinite(array).all()
            if array.shape not in ((), (count,)) or not is_usable:
                raise InputError(f"{label} must be one finite real number, or {count} of them")
            parts.append(np.broadcast_to(array.astype(float), (count,)))
        if not parts[1].all():
            raise InputError("scale must not be zero")
        return cls(*parts)


class Call(NamedTuple):
    """Each function is multiplied by its factor.

    With n weights at each point, every n functions in a row give one weighted sum.
    """

    coordinates: Sequence[Array]
    frame: Frame
    parameters: Parameters
    factors: Array | None
    weights: Sequence[Array]

    def points(self, span: slice) -> list[Array]:
        moved = ((flat(x)[span] - c) / s for x, c, s in zip(self.coordinates, *self.frame))
        return [x.astype(np.result_type(x, float), copy=False) for x in moved]


def flat(array: Array) -> Any:
    """Something to slice, without a copy of the whole of a broadcast grid."""
    return array if array.ndim == 1 else array.flat
