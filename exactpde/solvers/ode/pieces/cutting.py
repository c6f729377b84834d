"""The choice of a problem's interval, and of the points at which it is cut."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from exactpde.algebra.calculus import ordering
from exactpde.algebra.calculus.span import Span
from exactpde.algebra.field import factoring
from exactpde.algebra.field.conjugation import is_real_valued
from exactpde.algebra.field.enclose import sign
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.text import brief, text
from exactpde.errors import InputError, UndecidedError
from exactpde.problems.formulas import IntervalProblem
from exactpde.solvers.ode.pieces import zeros
from exactpde.solvers.ode.pieces.inequalities import can_be_positive
from exactpde.solvers.ode.pieces.line import Line, Point, direction_of, is_between, is_finite
from exactpde.solvers.ode.pieces.linear import Algebra
from exactpde.solvers.ode.pieces.placing import Placing, gaps_to
from exactpde.solvers.ode.pieces.singular import Singularities
from exactpde.solvers.ode.scalar.spans import has_zero
from exactpde.symbolic.pieces import is_delta, switch_of, switching
from exactpde.symbolic.tree import At, Integral, Tree, walk


class Cutting:
    """Finds the ends and the breaks. `positive` gains what their order assumes of symbols."""

    def __init__(self, problem: IntervalProblem, algebra: Algebra, is_bold: bool) -> None:
        self.is_bold = is_bold
        self.problem, self.algebra, self.notes = problem, algebra, list[str]()
        self.positive = [algebra.exact(a.tree) for a in problem.setting.assumptions]
        equations = [row.left - row.right for row in problem.equations]
        conditions = [row.left - row.right for row in problem.conditions]
        self.trees = [*equations, *conditions, *problem.candidate]
        held = [node for node in walk(conditions) if algebra.has_unknown(node)]
        self.values = [algebra.exact(node.point) for node in held if isinstance(node, At)]
        ranges = ((node.start, node.end) for node in held if isinstance(node, Integral))
        self.limits = [algebra.exact(end) for ends in ranges for end in ends]
        self.towards = {direction_of(row.face.right) for row in problem.conditions if row.face}
        self.outside: list[Expr] = []  # the distances of other points from the interval
        self.doubtful: list[tuple[Expr, Expr]] = []  # switches, each with a factor not solved
        self.singularities = Singularities(problem, algebra, [*self.values, *self.limits], is_bold)

    def line(self) -> Line:
        given = [self._point(end) for end in self.problem.ends or ()]
        Placing(self.algebra, self.trees).place(self.positive, [*self.values, *self.limits], given)
        stated, ends = list(self.positive), self._ends()
        line = self._cut(Line(self.algebra, ends or [None, None]))
        line = (self.singularities.checked if ends else self.singularities.narrowed)(line)
        self._require_all_cuts(line)
        line = line.with_cuts([*self.limits, *(self.values if self.problem.sources else ())])
        gaps = [b - a for a, b in pairwise(line.points) if a is not None and b is not None]
        self._note_order(line, stated)
        for point in (point for point in self.values if line.number_of(point) is None):
            gaps += gaps_to(line.points[(k := line.piece_of(point)) : k + 2], point)
        for gap in (*gaps, *self.outside, *self.singularities.gaps):
            self._assume_sign(gap)
        return line

    def plain_line(self) -> Line:
        """For a problem without symbols: it is cut at the points of the conditions too."""
        line = self._cut(Line(self.algebra, self._ends() or [None, None]))
        self._require_all_cuts(line)
        return line.with_cuts([*self.limits, *self.values])

    def _assume_sign(self, value: Expr) -> None:
        """The one that it has at the samples."""
        if value.inputs_of("symbol") and (side := sign(value)):
            self.positive += [value * side] * (value * side not in self.positive)

    def _note_order(self, line: Line, stated: list[Expr]) -> None:
        """Say so if two breaks could as well lie the other way round."""
        inner = list(filter(is_finite, line.points[1:-1]))
        inside = [gap for p in inner for gap in gaps_to([line.points[0], line.points[-1]], p)]
        for first, second in pairwise(inner):
            symbols = [Expr.of(first.tower, g) for g in (second - first).inputs_of("symbol")]
            usual = [symbol for symbol in symbols if sign(symbol) == 1]
            if symbols and can_be_positive([*stated, *inside, *usual, first - second]):
                self.notes.append(
                    "The order of the points was chosen. For another, put it in the domain, as "
                    f'in "{text(second)} < {text(first)}".'
                )
                return

    def smooth_at(self, line: Line) -> list[str]:
        """The singular ends at which a solution is asked to stay smooth."""
        ends = zip(("start", "end"), (line.points[0], line.points[-1]))
        is_asked = self.is_bold and bool(self.problem.conditions)
        held = [*self.values, *self.limits, *map(self._point, self.problem.ends or ())]
        singular = [
            (name, p) for name, p in ends if p is not None and p in self.singularities.singular
        ]
        return [name for name, point in singular if is_asked and point in filter(is_finite, held)]

    def _point(self, tree: Tree) -> Point:
        return None if direction_of(tree) else self.algebra.exact(tree)

    def _ends(self) -> list[Point]:
        """Those that are given, or the outermost points of the conditions if these differ."""
        if self.problem.ends:
            start, end = map(self._point, self.problem.ends)
            if (-1 in self.towards and start is not None) or (
                1 in self.towards and end is not None
            ):
                raise InputError("a condition at infinity needs an interval that reaches there")
            return [start, end]
        points = ordering.ascending([*self.values, *self.limits])
        if self.towards and not points and len(self.towards) == 1:
            return [None, None]
        if not self.towards and len(points) < 2:
            return []
        return [
            None if -1 in self.towards else points[0],
            None if 1 in self.towards else points[-1],
        ]

    def _cut(self, whole: Line) -> Line:
        cuts: list[Expr] = []
        for node in switching(self.trees):
            # Only a switch that holds other switches differs from piece to piece.
            line = whole.with_cuts(cuts) if switching([switch_of(node) or node]) else whole
            found = [zero for k in range(line.count) for zero in self._zeros(line, k, node)]
            if is_delta(node):
                self._judge_delta(line, found)
            cuts += found
        return whole.with_cuts(cuts)

    def _zeros(self, line: Line, k: int, node: Tree) -> Iterator[Expr]:
        """Where a node's switch may change sign in a closed piece. The checker proves the rest."""
        switch = line.piece(k, [])(switch_of(node) or node)
        line.enter(k)
        start, end = line.points[k : k + 2]
        found: list[Expr] = []
        if not (value := self.algebra.exact(switch)):
            raise InputError("a formula switches on a comparison whose sides are equal")
        for factor in (*zeros.factors(value), *zeros.factors(Expr(value.tower, value.den))):
            if (own := zeros.exact_zeros(factor, start, end)) is None:
                self.doubtful += [(value, factor)] * is_real_valued(value)
            found += own or []
        if value.is_polynomial():
            self._assume_sign(factoring.univariate(value)[-1])
        whole = [line.points[0], line.points[-1]]
        self.outside += [gap for p in found for gap in gaps_to(whole, p) if sign(gap) == -1]
        return (p for p in found if p in (start, end) or is_between(start, p, end))

    def _require_all_cuts(self, line: Line) -> None:
        start, end = line.points[0], line.points[-1]
        for switch, factor in self.doubtful:
            if has_zero(factor, Span(start, end, start or end or self.algebra.zero)):
                is_periodic = zeros.exact_zeros(factor, factor * 0, factor * 0 + 1) is not None
                raise UndecidedError(
                    "a formula has infinitely many pieces; give a finite interval"
                    if is_periodic
                    else f"a formula switches where {brief(switch)} is zero, and that point has no "
                    "closed form; write the switch with a number in its place"
                )

    def _judge_delta(self, line: Line, places: list[Expr]) -> None:
        for place in places:
            if line.number_of(place) in (0, line.count):
                raise InputError(
                    f"a delta lies at {brief(place)}, an end of the interval, where it is not "
                    "clear how much of it counts; write a load there as a condition, or give a "
                    "wider interval"
                )
        if not (places or self.doubtful):
            self.notes.append("Warning: a delta lies outside the interval, and has no effect.")
