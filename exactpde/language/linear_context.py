"""The context of the solvers' route, in which each tree is expanded as soon as it is made."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping

from flint import fmpq

from exactpde.algebra.field import constants, exponentials
from exactpde.algebra.field.collecting import varying_part
from exactpde.algebra.field.enclose import sign
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import BOUND_NAME, Tower
from exactpde.errors import require_within
from exactpde.language import quantities
from exactpde.language.context import Context
from exactpde.language.linear import LinearExpansion, variable_degree
from exactpde.language.refusals import BeyondLinearError, MeaninglessError
from exactpde.language.tensors import Value, flatten
from exactpde.problems.problem import Premises
from exactpde.problems.typed import Typed
from exactpde.symbolic.tree import Integral, Name, Tree

# A quotient or a root may cancel later on, as in (x^2 - 1)/(x - 1). A large one is not waited for.
_MOST_STRAY_TERMS, _HIGHEST_STRAY_POWER = 60, 6


class LinearContext(Context):
    is_linear = True

    def __init__(self, tower: Tower) -> None:
        self.tower, self.premises = tower, Premises()
        self.expansion = LinearExpansion(tower, self.premises.positive)
        super().__init__(self.expansion.variables)
        self.typed = Typed.empty()
        self.wants_entire = False  # set while a candidate for a PDE and its data are read

    def admit(self, tree: Tree) -> None:
        if not self.expansion.has_unknown(tree) and self.wants_entire:
            value = self.expansion(tree)
            if len(value.num) + len(value.den) > _MOST_STRAY_TERMS:
                _require_entire(value)

    def has_unknown(self, tree: Tree) -> bool:
        return self.expansion.has_unknown(tree)

    def holds_function(self, value: Value) -> bool:
        forms = map(self.expansion.form, flatten(value))
        return any(atom.place is None for form in forms for atom in form.terms)

    def is_constant(self, tree: Tree) -> bool:
        return self.expansion(tree).is_constant()

    def rational(self, tree: Tree) -> fmpq | None:
        return self.expansion(tree).rational()

    def bounds(self) -> Mapping[str, tuple[fmpq, fmpq]]:
        return {g.name: (g.bounds[0], g.bounds[1]) for g in self.tower.of_kind("interval")}

    def alias(self, tree: Tree, same: Tree) -> Tree:
        if self.expansion.has_unknown(same):
            self.expansion.forms[tree] = self.expansion.forms[same]
        else:
            self.expansion.known[tree] = self.expansion(same)
        return tree

    def note_typed_divisor(self, divisor: Tree) -> None:
        self._note(self.expansion(divisor), self.premises.divisors)

    def note_cancelled(self, factor: Expr) -> None:
        self._note(factor, self.premises.nonzero)

    def _note(self, divisor: Expr, divisors: list[Expr]) -> None:
        """Keep the factor that depends on parameters alone, since a quotient may cancel it."""
        if any(source.kind != "variable" for source in divisor.inputs()):
            moving = varying_part(self.tower, divisor.num, set(divisor.inputs_of("variable")))
            factor = Expr(self.tower, divisor.num / moving)
            is_bound = any(source.name == BOUND_NAME for source in factor.inputs())
            if factor.inputs() and not is_bound and factor not in divisors:
                divisors.append(factor)

    def power(self, base: Tree, exponent: Tree) -> Tree:
        if (number := self.rational(exponent)) is not None:
            degree = int(abs(number).floor()) * variable_degree(self.expansion(base))
            require_within("degree", degree, "the degree of this power")
            if self.wants_entire and abs(number) > _HIGHEST_STRAY_POWER:
                _require_entire(self.expansion(base ** (1 if number > 0 else -1)))
        if number is None or number < 0:
            self.note_typed_divisor(base)
        return base**exponent

    def symbol(self, name: str) -> Tree:
        constants.symbol(self.tower, name)
        return Name(name)

    def sign(self, tree: Tree) -> int | None:
        return sign(value) if (value := self.expansion(tree)) else 0

    def interval(
        self, ends: tuple[Tree, Tree], stem: str, is_whole: bool, declared: Collection[str]
    ) -> Tree:
        low, high = map(self.expansion, ends)
        if low == high:
            return ends[0]
        is_sound = sign(high - low) == 1 and not (low.inputs() or high.inputs())
        taken = {*self.tower.by_name, *declared}
        new = quantities.interval(
            ends, (low.rational(), high.rational()) if is_sound else None, stem, is_whole, taken
        )
        constants.interval(self.tower, new.name, *new.bounds)
        self.typed.parameters[new.name] = new.ends
        return new.value

    def root(self, polynomial: Callable[[Tree], Tree], guess: Tree) -> Tree:
        body = polynomial(self.symbol(BOUND_NAME))
        return quantities.root(self.expansion, self.typed, body, guess)

    def integral(self, integrand: Tree, start: Tree, end: Tree) -> Tree:
        return Integral(integrand, self.variables[0], start, end)


def is_entire(function: Expr) -> bool:
    """Whether it is a sum of polynomials times exponentials of polynomials."""
    return function.is_polynomial() or all(
        a.is_polynomial() and c.is_polynomial() for a, _, c in exponentials.split(function)
    )


def _require_entire(value: Expr) -> None:
    if not is_entire(value):
        raise MeaninglessError(
            "this is not a sum of polynomials times exp, sin, cos, sinh or cosh of polynomials",
            BeyondLinearError,
        )
