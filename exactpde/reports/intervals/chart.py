"""An SVG plot of coefficient sizes and widths. Its x is in per cent, so it fits any screen."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape
from math import ceil, floor, isfinite, log10
from typing import NamedTuple

from flint import fmpq

from exactpde.reports.intervals.contents import Line, Report
from exactpde.reports.intervals.decimals import logarithm

_TOP, _BOTTOM, _HEIGHT = 26, 276, 320
_FEW = 200  # marks that get a stem and a tooltip


class _Mark(NamedTuple):
    line: Line
    size: float  # logarithms, which are -inf for zero
    width: float


def _mark(line: Line, is_stored: bool) -> _Mark:
    low, high = getattr(line.entry.rectangle, line.side)
    scale = line.entry.rectangle.scale
    size = logarithm(max(-low, high)) + scale
    if is_stored:
        return _Mark(line, size, logarithm(high - low))
    return _Mark(line, size, _printed_width(line))


def _printed_width(line: Line) -> float:
    ends = []
    for text in (line.low, line.high):
        figures, _, exponent = text.partition("e")
        whole, _, places = figures.partition(".")
        ends.append((fmpq(whole + places), int(exponent or 0) - len(places)))
    least = min((exponent for number, exponent in ends if number), default=0)
    low, high = (number and number * fmpq(10) ** (exponent - least) for number, exponent in ends)
    return logarithm(high - low) + least


def _ticks(low: float, high: float, count: int) -> range:
    """Round whole numbers that reach past both ends."""
    rough = max((high - low) / count, 1)
    unit = 10 ** floor(log10(rough))
    step = next(unit * k for k in (1, 2, 5, 10) if unit * k >= rough)
    first, last = floor(low / step), ceil(high / step)
    return range(first * step, max(last, first + 1) * step + 1, step)


def figure(report: Report) -> Iterator[str]:
    is_stored = report.has_stored_intervals
    marks = [_mark(line, is_stored) for line in report.lines]
    values = [value for mark in marks for value in mark[1:] if isfinite(value)] or [0]
    ticks = _ticks(min(values), max(values), 7)

    def y(value: float) -> int:
        return round(_BOTTOM - (value - ticks[0]) / (ticks[-1] - ticks[0]) * (_BOTTOM - _TOP))

    margin = 2 + 0.45 * max(len(str(tick)) for tick in ticks)
    yield f'<figure><div style="padding-left:{margin:.1f}em">'
    yield f'<svg width="100%" height="{_HEIGHT}" role="img" aria-label="Sizes and widths">'
    for tick in ticks:
        yield f'<line class="grid" x1="0" x2="100%" y1="{y(tick)}" y2="{y(tick)}"/>'
        power = f'10<tspan dy="-6" font-size="10">{str(tick).replace("-", "&#8722;")}</tspan>'
        yield f'<text x="-8" y="{y(tick) + 4}" text-anchor="end">{power}</text>'
    yield from _along(report)
    is_few, drawn = len(marks) <= _FEW, set()
    for k, (line, size, width) in enumerate(marks):
        x = _x(k + 0.5, len(marks))
        if is_few and isfinite(size) and isfinite(width):
            yield f'<line class="stem" x1="{x}" x2="{x}" y1="{y(size)}" y2="{y(width)}"/>'
        for kind, value in (("size", size), ("width", width)):
            # Marks that would cover each other are drawn once.
            if (
                isfinite(value)
                and (spot := (kind, k * 400 // len(marks), y(value) // 2)) not in drawn
            ):
                drawn.add(spot)
                tip = escape(f"{line.label}: {kind} {_rough(value)}")
                radius, inside = (4, f"<title>{tip}</title>") if is_few else (1.5, "")
                where = f'cx="{x}" cy="{y(value)}" r="{radius}"'
                yield f'<circle class="{kind}" {where}>{inside}</circle>'
    source = "the certificate's interval" if is_stored else "the printed interval"
    yield (
        f'</svg></div><figcaption><span class="key size"></span>Size of the {report.quantity} '
        f'<span class="key width"></span>Width of {source}'
        "<br/>The gap between them is the number of correct digits; a point has no width."
        "</figcaption></figure>"
    )


def _x(place: float, count: int) -> str:
    return f"{100 * place / count:.2f}%"


def _rough(logarithm: float) -> str:
    return f"{10 ** (logarithm % 1):.2f}e{floor(logarithm)}"


def _along(report: Report) -> Iterator[str]:
    """The horizontal axis, and the names of the parts above it where they fit."""
    lines, start = report.lines, 0
    count = len(lines)
    for name, table in report.tables:
        x = _x(start, count)
        if start and table and len(report.tables) <= 40:
            yield f'<line class="grid" x1="{x}" x2="{x}" y1="4" y2="{_BOTTOM}"/>'
        if (room := len(table) / count / (len(name) + 1)) > 1 / 110:
            kind = "wide" * (room < 1 / 36)
            yield f'<text class="{kind}" x="{x}" dx="4" y="14">{escape(name)}</text>'
        start += len(table)
    is_named = count * (1 + max(len(line.label) for line in lines)) <= 110
    if is_named:
        for k, line in enumerate(lines):
            yield _below(k + 0.5, count, line.label, "wide")
    for tick in _ticks(0, count, 5):
        if 0 < tick <= count:
            yield _below(tick - 0.5, count, str(tick), "narrow" * is_named)
    yield f'<text x="50%" y="{_HEIGHT - 4}" text-anchor="middle">rows of the table</text>'


def _below(place: float, count: int, label: str, kind: str) -> str:
    where = f'x="{_x(place, count)}" y="{_BOTTOM + 20}" text-anchor="middle"'
    return f'<text class="{kind}" {where}>{escape(label)}</text>'
