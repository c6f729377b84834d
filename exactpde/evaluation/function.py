"""An expression together with what its evaluation needs to know."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

from flint import fmpq

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.readable import readable
from exactpde.certify.read.certified import Certified
from exactpde.checker.core.polynomial import Poly
from exactpde.errors import InputError
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.tree import Tree


class Spread(NamedTuple):
    """One term of an enclosure: a monomial, and the rectangle that holds its coefficient."""

    monomial: Function
    real: tuple[fmpq, fmpq]
    imag: tuple[fmpq, fmpq]


@dataclass(eq=False)
class Function:
    value: Expr
    extra: tuple[str, ...] = ()  # variables after the tower's own: xi
    positive: Sequence[Expr] = ()  # assumptions on symbols
    spread: Callable[[], list[Spread]] | None = None  # set if the value is made of midpoints
    form: Tree | None = None  # the same value as it was typed, or as its solver would write it
    evaluators: dict[str, Any] = field(default_factory=dict, init=False, repr=False)  # on arrays
    _slopes: dict[str, Function] = field(default_factory=dict, init=False, repr=False)

    @property
    def variables(self) -> list[str]:
        return [*(generator.name for generator in self.value.tower.variables), *self.extra]

    @cached_property
    def tree(self) -> Tree:
        return self.form or readable(self.value)

    def diff(self, name: str) -> Function:
        if name not in self.variables:
            raise InputError(f"{name} is not one of the variables {', '.join(self.variables)}")
        if name not in self._slopes:
            by = self.value.tower.find("variable", name)
            value = self.value.derive(by) if by else self.value * 0
            self._slopes[name] = slope = self.changed(value, lambda monomial: monomial.diff(name))
            slope.form = Calculus().derivative(self.form, name) if self.form and value else None
        return self._slopes[name]

    def changed(self, value: Expr, linear: Callable[[Function], Function]) -> Function:
        """The result of a linear map, which acts on an enclosure through its monomials."""
        if (terms := self.spread) is None:
            return replace(self, value=value, form=None)
        spread = cache(lambda: [term._replace(monomial=linear(term.monomial)) for term in terms()])
        return replace(self, value=value, spread=spread, form=None)

    def gradient(self) -> list[Function]:
        return [self.diff(name) for name in self.variables]


def midpoint_function(
    certified: Certified, part: str, value: Expr, factor: Expr | int = 1
) -> Function:
    """A part of an enclosure, whose monomials have this factor. Its intervals are read lazily."""

    def terms() -> list[Spread]:
        return [
            Spread(Function(certified.reader(Poly.monomial(monomial)) * factor), *rectangle)
            for monomial, rectangle in certified.intervals(part).items()
        ]

    return Function(value, spread=cache(terms))
