"""Where the poles of a fit go.

Continued past the boundary, the solution has cuts from the corners and from their mirror images.
Powers at the corners can mimic those, but only with huge coefficients that cancel. Poles that
follow the boundary at about the distance of these singularities do it with small ones.
"""

from __future__ import annotations

from cmath import phase, rect
from collections.abc import Iterator, Sequence
from math import log10, pi, sin
from operator import itemgetter
from typing import NamedTuple

from exactpde.solvers.approximations.polygons.sketch import Sketch, gap, nearest

_SPACING = 1.0  # of poles, as a share of their distance from the boundary
_OF_IMAGES = 0.8  # that distance, as a share of the distance of a corner's image
_OF_ROOM = 0.3  # the same beside a corner, as a share of the corner's distance from other edges
_NEAREST = 1e-11  # of the diameter, for the doubles of the sketch
_CROWDING = 3.0  # the ratio of distances from a corner without a cut
_MOST_STEPS = 300  # along one edge


class Pole(NamedTuple):
    centre: complex
    clearance: float
    weight: float  # from 1 to 2, as it serves one side or two opposite ones
    delay: float  # the digits of accuracy up to which it is not needed


def poles(sketch: Sketch, others: Sequence[complex], is_sparse: bool) -> list[Pole]:
    """The others are points near which the data are singular.

    Sparse poles leave the surroundings of a corner to its powers, which a narrow notch calls for.
    """
    wanted, found = list(others), list[Pole]()
    cut = [corner for k, corner in enumerate(sketch.corners) if sketch.cut(k)]
    for k, edge in enumerate(sketch.edges):
        own = [*_beside_corner(sketch, k), *_beside_edge(sketch, *edge)]
        wanted += (z for z in own if not (is_sparse and _is_at_corner(sketch, z, cut)))
    for clear, z in sorted(((sketch.distance(z), z) for z in wanted), key=itemgetter(0)):
        is_new = all(abs(z - pole.centre) > _SPACING * clear for pole in reversed(found))
        if is_new and clear > _NEAREST * sketch.diameter:
            found.append(Pole(z, clear, _weight(sketch, z, clear), 0))
    uncut = (k for k, corner in enumerate(sketch.corners) if corner not in cut)
    return [*found, *(pole for k in uncut for pole in _crowding(sketch, k))]


def _is_at_corner(sketch: Sketch, z: complex, corners: Sequence[complex]) -> bool:
    """Whether both edges of one of these corners are about the nearest."""
    limit = 1.3 * sketch.distance(z)
    ends = [end for edge in sketch.edges if gap(z, *edge) < limit for end in edge]
    return any(ends.count(end) == 2 and end in corners for end in ends)


def _room(sketch: Sketch, corner: complex) -> float:
    return min(gap(corner, *edge) for edge in sketch.edges if corner not in edge)


def _beside_corner(sketch: Sketch, k: int) -> Iterator[complex]:
    """Places for poles on a corner's outer bisector, between it and the nearest other edge."""
    corner, (start, outside) = sketch.corners[k], sketch.wedge(k)
    ray, room = rect(1, start + outside / 2), _room(sketch, corner)
    length, slope = _OF_ROOM * room, sin(min(outside, pi) / 2)
    while length < 1.2 * room and sketch.distance(corner + ray * length) > 0.9 * slope * length:
        yield corner + ray * length
        length *= 1.1


def _crowding(sketch: Sketch, k: int) -> Iterator[Pole]:
    """Toward a corner that has no powers, as no cut leads from it to infinity."""
    corner, (start, outside) = sketch.corners[k], sketch.wedge(k)
    ray, first = rect(1, start + outside / 2), _OF_ROOM * _room(sketch, corner)
    length = first / _CROWDING
    while (clear := length * sin(min(outside, pi) / 2)) > _NEAREST * sketch.diameter:
        delay = log10(first / length) * pi / (2 * pi - outside)
        yield Pole(corner + ray * length, clear, 2 if outside < pi else 1, delay)
        length /= _CROWDING


def _beside_edge(sketch: Sketch, a: complex, b: complex) -> Iterator[complex]:
    """No farther out than the images of the corners, or the middle of a pocket."""
    normal, length = -1j * sketch.turn * (b - a) / abs(b - a), abs(b - a)
    shares = {c: (c - a) / (b - a) for c in sketch.corners}
    facing = [
        c for c, w in shares.items() if abs(w.real - 0.5) < 0.6 and w.imag * sketch.turn > 1e-9
    ]
    rooms = {end: _OF_ROOM * _room(sketch, end) for end in (a, b)}
    done = rooms[a] / 2
    while done < length:
        z = a + (b - a) * done / length
        depth = _OF_IMAGES * min([sketch.diameter, *(abs(z - c) for c in facing)])
        depth = _free_depth(sketch, z, normal, depth)
        if all(abs(z + normal * depth - end) > room for end, room in rooms.items()):
            yield z + normal * depth
        done += max(depth / 8, length / _MOST_STEPS)


def _free_depth(sketch: Sketch, z: complex, normal: complex, radius: float) -> float:
    """Shrink a disc that touches the edge at z from outside, until it clears the polygon."""
    for _ in range(8):
        centre = z + normal * radius
        point = min(
            (nearest(centre, *edge) for edge in sketch.edges), key=lambda p: abs(p - centre)
        )
        if abs(point - centre) >= 0.98 * radius:
            break
        radius = abs(point - z) ** 2 / (2 * ((point - z) / normal).real)
    return radius


def _weight(sketch: Sketch, z: complex, clearance: float) -> float:
    feet = sorted((nearest(z, *edge) - z for edge in sketch.edges), key=abs)
    return 1 + max(abs(phase(foot / feet[0])) for foot in feet if abs(foot) < 1.3 * clearance) / pi
