"""A function that is known only to within proved bounds.

It is kept as a recipe in the true solutions, so that no operation can lose a bound. Formulas and
doubles come from the stored functions in their place.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NoReturn

from flint import fmpq

from exactpde.errors import InputError, UndecidedError, require_within
from exactpde.evaluation.formula import FormulaFunction
from exactpde.evaluation.interface import Function
from exactpde.problems.formulas import Setting
from exactpde.symbolic import building, printing
from exactpde.symbolic.calculus import Calculus, tidy
from exactpde.symbolic.decimals import rounded_up
from exactpde.symbolic.tree import ZERO, Tree, Unknown, Word, walk


@dataclass(eq=False)
class Approximated:
    """One field of a true solution, in the closed domain of its stored function."""

    name: str
    stored: FormulaFunction
    bounds: Sequence[fmpq]  # on the error of the values, and then of each derivative
    is_real: bool  # whether the true solution is known to be real

    def label(self, variables: Sequence[str]) -> str:
        if variables and len(self.stored.variables) > 1:
            return f"diff({self.name}, {', '.join(variables)})"
        return self.name + "'" * len(variables)

    def derivative(self, variables: Sequence[str]) -> FormulaFunction:
        found = self.stored
        for name in variables:
            found = found.diff(name) if name in found.variables else found.operand(0, name)
        return found

    def bound(self, variables: Sequence[str]) -> fmpq | None:
        if not set(variables) <= set(self.stored.variables):
            return fmpq(0)
        return self.bounds[len(variables)] if len(variables) < len(self.bounds) else None


class ApproximateFunction(FormulaFunction):
    """The unknowns of its recipe are the parts, by their numbers."""

    is_approximate = True

    def __init__(self, recipe: Tree, parts: Sequence[Approximated], within: Setting) -> None:
        self.recipe, self.parts = recipe, list(parts)

        @cache
        def stored(tree: Tree) -> Tree:
            if isinstance(tree, Unknown):
                return parts[tree.field].derivative(tree.variables).tree
            return tree.map(stored)

        super().__init__(stored(recipe), within)

    @classmethod
    def of(cls, part: Approximated) -> ApproximateFunction:
        return cls(Unknown(0, ()), [part], part.stored.setting)

    @classmethod
    def holding(cls, function: Function) -> ApproximateFunction:
        """Any function as one of this kind, so that the two can be joined."""
        return function if isinstance(function, cls) else cls(function.tree, [], function.setting)

    @cached_property
    def unknowns(self) -> list[Unknown]:
        return [node for node in walk([self.recipe]) if isinstance(node, Unknown)]

    @property
    def bound(self) -> fmpq | None:
        """That of a field or of a derivative by itself, if it has one."""
        if isinstance(self.recipe, Unknown):
            return self.parts[self.recipe.field].bound(self.recipe.variables)
        return None

    @property
    def named(self) -> Tree:
        """The recipe, for people."""

        def spelled(tree: Tree) -> Tree:
            if isinstance(tree, Unknown):
                return Word(self.parts[tree.field].label(tree.variables))
            return tree.map(spelled)

        return spelled(self.recipe)

    @property
    def shown(self) -> Tree:
        within = "" if self.bound is None else f", within {rounded_up(self.bound)}"
        return Word(f"<approximation of {printing.brief(self.named)}{within}>")

    @property
    def used_variables(self) -> Collection[str]:
        """The true solution may vary where the stored function does not."""
        return self.variables

    @cached_property
    def closed(self) -> FormulaFunction:
        return self._of(self.formula).closed

    def _with(self, recipe: Tree) -> ApproximateFunction:
        return ApproximateFunction(recipe, self.parts, self.within)

    def _derivative(self, name: str) -> ApproximateFunction:
        return self._with(Calculus().derivative(tidy(self.recipe), name))

    def together(self, other: FormulaFunction) -> tuple[ApproximateFunction, ApproximateFunction]:
        second = self.holding(other)
        setting = self._of(ZERO).together(second._of(ZERO))[0].setting
        parts = list(dict.fromkeys([*self.parts, *second.parts]))

        @cache
        def renumbered(tree: Tree) -> Tree:
            if isinstance(tree, Unknown):
                return Unknown(parts.index(second.parts[tree.field]), tree.variables)
            return tree.map(renumbered)

        recipes = self.recipe, renumbered(second.recipe)
        first, second = (ApproximateFunction(recipe, parts, setting) for recipe in recipes)
        return first, second

    def plus(self, other: FormulaFunction, sign: int = 1) -> ApproximateFunction:
        own, given = self.together(other)
        term = given.recipe if sign > 0 else building.negate(given.recipe)
        return own._with(building.add(own.recipe, term))

    def times(self, other: FormulaFunction) -> ApproximateFunction:
        own, given = self.together(other)
        return own._with(building.multiply(own.recipe, given.recipe))

    def power(self, exponent: int) -> ApproximateFunction:
        if not self.unknowns:
            return self._with(self._of(self.recipe).power(exponent).tree)
        require_within("degree", abs(exponent), "this exponent")
        return self._with(building.power(self.recipe, exponent))

    def equals(self, other: object) -> bool:
        given = other if isinstance(other, FormulaFunction) else self.operand(other, "expression")
        return self.plus(given, -1).is_zero()

    def is_zero(self) -> bool:
        if self.unknowns:
            raise UndecidedError(
                "an approximation cannot be compared exactly; take the ball of a difference instead"
            )
        return self._of(self.recipe).is_zero()

    def rational(self) -> fmpq | None:
        return None

    def substituted(self, given: Mapping[str, Any]) -> NoReturn:
        raise InputError("an approximation has no exact values; ball gives proved bounds on one")

    def expanded(self) -> NoReturn:
        raise InputError("this needs an exact function, and an approximation is none")
