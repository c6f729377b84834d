"""Whether two ODE problems on one interval have the same equations and conditions.

Both are cut at the breaks of either. Within each piece the equations must agree up to numbers.
The conditions, and the jumps that the equations imply at the breaks, must have the same span.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.readable import readable
from exactpde.certify.compare import spans
from exactpde.certify.compare.formulas import unmatched
from exactpde.certify.compare.jets import Jets
from exactpde.certify.formulas.deciding import follows
from exactpde.language.describe import row_text
from exactpde.language.formulas.odes import is_linear_in_unknowns
from exactpde.problems.formulas import Assumption, IntervalProblem, Row, Setting, interval_domain
from exactpde.solvers.ode.pieces.line import Line, direction_of
from exactpde.solvers.ode.pieces.rows import Constraint, Rows
from exactpde.symbolic.building import multiply, split, summands
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.pieces import Piece, switch_of, switching
from exactpde.symbolic.printing import brief, shorten
from exactpde.symbolic.tree import Integral, Tree, Unknown, walk


class Comparison:
    """The first problem is proved to be cut rightly, under the assumptions of its setting."""

    def __init__(self, own: IntervalProblem, wanted: IntervalProblem, line: Line) -> None:
        self.own, self.wanted, self.line, self.algebra = own, wanted, line, line.algebra
        self.names = [*wanted.fields, *wanted.sources]
        self.own_pieces, self.pieces = (
            [line.piece(k, self._fields(problem, k)) for k in range(line.count)]
            for problem in (own, wanted)
        )
        self.jets = cache(self._jets)
        self.coordinates = spans.Coordinates()

    def _fields(self, problem: IntervalProblem, piece: int) -> list[Tree]:
        """Each piece has unknowns of its own, which both problems number alike."""
        names, first = [*problem.fields, *problem.sources], piece * len(self.names)
        return [Unknown(first + self.names.index(name), ()) for name in names]

    def _setting(self, piece: int) -> Setting:
        ends = self.line.tree(piece), self.line.tree(piece + 1)
        return replace(self.own.setting, domain=interval_domain(replace(self.own, ends=ends)))

    def _jets(self, piece: int) -> Jets:
        names = [f"{name} {k}" for k in range(self.line.count) for name in self.names]
        return Jets(self._setting(piece), names)

    def _where(self, piece: int) -> str:
        start, end = (brief(self.line.tree(k)) for k in (piece, piece + 1))
        return f" for {start} < {self.own.variables[0]} < {end}" * (self.line.count > 1)

    def differences(self) -> Iterator[str]:
        for k in range(self.line.count):
            yield from self._switches(k)
            yield from self._rows(k, self.own.equations, self.wanted.equations)
            yield from self._candidate(k)
        for k, direction in ((0, -1), (self.line.count - 1, 1)):
            own, wanted = (
                [row for row in problem.conditions if _direction(row) == direction]
                for problem in (self.own, self.wanted)
            )
            yield from self._rows(k, own, wanted)
        yield from self._constraints()

    def _switches(self, piece: int) -> Iterator[str]:
        """A break of the wanted problem may have been missed, if the checker has not seen it."""
        self.line.enter(piece)
        known = list(map(self.algebra.exact, _switches(self.own, self.own_pieces[piece])))
        for switch in _switches(self.wanted, self.pieces[piece]):
            value = self.algebra.exact(switch)
            if any(spans.ratio([(value, other)]) for other in known):
                continue
            sign = self.line.side(piece, switch)
            if sign and not follows(Assumption("positive", sign * switch), self._setting(piece)):
                yield f"it does not switch where {brief(tidy(switch))} changes its sign"

    def _rows(self, piece: int, own: Sequence[Row], wanted: Sequence[Row]) -> Iterator[str]:
        jets, where = self.jets(piece), self._where(piece)

        def written(rows: Sequence[Row], problem: IntervalProblem, within: Piece) -> list[_Written]:
            return [(within(r.left - r.right), partial(row_text, r, problem)) for r in rows]

        yield from unmatched(
            written(own, self.own, self.own_pieces[piece]),
            written(wanted, self.wanted, self.pieces[piece]),
            lambda first, second: _is_multiple(jets, first[0], second[0]),
            lambda row: shorten(row[1]()) + where,
        )

    def _candidate(self, piece: int) -> Iterator[str]:
        values = dict(zip(self.own.fields, self.own.candidate))
        for name, tree in zip(self.wanted.fields, self.wanted.candidate):
            stored = self.own_pieces[piece](values[name])
            if not self.jets(piece).are_equal(stored, self.pieces[piece](tree)):
                yield f"its {name} is not the candidate{self._where(piece)}"

    def _constraints(self) -> Iterator[str]:
        own, wanted = (
            list(Rows(self.line, pieces, problem.equations, problem.conditions).all.values())
            for problem, pieces in ((self.own, self.own_pieces), (self.wanted, self.pieces))
        )
        first, second = (
            [self.coordinates.of_terms(self._terms(row.tree)) for row in rows]
            for rows in (own, wanted)
        )
        if (lacking := spans.first_outside(second, first)) is not None:
            yield f"it does not state {self._named(wanted[lacking], self.wanted)}"
        if (extra := spans.first_outside(first, second)) is not None:
            yield f"it also states {self._named(own[extra], self.own)}"

    def _named(self, constraint: Constraint, problem: IntervalProblem) -> str:
        if constraint.point is not None:
            x, point = problem.variables[0], brief(self.line.tree(constraint.point))
            return f"the same jump at {x} = {point}"
        rows = (row for row in problem.conditions if row.label == constraint.label)
        return shorten(", ".join(row_text(row, problem) for row in rows))

    def _terms(self, tree: Tree) -> Iterator[tuple[object, Expr]]:
        """A constant as multiples of values, of integrals and of terms that are not linear."""
        algebra = self.algebra
        if not is_linear_in_unknowns(tree):
            for term in summands(self.jets(0).tidy(tree)):
                number, factors = split(term)
                held = [factor for factor in factors if algebra.has_unknown(factor)]
                given = multiply(*(factor for factor in factors if factor not in held))
                yield frozenset(held), algebra.exact(given) * number
            return
        for slot, c in algebra.form(tree).items():
            if slot is None or slot.place is None:
                yield slot, c
            elif isinstance(slot.place, Integral):
                yield from ((label, c * weight) for label, weight in self._integral(slot.place))
            else:
                yield (slot.field, slot.order, algebra.exact(slot.place)), c

    def _integral(self, tree: Integral) -> Iterator[tuple[object, Expr]]:
        """It runs over one whole piece, which the numbers of its unknowns tell."""
        for slot, weight in self.algebra.form(tree.operand).items():
            if slot:
                yield from spans.terms(weight, slot)
            else:
                yield None, self.algebra.exact(Integral(readable(weight), *tree.parts()[1:]))


_Written = tuple[Tree, partial[str]]  # a residual within one piece, and the text of its row


def _direction(row: Row) -> int:
    return direction_of(row.face.right) if row.face else 0


def _switches(problem: IntervalProblem, piece: Piece) -> list[Tree]:
    sides = [side for row in (*problem.equations, *problem.conditions) for side in row[:2]]
    switches = map(switch_of, switching([*sides, *problem.candidate]))
    return [piece(switch) for switch in switches if switch]


def _is_multiple(jets: Jets, first: Tree, second: Tree) -> bool:
    """Jets would take an unknown under an integral for a constant, so such rows must be alike."""
    integrals = (node for node in walk([first, second]) if isinstance(node, Integral))
    if any(isinstance(node, Unknown) for node in walk(integrals)):
        return jets.tidy(first) is jets.tidy(second)
    return jets.ratio(first, second) is not None
