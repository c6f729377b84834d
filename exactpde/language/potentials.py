"""A model's recipe for its solution, as steps that a solver can follow."""

from __future__ import annotations

from functools import cache

from exactpde.algebra.expr import Expr
from exactpde.algebra.polynomial import Monomial, Scalar
from exactpde.errors import InputError
from exactpde.language import forms
from exactpde.language.evaluate import Scope
from exactpde.language.parser import Node, Parser, Vocabulary
from exactpde.language.tokens import CONSTANTS, Source
from exactpde.models import Model
from exactpde.problem import Step


@cache
def _sides(line: str) -> list[Node]:
    return Parser(Source("the model", line), Vocabulary((), (), ())).relation().sides


def potential_steps(model: Model, scope: Scope) -> list[Step] | None:
    """None if the model has no recipe, or if its parameters make that meaningless."""
    lengths: dict[str, int | None] = {"f": len(scope.space)}
    steps = []
    try:
        for left, right in map(_sides, model.potential):
            names = {node.value for node in left.walk() if node.kind == "name"}
            (new,) = names - {*model.parameters, *CONSTANTS}
            value = scope.with_names(scope.unknowns(lengths))(right)
            (factor,) = _symbols(scope.with_names(scope.unknowns({new: None}))(left))
            if not factor:
                return None
            steps.append(Step(factor[0], _symbols(value)))
            lengths[new] = len(value) if isinstance(value, list) else None
    except InputError:  # a division by zero
        return None
    return steps or None


def _symbols(value: forms.Value) -> list[dict[int, Expr]]:
    """For each component of a linear expression, the symbol that acts on each field in it."""
    rows = []
    for form in map(forms.as_form, forms.flatten(value)):
        terms: dict[int, dict[Monomial, Scalar]] = {}
        for atom, coefficient in form.terms.items():
            terms.setdefault(atom.field, {})[atom.orders] = coefficient.scalar()
        rows.append({field: form.known.from_terms(part) for field, part in terms.items()})
    return rows
