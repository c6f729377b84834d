"""An ODE problem as linear forms in the unknowns' derivatives, with trees as coefficients."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import TypeAlias

from flint import fmpq

from exactpde.errors import InputError, UndecidedError
from exactpde.problems.formulas import IntervalProblem
from exactpde.solvers.ode.pieces.cutting import Cutting
from exactpde.solvers.ode.pieces.linear import Algebra, Slot
from exactpde.solvers.ode.pieces.rows import Rows
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.tree import (
    ONE,
    ZERO,
    At,
    Derivative,
    Integral,
    Product,
    Sum,
    Tree,
    Unknown,
    names_in,
)

Linear: TypeAlias = dict[Slot | None, Tree]  # the part without an unknown stands under None


class Posed:
    """The fields of piece k are numbered on from those of the earlier pieces."""

    def __init__(self, problem: IntervalProblem) -> None:
        self.algebra, self.count = Algebra(problem.setting), len(problem.fields)
        if len(problem.equations) != self.count:
            raise UndecidedError("an approximation needs as many equations as unknowns")
        cutting = Cutting(problem, self.algebra, is_bold=False)
        self.line = line = cutting.plain_line()
        if None in (line.points[0], line.points[-1]):
            if problem.ends or cutting.towards:
                raise UndecidedError("an approximation needs a finite interval")
            raise InputError(
                "the conditions do not give both ends, so accuracy needs an interval, as in "
                "interval = [0, 1] (--interval 0,1)"
            )
        self.points, self.notes = list(map(line.tree, range(line.count + 1))), cutting.notes
        if names := ", ".join(sorted(names_in(*self.points))):
            raise UndecidedError(f"an approximation needs fixed points, but one depends on {names}")
        self.problem = replace(problem, ends=(self.points[0], self.points[-1]))
        self.parameters: dict[str, fmpq] = {
            name: (low + high) / 2 for name, (low, high) in problem.setting.intervals.items()
        }
        self._linear, self.tidy = cache(self._untidy), Calculus().tidy
        pieces = [
            line.piece(k, [Unknown(k * self.count + j, ()) for j in range(self.count)])
            for k in range(line.count)
        ]
        self.equations = [
            [self.linear(piece(row.left - row.right)) for row in problem.equations]
            for piece in pieces
        ]
        rows = Rows(line, pieces, problem.equations, problem.conditions)
        self.rows = [self.linear(row.tree) for row in rows.all.values()]
        self.candidates = [[self.tidy(piece(v)) for v in problem.candidate] for piece in pieces]
        for crossing in rows.crossings.values():
            crossing.forbid(*problem.candidate)

    def orders(self, piece: int) -> dict[int, int]:
        """The highest derivative of each of a piece's fields."""
        slots = [slot for equation in self.equations[piece] for slot in equation if slot]
        fields = range(piece * self.count, (piece + 1) * self.count)
        return {j: max((s.order for s in slots if s.field == j), default=0) for j in fields}

    def linear(self, tree: Tree) -> Linear:
        terms = ((slot, self.tidy(c)) for slot, c in self._linear(tree).items())
        return {slot: c for slot, c in terms if c is not ZERO}

    def _untidy(self, tree: Tree) -> Linear:
        if not self.algebra.has_unknown(tree):
            return {None: tree}
        match tree:
            case Unknown(field, variables):
                return {Slot(field, len(variables)): ONE}
            case Sum(terms):
                return _added(map(self._linear, terms))
            case Product(factors):
                *rest, carrier = sorted(factors, key=self.algebra.has_unknown)
                return {slot: Product((*rest, c)) for slot, c in self._linear(carrier).items()}
            case Derivative(operand, x):
                form = self._linear(operand).items()
                raised: Linear = {s._replace(order=s.order + 1): c for s, c in form if s}
                return _added([raised, {slot: Derivative(c, x) for slot, c in form}])
            case At(operand, x, point):
                form = self._linear(operand).items()
                return {s and s._replace(place=point): At(c, x, point) for s, c in form}
            case Integral(operand, _, _, _):
                return {Slot(next(filter(None, self._linear(operand))).field, 0, tree): ONE}
        raise UndecidedError("an approximation needs a problem that is linear in the unknowns")


def _added(forms: Iterable[Linear]) -> Linear:
    terms: dict[Slot | None, list[Tree]] = {}
    for form in forms:
        for slot, coefficient in form.items():
            terms.setdefault(slot, []).append(coefficient)
    return {slot: Sum(tuple(own)) for slot, own in terms.items()}
