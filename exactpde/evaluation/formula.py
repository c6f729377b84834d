"""A function that is only a tree. Its variables and symbols are real."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from flint import acb, ctx, fmpq

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.expansion import Expansion
from exactpde.algebra.forms.readable import readable
from exactpde.errors import InputError, UndecidedError, require_within
from exactpde.evaluation import settings
from exactpde.evaluation.conjugates import is_self_conjugate
from exactpde.evaluation.guessing import guessed_rational
from exactpde.evaluation.interface import Function
from exactpde.evaluation.limits import with_limits
from exactpde.evaluation.reading import read_formula, tower_of
from exactpde.problems.formulas import Assumption, Setting
from exactpde.symbolic import building
from exactpde.symbolic.balls import Ball, Balls, spare_bits
from exactpde.symbolic.branches import chosen, next_choice
from exactpde.symbolic.calculus import Calculus, is_less, with_bound_names_apart
from exactpde.symbolic.functions import FUNCTIONS, cuts_in, is_elementary
from exactpde.symbolic.quadrature import off_cut, work
from exactpde.symbolic.tree import (
    IMAGINARY_UNIT,
    ZERO,
    Call,
    Integral,
    Number,
    Power,
    Tree,
    names_in,
    outer_walk,
    walk,
)

_PRECISIONS = (128, 1024, 8192)  # at which a constant may be shown to be finite
KERNEL_VARIABLE = "xi"  # the second variable of a Green's function


@dataclass(eq=False)
class FormulaFunction(Function):
    formula: Tree
    within: Setting

    is_graph = True

    @property
    def tree(self) -> Tree:
        return self.formula

    @property
    def shown(self) -> Tree:
        return with_bound_names_apart([self.formula], [*self.variables, *self._names])[0]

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
        return work(self.formula)

    @cached_property
    def closed(self) -> FormulaFunction:
        is_ordinary = self.variables[1:] in ([], [KERNEL_VARIABLE])
        tree = with_limits(self.formula, self.within) if is_ordinary else self.formula
        if tree is self.formula:
            return self
        found = self._of(tree)
        found.closed = found
        return found

    def near(self, point: Mapping[str, Expr]) -> Tree:
        if not (point and self.closed.has_choices):
            return self.closed.formula
        calculus = Calculus({name: readable(value) for name, value in point.items()})
        return self._chosen(calculus, self.within)

    def is_real_at(self, balls: Balls) -> bool:
        if not all(acb(value).imag.is_zero() for value in balls.values.values()):
            return False
        try:
            return self._is_self_conjugate and all(
                off_cut(acb(balls(c))) for c in cuts_in(self.formula)
            )
        except ZeroDivisionError:
            return False

    @cached_property
    def _is_self_conjugate(self) -> bool:
        return is_self_conjugate(self.formula, self.within)

    @cached_property
    def has_choices(self) -> bool:
        return bool(next_choice([self.formula]))

    def _chosen(self, calculus: Calculus, setting: Setting) -> Tree:
        """The branches of `closed` that apply after a substitution, as far as that is proved."""

        def judge(left: Tree, right: Tree) -> bool | None:
            return _is_positive(calculus.tidy(right - left), setting)

        return chosen([self.closed.formula], judge)[0]

    def _of(self, tree: Tree) -> FormulaFunction:
        return FormulaFunction(tree, self.within)

    def cuts(self) -> list[Function]:
        return [self._of(tree) for tree in cuts_in(self.formula) if names_in(tree)]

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
        setting = settings.after(setting, calculus)
        has_point = not images.keys().isdisjoint(self.variables)
        formula = self._chosen(calculus, setting) if has_point else self.formula
        (live,) = chosen([formula], lambda a, b: is_less(calculus.tidy(a), calculus.tidy(b)))
        # Each part is judged apart, as tidying would make 0 of sin(x)/x at x = 0.
        parts = [node for node in outer_walk([live]) if isinstance(node, Power | Call | Integral)]
        self._require_finite([calculus.tidy(part) for part in parts])
        return FormulaFunction(calculus.tidy(formula), setting)

    def _require_finite(self, trees: list[Tree]) -> None:
        left = [tree for tree in trees if not names_in(tree)]
        for precision in (bits for bits in _PRECISIONS if bits < 2 * spare_bits(left)):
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


def _is_positive(gap: Tree, setting: Setting) -> bool | None:
    """Whether a tidy tree is, for all allowed values of the symbols. None if that is not shown."""
    if (found := is_less(ZERO, gap)) is not None or names_in(gap) & set(setting.variables):
        return found
    from exactpde.certify.formulas.deciding import follows, is_shown_zero

    with suppress(InputError, UndecidedError):
        if isinstance(gap, Call) and gap.function == "abs":
            if follows(Assumption("nonzero", gap.arguments[0]), setting):
                return True
            gap = gap.arguments[0]
        elif names_in(gap):
            for side, tree in ((True, gap), (False, building.negate(gap))):
                if follows(Assumption("positive", tree), setting):
                    return side
        if is_shown_zero(gap, setting):
            return False
    return None
