"""From a tree to the solvers' normal form, a quotient of polynomials in a tower's generators."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq, fmpq_mpoly

from exactpde.algebra.field import constants, exponentials
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.substitution import isolated_root
from exactpde.algebra.field.tower import Tower
from exactpde.errors import InputError
from exactpde.symbolic.evaluator import Evaluator
from exactpde.symbolic.functions import FUNCTIONS
from exactpde.symbolic.tree import Call, Root, Tree

_PRIMITIVES = {"exp": exponentials.exp, "log": exponentials.log}


class NoNormalFormError(InputError):
    """A function cannot be written in exponentials and logarithms."""


class Expansion(Evaluator[Expr]):
    """A name is one of the tower's variables, symbols or intervals."""

    def __init__(self, tower: Tower) -> None:
        super().__init__()
        self.tower = tower

    def number(self, value: fmpq) -> Expr:
        return Expr.number(self.tower, value)

    def name(self, name: str) -> Expr:
        if name in ("i", "pi"):
            return (constants.imaginary_unit if name == "i" else constants.pi)(self.tower)
        return Expr.of(self.tower, self.tower.by_name[name])

    def sum(self, terms: Sequence[Expr]) -> Expr:
        return total(self.tower, terms)

    def power(self, base: Expr, exponent: Tree) -> Expr:
        return exponentials.power(base, self(exponent))

    def call(self, tree: Call) -> Expr:
        if definition := FUNCTIONS[tree.function].definition:
            return self(definition(*tree.arguments))
        if tree.function not in _PRIMITIVES:
            raise NoNormalFormError(f"the solvers cannot work with {tree.function}")
        return _PRIMITIVES[tree.function](*map(self, tree.arguments))

    def root(self, tree: Root) -> Expr:
        return isolated_root([self(c) for c in tree.coefficients], tree.box)

    def polynomial(self, value: fmpq_mpoly) -> Expr:
        tower, names = self.tower, value.context().names()
        if not tower.by_name.keys() >= set(names):
            return super().polynomial(value)
        slots: dict[str | int, str | int] = {
            k: tower.slot(tower.by_name[name]) for k, name in enumerate(names)
        }
        return Expr(tower, value.project_to_context(tower.context, slots))
