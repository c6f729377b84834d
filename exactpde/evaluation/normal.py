"""A function in the solvers' normal form, whose zeros and rational values are plain to see."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from flint import acb, fmpq

from exactpde.algebra.field import constants
from exactpde.algebra.field.enclose import Evaluator, is_nonzero, is_separated, sign
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.relations import thoroughly_if_needed
from exactpde.algebra.field.substitution import Substitution, empty_copy
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.readable import readable
from exactpde.algebra.forms.text import brief
from exactpde.errors import InputError
from exactpde.evaluation.conditioning import with_repeated_factors
from exactpde.evaluation.interface import Function
from exactpde.language.single import read_expression
from exactpde.symbolic.balls import Ball
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.tree import Tree

if TYPE_CHECKING:
    from exactpde.problems.formulas import Setting

UNSOUND = (
    "{} has no proved bounds here, as an enclosure shows only midpoints; "
    "do this with the results of `ball`"
)


class Spread(NamedTuple):
    """One term of an enclosure: a monomial, and the rectangle that holds its coefficient."""

    monomial: NormalFunction
    real: tuple[fmpq, fmpq]
    imag: tuple[fmpq, fmpq]


@dataclass(eq=False)
class NormalFunction(Function):
    value: Expr
    extra: tuple[str, ...] = ()  # variables after the tower's own: xi
    positive: Sequence[Expr] = ()  # assumptions on symbols
    spread: Callable[[], list[Spread]] | None = None
    form: Tree | None = None  # the same value as it was typed, or as its solver would write it

    is_graph = False

    @cached_property
    def tree(self) -> Tree:
        return self.form or readable(self.value)

    @property
    def shown(self) -> Tree:
        """A polynomial is printed expanded, however it was typed."""
        return readable(self.value) if self.form and self.value.is_polynomial() else self.tree

    @property
    def factored(self) -> Tree:
        return self.form or with_repeated_factors(self.value) or self.tree

    @property
    def variables(self) -> list[str]:
        return [*(generator.name for generator in self.value.tower.variables), *self.extra]

    @property
    def setting(self) -> Setting:
        from exactpde.problems.formulas import Assumption, Setting

        tower = self.value.tower
        return Setting(
            self.variables,
            {g.name: g.sample for g in tower.of_kind("symbol")},
            {g.name: (g.bounds[0], g.bounds[1]) for g in tower.of_kind("interval")},
            [Assumption("positive", readable(value)) for value in self.positive],
        )

    @property
    def symbols(self) -> Mapping[str, fmpq]:
        return {g.name: g.sample for g in self.value.inputs_of("symbol")}

    @property
    def known_symbols(self) -> Collection[str]:
        return [g.name for g in self.value.tower.of_kind("symbol")]

    @property
    def intervals(self) -> Mapping[str, tuple[fmpq, fmpq]]:
        return {g.name: (g.bounds[0], g.bounds[1]) for g in self.value.inputs_of("interval")}

    @property
    def used_variables(self) -> Collection[str]:
        return {g.name for g in self.value.inputs_of("variable")}

    @property
    def size(self) -> int:
        return len(self.value.num) + len(self.value.den) - 1

    def cuts(self) -> list[Function]:
        names = self.value.inputs()
        return [
            NormalFunction(g.operand)
            for g in self.value.tower.generators
            if g.kind in ("log", "radical") and g.inputs and g.inputs <= names
        ]

    def require_assumptions(self, values: Callable[[str], Ball], given: Collection[str]) -> None:
        for assumption in self.positive:
            if all(g.name in given for g in assumption.inputs()):
                balls = {g: acb(values(g.name)) for g in assumption.inputs()}
                ball = Evaluator(assumption.tower, balls)(assumption)
                if not ball.imag.contains(0) or ball.real <= 0:
                    raise _broken(assumption)

    def scratch_tower(self) -> Tower:
        """A new tower with the same names, so that an answer's own never grows with use."""
        tower = empty_copy(self.value.tower)
        for name in self.extra:
            constants.named(tower, "variable", name)
        return tower

    def changed(
        self, value: Expr, linear: Callable[[NormalFunction], NormalFunction]
    ) -> NormalFunction:
        """The result of a linear map, which acts on an enclosure through its monomials."""
        if (terms := self.spread) is None:
            return replace(self, value=value, form=None)
        spread = cache(lambda: [term._replace(monomial=linear(term.monomial)) for term in terms()])
        return replace(self, value=value, spread=spread, form=None)

    def mapped(self, act: Callable[[Expr], Expr]) -> NormalFunction:
        return self.changed(act(self.value), lambda monomial: monomial.mapped(act))

    def terms(self) -> list[Spread]:
        if self.spread:
            return self.spread()
        return [Spread(self, (fmpq(1), fmpq(1)), (fmpq(0), fmpq(0)))]

    def _derivative(self, name: str) -> NormalFunction:
        by = self.value.tower.find("variable", name)
        value = self.value.derive(by) if by else self.value * 0
        slope = self.changed(value, lambda monomial: monomial.diff(name))
        slope.form = Calculus().derivative(self.form, name) if self.form and value else None
        return slope

    def substituted(self, given: Mapping[str, Any]) -> NormalFunction:
        tower = self.scratch_tower()
        images = {name: read_expression(value, tower, name) for name, value in given.items()}
        named = self.value.tower.inputs()
        substitute = Substitution(tower, {g: images[g.name] for g in named if g.name in images})
        try:
            positive = self._remaining_assumptions(substitute)
            value = substitute(self.value)
        except ZeroDivisionError:
            raise self.no_value() from None
        moved = self.changed(value, lambda monomial: monomial.substituted(given))
        return replace(moved, positive=positive)

    def _remaining_assumptions(self, substitute: Substitution) -> list[Expr]:
        """The assumptions that still have symbols after a substitution; the others must hold."""
        left = []
        for assumption in self.positive:
            if (value := substitute(assumption)).inputs():
                left.append(value)
            elif sign(value) != 1:
                raise _broken(assumption)
        return left

    def rational(self) -> fmpq | None:
        return self.value.rational()

    def expanded(self) -> Expr:
        return self.value

    def operand(self, value: object, label: str) -> NormalFunction:
        return NormalFunction(read_expression(value, self.scratch_tower(), label), self.extra)

    def together(self, other: NormalFunction) -> tuple[NormalFunction, NormalFunction]:
        large = self.wider(other)
        move = Substitution(large.scratch_tower())

        def moved(function: NormalFunction) -> NormalFunction:
            changed = function.changed(move(function.value), moved)
            return replace(changed, extra=large.extra, positive=list(map(move, function.positive)))

        for function in (self, other):  # an enclosure's monomials may use any of its names
            for g in function.value.tower.inputs():
                move(Expr.of(function.value.tower, g))
        names_used = [g.name for g in move.target.inputs()]
        if clashes := sorted({name for name in names_used if names_used.count(name) > 1}):
            raise InputError(f"{clashes[0]} means different things in these two functions")
        return moved(self), moved(other)

    def _assuming(self, first: NormalFunction, second: NormalFunction) -> NormalFunction:
        more = [value for value in second.positive if value not in first.positive]
        return replace(self, positive=[*first.positive, *more])

    def plus(self, other: NormalFunction, sign: int = 1) -> NormalFunction:
        term = other if sign > 0 else other.mapped(Expr.__neg__)
        spread = (self.spread or term.spread) and cache(lambda: self.terms() + term.terms())
        found = replace(self, value=self.value + term.value, spread=spread, form=None)
        return found._assuming(self, term)

    def times(self, other: NormalFunction) -> NormalFunction:
        if self.spread and other.spread:
            raise InputError(UNSOUND.format("a product of two enclosures"))
        scaled, exact = (other, self) if other.spread else (self, other)
        return scaled.mapped(lambda value: value * exact.value)._assuming(self, other)

    def power(self, exponent: int) -> NormalFunction:
        """The tower must be a scratch one."""
        if self.spread:
            raise InputError(UNSOUND.format("a power of an enclosure, or a division by one,"))
        return replace(self, value=self.value**exponent, form=None)

    def equals(self, other: object) -> bool:
        own, given = self.value, other.value if isinstance(other, NormalFunction) else None
        if given is not None and given.tower is own.tower and own == given:
            return True

        def differs() -> bool:
            move = Substitution(self.scratch_tower())
            mine = move(own)
            theirs = read_expression(other, move.target) if given is None else move(given)
            return is_nonzero(mine - theirs)

        return not thoroughly_if_needed(differs)

    def is_zero(self) -> bool:
        return not self.value or (not is_separated(self.value) and self.equals(0))


def _broken(assumption: Expr) -> InputError:
    return InputError(f"these values break the assumption {brief(assumption)} > 0")


def combination(
    tower: Tower, parts: Sequence[tuple[NormalFunction, Callable[[Expr], Expr]]]
) -> NormalFunction:
    """The sum of linear maps of some functions, with values in one tower."""
    images = [function.mapped(act) for function, act in parts]
    value = total(tower, (image.value for image in images))
    if not any(image.spread for image in images):
        return NormalFunction(value)
    return NormalFunction(value, spread=cache(lambda: [t for f in images for t in f.terms()]))
