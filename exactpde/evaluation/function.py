"""An expression together with what its evaluation needs to know."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from flint import fmpq

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.printing import Printer
from exactpde.certify.read.certified import Certified
from exactpde.checker.core.polynomial import Poly
from exactpde.errors import InputError

if TYPE_CHECKING:
    from exactpde.evaluation.arrays import Vectorised

Tree = tuple[Any, ...]  # a method of Notation by name, and its arguments


class _Trees:
    """The notation that keeps the real form for later."""

    def __init__(self, tower: Tower) -> None:
        self.tower = tower

    def name(self, name: str) -> Tree:
        return "name", name

    def call(self, function: str, argument: Tree) -> Tree:
        return "call", function, argument

    def root(self, coefficients: Sequence[Tree], box: Sequence[fmpq]) -> Tree:
        printer = Printer(self.tower, self)
        generator = next(
            g
            for g in self.tower.algebraic
            if g.bounds == tuple(box) and list(map(printer, g.coefficients)) == list(coefficients)
        )
        return "root", self.tower, generator

    def power(self, base: Tree, exponent: fmpq) -> Tree:
        return "power", base, exponent

    def term(self, coefficient: fmpq, above: Sequence[Tree], below: Sequence[Tree]) -> Tree:
        return "term", coefficient, above, below

    def sum(self, terms: Sequence[Tree]) -> Tree:
        return "sum", terms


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
    _slopes: dict[str, Function] = field(default_factory=dict, init=False, repr=False)

    @property
    def variables(self) -> list[str]:
        return [*(generator.name for generator in self.value.tower.variables), *self.extra]

    @cached_property
    def tree(self) -> Tree:
        return Printer(self.value.tower, _Trees(self.value.tower))(self.value)

    def diff(self, name: str) -> Function:
        if name not in self.variables:
            raise InputError(f"{name} is not one of the variables {', '.join(self.variables)}")
        if name not in self._slopes:
            by = self.value.tower.find("variable", name)
            value = self.value.derive(by) if by else self.value * 0
            self._slopes[name] = self.changed(value, lambda monomial: monomial.diff(name))
        return self._slopes[name]

    def changed(self, value: Expr, linear: Callable[[Function], Function]) -> Function:
        """The result of a linear map, which acts on an enclosure through its monomials."""
        if (terms := self.spread) is None:
            return replace(self, value=value)
        spread = cache(lambda: [term._replace(monomial=linear(term.monomial)) for term in terms()])
        return replace(self, value=value, spread=spread)

    def gradient(self) -> list[Function]:
        return [self.diff(name) for name in self.variables]

    @cached_property
    def values(self) -> Vectorised:
        return vectorised([self])

    @cached_property
    def slopes(self) -> Vectorised:
        return vectorised(self.gradient())


def vectorised(functions: Sequence[Function]) -> Vectorised:
    """An evaluator on NumPy arrays. Only this imports NumPy."""
    from exactpde.extras import require

    require("numpy", "evaluation on arrays")
    from exactpde.evaluation.arrays import Vectorised

    return Vectorised(functions)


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
