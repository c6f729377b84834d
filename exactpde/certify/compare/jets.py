"""Equations as plain formulas, in which each derivative of an unknown is a free complex number."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import islice

from flint import acb, ctx, fmpq

from exactpde.certify.formulas import refuting, sampling
from exactpde.certify.formulas.deciding import is_shown_zero
from exactpde.problems.formulas import Setting
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.tree import IMAGINARY_UNIT, ZERO, At, Name, Number, Tree, Unknown, names_in

Place = frozenset[tuple[str, Tree]]
_LARGEST_DENOMINATOR = 10**6


class Jets(Calculus):
    """An unknown that is taken at a place counts as one more unknown."""

    def __init__(self, setting: Setting, fields: Sequence[str]) -> None:
        super().__init__()
        self.setting, self.symbols = setting, dict[str, fmpq]()
        self.unknowns: list[tuple[str, Place]] = [(name, frozenset()) for name in fields]
        self.formula = cache(self._formula)

    def _tidy(self, tree: Tree) -> Tree:
        if not isinstance(tree, At):
            return super()._tidy(tree)
        variable, point = tree.variable, self.tidy(tree.point)
        move = Calculus({variable: point}).tidy

        @cache
        def placed(part: Tree) -> Tree:
            if not isinstance(part, Unknown):
                return part.map(placed)
            name, before = self.unknowns[part.field]
            place = {variable: point} | {other: move(value) for other, value in before}
            if (key := (name, frozenset(place.items()))) not in self.unknowns:
                self.unknowns.append(key)
            return Unknown(self.unknowns.index(key), part.variables)

        return move(placed(self.tidy(tree.operand)))

    def _derivative(self, tree: Tree, variable: str) -> Tree:
        if isinstance(tree, Unknown) and variable in dict(self.unknowns[tree.field][1]):
            return ZERO
        return super()._derivative(tree, variable)

    def _formula(self, tree: Tree) -> Tree:
        if not isinstance(tree, Unknown):
            return tree.map(self.formula)
        # No name that a user can type has a space in it.
        parts = [f"{part} {tree.field} {' '.join(tree.variables)}" for part in ("re", "im")]
        for part in parts:
            self.symbols[part] = fmpq(31 + 17 * (len(self.symbols) ** 2 % 23), 97)
        return Name(parts[0]) + IMAGINARY_UNIT * Name(parts[1])

    def are_equal(self, first: Tree, second: Tree) -> bool:
        if self.tidy(first) is self.tidy(second):
            return True
        (a, b), setting = self._plain(first, second)
        return _may_be_zero(a - b, setting) and is_shown_zero(a - b, setting)

    def ratio(self, first: Tree, second: Tree) -> acb | None:
        """An enclosure of a number c, not 0, such that the first is shown to be c times the second.

        Their values at one point give the only number that can do.
        """
        if self.are_equal(first, second):
            return acb(1)
        (a, b), setting = self._plain(first, second)
        for point in _points(setting):
            above, below = refuting.enclosures([a, b], point, {}, refuting.QUICK[0])[1]
            if not (above.contains(0) or below.contains(0)):
                at = Calculus({name: Number(value) for name, value in point.items()}).tidy
                with ctx.workprec(refuting.QUICK[0]):
                    factor = _short_rational(above / below)
                gap = a * at(b) - b * at(a) if factor is None else a - Number(factor) * b
                is_zero = _may_be_zero(gap, setting) and is_shown_zero(gap, setting)
                return above / below if is_zero else None
        return None

    def _plain(self, *trees: Tree) -> tuple[list[Tree], Setting]:
        """The trees without unknowns, and the setting with the symbols that replace those."""
        formulas = [self.formula(self.tidy(tree)) for tree in trees]
        names = names_in(*formulas)
        used = {name: value for name, value in self.symbols.items() if name in names}
        return formulas, replace(self.setting, symbols={**self.setting.symbols, **used})


def _points(setting: Setting) -> list[sampling.Point]:
    return [sampling.middles(setting) | p for p in islice(sampling.points(setting, 20), 2)]


def _may_be_zero(tree: Tree, setting: Setting) -> bool:
    """A search for a proof takes long to fail, and a point often shows that it must."""
    places = ((point, dict[str, Tree]()) for point in _points(setting))
    return not refuting.counterexamples({"": tree}, places, [], refuting.QUICK)


def _short_rational(ball: acb) -> fmpq | None:
    """It spares the proof the values of long formulas at a point."""
    if not abs(ball) < _LARGEST_DENOMINATOR:
        return None
    near = fmpq(
        *Fraction(float(ball.real)).limit_denominator(_LARGEST_DENOMINATOR).as_integer_ratio()
    )
    return near if (ball - near).contains(0) else None
