"""The context of the formula route, which looks only at what is written in a tree."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from flint import acb, ctx, fmpq

from exactpde.algebra.field import constants
from exactpde.algebra.field.tower import BOUND_NAME, Tower
from exactpde.algebra.forms.expansion import SpecialExpansion
from exactpde.errors import require_within
from exactpde.language import quantities
from exactpde.language.context import Context
from exactpde.language.refusals import BeyondFormulasError, MeaninglessError
from exactpde.language.tensors import Value, flatten
from exactpde.problems.typed import Typed
from exactpde.symbolic.balls import Balls
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.tree import (
    At,
    Integral,
    Name,
    Number,
    Polynomial,
    Tree,
    Unknown,
    names_in,
    rational,
)

_PRECISIONS = (128, 2048)


class _Contents(NamedTuple):
    has_unknown: bool
    has_function: bool  # an unknown that is not taken at a place
    has_variable: bool


class FormulaContext(Context):
    is_linear = False

    def __init__(self, variables: list[str], coordinates: str | None = None) -> None:
        super().__init__(variables, coordinates)
        self.symbols: dict[str, fmpq] = {}
        self.intervals: dict[str, tuple[fmpq, fmpq]] = {}
        self.calculus = Calculus()
        self.contents: dict[Tree, _Contents] = {}

    def _contents(self, tree: Tree) -> _Contents:
        if (found := self.contents.get(tree)) is not None:
            return found
        if isinstance(tree, Unknown):
            found = _Contents(True, True, True)
        elif isinstance(tree, (Name, Polynomial)):
            found = _Contents(False, False, not names_in(tree).isdisjoint(self.variables))
        elif isinstance(tree, At):
            inside = self._contents(tree.operand)
            has_others = inside.has_variable and len(self.variables) > 1
            found = _Contents(inside.has_unknown, False, has_others)
        elif isinstance(tree, Integral):
            ends = self._contents(tree.start + tree.end)
            found = ends._replace(has_unknown=self._contents(tree.operand).has_unknown)
        else:
            parts = [_Contents(False, False, False), *map(self._contents, tree.children())]
            found = _Contents(*map(any, zip(*parts)))
        self.contents[tree] = found
        return found

    def admit(self, tree: Tree) -> None:
        self._contents(tree)  # from the leaves up, so that the recursion stays shallow

    def has_unknown(self, tree: Tree) -> bool:
        return self._contents(tree).has_unknown

    def holds_function(self, value: Value) -> bool:
        return any(self._contents(tree).has_function for tree in flatten(value))

    def is_constant(self, tree: Tree) -> bool:
        return not self._contents(tree).has_variable

    def rational(self, tree: Tree) -> fmpq | None:
        return rational(self.calculus.tidy(tree)) if self.is_constant(tree) else None

    def bounds(self) -> Mapping[str, tuple[fmpq, fmpq]]:
        return self.intervals

    def samples(self) -> dict[str, fmpq]:
        """A value for each symbol and each interval."""
        return self.symbols | {name: (a + b) / 2 for name, (a, b) in self.intervals.items()}

    def alias(self, tree: Tree, same: Tree) -> Tree:
        return tree

    def note_typed_divisor(self, divisor: Tree) -> None:
        """The divisor stays in the tree, where the checker finds it."""

    def power(self, base: Tree, exponent: Tree) -> Tree:
        if self.has_unknown(exponent) or (number := self.rational(exponent)) is None:
            return base**exponent
        if number < 0 and self.is_zero(base):
            raise ZeroDivisionError("division by zero")
        size = int(abs(number).floor())
        if not self.has_unknown(base) and (value := self.rational(base)) is not None:
            require_within("digits", size * (value.height_bits() - 1) * 3 // 10, "this power")
        else:
            require_within("degree", size, "the degree of this power")
        return base ** Number(number)

    def symbol(self, name: str) -> Tree:
        count = len(self.symbols)
        self.symbols.setdefault(name, fmpq(23 + 12 * count, 17) + fmpq(count * count, 101))
        return Name(name)

    def sign(self, tree: Tree) -> int | None:
        if (value := self.rational(tree)) is not None:
            return (value > 0) - (value < 0)
        for bits in () if names_in(tree := self.calculus.tidy(tree)) else _PRECISIONS:
            with ctx.workprec(bits):
                ball = acb(Balls({})(tree))
                if ball.imag.is_zero() and (ball.real > 0 or ball.real < 0):
                    return 1 if ball.real > 0 else -1
        return None

    def interval(
        self, ends: tuple[Tree, Tree], stem: str, is_whole: bool, declared: Collection[str]
    ) -> Tree:
        if (order := self.sign(ends[1] - ends[0])) == 0:
            return ends[0]
        is_sound = order == 1 and not names_in(*ends) and self.sign(ends[0]) is not None
        values = self.rational(ends[0]), self.rational(ends[1])
        taken = {*self.variables, *self.symbols, *self.intervals, *declared}
        new = quantities.interval(ends, values if is_sound else None, stem, is_whole, taken)
        self.intervals[new.name] = new.bounds
        return new.value

    def root(self, polynomial: Callable[[Tree], Tree], guess: Tree) -> Tree:
        body, tower = polynomial(Name(BOUND_NAME)), Tower(self.variables)
        if names_in(body, guess) - {BOUND_NAME}:
            raise MeaninglessError(
                "here root(...) needs numbers for its coefficients", BeyondFormulasError
            )
        constants.symbol(tower, BOUND_NAME)
        return quantities.root(SpecialExpansion(tower), Typed.empty(), body, guess)

    def integral(self, integrand: Tree, start: Tree, end: Tree) -> Tree:
        return Integral(integrand, self.variables[0], start, end)
