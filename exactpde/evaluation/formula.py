"""A function that is only a tree. Its variables and symbols are real."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from flint import acb, ctx, fmpq

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.expansion import Expansion
from exactpde.errors import InputError, UndecidedError, require_within
from exactpde.evaluation import settings
from exactpde.evaluation.guessing import guessed_rational
from exactpde.evaluation.interface import Function
from exactpde.evaluation.reading import read_formula, tower_of
from exactpde.problems.formulas import Setting
from exactpde.symbolic import building
from exactpde.symbolic.balls import Ball, Balls
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.functions import FUNCTIONS, is_elementary
from exactpde.symbolic.tree import (
    IMAGINARY_UNIT,
    ZERO,
    Call,
    Number,
    Power,
    Tree,
    names_in,
    rational,
    walk,
)

_PRECISIONS = (128, 1024, 8192)  # at which a constant may be shown to be finite


@dataclass(eq=False)
class FormulaFunction(Function):
    formula: Tree
    within: Setting

    is_graph = True

    @property
    def tree(self) -> Tree:
        return self.formula

    @property
    def setting(self) -> Setting:
        return self.within

    @property
    def variables(self) -> list[str]:
        return list(self.within.variables)

    @cached_property
    def _names(self) -> set[str]:
        return names_in(self.formula)

    @property
    def symbols(self) -> Mapping[str, fmpq]:
        return {name: v for name, v in self.within.symbols.items() if name in self._names}

    @property
    def intervals(self) -> Mapping[str, tuple[fmpq, fmpq]]:
        return {name: ends for name, ends in self.within.intervals.items() if name in self._names}

    @property
    def used_variables(self) -> Collection[str]:
        return self._names.intersection(self.within.variables)

    @cached_property
    def size(self) -> int:
        return sum(1 for _ in walk([self.formula]))

    def _of(self, tree: Tree) -> FormulaFunction:
        return FormulaFunction(tree, self.within)

    def cuts(self) -> list[Function]:
        found: list[Tree] = []
        for node in walk([self.formula]):
            if isinstance(node, Call):
                found += [cut(*node.arguments) for cut in FUNCTIONS[node.function].cuts]
            elif isinstance(node, Power) and ((n := rational(node.exponent)) is None or n.q > 1):
                found.append(node.base)
        return [self._of(tree) for tree in found if names_in(tree)]

    def require_assumptions(self, values: Callable[[str], Ball], given: Collection[str]) -> None:
        settings.require_allowed(self.within, values, given)

    def _derivative(self, name: str) -> FormulaFunction:
        for node in (node for node in walk([self.formula]) if isinstance(node, Call)):
            is_kink = FUNCTIONS[node.function].has_kinks and name in names_in(node)
            if is_kink and IMAGINARY_UNIT in walk(node.arguments):
                raise InputError(f"{node.function} of a complex function has no derivative")
        return self._of(Calculus().derivative(self.formula, name))

    def substituted(self, given: Mapping[str, Any]) -> FormulaFunction:
        images, setting = {}, self.within
        for name, value in given.items():
            image = self.operand(value, name)
            images[name], setting = image.formula, settings.merged(setting, image.within)
        fixed = {name: tree for name, tree in images.items() if not names_in(tree)}
        try:
            self.require_assumptions(lambda name: Balls({})(fixed[name]), fixed)
        except ZeroDivisionError:
            raise self.no_value() from None
        calculus = Calculus(images)
        # Each part is judged apart, as tidying would make 0 of sin(x)/x at x = 0.
        parts = [node for node in walk([self.formula]) if isinstance(node, (Power, Call))]
        self._require_finite([calculus.tidy(part) for part in parts])
        return FormulaFunction(calculus.tidy(self.formula), settings.after(setting, calculus))

    def _require_finite(self, trees: list[Tree]) -> None:
        left = [tree for tree in trees if not names_in(tree)]
        for precision in _PRECISIONS:
            with ctx.workprec(precision):
                balls = Balls({})
                try:
                    left = [tree for tree in left if not acb(balls(tree)).is_finite()]
                except ZeroDivisionError:
                    raise self.no_value() from None
        if left:
            part = self._of(left[0]).brief()
            raise InputError(f"{self.brief()} has no value here: {part} is not finite")

    def rational(self) -> fmpq | None:
        if self._names or (guess := guessed_rational(self.formula)) is None:
            return None
        try:
            return guess.value if guess.is_exact or self.equals(guess.value) else None
        except UndecidedError:
            return None

    def expanded(self) -> Expr:
        if not is_elementary(self.formula):
            raise InputError(f"{self.brief()} is not made of powers, exponentials and logarithms")
        return Expansion(tower_of(Setting(self.variables, self.symbols, self.intervals)))(self.tree)

    def operand(self, value: object, label: str) -> FormulaFunction:
        return FormulaFunction(*read_formula(value, self.within, label))

    def together(self, other: FormulaFunction) -> tuple[FormulaFunction, FormulaFunction]:
        large = self.wider(other)
        setting = settings.merged(large.within, (other if large is self else self).within)
        return replace(self, within=setting), replace(other, within=setting)

    def plus(self, other: FormulaFunction, sign: int = 1) -> FormulaFunction:
        term = other.formula if sign > 0 else building.negate(other.formula)
        return self._of(building.add(self.formula, term))

    def times(self, other: FormulaFunction) -> FormulaFunction:
        return self._of(Calculus().tidy(building.multiply(self.formula, other.formula)))

    def power(self, exponent: int) -> FormulaFunction:
        require_within("degree", abs(exponent), "this exponent")
        if exponent < 0 and self.is_zero():
            raise ZeroDivisionError("division by zero")
        return self._of(building.power(self.formula, exponent))

    def equals(self, other: object) -> bool:
        given = other if isinstance(other, FormulaFunction) else self.operand(other, "expression")
        setting = settings.merged(self.within, given.within)
        return FormulaFunction(self.plus(given, -1).formula, setting).is_zero()

    def is_zero(self) -> bool:
        if isinstance(self.formula, Number):
            return self.formula is ZERO
        from exactpde.certify.formulas.deciding import is_zero

        return is_zero(self.formula, self.within)
