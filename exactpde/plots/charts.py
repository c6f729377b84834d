"""Windows for a formula: on its domain, and in physical space if its coordinates are curved."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from exactpde.errors import InputError
from exactpde.evaluation.coordinates import Array
from exactpde.evaluation.extent import AZIMUTH
from exactpde.plots.view import Span, View
from exactpde.plots.window import SHARES, Window, chosen_axes, round_point
from exactpde.problems.formulas import Setting

_MARGIN, _OUTSIDE = 0.02, 0.25  # of a range's width, on each side
_SLACK = 1e-9


@dataclass
class Chart(Window):
    """Its axes are variables, which may be lengths or angles."""

    angles: Collection[str] = ()

    @property
    def has_lengths(self) -> bool:
        return not {"t", *self.angles} & set(self.axes)

    def margins(self, coordinates: Sequence[Array]) -> list[Array]:
        """Each is positive within one of the ranges, where the axes do not see to that."""
        return []

    def arrows(self, parts: Mapping[str, Array], coordinates: Sequence[Array]) -> list[Array]:
        """A vector's components along the axes, from those by variable. None if it has no such."""
        return [parts[axis] for axis in self.axes] if self.has_lengths else []


@dataclass
class Sector(Chart):
    """A radius and an angle, drawn in their plane. A polar angle starts at the vertical axis."""

    ranges: dict[str, Span] = field(default_factory=dict)  # of the radius, and of the angle
    is_meridian: bool = False

    def at(self, places: Sequence[Array]) -> list[Array]:
        (radius, angle), (along, across) = self.ranges, places[:: -1 if self.is_meridian else 1]
        start = sum(self.ranges[angle]) / 2 - np.pi  # the cut lies opposite the middle
        turned = start + (np.arctan2(across, along) - start) % (2 * np.pi)
        found: dict[str, Array | float] = {
            radius: np.hypot(along, across),
            angle: turned,
            **self.fixed,
        }
        return list(np.broadcast_arrays(*(found[name] for name in self.variables)))

    def margins(self, coordinates: Sequence[Array]) -> list[Array]:
        (radius, (near, far)), (angle, (first, last)) = self.ranges.items()
        r, theta = (coordinates[self.variables.index(name)] for name in (radius, angle))
        sides = [theta - first, last - theta] if last - first < 2 * np.pi - _SLACK else []
        return [far - r, *[r - near] * (near > 0), *sides]

    def arrows(self, parts: Mapping[str, Array], coordinates: Sequence[Array]) -> list[Array]:
        radius, angle = self.ranges
        theta, out, around = coordinates[self.variables.index(angle)], parts[radius], parts[angle]
        cos, sin = np.cos(theta), np.sin(theta)
        return [out * cos - around * sin, out * sin + around * cos][
            :: -1 if self.is_meridian else 1
        ]


def charts(
    setting: Setting, ranges: Mapping[str, Span], view: View, used: Collection[str]
) -> Iterator[Chart]:
    """The same view with the other variables held at several places, the most natural first."""
    variables = setting.variables
    axes = chosen_axes(variables, view, used)
    hidden = [name for name in variables if name not in axes and name not in view.slices]
    for share in SHARES if hidden else SHARES[:1]:
        held = view.slices | {name: _place(setting, name, ranges[name], share) for name in hidden}
        fixed = {name: held[name] for name in variables if name in held}
        yield _chart(setting, {name: ranges[name] for name in axes}, fixed, view)


def _angles(setting: Setting) -> list[str]:
    return setting.variables[1 : AZIMUTH.get(setting.coordinates or "", 0) + 1]


def _place(setting: Setting, name: str, span: Span, share: float) -> float:
    """An angle is not rounded, so that the equator is met."""
    is_angle = name in _angles(setting)
    return span[0] + share * (span[1] - span[0]) if is_angle else round_point(span, share)


def _chart(setting: Setting, spans: dict[str, Span], fixed: dict[str, float], view: View) -> Chart:
    variables, angles = setting.variables, _angles(setting)
    given = {name: view.ranges[name] for name in spans if name in view.ranges}
    first, last = min(spans, key=variables.index), max(spans, key=variables.index)
    if first == variables[0] and last in angles:
        is_meridian = last != angles[-1]
        is_flat = is_meridian or all(abs(fixed[name] - np.pi / 2) < _SLACK for name in angles[:-1])
        ranges = spans | given
        if is_flat and ranges[last][1] - ranges[last][0] < 2 * np.pi + _SLACK:
            return _sector(variables, ranges, fixed, view, is_meridian)
    if view.outside:
        spans = {
            name: span if name == "t" else _wider(span, _OUTSIDE) for name, span in spans.items()
        }
    shared = dict.fromkeys(spans, view.ranges[""]) if "" in view.ranges else {}
    return Chart(variables, spans | shared | given, fixed, angles=angles)


def _sector(
    variables: list[str],
    ranges: dict[str, Span],
    fixed: dict[str, float],
    view: View,
    is_meridian: bool,
) -> Sector:
    (radius, (near, far)), (angle, (first, last)) = ranges.items()
    if far <= 0:
        raise InputError(f"{radius} is a radius, so its range must reach above 0")
    if view.outside and radius not in view.ranges:
        near, far = 0, far * (1 + 2 * _OUTSIDE)
    turns = np.linspace(first, last, 721)
    places = [np.outer([max(near, 0), far], wave(turns)) for wave in (np.cos, np.sin)]
    spans = [_wider((float(p.min()), float(p.max())), _MARGIN) for p in places]
    if "" in view.ranges:
        spans = [view.ranges[""]] * 2
        if radius not in view.ranges:  # only the domain limits the radius
            near, far = 0, 2 * max(map(abs, spans[0]))
    names = ("z", f"{radius} sin({angle})") if is_meridian else ("x", "y")
    axes = dict(list(zip(names, spans))[:: -1 if is_meridian else 1])
    ranges = {radius: (near, far), angle: (first, last)}
    return Sector(variables, axes, fixed, ranges=ranges, is_meridian=is_meridian)


def _wider(span: Span, share: float) -> Span:
    low, high = span
    return low - share * (high - low), high + share * (high - low)
