"""A polygon in doubles, for choices that need not be exact."""

from __future__ import annotations

from cmath import phase, rect
from collections.abc import Sequence
from itertools import combinations
from math import pi

from exactpde.language.domains.polygons import around

_DIRECTIONS = 48


def nearest(z: complex, a: complex, b: complex) -> complex:
    """The point of a segment."""
    return a + min(max(((z - a) / (b - a)).real, 0), 1) * (b - a)


def gap(z: complex, a: complex, b: complex) -> float:
    """From a point to a segment."""
    return abs(nearest(z, a, b) - z)


class Sketch:
    def __init__(self, corners: Sequence[complex]) -> None:
        self.corners, self.edges = corners, list(around(corners))
        self.diameter = max(abs(a - b) for a, b in combinations(corners, 2))
        xs, ys = [z.real for z in corners], [z.imag for z in corners]
        self.low = complex(min(xs), min(ys))  # of the least rectangle around it
        self.size = complex(max(xs), max(ys)) - self.low
        self.slack = 1e-12 * self.diameter
        self.turn = 1 if sum((a.conjugate() * b).imag for a, b in self.edges) > 0 else -1

    def distance(self, z: complex) -> float:
        """From the boundary; negative inside."""
        least = min(gap(z, *edge) for edge in self.edges)
        is_inside = least and abs(sum(phase((b - z) / (a - z)) for a, b in self.edges)) > pi
        return -least if is_inside else least

    def _reach(self, z: complex, direction: complex) -> float | None:
        """How far a ray from the boundary goes before it meets an edge that does not hold z."""
        hits = []
        for a, b in self.edges:
            p, q = (a - z) / direction, (b - z) / direction
            if gap(z, a, b) > self.slack and p.imag * q.imag <= 0 and p.imag != q.imag:
                hits.append((p.real * q.imag - q.real * p.imag) / (q.imag - p.imag))
        return min((hit for hit in hits if hit > 0), default=None)

    def neighbours(self, k: int) -> tuple[int, int]:
        """The inside lies anticlockwise from the edge to the first, up to that to the second."""
        return (k + self.turn) % len(self.corners), (k - self.turn) % len(self.corners)

    def wedge(self, k: int) -> tuple[float, float]:
        """The outside at a corner: the direction at which it starts, and its angle."""
        first, second = (self.corners[j] - self.corners[k] for j in self.neighbours(k))
        return phase(second), phase(first / second) % (2 * pi)

    def cut(self, k: int) -> complex | None:
        """The direction from a corner, of those that miss the polygon, that is most clear of it."""
        z, (start, outside) = self.corners[k], self.wedge(k)
        rays = (rect(1, start + outside * j / _DIRECTIONS) for j in range(1, _DIRECTIONS))
        clearances = {
            ray: min(abs(phase((c - z) / ray)) for c in self.corners if c != z)
            for ray in rays
            if self._reach(z, ray) is None
        }
        best = max(clearances, key=clearances.__getitem__, default=None)
        return best if best and clearances[best] > 1e-4 else None
