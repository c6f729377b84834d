"""One expression, read apart from a problem."""

from __future__ import annotations

from collections.abc import Mapping

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Tower
from exactpde.errors import InputError
from exactpde.language.evaluate import Scope
from exactpde.language.linear_context import LinearContext
from exactpde.language.parser import Node, Parser, Vocabulary
from exactpde.language.tokens import Source
from exactpde.language.values import written
from exactpde.symbolic.tree import Name


class Apart:
    """Reads text in the tower's variables and in some names, by default its parameters."""

    def __init__(self, tower: Tower, names: Mapping[str, Expr] | None = None) -> None:
        variables = tuple(g.name for g in tower.variables)
        self.context = LinearContext(tower)
        if names is None:
            names = {g.name: Expr.of(tower, g) for g in tower.inputs() if g.name not in variables}
        self.context.expansion.known.update({Name(name): value for name, value in names.items()})
        self.vocabulary = Vocabulary(variables, (), {*variables, *names})
        self.scope = Scope(self.context, {name: Name(name) for name in names})

    def __call__(self, node: Node) -> Expr:
        found = self.context.expansion(self.scope.function(node))
        if self.context.premises.positive:
            label = node.source.label
            raise InputError(f"{label}: an integral exists only for some values of its symbols")
        return found


def read_expression(
    value: object, tower: Tower, label: str = "expression", names: Mapping[str, Expr] | None = None
) -> Expr:
    """A scalar in the tower's variables and in some names, by default its parameters."""
    read = Apart(tower, names)
    text = written(value, label, read.vocabulary.variables)
    if not isinstance(text, str):
        raise InputError(f"{label} must be a scalar, not a list")
    return read(Parser(Source(label, text), read.vocabulary).whole_expression())
