"""A problem with exponential data, rewritten as a larger one with polynomial data.

Every function is a sum of polynomials times carriers: exp(a), or the pair exp(a)*cos(b) and
exp(a)*sin(b). Differentiation does not mix different pairs, so the polynomials of each pair solve a
system of their own.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from flint import acb

from exactpde.algebra.field import exponentials
from exactpde.algebra.field.conjugation import is_real_valued
from exactpde.algebra.field.constants import imaginary_unit
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms import shapes
from exactpde.algebra.forms.shapes import Factor, Shape
from exactpde.algebra.polynomials.balls import BallPolynomial
from exactpde.problems.equations import Vector
from exactpde.solvers.systems.particular import SystemSolver, Wave, shifted


class Carriers(NamedTuple):
    """The terms of the sources with the same a (`growth`) and b (`angle`), which may be zero."""

    growth: Expr
    angle: Expr
    sources: list[Vector]  # for the cosine, and if there is an angle for the sine

    @property
    def shapes(self) -> list[Shape]:
        start = (Factor("exp", self.growth),) if self.growth else ()
        waves = [(*start, Factor(function, self.angle)) for function in ("cos", "sin")]
        return waves if self.angle else [start]

    def symbols(self, plain: list[Vector]) -> list[Vector]:
        """The matrix that acts on the polynomials, carrier by carrier."""
        if not self.angle:
            return shifted(plain, self.growth)
        i = imaginary_unit(self.angle.tower)
        up, down = (shifted(plain, self.growth + self.angle * turn) for turn in (i, -i))
        even = [[(a + b) / 2 for a, b in zip(*rows)] for rows in zip(up, down)]
        odd = [[(b - a) * i / 2 for a, b in zip(*rows)] for rows in zip(up, down)]
        pairs = list(zip(even, odd))
        return [e + o for e, o in pairs] + [[-entry for entry in o] + e for e, o in pairs]

    def solve(self, solver: SystemSolver[BallPolynomial]) -> list[BallPolynomial]:
        """The polynomials that multiply each carrier in a solution.

        They come from the solutions for exp(a + i*b) and exp(a - i*b). In a real problem these are
        conjugate, so only the first is computed.
        """
        if not self.angle:
            return solver.solve(Wave(self.growth, exponentials.exp(self.growth), self.sources[0]))
        waves = self._waves()
        up = solver.solve(next(waves))
        rows = (*solver.symbols, *self.sources, [self.growth, self.angle])
        if all(is_real_valued(entry) for row in rows for entry in row):
            return [(part * turn).real_part() for turn in (2, acb(0, 2)) for part in up]
        pairs = list(zip(up, solver.solve(next(waves))))
        return [a + b for a, b in pairs] + [(a - b) * acb(0, 1) for a, b in pairs]

    def _waves(self) -> Iterator[Wave]:
        i = imaginary_unit(self.angle.tower)
        for turn in (i, -i):
            exponent = self.growth + self.angle * turn
            sources = [(cosine - sine * turn) / 2 for cosine, sine in zip(*self.sources)]
            yield Wave(exponent, exponentials.exp(exponent), sources)


def carriers(sources: Vector) -> list[Carriers]:
    found: list[Carriers] = []
    for row, source in enumerate(sources):
        for shape, polynomial in shapes.separate(source, has_whole_angles=True):
            zero, arguments = source * 0, {factor.function: factor.argument for factor in shape}
            key = arguments.get("exp", zero), arguments.get("cos", arguments.get("sin", zero))
            if (group := next((known for known in found if known[:2] == key), None)) is None:
                blank = [[zero] * len(sources) for _ in range(1 + bool(key[1]))]
                found.append(group := Carriers(*key, blank))
            group.sources["sin" in arguments][row] += polynomial
    return found
