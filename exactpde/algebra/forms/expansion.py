"""From a tree to the solvers' normal form, a quotient of polynomials in a tower's generators."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq, fmpq_mpoly

from exactpde.algebra.field import constants, exponentials
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.special import SPECIAL_FUNCTIONS, special
from exactpde.algebra.field.substitution import at, integral, isolated_root
from exactpde.algebra.field.tower import Tower
from exactpde.errors import InputError
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.evaluator import Evaluator
from exactpde.symbolic.functions import FUNCTIONS
from exactpde.symbolic.tree import (
    IMAGINARY_UNIT,
    At,
    Call,
    Derivative,
    Integral,
    Name,
    Root,
    Tree,
    call,
    names_in,
)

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


class SpecialExpansion(Expansion):
    """Also takes error functions, Ei, asin, Bessel functions and unevaluated integrals."""

    def call(self, tree: Call) -> Expr:
        name, arguments = tree.function, tree.arguments
        if name == "erfc":
            return 1 - self(call("erf", *arguments))
        if name in ("hankel1", "hankel2"):
            second = IMAGINARY_UNIT * call("bessely", *arguments)
            return self(call("besselj", *arguments) + (second if name == "hankel1" else -second))
        if name in SPECIAL_FUNCTIONS:
            return special(name, *map(self, arguments))
        return super().call(tree)

    def other(self, tree: Tree) -> Expr:
        match tree:
            case Derivative(operand, variable):
                return self(operand).derive(self.tower.by_name[variable])
            case At(operand, variable, point):
                return at(self(operand), self.tower.by_name[variable], self(point))
            case Integral(operand, variable, start, end):
                x = self.tower.variables[0].name
                if variable != x and x in names_in(operand):
                    raise NoNormalFormError(f"the solvers cannot work with {x} in an integrand")
                integrand = self(tidy(operand, {variable: Name(x)}))
                return self.integral(integrand, self(start), self(end))
        return super().other(tree)

    def integral(self, integrand: Expr, start: Expr, end: Expr) -> Expr:
        if start.is_constant():
            return integral(integrand, start, end)
        if not end.is_constant():
            raise NoNormalFormError("the solvers need an integral to have one constant end")
        return -integral(integrand, end, start)
