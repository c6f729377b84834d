"""What all the scopes of one problem share while it is read."""

from __future__ import annotations

from exactpde.algebra.field.collecting import varying_part
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import BOUND_NAME, Tower
from exactpde.language.linear import LinearExpansion
from exactpde.language.tensors import Value, flatten
from exactpde.problems.problem import Premises
from exactpde.problems.typed import Typed
from exactpde.symbolic.tree import Tree


class Context:
    def __init__(self, tower: Tower) -> None:
        self.tower, self.premises = tower, Premises()
        self.expansion = LinearExpansion(tower, self.premises.positive)
        self.doubts: list[str] = []  # warnings about text that may mean something else
        self.typed = Typed.empty()

    def is_zero(self, value: Value) -> bool:
        """Whether this is a scalar without unknowns that comes to zero."""
        expand = self.expansion
        return isinstance(value, Tree) and not (expand.has_unknown(value) or expand(value))

    def varies(self, value: Value) -> bool:
        expand = self.expansion
        return any(expand.has_unknown(t) or not expand(t).is_constant() for t in flatten(value))

    def holds_function(self, value: Value) -> bool:
        """Whether an unknown occurs as a function, and not only through its values or integrals."""
        forms = map(self.expansion.form, flatten(value))
        return any(atom.place is None for form in forms for atom in form.terms)

    def alias(self, tree: Tree, same: Tree) -> Tree:
        """The tree, with the expansion that an equal one already has."""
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
