"""A scene drawn with Matplotlib. It uses no window and no global figure."""

from __future__ import annotations

import re
import textwrap
from math import ceil
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.patches import PathPatch, Polygon
from matplotlib.ticker import MaxNLocator

from exactpde.evaluation.coordinates import Array
from exactpde.plots.panels import Curves, Field, Scene

_INK, _SOFT = "#1d2430", "#5d6778"
_BANDS = 20


def draw(scene: Scene) -> Figure:
    count = len(scene.panels)
    columns = count if count <= 3 else 2 if count == 4 else 3 if count <= 9 else 4
    rows = ceil(count / columns)
    width = 6.6 if count == 1 else 5.2 if columns == 2 else 4.1
    height = width * max(map(_height, scene.panels))
    title = _wrapped(scene.title.split("\n"), int(columns * width * 11))
    notes = _wrapped(["; ".join(scene.notes)], int(columns * width * 15))
    size = (columns * width, rows * height + 0.19 * (len(title) + len(notes)) + 0.2)
    figure = Figure(figsize=size, layout=ConstrainedLayoutEngine(h_pad=0.08, w_pad=0.08))
    for k, panel in enumerate(scene.panels, 1):
        axes = figure.add_subplot(rows, columns, k)
        axes.set_title(panel.title, fontsize=11)
        if isinstance(panel, Curves):
            _curves(axes, panel)
        else:
            _field(axes, panel)
    if title:
        figure.suptitle("\n".join(title), fontsize=9.5, family="monospace", color=_INK)
    figure.supxlabel("\n".join(notes), fontsize=8, color=_SOFT)
    return figure


def _wrapped(lines: list[str], width: int) -> list[str]:
    """A list with two spaces after each comma breaks between its items, where they fit."""
    rows: list[str] = []
    for line in lines:
        first, *others = re.split(r"(?<=,)  ", line)
        rows.append(first)
        for item in others:
            joined = f"{rows[-1]}  {item}"
            rows[-1:] = [joined] if len(joined) <= width else [rows[-1], item]
    return [part for row in rows for part in textwrap.wrap(row, width)]


def _shape(panel: Field) -> float | None:
    """Height over width, where both axes are lengths that can have one scale."""
    (left, right), (bottom, top) = panel.window.axes.values()
    ratio = (top - bottom) / (right - left)
    return ratio if panel.window.has_lengths and 1 / 5 <= ratio <= 5 else None


def _height(panel: Curves | Field) -> float:
    """Of a panel with its labels, as a share of its width."""
    if isinstance(panel, Curves):
        return 0.64
    return 0.16 + 0.7 * min(_shape(panel) or 0.85, 1.3)


def _curves(axes: Axes, panel: Curves) -> None:
    start, end = panel.points[0], panel.points[-1]
    marks = [mark for mark in panel.marks if start <= mark <= end]
    for label, values in panel.curves.items():
        if panel.limits:  # or a line would join the two sides of a pole
            low, high = panel.limits
            values = np.where((values < low) | (values > high), np.nan, values)
        points = panel.own_points.get(label, panel.points)
        (line,) = axes.plot(points, values, label=label, linewidth=1.8)
        heights = np.interp(marks, points[~np.isnan(points)], values[~np.isnan(points)])
        axes.plot(marks, heights, "o", c=line.get_color(), ms=5, clip_on=False, in_layout=False)
    axes.set(xlabel=panel.axis, xlim=(start, end))
    axes.grid(color="#e3e6ec")
    axes.spines[["top", "right"]].set_visible(False)
    if len(panel.curves) > 1:
        axes.legend(fontsize=9, framealpha=0.85, edgecolor="none")
    elif (label := next(iter(panel.curves))) != panel.title.partition("  at ")[0]:
        axes.set_ylabel(label)


def _field(axes: Axes, panel: Field) -> None:
    window = panel.window
    (horizontal, width), (vertical, height) = window.axes.items()
    x, y = window.lines(len(panel.values))
    artists = _colours(axes, panel, x, y)
    if panel.arrows:
        _streamlines(axes, panel.arrows, panel.shown, x, y)
    if window.region:
        outline = Polygon(window.region.outline(), fill=False, edgecolor=_INK, linewidth=1.6)
        axes.add_patch(outline)
        for artist in artists:
            artist.set_clip_path(outline)
    else:
        if panel.margin is not None:
            _clip(axes, artists, x, y, panel.margin)
        for surface in panel.surfaces:
            _zero_set(axes, x, y, surface)
    axes.set(xlabel=horizontal, ylabel=vertical, xlim=width, ylim=height)
    axes.locator_params(nbins=6)
    if _shape(panel):
        axes.set_aspect("equal")


def _clip(axes: Axes, artists: list[Any], x: Array, y: Array, margin: Array) -> None:
    """Show the artists only where the margin is positive, and outline that."""
    if margin.min() < 0:
        inside = axes.contourf(x, y, margin, [0, 2 * margin.max()])
        outline = PathPatch(inside.get_paths()[0], fill=False, edgecolor=_INK, linewidth=1.2)
        inside.remove()
        axes.add_patch(outline)
        for artist in artists:
            artist.set_clip_path(outline)


def _continued(values: Array) -> Array:
    """With each gap filled two points deep from its edge, so that colours reach an outline."""
    for _ in range(2):
        padded = np.pad(values, 1, constant_values=np.nan)
        for near in (padded[1:-1, :-2], padded[1:-1, 2:], padded[:-2, 1:-1], padded[2:, 1:-1]):
            values = np.where(np.isnan(values), near, values)
    return values


def _zero_set(axes: Axes, x: Array, y: Array, values: Array) -> None:
    if values.min() < 0 < values.max():
        axes.contour(x, y, values, [0], colors=_INK, linewidths=1.6)


def _colours(axes: Axes, panel: Field, x: Array, y: Array) -> list[Any]:
    """Red and blue about zero for a field of both signs; one ramp for any other."""
    seen = panel.values[panel.shown]
    low, high = panel.limits or (float(seen.min()), float(seen.max()))
    size = max(-low, high)
    values = np.clip(_continued(panel.values), low, high)
    if high - low <= max(1e-12 * size, 1e-280):
        axes.set_title(f"{panel.title}: constant, {high + 0.0:.6g}", fontsize=11)
        return [axes.contourf(x, y, values * 0, [-1, 1], colors=["#e3e6ec"])]
    if min(-low, high) > 0.02 * size:
        style: dict[str, Any] = {"cmap": "RdBu_r", "vmin": -size, "vmax": size}
    else:
        # Streamlines need a light ground.
        style = {"cmap": "viridis"} if panel.arrows is None else {"cmap": "YlGnBu"}
        style |= {"vmin": low, "vmax": high + (high - low) * 0.45 * (panel.arrows is not None)}
    levels = MaxNLocator(_BANDS, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
    values = np.clip(values, *np.nextafter([levels[0], levels[-1]], [np.inf, -np.inf]))
    if panel.limits:
        ends = ["neither", "min", "max", "both"]
        style["extend"] = ends[int(seen.min() < levels[0]) + 2 * int(seen.max() > levels[-1])]
        values = np.clip(_continued(panel.values), 2 * low - high, 2 * high - low)
    bands = axes.contourf(x, y, values, levels, **style)
    bands.set_edgecolor("face")  # or a PDF shows seams
    bands.set_linewidth(0.2)
    artists = [bands]
    if panel.arrows is None and (inner := [level for level in levels if low < level < high]):
        lines = axes.contour(
            x, y, values, inner, colors="#00000059", linewidths=0.3, linestyles="-"
        )
        artists.append(lines)
    bar = axes.figure.colorbar(bands, cax=axes.inset_axes((1.03, 0, 0.04, 1)))
    bar.ax.yaxis.set_offset_position("left")
    if panel.arrows is not None:
        bar.set_label("length")
    return artists


def _streamlines(axes: Axes, parts: list[Array], shown: Array, x: Array, y: Array) -> None:
    """Lines, since arrows to scale vanish wherever a polynomial is not near its largest."""
    if longest := np.hypot(*parts)[shown].max():
        across, up = (np.ma.masked_where(~shown, np.nan_to_num(part / longest)) for part in parts)
        axes.streamplot(x, y, across, up, color=_INK, linewidth=0.7, arrowsize=0.9, density=0.9)
