"""One expression, read apart from a problem."""

from __future__ import annotations

from collections.abc import Mapping

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Tower
from exactpde.errors import InputError
from exactpde.language.evaluate import Scope
from exactpde.language.linear_context import LinearContext
from exactpde.language.parser import Parser, Vocabulary
from exactpde.language.tokens import Source
from exactpde.language.values import written
from exactpde.symbolic.tree import Name


def read_expression(
    value: object, tower: Tower, label: str = "expression", names: Mapping[str, Expr] | None = None
) -> Expr:
    """A scalar in the tower's variables and in some names, by default its parameters."""
    variables = tuple(g.name for g in tower.variables)
    context = LinearContext(tower)
    if names is None:
        names = {g.name: Expr.of(tower, g) for g in tower.inputs() if g.name not in variables}
    context.expansion.known.update({Name(name): value for name, value in names.items()})
    text = written(value, label, variables)
    if not isinstance(text, str):
        raise InputError(f"{label} must be a scalar, not a list")
    parser = Parser(Source(label, text), Vocabulary(variables, (), {*variables, *names}))
    scope = Scope(context, {name: Name(name) for name in names})
    found = context.expansion(scope.function(parser.whole_expression()))
    if context.premises.positive:
        raise InputError(f"{label}: an integral exists only for some values of its symbols")
    return found
