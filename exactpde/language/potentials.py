"""A model's recipe for its solution, as steps that a solver can follow."""

from __future__ import annotations

from functools import cache

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.polynomials.coefficients import Scalar
from exactpde.algebra.polynomials.interface import Monomial
from exactpde.errors import InputError
from exactpde.language import tensors
from exactpde.language.evaluate import Scope, unknowns
from exactpde.language.linear import LinearExpansion
from exactpde.language.linear_context import LinearContext
from exactpde.language.parser import Vocabulary
from exactpde.language.statements import Relation, StatementParser
from exactpde.language.syntax import Node
from exactpde.language.tokens import CONSTANTS, Source
from exactpde.models import Model, catalogue
from exactpde.problems.equations import Step


@cache
def model_relation(name: str, line: str) -> tuple[Relation, set[str]]:
    """One line of a model and the names in it. Nothing that a user declares changes its reading."""
    parser = StatementParser(
        Source(f"the {name} equation", line), Vocabulary((), (), catalogue()[name].unknowns)
    )
    return parser.relation(), parser.mentioned


def potential_steps(model: Model, outer: Scope, known: LinearExpansion) -> list[Step] | None:
    """None if the model has no recipe, or if its parameters make that meaningless."""
    if not model.potential:
        return None
    # A context of its own keeps the recipe's divisors out of the problem's premises.
    context = LinearContext(known.tower)
    scope, expand = Scope(context, outer.names), context.expansion
    expand.known = known.known
    lengths: dict[str, int | None] = {"f": len(scope.space)}
    steps = []
    try:
        for line in model.potential:
            kept, _, equation = line.rpartition(" where ")
            left, right = model_relation(model.name, equation)[0].sides
            new, value = _new_name(model, left), scope.with_names(unknowns(lengths))(right)
            (factor,) = _symbols(expand, scope.with_names(unknowns({new: None}))(left))
            if not factor:
                return None
            length, combination = len(value) if isinstance(value, list) else None, None
            if kept:  # a scalar, such as the d of "d = div(g) where lap(g) = h"
                left, right = model_relation(model.name, kept)[0].sides
                (combination,) = _symbols(expand, scope.with_names(unknowns({new: length}))(right))
                new, length = _new_name(model, left), None
            steps.append(Step(factor[0], _symbols(expand, value), combination))
            lengths[new] = length
    except InputError:  # a division by zero
        return None
    return steps


def _new_name(model: Model, left: Node) -> str:
    names = {node.value for node in left.walk() if node.kind == "name"}
    (new,) = names - {*model.parameters, *CONSTANTS}
    return str(new)


def _symbols(expand: LinearExpansion, value: tensors.Value) -> list[dict[int, Expr]]:
    """For each component of a linear expression, the symbol that acts on each field in it."""
    rows = []
    for form in map(expand.form, tensors.flatten(value)):
        terms: dict[int, dict[Monomial, Scalar]] = {}
        for atom, coefficient in form.terms.items():
            terms.setdefault(atom.field, {})[atom.orders] = coefficient.scalar()
        rows.append({field: form.known.from_terms(part) for field, part in terms.items()})
    return rows
