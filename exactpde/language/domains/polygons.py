"""Polygons with rational corners."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple, TypeAlias, TypeVar

from flint import fmpq

from exactpde.language.refusals import MeaninglessError
from exactpde.symbolic import building
from exactpde.symbolic.tree import Name, Number, Tree

Corner: TypeAlias = tuple[fmpq, fmpq]
T = TypeVar("T")


class Edge(NamedTuple):
    inward: Tree  # zero on its line, and positive on the polygon's side of the edge
    within: tuple[Tree, Tree]  # positive between its ends
    is_supporting: bool  # whether the whole polygon is on that side


def around(corners: Sequence[T]) -> Iterator[tuple[T, T]]:
    """The two ends of each edge."""
    return zip(corners, [*corners[1:], corners[0]])


def _turn(a: Corner, b: Corner, c: Corner) -> fmpq:
    """Positive if c is to the left of the line from a to b."""
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _lies_on(point: Corner, a: Corner, b: Corner) -> bool:
    return not _turn(a, b, point) and min(a, b) <= point <= max(a, b)


def covers(corners: Sequence[Corner], point: Corner) -> bool:
    """Whether the point is inside or on an edge, by the parity of the edges to its right."""
    crossings = sum(
        (a[1] > point[1]) != (b[1] > point[1]) and (_turn(a, b, point) > 0) == (b[1] > a[1])
        for a, b in around(corners)
    )
    return bool(crossings % 2) or any(_lies_on(point, *edge) for edge in around(corners))


def require_simple(corners: Sequence[Corner]) -> None:
    """Refuse a polygon whose edges meet anywhere but at their common corners."""
    edges = list(around(corners))
    is_touching = len(set(corners)) < len(corners) or any(
        _lies_on(corner, *edge) for corner in corners for edge in edges if corner not in edge
    )
    if is_touching or any(
        _turn(a, b, c) * _turn(a, b, d) < 0 and _turn(c, d, a) * _turn(c, d, b) < 0
        for (a, b), (c, d) in combinations(edges, 2)
    ):
        raise MeaninglessError("this polygon crosses or touches itself; list its corners in order")


def edges(corners: Sequence[Corner], variables: Sequence[str]) -> Iterator[Edge]:
    """Those of a simple polygon, whichever way round it goes."""
    area = sum((_turn(corners[0], a, b) for a, b in around(corners)), fmpq(0))
    x, y = map(Name, variables[:2])
    for pair in around(corners):
        a, b = pair if area > 0 else pair[::-1]
        inward = building.add(
            building.multiply(Number(a[1] - b[1]), x),
            building.multiply(Number(b[0] - a[0]), y),
            Number(a[0] * b[1] - a[1] * b[0]),
        )
        along, (low, high) = (
            (x, sorted((a[0], b[0]))) if a[0] != b[0] else (y, sorted((a[1], b[1])))
        )
        within = building.add(along, Number(-low)), building.add(Number(high), -along)
        yield Edge(inward, within, all(_turn(a, b, corner) >= 0 for corner in corners))


def box(corners: Sequence[Corner], variables: Sequence[str]) -> Iterator[Tree]:
    """Trees that are positive in the least rectangle around it."""
    for name, values in zip(variables, zip(*corners)):
        yield Name(name) - Number(min(values))
        yield Number(max(values)) - Name(name)
