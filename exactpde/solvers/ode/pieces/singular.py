"""The points at which a problem is singular, and the interval that stays clear of them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

from flint import fmpq

from exactpde.algebra.calculus import ordering
from exactpde.algebra.field.constants import imaginary_unit
from exactpde.algebra.field.enclose import sign
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.expansion import NoNormalFormError
from exactpde.algebra.forms.text import brief
from exactpde.errors import UndecidedError
from exactpde.problems.formulas import IntervalProblem
from exactpde.solvers.ode.pieces import zeros
from exactpde.solvers.ode.pieces.line import Line, Point, is_between, is_finite
from exactpde.solvers.ode.pieces.linear import Algebra
from exactpde.solvers.ode.pieces.placing import gaps_to
from exactpde.symbolic.tree import Call, Power, Unknown, walk

_USUAL_POINTS = ("0", "1", "1/2", "2", "1/3", "5/7", "13/17", "3", "-1/2", "-2", "10", "-10", "100")


class Singularities:
    """`places` are those of the conditions. Only a bold search ends at an irrational zero."""

    def __init__(
        self, problem: IntervalProblem, algebra: Algebra, places: list[Expr], is_bold: bool
    ) -> None:
        self.problem, self.algebra, self.places = problem, algebra, places
        self.is_bold, self.has_ventured = is_bold, False
        self.equations = [row.left - row.right for row in problem.equations]
        self.radicands: list[Expr] = []
        self.gaps: list[Expr] = []  # whose signs keep the singular points out of the interval
        self.rough: list[Expr] = []  # the points where an operator or a source is singular
        self.singular: list[Expr] = []  # those of the operators

    def _rough(self, line: Line, k: int) -> Iterator[tuple[Expr, bool]]:
        """Functions at whose zeros a piece is singular, and whether they are in its operator."""
        problem, algebra = self.problem, self.algebra
        count = len(problem.fields) + len(problem.sources)
        piece = line.piece(k, problem.candidate or [Unknown(j, ()) for j in range(count)])
        for tree in map(piece, [*self.equations, *problem.candidate]):
            line.enter(k)
            if problem.candidate:  # its divisors may cancel in the residual
                parts = [node for node in walk([tree]) if isinstance(node, Call | Power)]
                with suppress(NoNormalFormError):
                    values = list(map(algebra.exact, parts))
                    self.radicands += zeros.radicands(values)
                    yield from ((f, True) for f in zeros.rough_factors(values))
                continue
            form = algebra.form(tree)
            self.radicands += zeros.radicands(form.values()) if line.count == 1 else ()
            yield from ((f, bool(s)) for s, c in form.items() for f in zeros.rough_factors([c]))
            top = max((slot.order for slot in form if slot), default=0)
            if len(leading := [c for slot, c in form.items() if slot and slot.order == top]) == 1:
                yield from ((factor, True) for factor in zeros.factors(leading[0]))

    def _singular_points(self, line: Line, k: int) -> tuple[list[Expr], list[Expr]]:
        """Those of a closed piece that are known exactly, and functions that may have others."""
        (start, end), points, others = line.points[k : k + 2], list[Expr](), list[Expr]()
        for factor, is_operator in self._rough(line, k):
            is_plain = factor.is_polynomial() and (
                factor.degree() == 1 or factor.inputs_of("symbol")
            )
            is_tried = is_plain or self.is_bold or (start is not None and end is not None)
            own = zeros.exact_zeros(factor, *self._window(factor, start, end)) if is_tried else None
            self.has_ventured |= bool(own) and not is_plain
            if own is None:
                others.append(factor)
                own = [p for p in (start, end) if p is not None and self._vanishes(factor, p)]
            for point in own:  # with symbols, it is an assumption that the point lies outside
                self.gaps += [gap for gap in gaps_to((start, end), point) if sign(gap) == -1]
            own = [p for p in own if p in (start, end) or is_between(start, p, end)]
            points += own
            self.rough += own
            self.singular += own * is_operator
        return points, others

    def _window(self, factor: Expr, start: Point, end: Point) -> tuple[Expr, Expr]:
        """The ends, or a period to each side of the conditions in place of infinite ones."""
        zero = self.algebra.zero
        slopes = (g.operand.diff(0) for g in factor.generators() if g.varies and g.kind == "exp")
        rate = next((s for s in slopes if s.is_constant()), zero + 1)
        rate = rate / imaginary_unit(zero.tower) if sign(rate) is None else rate
        reach, centre = 7 / rate * (sign(rate) or 1) + 3, next(iter(self.places), zero)
        return centre - reach if start is None else start, centre + reach if end is None else end

    def _vanishes(self, function: Expr, point: Expr) -> bool:
        with suppress(UndecidedError):
            return not self.algebra.limit(function, point)
        return True

    def checked(self, line: Line) -> Line:
        for k in range(line.count):
            for point in self._singular_points(line, k)[0]:
                if line.number_of(point) is None and not point.inputs():
                    raise UndecidedError(
                        f"the problem is singular at {self.algebra.x.name} = {brief(point)}, "
                        "inside the interval; a singular point may only be an end"
                    )
        return line

    def narrowed(self, line: Line) -> Line:
        """The largest interval around the conditions' one point that holds no singular point."""
        found = [self._singular_points(line, k) for k in range(line.count)]
        points = ordering.ascending(p for own, _ in found for p in own)
        others = [factor for _, own in found for factor in own]
        usual = (self.algebra.zero + fmpq(text) for text in _USUAL_POINTS)
        suitable = (p for p in usual if self._suits(p, points, others))
        centre = next(chain(self.places, suitable), self.algebra.zero + 1)
        is_end = centre in points
        before = [p for p in points if ordering.compare(p, centre) < 0] + [centre] * is_end
        after = [p for p in points if ordering.compare(p, centre) > 0]
        before += filter(is_finite, (zeros.clear_until(f, centre, -1) for f in others))
        after += filter(is_finite, (zeros.clear_until(f, centre, 1) for f in others))
        start = ordering.ascending(before)[-1] if before else None
        end = ordering.ascending(after)[0] if after else None
        self.gaps += [point - centre for point in (start, end) if point is not None]
        return Line(self.algebra, [start, end]).with_cuts(list(filter(is_finite, line.points)))

    def _suits(self, point: Expr, singular: list[Expr], others: list[Expr]) -> bool:
        if point in singular or any(self._vanishes(f, point) for f in others):
            return False
        with suppress(UndecidedError):
            return all(sign(self.algebra.limit(f, point)) != -1 for f in self.radicands)
        return False
