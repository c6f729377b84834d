"""Values for a picture: in doubles, or in balls where doubles would draw rounding errors."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from exactpde.errors import InputError
from exactpde.evaluation import inputs, points
from exactpde.evaluation.arrays import evaluator
from exactpde.evaluation.coordinates import Array, Call, Frame
from exactpde.evaluation.function import Function
from exactpde.progress import steps

_VISIBLE = 1e-4  # an error, as a share of the values' range
_LARGEST = 1e300


class CancellationError(Exception):
    """Doubles cancel, or overflow on the way."""


class Sampler:
    def __init__(self, parameters: dict[str, str], in_balls: bool = False) -> None:
        self.parameters, self.in_balls = parameters, in_balls

    def doubles(self, function: Function, coordinates: Sequence[Array | float]) -> Array:
        with np.errstate(all="ignore"):
            arrays = np.broadcast_arrays(*(np.asarray(part, float) for part in coordinates))
            call = Call(arrays, Frame.read(len(arrays)), self.parameters, None, ())
            found: Array = evaluator(function).sums(call)[0].reshape(arrays[0].shape)
        return found

    def constant(self, function: Function) -> float:
        return float(self.doubles(function, [0.0] * len(function.variables)).real)

    def __call__(self, function: Function, coordinates: Sequence[Array], *_: object) -> Array:
        """Compared with balls at a few points. It has the signature of `arrays.values`."""
        found = self.doubles(function, coordinates)
        flat = found.ravel()
        if self.in_balls:
            for k in steps(range(flat.size), "evaluating"):
                value = self._ball(function, coordinates, k)
                flat[k] = value if np.iscomplexobj(flat) else value.real
                _require_drawable(flat[k])
            return flat.reshape(found.shape)
        if not flat.size:
            return found
        sizes = np.abs(flat)
        largest = int(sizes.argmax())  # a NaN, if there is one
        if not sizes[largest] < _LARGEST:
            _require_drawable(self._ball(function, coordinates, largest))
            raise CancellationError
        probes = {largest, int(flat.size * 0.37), int(flat.size * 0.71)}
        error = max(abs(self._ball(function, coordinates, k) - flat[k]) for k in probes)
        if error > _VISIBLE * np.abs(flat - flat[0]).max() + 1e-14 * sizes[largest]:
            raise CancellationError
        return found

    def _ball(self, function: Function, coordinates: Sequence[Array], place: int) -> complex:
        named = inputs.symbol_values([function], self.parameters)
        point = (float(x.flat[place]) for x in coordinates)
        return complex(points.at_doubles(function, point, named))


def _require_drawable(value: complex) -> None:
    if not abs(value.real) + abs(value.imag) < _LARGEST:
        raise InputError("the answer is too large to draw here; choose a smaller --range")
