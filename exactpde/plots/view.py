"""What the user asks to see."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from math import isfinite

from flint import acb, ctx

from exactpde.errors import InputError
from exactpde.evaluation import inputs

Span = tuple[float, float]


@dataclass
class View:
    unknown: str | None = None
    component: int | None = None
    element: int | None = None  # of a basis
    ranges: dict[str, Span] = field(default_factory=dict)  # the name "" stands for every axis
    slices: dict[str, float] = field(default_factory=dict)
    part: str | None = None  # real, imag or abs
    parameters: dict[str, str] = field(default_factory=dict)
    outside: bool = False  # whether to draw the field outside a closed surface
    resolution: int | None = None
    title: str | None = None


def real_number(text: str, label: str) -> float:
    """A constant in the problem language."""
    with ctx.workprec(128):
        value = acb(inputs.enclosed(inputs.constant(text, label)))
    if not value.imag.contains(0) or not isfinite(found := float(value.real)):
        raise InputError(f"{label} must be a real number in the range of a double, not {text}")
    return found


def span(text: str, label: str) -> Span:
    """LOW:HIGH, LOW..HIGH, LOW,HIGH or [LOW, HIGH]."""
    inner = re.sub(r"^\s*\[(.*)\]\s*$", r"\1", text)
    ends = re.split(r":|\.\." if ":" in inner or ".." in inner else ",", inner)
    if len(ends) != 2:
        raise InputError(f"{label} must be LOW:HIGH, such as -1:2, not {text}")
    low, high = (real_number(end, label) for end in ends)
    if not low < high:
        raise InputError(f"{label} must have its lower end first, and not be empty: {text}")
    if not 1e-12 * max(-low, high, 1e-280) < high - low < 1e300:
        raise InputError(f"{label} is too narrow or too wide to draw: {text}")
    return low, high
