"""A problem together with its line."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

from flint import fmpq

from exactpde.algebra.calculus.span import plain_point
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.readable import readable
from exactpde.problems.formulas import Assumption, IntervalProblem, Row
from exactpde.problems.pieces import OnPieces
from exactpde.solvers.ode.pieces.cutting import Cutting
from exactpde.solvers.ode.pieces.line import Line, direction_of
from exactpde.solvers.ode.pieces.linear import Algebra
from exactpde.symbolic import building
from exactpde.symbolic.pieces import Piece
from exactpde.symbolic.tree import Number, Tree


class Placed:
    """This much is shared by solving it and by checking a candidate.

    A bold one asks for smoothness at a singular end, and runs an open interval up to the very zeros
    of a divisor such as cos(x). If that leads to no proof, the other kind may.
    """

    def __init__(self, problem: IntervalProblem, is_bold: bool) -> None:
        self.problem, self.algebra = problem, Algebra(problem.setting)
        self.cutting = Cutting(problem, self.algebra, is_bold)
        self.line = line = self.cutting.line()
        self.smooth_at = self.cutting.smooth_at(line)
        ends = (line.points[0 if end == "start" else -1] for end in self.smooth_at)
        self.algebra.smooth_ends += [end for end in ends if end is not None]

    @property
    def has_ventured(self) -> bool:
        """Whether being bold has made a difference."""
        return self.cutting.is_bold and bool(
            self.smooth_at or self.cutting.singularities.has_ventured
        )

    def anchor(self, piece: int) -> Expr:
        """A regular point of a closed piece. Where the conditions hold, the answer is shortest."""
        start, end = self.line.points[piece : piece + 2]
        values = self.cutting.values
        inside = [p for p in values if self.line.number_of(p) is None]
        options = [p for p in (start, end) if p is not None]
        options += [p for p in inside if self.line.piece_of(p) == piece]
        if options := [p for p in options if p not in self.cutting.singularities.rough]:
            return max(options, key=values.count)
        return plain_point(start, end, self.algebra.zero)

    def limits_at_infinity(
        self, line: Line, k: int, piece: Piece
    ) -> Iterator[tuple[Row, Tree, int]]:
        """The conditions at the infinite ends of a piece, with their residuals and directions."""
        for row in self.problem.conditions:
            direction = direction_of(row.face.right) if row.face else 0
            if direction and k == (0 if direction < 0 else line.count - 1):
                yield row, piece(row.left - row.right), direction

    def outline(self, values: list[Tree], primitives: list[list[Tree]]) -> OnPieces:
        """The problem as it is to be stated, with what was chosen and assumed."""
        problem, line = self.problem, self.line
        samples = {n: self.algebra.tower.by_name[n].sample for n in problem.setting.symbols}
        positive = dict.fromkeys(_plain(own) for v in self.cutting.positive for own in _real(v))
        assumptions = [Assumption("positive", tree) for tree in positive]
        stated = replace(
            problem,
            setting=replace(problem.setting, symbols=samples, assumptions=assumptions),
            candidate=values,
            ends=(line.tree(0), line.tree(line.count)),
            smooth_at=self.smooth_at,
        )
        breaks = list(map(line.tree, range(1, line.count)))
        return OnPieces(stated, breaks, primitives, self.cutting.notes)


def _plain(positive: Expr) -> Tree:
    """Without a common number, and with its positive terms first."""
    terms = sorted(building.summands(readable(positive)), key=lambda t: building.split(t)[0] < 0)
    common = reduce(fmpq.gcd, (building.split(term)[0] for term in terms), fmpq(0))
    return building.add(*(building.divide(term, Number(common)) for term in terms))


def _real(positive: Expr) -> list[Expr]:
    """A real part such as sqrt(i*k) + sqrt(-i*k) gives way to the signs of its symbols."""
    if all(generator.real for generator in positive.generators()):
        return [positive]
    symbols = sorted(positive.inputs_of("symbol"), key=lambda g: g.order)
    return [Expr.of(positive.tower, g) * (1 if g.sample > 0 else -1) for g in symbols]
