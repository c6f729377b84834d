"""Arrays of points, as users give them."""

from __future__ import annotations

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


def by_axis(names: Sequence[str], given: Sequence[object], label: str = "points") -> list[Array]:
    """One array for each name, from as many arrays or from one whose last axis is the names."""
    arrays = [as_numbers(value, label) for value in given]
    if len(arrays) == 1 < len(names) and arrays[0].shape[-1:] == (len(names),):
        return [arrays[0][..., k] for k in range(len(names))]
    if len(arrays) != len(names):
        found = f"shape {arrays[0].shape}" if len(arrays) == 1 else f"{len(arrays)} arrays"
        raise InputError(
            f"{label} need a coordinate for each of {', '.join(names)}, in separate arrays or "
            f"along the last axis of one; found {found}{inputs.VARIABLES_HINT}"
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
