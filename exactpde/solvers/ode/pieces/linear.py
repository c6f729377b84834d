"""Trees without pieces as linear forms in the unknowns, with exact coefficients."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from math import factorial
from typing import NamedTuple, TypeAlias

from exactpde.algebra.field import constants
from exactpde.algebra.field.enclose import sign
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.named_roots import with_traces
from exactpde.algebra.field.substitution import at
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.expansion import SpecialExpansion
from exactpde.algebra.forms.readable import readable
from exactpde.algebra.forms.text import brief
from exactpde.errors import UndecidedError
from exactpde.problems.formulas import Setting
from exactpde.solvers.ode.scalar import taylor
from exactpde.solvers.ode.scalar.expansions import Expander, has_unnamed_constant
from exactpde.solvers.ode.scalar.series import Limit, Term, TooShortError
from exactpde.symbolic.tree import (
    HALF,
    At,
    Call,
    Derivative,
    Integral,
    Product,
    Sum,
    Tree,
    Unknown,
    call,
)

_DEPTH = 8  # of a series that is to show a limit


class Slot(NamedTuple):
    """A derivative of a field, or its value at a point, or an integral that holds fields."""

    field: int
    order: int
    place: Tree | None = None  # the point, or the integral itself


Linear: TypeAlias = dict[Slot | None, Expr]  # the part without an unknown stands under None


class _RealExpansion(SpecialExpansion):
    def call(self, tree: Call) -> Expr:
        if tree.function == "acosh":  # the checker takes it only past 1, and with a single root
            (a,) = tree.arguments
            return self(call("log", a + (a**2 - 1) ** HALF))
        return super().call(tree)


class Algebra:
    """One problem's tower, with the passes from trees into it."""

    def __init__(self, setting: Setting) -> None:
        self.tower = tower = Tower(setting.variables)
        for name, sample in setting.symbols.items():
            constants.named(tower, "symbol", name).sample = sample
        for name, bounds in setting.intervals.items():
            constants.interval(tower, name, *bounds)
        self.x, self.zero = tower.variables[0], Expr.number(tower, 0)
        self.one = Expr.number(tower, 1)
        self.exact = _RealExpansion(tower)
        self.smooth_ends: list[Expr] = []  # where a pole may be removable
        self.has_unknown, self.form = cache(self._has_unknown), cache(self._form)
        self.is_open = cache(self._is_open)

    def _has_unknown(self, tree: Tree) -> bool:
        return isinstance(tree, Unknown) or any(map(self.has_unknown, tree.children()))

    def limit(self, function: Expr, point: Expr, order: int = 0) -> Expr:
        """The value of a derivative at a point."""
        if function.rational() is not None:
            return self.zero if order else function
        if function.is_constant():
            return self.zero if order else with_traces(function)
        if point in self.smooth_ends:
            return taylor(function, point, order + 1)[order] * factorial(order)
        function = function.diff(0, order) if order else function
        if (value := point.rational()) is not None and function.is_polynomial():
            top = function.num.subs({self.tower.slot(self.x): value})
            return with_traces(Expr.quotient(self.tower, top, function.den))
        try:
            return with_traces(at(function, self.x, point))
        except ZeroDivisionError:
            if (found := self._approached(function, point)) is not None:
                return found
            raise UndecidedError(
                f"{brief(function)} has no value at {self.x.name} = {brief(point)}; the interval "
                "must stay clear of that point"
            ) from None

    def _approached(self, function: Expr, point: Expr) -> Expr | None:
        """The limit, if the first terms of a series show one."""
        limit, side = Limit(self.tower, _DEPTH, []), sign(self.x.sample - point) or 1
        with suppress(UndecidedError, TooShortError):
            series = Expander(limit, point, side)(function)
            sizes = [*(term for term in series.terms if term != Term()), *series.errors.values()]
            value = series.terms.get(Term(), self.zero)
            if all(limit.trend(size) < 0 for size in sizes) and not has_unnamed_constant(value):
                return value
        return None

    def _form(self, tree: Tree) -> Linear:
        """The caller must know that the tree is linear."""
        match tree:
            case At(operand, _, point):
                form, place = self.form(operand).items(), self.exact(point)
                moved = ((s and Slot(*s[:2], point), self.limit(c, place)) for s, c in form)
                return {slot: c for slot, c in moved if c}
            case Sum(terms) if self.is_open(tree):
                return self.added(map(self.form, terms))
            case Product(factors) if self.is_open(tree):
                carrier = max(factors, key=self.has_unknown)
                form, rest = self.form(carrier).items(), list(factors)
                rest.remove(carrier)
                factor = self.one
                for other in rest:
                    factor *= self.form(other).get(None, self.zero)
                return {slot: c * factor for slot, c in form if factor}
            case Unknown(field, variables):
                return {Slot(field, len(variables)): self.one}
            case Derivative(operand, _) if self.has_unknown(tree):
                form = self.form(operand).items()
                raised: Linear = {Slot(s.field, s.order + 1, s.place): c for s, c in form if s}
                return self.added([raised, {slot: c.diff(0) for slot, c in form}])
            case Integral(operand, _, _, _) if self.has_unknown(operand):
                if held := next(filter(None, self.form(operand)), None):
                    return {Slot(held.field, 0, tree): self.one}
                tree = Integral(
                    readable(self.form(operand).get(None, self.zero)), *tree.parts()[1:]
                )
        return {None: value} if (value := self.exact(tree)) else {}

    def _is_open(self, tree: Tree) -> bool:
        """Whether it must be taken apart here: for its unknowns, or for a limit at an end."""
        return isinstance(tree, Unknown | At) or any(map(self.is_open, tree.children()))

    def added(self, forms: Iterable[Linear]) -> Linear:
        terms: dict[Slot | None, list[Expr]] = {}
        for form in forms:
            for slot, coefficient in form.items():
                terms.setdefault(slot, []).append(coefficient)
        sums = ((s, total(self.tower, own) if own[1:] else own[0]) for s, own in terms.items())
        return {slot: value for slot, value in sums if value}

    def known(self, tree: Tree) -> Expr:
        """The part of a linear tree that holds no unknown."""
        return self.form(tree).get(None, self.zero)
