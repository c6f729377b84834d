"""A typed tree expanded as a linear form in the unknowns, with exact coefficients."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

from flint import fmpq

from exactpde.algebra.calculus.domain import Domain
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.substitution import at
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.expansion import Expansion, NoNormalFormError
from exactpde.algebra.polynomials import mpoly
from exactpde.algebra.polynomials.interface import Monomial
from exactpde.errors import require_within
from exactpde.language.refusals import BeyondLinearError, MeaninglessError, NotLinearError
from exactpde.symbolic.tree import (
    MINUS_ONE,
    At,
    Call,
    Derivative,
    Integral,
    Product,
    Sum,
    Tree,
    Unknown,
)


@dataclass(eq=False)
class Place:
    """A value of one variable, or the range of an integral. `inner` fixes further variables."""

    start: Expr
    end: Expr | None = None
    index: int = 0  # of the variable
    inner: Place | None = None


class Atom(NamedTuple):
    """A derivative of a field, perhaps taken at a place."""

    field: int
    orders: Monomial
    place: Place | None = None


class Form(NamedTuple):
    """A sum of coefficient * atom, plus a part without unknowns."""

    terms: dict[Atom, Expr]
    known: Expr

    def map(self, change: Callable[[Expr], Expr]) -> Form:
        """The form after a linear change of its coefficients and of its known part."""
        terms = {atom: new for atom, old in self.terms.items() if (new := change(old))}
        return Form(terms, change(self.known) if self.known else self.known)


class LinearExpansion(Expansion):
    """A call gives the value of a tree without unknowns, and `form` that of any linear tree."""

    def __init__(self, tower: Tower, positive: list[Expr]) -> None:
        """`positive` gains what integrals assume of symbols."""
        super().__init__(tower)
        self.positive, self.zero = positive, Expr.number(tower, 0)
        self.variables = [generator.name for generator in tower.variables]
        self.forms: dict[Tree, Form] = {}  # of the trees that hold an unknown
        self.places: list[Place] = []

    def form(self, tree: Tree) -> Form:
        return self.forms[tree] if self.has_unknown(tree) else Form({}, self(tree))

    def has_unknown(self, tree: Tree) -> bool:
        """Whether an unknown is written in it, even if that cancels."""
        if tree in self.known or tree in self.forms:
            return tree in self.forms
        if (found := self._with_unknowns(tree)) is None:
            self(tree)  # now, so that an error in it is reported at its place
            return False
        self.forms[tree] = found
        return True

    def _with_unknowns(self, tree: Tree) -> Form | None:
        if isinstance(tree, Unknown):
            return Form(
                {Atom(tree.field, (0,) * len(self.variables)): self.number(fmpq(1))}, self.zero
            )
        if isinstance(tree, Sum):
            is_linear = any(map(self.has_unknown, tree.terms))
            return self._added(list(map(self.form, tree.terms))) if is_linear else None
        if isinstance(tree, Product):
            return self._multiplied(tree.factors)
        if isinstance(tree, (Derivative, At, Integral)) and self.has_unknown(tree.operand):
            return self._operated(tree, self.form(tree.operand))
        return None

    def call(self, tree: Call) -> Expr:
        try:
            return super().call(tree)
        except NoNormalFormError as error:
            raise MeaninglessError(str(error), BeyondLinearError) from None

    def other(self, tree: Tree) -> Expr:
        if isinstance(tree, (Derivative, At, Integral)):
            return self._operated(tree, Form({}, self(tree.operand))).known
        return super().other(tree)

    def product(self, factors: Sequence[Expr]) -> Expr:
        result = factors[0]
        for factor in factors[1:]:
            result = _within_limits(result * factor)
            require_within("degree", variable_degree(result), "the degree of this product")
        return result

    def _added(self, forms: Sequence[Form]) -> Form:
        terms: dict[Atom, Expr] = {}
        for form in forms:
            for atom, coefficient in form.terms.items():
                terms[atom] = terms[atom] + coefficient if atom in terms else coefficient
        known = total(self.tower, [form.known for form in forms])
        return Form({atom: c for atom, c in terms.items() if c}, known)

    def _multiplied(self, factors: Sequence[Tree]) -> Form | None:
        linear = [factor for factor in factors if self.has_unknown(factor)]
        if len(linear) > 1:
            raise MeaninglessError("a product of unknowns is not linear", NotLinearError)
        if not linear:
            return None
        form = self.forms[linear[0]]
        if len(factors) == 2 and factors[0] is MINUS_ONE:  # how a difference is written
            return form.map(Expr.__neg__)
        factor = self.product([self(other) for other in factors if other is not linear[0]])
        is_number = len(self.variables) == 1 and any(atom.place for atom in form.terms)
        if is_number and not factor.is_constant():
            raise MeaninglessError(
                "a value or an integral of the unknown takes a constant factor only"
            )
        return form.map(lambda c: _within_limits(factor * c))

    def _operated(self, tree: Derivative | At | Integral, form: Form) -> Form:
        index = self.variables.index(tree.variable)
        if isinstance(tree, Derivative):
            return self._differentiated(form, index)
        if len(self.variables) == 1 and any(atom.place for atom in form.terms):
            raise MeaninglessError("only a scalar function has a value or an integral")
        if isinstance(tree, At):
            start, end = self(tree.point), None
            form = form.map(lambda c: at(c, self.tower.variables[index], start))
        else:
            from exactpde.algebra.calculus.integration import definite_integral

            start, end = self(tree.start), self(tree.end)
            domain = Domain(start, end, self.positive)
            form = form._replace(known=definite_integral(form.known, domain))
        placed = {
            atom._replace(place=self._place(Place(start, end, index, atom.place))): c
            for atom, c in form.terms.items()
        }
        return Form(placed, form.known)

    def _place(self, new: Place) -> Place:
        """Equal places are one object, so that their atoms add up."""
        for place in self.places:
            if vars(place) == vars(new):
                return place
        self.places.append(new)
        return new

    def _differentiated(self, form: Form, index: int) -> Form:
        raised = {}
        for atom, coefficient in form.terms.items():
            if atom.place:
                raise MeaninglessError("a value of the unknown is a number; differentiate first")
            orders = (*atom.orders[:index], atom.orders[index] + 1, *atom.orders[index + 1 :])
            require_within("degree", sum(orders), "the order of a derivative")
            raised[Atom(atom.field, orders)] = coefficient
        if not form.known and all(c.is_constant() for c in form.terms.values()):
            return Form(raised, form.known)
        slopes = form.map(lambda c: c.diff(index))
        return self._added([slopes, Form(raised, self.zero)])


def _within_limits(value: Expr) -> Expr:
    require_within("digits", mpoly.digits(value.num, samples=1), "this product")
    return value


def variable_degree(value: Expr) -> int:
    """The highest power of a variable or a parameter."""
    counted = [generator.kind != "exp" for generator in value.tower.slots]
    highest = max([0, *compress(value.num.degrees(), counted)])
    if not value.den.is_one():
        highest = max([highest, *compress(value.den.degrees(), counted)])
    return int(highest)
