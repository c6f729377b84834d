"""Values for a picture: in doubles, or in balls where doubles would draw rounding errors."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from flint import acb

from exactpde.progress import steps
from exactpde.reports.evaluation import inputs, points
from exactpde.reports.evaluation.arrays import Array
from exactpde.reports.evaluation.function import Function

_VISIBLE = 1e-4  # an error, as a share of the values' range


class CancellationError(Exception):
    """Doubles are not enough."""


class Sampler:
    def __init__(self, parameters: dict[str, str], in_balls: bool = False) -> None:
        self.parameters, self.in_balls = parameters, in_balls

    def doubles(self, function: Function, coordinates: Sequence[Array | float]) -> Array:
        with np.errstate(all="ignore"):
            arrays = np.broadcast_arrays(*(np.asarray(part, float) for part in coordinates))
            found: Array = function.values(arrays, None, self.parameters)[0]
        return found

    def constant(self, function: Function) -> float:
        return float(self.doubles(function, [0.0] * len(function.variables)).real)

    def __call__(self, function: Function, coordinates: Sequence[Array], *_: object) -> Array:
        """Compared with balls at a few points. It has the signature of `arrays.values`."""
        found = self.doubles(function, coordinates)
        flat, places = found.ravel(), np.flatnonzero(np.isfinite(found))
        if not places.size:
            return found
        if self.in_balls:
            for k in steps(places, "evaluating"):
                value = self._ball(function, coordinates, k)
                flat[k] = value if np.iscomplexobj(flat) else value.real
            return flat.reshape(found.shape)
        sizes = np.abs(flat[places])
        probes = {places[sizes.argmax()], *(places[int(len(places) * s)] for s in (0.37, 0.71))}
        error = max(abs(self._ball(function, coordinates, k) - flat[k]) for k in probes)
        spread = np.abs(flat[places] - flat[places[0]]).max()
        if error > _VISIBLE * spread + 1e-14 * sizes.max():
            raise CancellationError
        return found

    def _ball(self, function: Function, coordinates: Sequence[Array], place: int) -> complex:
        named = inputs.symbol_values([function], self.parameters)
        given = {name: inputs.constant(value, name) for name, value in named.items()}
        given |= {v: acb(float(x.flat[place])) for v, x in zip(function.variables, coordinates)}
        return complex(points.central_ball(function, given, 53))
