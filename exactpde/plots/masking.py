"""Where a formula holds on a grid, and its values there."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from functools import reduce

import numpy as np

from exactpde.evaluation import arrays
from exactpde.evaluation.coordinates import Array, Frame
from exactpde.evaluation.function import Function, formula_function
from exactpde.evaluation.outside import polygon_depth
from exactpde.plots.charts import Chart
from exactpde.plots.view import View
from exactpde.problems.formulas import Assumption, Domain, Setting
from exactpde.progress import steps
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.tree import names_in

_LARGEST = 1e300
_BATCH, _MOST_IN_BATCHES = 40, 1200  # points


class Mask:
    """A margin is positive where something holds, and passes through zero at its edge."""

    def __init__(self, setting: Setting, view: View) -> None:
        self.view, domain = view, setting.domain or Domain()
        self.corners = np.array([[float(c) for c in corner] for corner in domain.polygon])

        def varying(conditions: Sequence[Assumption]) -> list[tuple[str, Function]]:
            return [
                (kind, formula_function(tidy(tree), setting))
                for kind, tree in conditions
                if kind != "nonzero" and names_in(tree).intersection(setting.variables)
            ]

        self.sides = varying([Assumption("positive", tree) for tree in domain.positive])
        self.assumed = varying(setting.assumptions)

    def _doubles(self, function: Function, coordinates: Sequence[Array]) -> Array:
        with np.errstate(all="ignore"):
            frame = Frame.read(len(coordinates))
            return arrays.values(function, coordinates, frame, self.view.parameters)

    def _carefully(self, function: Function, coordinates: Sequence[Array]) -> Array:
        """A curve on which doubles fail is computed in batches that balls can afford."""
        size = coordinates[0].size
        if not _BATCH < size <= _MOST_IN_BATCHES:
            return self._doubles(function, coordinates)
        with warnings.catch_warnings(record=True, action="always") as caught:
            found = self._doubles(function, coordinates)
        count = -(-size // _BATCH) if caught else 0
        for k in steps(range(count), "evaluating"):
            found[k::count] = self._doubles(function, [x[k::count] for x in coordinates])
        return found

    def _margins(self, conditions: list[tuple[str, Function]], at: Sequence[Array]) -> list[Array]:
        found = [(kind, self._doubles(function, at)) for kind, function in conditions]
        # A complex function meets its cut on a line, which hides nothing.
        return [v.real for kind, v in found if kind == "positive" or not np.iscomplexobj(v)]

    def domain(self, coordinates: Sequence[Array]) -> Array:
        """The margin of the domain alone."""
        margins = self._margins(self.sides, coordinates)
        margins += [polygon_depth(self.corners, *coordinates[:2])] if self.corners.size else []
        return _least(margins, coordinates[0].shape)

    def margin(self, chart: Chart, coordinates: Sequence[Array]) -> Array:
        """Of what is drawn."""
        margins = [*chart.margins(coordinates), *self._margins(self.assumed, coordinates)]
        margins += [] if self.view.outside else [self.domain(coordinates)]
        return _least(margins, coordinates[0].shape)

    def values(self, function: Function, coordinates: Sequence[Array], margin: Array) -> Array:
        """NaN outside, and where there is no finite value."""
        inside = (margin >= 0) & np.isfinite(coordinates).all(axis=0)
        some = self._carefully(function, [array[inside] for array in coordinates])
        found = np.full(margin.shape, np.nan, some.dtype)
        found[inside] = np.where(np.abs(some) < _LARGEST, some, np.nan)
        return found


def _least(margins: list[Array], shape: tuple[int, ...]) -> Array:
    found: Array = np.nan_to_num(reduce(np.minimum, margins, np.full(shape, _LARGEST)), nan=-1)
    return np.clip(found, -_LARGEST, _LARGEST)
