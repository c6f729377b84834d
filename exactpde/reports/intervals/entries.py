"""What a report is made of, whichever kind of certificate it is about."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from flint import fmpq

from exactpde.certify.rounding import Ends
from exactpde.errors import InputError
from exactpde.symbolic.printing import Text
from exactpde.symbolic.tree import Tree


class Rectangle(NamedTuple):
    """The numbers (real + i*imag) * 10^scale."""

    real: Ends
    imag: Ends
    scale: int = 0

    def times(self, factor: fmpq) -> Rectangle:
        low, high = (0, 1) if factor > 0 else (1, 0)
        real, imag = ((ends[low] * factor, ends[high] * factor) for ends in (self.real, self.imag))
        return Rectangle(real, imag, self.scale)


@dataclass
class Title:
    """Names one scalar function of an answer."""

    name: str  # "u", "u[0]", "basis[3].p", "residual 1", or a part of a Green's operator
    unknown: str
    component: int | None = None
    place: dict[str, Any] = field(default_factory=dict)  # what tells it from others of its kind


class Entry(NamedTuple):
    """A coefficient or a value, which lies in the rectangle."""

    rectangle: Rectangle
    label: Callable[[Text], str]  # its monomial, term or point, in a printer's notation
    exact: Callable[[], Tree | None]  # None if it is not known, or is far too long to show
    point: Sequence[str] = ()
    is_jump: bool = False  # whether the rectangle spans the values on two sides of the point


class Findings(NamedTuple):
    heading: str  # what the labels are: monomial, term or point
    tables: list[tuple[Title, list[Entry]]]
    notes: Sequence[str] = ()


def field_title(name: str) -> Title:
    """For a scalar unknown such as p, or a component such as u[0]."""
    unknown, _, component = name.removesuffix("]").partition("[")
    return Title(name, unknown, int(component) if component else None)


def symbols_error(what: str, names: Iterable[str]) -> InputError:
    return InputError(
        f"the certificate is proved, but its {what} depend on the symbols ({', '.join(names)}) "
        "and so have no bounds; solve with a number or an interval for each symbol"
    )
