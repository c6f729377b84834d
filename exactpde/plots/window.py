"""Which variables are the axes, over what ranges, and where the others are held."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from exactpde.algebra.field.expr import Expr
from exactpde.errors import InputError
from exactpde.evaluation.coordinates import Array
from exactpde.evaluation.function import Function, NormalFunction
from exactpde.plots import polygons
from exactpde.plots.sampling import Sampler
from exactpde.plots.view import Span, View

_MARGIN = 1.06
SHARES = (0.5, 0.75, 0.6, 0.87)  # places in a variable's range at which to try a slice


class Ellipsoid(NamedTuple):
    """The points centre + axes @ v with |v| = 1."""

    centre: Array
    axes: Array

    def spans(self, margin: float) -> list[Span]:
        halves = margin * np.linalg.norm(self.axes, axis=1)
        return [(c - half, c + half) for c, half in zip(self.centre, halves)]

    def outline(self) -> Array:
        angles = np.linspace(0, 2 * np.pi, 361)
        found: Array = self.centre + (self.axes @ [np.cos(angles), np.sin(angles)]).T
        return found

    def holds(self, coordinates: list[Array]) -> Array:
        moved = np.stack(coordinates, axis=-1) - self.centre
        found: Array = np.linalg.norm(moved @ np.linalg.inv(self.axes).T, axis=-1) <= 1 + 1e-9
        return found


@dataclass
class Window:
    variables: list[str]
    axes: dict[str, Span]
    fixed: dict[str, float]
    region: Ellipsoid | None = None  # the closed surface, cut by the plane of the picture

    @property
    def has_lengths(self) -> bool:
        """Whether the axes can have one scale."""
        return "t" not in self.axes

    def lines(self, count: int) -> list[Array]:
        return [np.linspace(*span, count) for span in self.axes.values()]

    def grid(self, count: int) -> list[Array]:
        """An array for each variable, with the first axis along the last dimension."""
        return self.at(np.meshgrid(*self.lines(count)))

    def at(self, places: Sequence[Array]) -> list[Array]:
        """An array for each variable, from one for each axis."""
        moving = dict(zip(self.axes, places))
        return list(np.broadcast_arrays(*((moving | self.fixed)[v] for v in self.variables)))


def chosen_axes(variables: list[str], view: View, used: Collection[str] = ()) -> list[str]:
    """At most two: first those with a range of their own, then those that the answer uses."""
    for name in (*view.slices, *filter(None, view.ranges)):
        if name not in variables:
            raise InputError(f"{name} is not one of the variables {', '.join(variables)}")
        if name in view.slices and name in view.ranges:
            raise InputError(f"{name} has both a range and a slice")
    free = [name for name in variables if name not in view.slices]
    if not free:
        raise InputError("every variable is fixed by a slice, so there is nothing to draw")
    chosen = sorted(free, key=lambda name: (name not in view.ranges, name not in used))[:2]
    return [name for name in free if name in chosen]


def on_interval(variables: list[str], view: View, interval: Span) -> Window:
    """For an ODE, whose answer is proved on its interval only."""
    axes = chosen_axes(variables, view)
    spans = {name: view.ranges.get(name, view.ranges.get("", interval)) for name in axes}
    slack = 1e-12 * max(map(abs, interval))
    for name, ends in (*spans.items(), *((n, (v, v)) for n, v in view.slices.items())):
        if ends[0] < interval[0] - slack or ends[1] > interval[1] + slack:
            raise InputError(f"{name} must stay in the interval {interval[0]:g} to {interval[1]:g}")
    return Window(variables, spans, dict(view.slices))


class Framer:
    """Windows for a PDE, which show its surfaces."""

    def __init__(
        self,
        variables: list[str],
        surfaces: list[NormalFunction],
        view: View,
        sampler: Sampler,
        used: Collection[str],
    ) -> None:
        self.variables, self.surfaces, self.view, self.sampler = variables, surfaces, view, sampler
        self.axes = chosen_axes(variables, view, used)

    def choose(self, is_blank: Callable[[Window], bool]) -> Window:
        """The slice is through the middle, unless the answer vanishes there, as x*y*z does."""
        free = [name for name in self.variables if name not in self.view.slices]
        spans = self._spans(free, self.view.slices)
        hidden = {name: spans[name] for name in free if name not in self.axes}
        if not hidden:
            return self._window({})
        windows = [
            self._window({name: round_point(span, share) for name, span in hidden.items()})
            for share in SHARES
        ]
        return next((window for window in windows if not is_blank(window)), windows[0])

    def _window(self, more: dict[str, float]) -> Window:
        held = self.view.slices | more
        fixed = {name: held[name] for name in self.variables if name in held}
        region = None if self.view.outside else self._ellipsoid(self.axes, fixed)
        return Window(self.variables, self._spans(self.axes, fixed), fixed, region)

    def _spans(self, free: list[str], fixed: dict[str, float]) -> dict[str, Span]:
        if closed := self._ellipsoid(free, fixed):
            margin = 1.5 if self.view.outside else _MARGIN if len(free) > 1 else 1
            found = dict(zip(free, closed.spans(margin)))
        else:
            walled = self._between_planes(free, fixed)
            others = [
                surface
                for surface in self.surfaces
                if any(
                    g.name in set(free) - walled.keys() for g in surface.value.inputs_of("variable")
                )
            ]
            reach = max((self._reach(surface, free, fixed) for surface in others), default=1)
            found = _box(free, reach) | walled
        ranges = self.view.ranges
        shared = {name: ranges[""] for name in self.axes if "" in ranges}
        return {name: (found | shared | ranges)[name] for name in free}

    def _between_planes(self, free: list[str], fixed: dict[str, float]) -> dict[str, Span]:
        """The ranges that the surfaces enclose, if they are all made of planes."""
        planes = [
            NormalFunction(plane)
            for surface in self.surfaces
            for factor, _ in surface.value.num.factor()[1]
            if not (plane := Expr(surface.value.tower, factor)).is_constant()
        ]
        if not planes or not all(p.value.is_polynomial() and p.value.degree() == 1 for p in planes):
            return {}
        origin = [fixed.get(name, 0.0) for name in self.variables]
        rows = np.array(
            [[self.sampler.doubles(f, origin) for f in (p, *map(p.diff, free))] for p in planes]
        )
        if np.iscomplexobj(rows):
            return {}
        margin = 0.25 * self.view.outside
        return {
            free[k]: (low - margin * (high - low), high + margin * (high - low))
            for k, (low, high) in polygons.extent(rows[:, 1:], -rows[:, 0]).items()
        }

    def _reach(self, surface: Function, free: list[str], fixed: dict[str, float]) -> float:
        """The half width of a box that the surface passes through."""
        shares = np.random.default_rng(0).random((len(free), 2000))
        for reach in (2.0**k for k in range(24)):
            spans = _box(free, reach).items()
            at = fixed | {name: a + (b - a) * s for (name, (a, b)), s in zip(spans, shares)}
            values = self.sampler.doubles(surface, [at[name] for name in self.variables]).real
            if values.min() < 0 < values.max():
                return reach
        return 1

    def _ellipsoid(self, free: list[str], fixed: dict[str, float]) -> Ellipsoid | None:
        """The one surface of the conditions, if it is closed in these variables."""
        if len(self.surfaces) != 1 or (q := self.surfaces[0]).value.degree() != 2:
            return None
        origin = [fixed.get(name, 0.0) for name in self.variables]

        def value(function: Function) -> Array:
            return self.sampler.doubles(function, origin)

        slope = np.array([value(q.diff(a)) for a in free])
        curvature = np.array([[value(q.diff(a).diff(b)) for a in free] for b in free])
        if np.iscomplexobj(slope) or np.iscomplexobj(curvature):
            return None
        sizes, directions = np.linalg.eigh(curvature)
        if sizes[0] * sizes[-1] <= 0 or abs(sizes).min() < 1e-14 * abs(sizes).max():
            return None
        centre = -np.linalg.solve(curvature, slope)
        squares = -(2 * value(q).real + slope @ centre) / sizes
        return Ellipsoid(centre, directions * np.sqrt(squares)) if squares.min() > 0 else None


def _box(names: list[str], reach: float) -> dict[str, Span]:
    return {name: (0 if name == "t" else -reach, reach) for name in names}


def round_point(span: Span, share: float) -> float:
    low, high = span
    return round(float(low + share * (high - low)), 2 - int(np.floor(np.log10(high - low)))) + 0.0
