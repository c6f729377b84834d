"""Equations as plain formulas, in which each derivative of an unknown is a free complex number."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import islice

from flint import fmpq

from exactpde.certify.formulas import refuting, sampling
from exactpde.certify.formulas.deciding import is_shown_zero
from exactpde.problems.formulas import Setting
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.tree import IMAGINARY_UNIT, ZERO, At, Name, Number, Tree, Unknown, names_in

Place = frozenset[tuple[str, Tree]]
_LARGEST_DENOMINATOR = 10**6  # of the factor by which two equations may differ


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

    def ratio(self, first: Tree, second: Tree) -> fmpq | None:
        """The rational r, other than 0, for which the first is shown to be r times the second."""
        if first is second or (first := self.tidy(first)) is (second := self.tidy(second)):
            return fmpq(1)
        first, second = self.formula(first), self.formula(second)
        used = {n: v for n, v in self.symbols.items() if n in names_in(first, second)}
        setting = replace(self.setting, symbols={**self.setting.symbols, **used})
        if (factor := _guessed_ratio(first, second, setting)) is None:
            return None
        return factor if is_shown_zero(first - Number(factor) * second, setting) else None


def _guessed_ratio(first: Tree, second: Tree, setting: Setting) -> fmpq | None:
    for point in islice(sampling.points(setting, 20), 1):
        at = sampling.middles(setting) | point
        above, below = refuting.enclosures([first, second], at, {}, refuting.QUICK[0])[1]
        if (quotient := above / below).is_finite() and abs(quotient) < _LARGEST_DENOMINATOR:
            near = Fraction(float(quotient.real)).limit_denominator(_LARGEST_DENOMINATOR)
            factor = fmpq(near.numerator, near.denominator)
            return factor if factor and (quotient - factor).contains(0) else None
    return fmpq(1)
