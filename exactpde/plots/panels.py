"""A picture as numbers: its panels, their curves or fields, and its captions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from exactpde.evaluation.coordinates import Array
from exactpde.plots.view import Span, View
from exactpde.plots.window import Window

RESOLUTION = 241
CUTS = (0.1, 0.3, 0.5, 0.7, 0.9)  # shares of its range, at which a Green's function has xi held
_PARTS: dict[str, tuple[str, Callable[[Array], Array]]] = {
    "real": ("Re {}", np.real),
    "imag": ("Im {}", np.imag),
    "abs": ("|{}|", np.abs),
}


@dataclass
class Curves:
    title: str
    axis: str
    points: Array  # a NaN among them breaks the line
    curves: dict[str, Array]
    marks: list[float] = field(default_factory=list)  # where conditions hold
    limits: Span | None = None  # of the scale, if a pole goes past them
    own_points: dict[str, Array] = field(default_factory=dict)  # of curves that break elsewhere


@dataclass
class Field:
    title: str
    window: Window
    values: Array  # rows go along the second axis
    arrows: list[Array] | None = None
    surfaces: list[Array] = field(default_factory=list)  # drawn where they are zero
    margin: Array | None = None  # positive where a formula holds; its values are NaN elsewhere
    limits: Span | None = None  # of the scale, if a pole goes past them

    @property
    def shown(self) -> Array:
        """Which values are in the region."""
        if region := self.window.region:
            return region.holds(list(np.meshgrid(*self.window.lines(len(self.values)))))
        found: Array = np.isfinite(self.values)
        return found


@dataclass
class Scene:
    title: str
    panels: list[Curves | Field]
    notes: list[str]


def parts(name: str, values: list[Array], view: View) -> Iterator[tuple[str, list[Array]]]:
    """A complex function shows its real and its imaginary part, unless one was asked for."""
    is_complex = any(np.iscomplexobj(array) and array.imag.any() for array in values)
    for part in [view.part] if view.part else ["real", "imag"][: 1 + is_complex]:
        label, take = _PARTS[part]
        is_plain = part == "real" and not is_complex
        taken = [np.where(np.isnan(array), np.nan, take(array)) for array in values]
        yield name if is_plain else label.format(name), taken


def held_text(window: Window) -> str:
    """The end of a panel's title, with the variables that are held."""
    at = ", ".join(f"{variable} = {value:.6g}" for variable, value in window.fixed.items())
    return f"  at {at}" * bool(at)
