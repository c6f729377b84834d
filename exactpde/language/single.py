"""One expression, read apart from a problem."""

from __future__ import annotations

from collections.abc import Mapping

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Tower
from exactpde.errors import InputError
from exactpde.language.evaluate import Scope
from exactpde.language.parser import Parser, Vocabulary
from exactpde.language.tokens import Source
from exactpde.language.values import written


def read_expression(
    value: object, tower: Tower, label: str = "expression", names: Mapping[str, Expr] | None = None
) -> Expr:
    """A scalar in the tower's variables and in some names, by default its parameters."""
    variables = tuple(g.name for g in tower.variables)
    if names is None:
        names = {g.name: Expr.of(tower, g) for g in tower.inputs() if g.name not in variables}
    text = written(value, label, variables)
    if not isinstance(text, str):
        raise InputError(f"{label} must be a scalar, not a list")
    parser = Parser(Source(label, text), Vocabulary(variables, (), {*variables, *names}))
    scope = Scope(tower, dict(names))
    found = scope.function(parser.whole_expression())
    if scope.premises.positive:
        raise InputError(f"{label}: an integral exists only for some values of its symbols")
    return found
