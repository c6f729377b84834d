"""The boundary of a polygon, with the data on each edge."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from math import cos, inf, pi

from flint import acb, arb, ctx, fmpq

from exactpde.errors import UndecidedError
from exactpde.language.domains.polygons import around
from exactpde.problems.formulas import Face
from exactpde.solvers.approximations.dirichlet import Dirichlet
from exactpde.solvers.approximations.polygons.outline import place, point_of, value_at, vanishes_at
from exactpde.solvers.approximations.polygons.sizes import logarithm
from exactpde.solvers.approximations.polygons.sketch import Sketch
from exactpde.symbolic.balls import AnalyticBalls
from exactpde.symbolic.tree import Tree


def spaced(share: float) -> float:
    """Closer together toward both ends, as the zeros of the error are."""
    return (1 - cos(pi * share)) / 2


class Boundary:
    """Its sketch has the first corner, `origin`, at 0. Weights share samples out to edges."""

    def __init__(self, problem: Dirichlet, corners: list[tuple[Tree, Tree]]) -> None:
        self.problem, self.corners, self.variables = problem, corners, problem.variables
        with ctx.workprec(400):
            points = self.points()
            self.origin = complex(points[0])
            self.sketch = Sketch([complex(z) - self.origin for z in points])
            self._require_uncut(points)
            self.data = self._data(points)
        lengths = [abs(b - a) for a, b in self.sketch.edges]
        self.weights = [(1 / len(lengths) + length / sum(lengths)) / 2 for length in lengths]

    def _require_uncut(self, points: list[acb]) -> None:
        for tree, z in product(self.problem.domain.positive, points):
            if value_at(tree, self.variables, z).real < 0:
                raise UndecidedError(
                    "an inequality cuts the polygon; give the corners of what is left instead"
                )

    def _holds(self, face: Face, edge: Sequence[Sequence[Tree]], middle: acb) -> bool:
        is_within = all(value_at(tree, self.variables, middle).real > 0 for tree in face.within)
        return is_within and vanishes_at(face.left - face.right, self.variables, edge)

    def _data(self, points: list[acb]) -> list[Tree]:
        """For each edge."""
        found, unused = [], list(self.problem.conditions)
        for edge, (a, b) in zip(around(self.corners), around(points)):
            own = [c for c in self.problem.conditions if self._holds(c.face, edge, (a + b) / 2)]
            unused = [condition for condition in unused if condition not in own]
            if not own:
                raise UndecidedError(
                    f"an error bound needs a condition on each edge, and that from {place(a)} "
                    f"to {place(b)} has none"
                )
            found.append(own[0].data)
        if unused:
            raise UndecidedError(
                f"an error bound needs conditions on the boundary only, unlike {unused[0].label}"
            )
        lines = [c for c in self.problem.conditions if not c.face.within]
        if lines and self.problem.domain.polygon:
            raise UndecidedError(
                f"{lines[0].label} holds on a whole line; for an edge of a polygon, "
                "give the face after 'on', as in 'u = 0 on x = 0'"
            )
        for z, pair in zip([*points[1:], points[0]], around(found)):
            first, second = (value_at(data, self.variables, z) for data in pair)
            if (jump := abs(first - second)) > 0:
                raise UndecidedError(
                    f"the data jump at the corner {place(z)}, by {float(jump):.3g}, "
                    "so no solution is continuous on the closed domain"
                )
        return found

    def points(self) -> list[acb]:
        """The corners, at the working precision."""
        return list(map(point_of, self.corners))

    def size(self, tree: Tree, z: acb, step: acb) -> float:
        """The logarithm of a bound at z + t*step for complex |t| <= 1, if it is analytic there."""
        t = acb(arb(0, 1), arb(0, 1))
        point = dict(zip(self.variables, (z.real + t * step.real, z.imag + t * step.imag)))
        moving = (
            name for name, d in zip(self.variables, (step.real, step.imag)) if not d.contains(0)
        )
        try:
            return logarithm(abs(acb(AnalyticBalls(point, frozenset(moving))(tree))))
        except ZeroDivisionError:
            return inf

    def beside_data(self, formula: Tree) -> Iterator[complex]:
        """Points outside each edge, about as far from it as the data stay analytic."""
        for (a, b), data in zip(around(self.points()), self.data):
            pending = [(fmpq(1, 2), fmpq(1, 2))]
            while pending:
                middle, radius = pending.pop()
                z, step = a + (b - a) * middle, (b - a) * radius * 2
                if self.size(data - formula, z, step) < inf:
                    outside = complex(z - step * acb(0, 1.5 * self.sketch.turn)) - self.origin
                    yield from [outside] * (radius < fmpq(1, 2))
                elif radius > fmpq(1, 2**24):
                    pending += [(middle + side * radius / 2, radius / 2) for side in (-1, 1)]
                else:
                    raise UndecidedError(
                        f"an error bound needs smooth data and a smooth source, "
                        f"unlike those near {place(z)}"
                    )
