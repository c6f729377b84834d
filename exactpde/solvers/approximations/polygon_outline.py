"""The corners of a polygon, and where its singular functions may have their cuts and poles."""

from __future__ import annotations

from cmath import phase, rect
from collections.abc import Iterator, Sequence
from itertools import combinations
from math import pi

from flint import acb, ctx

from exactpde.errors import UndecidedError
from exactpde.language.domains.polygons import around
from exactpde.solvers.approximations.dirichlet import Dirichlet
from exactpde.symbolic.balls import Balls
from exactpde.symbolic.calculus import Calculus, tidy
from exactpde.symbolic.tree import ZERO, Number, Tree, names_in

_BITS = 400
_NEAR = 0.3  # of the diameter; the other functions cope with a singularity that is farther away
_DIRECTIONS = 48


def corners_of(problem: Dirichlet) -> list[tuple[Tree, Tree]] | None:
    """In order, either way round. None unless the domain is a polygon or is bounded by lines."""
    domain, variables = problem.domain, problem.variables
    if len(variables) != 2:
        return None
    if domain.polygon:
        return [(Number(x), Number(y)) for x, y in domain.polygon]
    origin, calculus = dict.fromkeys(variables, ZERO), Calculus()
    slopes = [[calculus.derivative(tidy(p), x) for x in variables] for p in domain.positive]
    if any(names_in(*pair) & {*variables} for pair in slopes):
        return None
    lines = [(*pair, tidy(p, origin)) for pair, p in zip(slopes, domain.positive)]
    found: list[tuple[acb, tuple[Tree, Tree]]] = []
    with ctx.workprec(_BITS):
        balls = Balls({})
        for (a, b, c), (d, e, f) in combinations(lines, 2):
            if acb(balls(divisor := a * e - b * d)).contains(0):
                continue
            x, y = tidy((b * f - c * e) / divisor), tidy((c * d - a * f) / divisor)
            z, values = point_of((x, y)), (acb(balls(p * x + q * y + r)) for p, q, r in lines)
            if not any(v.real < 0 for v in values) and not any(z.overlaps(w) for w, _ in found):
                found.append((z, (x, y)))
        middle = sum((z for z, _ in found), acb(0)) / max(len(found), 1)
        found.sort(key=lambda pair: phase(complex(pair[0] - middle)))
        corners = [corner for _, corner in found]
        if len(corners) < 3 or not all(
            any(vanishes_at(p, variables, edge) for p in domain.positive)
            for edge in around(corners)
        ):
            raise UndecidedError("an error bound for a PDE needs a bounded domain")
    return corners


def point_of(corner: Sequence[Tree]) -> acb:
    return acb(*(acb(Balls({})(part)).real for part in corner))


def value_at(tree: Tree, variables: Sequence[str], z: acb) -> acb:
    try:
        return acb(Balls(dict(zip(variables, (acb(z.real), acb(z.imag)))))(tree))
    except ZeroDivisionError:
        return acb("nan")


def vanishes_at(tree: Tree, variables: Sequence[str], corners: Sequence[Sequence[Tree]]) -> bool:
    return all(value_at(tree, variables, point_of(corner)).contains(0) for corner in corners)


def gap(z: complex, a: complex, b: complex) -> float:
    """From a point to a segment."""
    return abs(a + min(max(((z - a) / (b - a)).real, 0), 1) * (b - a) - z)


class Sketch:
    """A polygon in doubles, for choices that need not be exact."""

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

    def cut(self, k: int) -> complex | None:
        """The direction from a corner, of those that miss the polygon, that is most clear of it."""
        z = self.corners[k]
        first, second = (self.corners[j] - z for j in self.neighbours(k))
        outside = phase(first / second) % (2 * pi)
        rays = (rect(1, phase(second) + outside * j / _DIRECTIONS) for j in range(1, _DIRECTIONS))
        clearances = {
            ray: min(abs(phase((c - z) / ray)) for c in self.corners if c != z)
            for ray in rays
            if self._reach(z, ray) is None
        }
        best = max(clearances, key=clearances.__getitem__, default=None)
        return best if best and clearances[best] > 1e-3 else None

    def poles(self, others: Sequence[complex]) -> list[complex]:
        """Points outside, near which the continued solution is singular."""
        found: list[complex] = []
        for z in (*sorted(others, key=self.distance), *self._pockets(), *self._images()):
            clear = self.distance(z)
            is_new = all(abs(z - other) > 1.2 * clear for other in found)
            if is_new and 1e-6 < clear / self.diameter < _NEAR:
                found.append(z)
        return found

    def _images(self) -> Iterator[complex]:
        """Of the corners, in the edges that they face from the inside."""
        for a, b in self.edges:
            for corner in self.corners:
                w = (corner - a) / (b - a)
                image = a + w.conjugate() * (b - a)
                is_clear = self.distance(image) > abs(image - corner) / 4
                if -1e-9 < w.real < 1 + 1e-9 and w.imag * self.turn > 1e-9 and is_clear:
                    yield image

    def _pockets(self) -> Iterator[complex]:
        """Midway between edges that face each other across the outside, and are no neighbours."""
        for a, b in self.edges:
            normal = -1j * self.turn * (b - a) / abs(b - a)
            for j in range(1, 32):
                z = a + (b - a) * j / 32
                if reach := self._reach(z, normal):
                    hit, middle = z + reach * normal, z + reach * normal / 2
                    touching = (edge for edge in self.edges if {a, b} & {*edge})
                    is_facing = all(gap(hit, *edge) > self.slack for edge in touching)
                    if is_facing and self.distance(middle) > 0.4 * reach:
                        yield middle
