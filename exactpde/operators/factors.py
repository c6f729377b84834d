"""The linear algebra of factoring and composing boundary problems."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from exactpde.algebra import linear
from exactpde.algebra.calculus.operators import INTEGRAL
from exactpde.algebra.calculus.vanishing import (
    Reintegration,
    are_shown_independent,
    has_unique_form,
)
from exactpde.algebra.field.expr import Expr, as_exact
from exactpde.algebra.field.substitution import empty_copy
from exactpde.errors import InputError, UndecidedError
from exactpde.operators.algebra import Form, Operator, as_function, together
from exactpde.solvers.ode.boundary import independent
from exactpde.solvers.ode.factors import divide
from exactpde.solvers.ode.setting import combine


def require_differential(form: Form) -> None:
    if not any(order > 0 for _, order, _ in form.terms) or any(
        point is not None or order == INTEGRAL for point, order, _ in form.terms
    ):
        raise InputError(f"{Operator(form)} is not a differential operator of order 1 or more")


def factor_chain(whole: Operator, given: Sequence[object]) -> list[Operator]:
    """The factors from left to right. A single one is completed by its left cofactor."""
    own, *forms = together(whole, *given)
    for form in forms:
        require_differential(form)
    chain = list(map(Operator, forms))
    if len(chain) > 1:
        if (product := reduce(Operator.__mul__, chain)) != whole:
            raise InputError(f"the product of these factors is {product}, not {whole}")
        return chain
    quotient, remainder = divide(own, forms[0])
    if Operator(remainder):
        raise InputError(
            f"{chain[0]} is not a right factor of {whole}: it leaves {Operator(remainder)}"
        )
    if not any(term.order for term in quotient.terms):
        raise InputError(f"a right factor must have a lower order than {whole}")
    return [Operator(quotient), *chain]


def annihilating(
    conditions: Sequence[Operator], functions: Sequence[Operator]
) -> tuple[list[Operator], list[Operator]]:
    """The combinations of the conditions that vanish on all the functions, and the reverse."""
    if not (conditions and functions):
        return list(conditions), list(functions)
    forms = together(*conditions, *functions)
    left, right = forms[: len(conditions)], forms[len(conditions) :]
    values = [[condition(as_function(f, "exceptional")) for f in right] for condition in left]
    return _kernel(values, left), _kernel(list(zip(*values)), right)


def _kernel(columns: Sequence[Sequence[Expr]], forms: list[Form]) -> list[Operator]:
    vectors = [{k: entry.scalar() for k, entry in enumerate(c) if entry} for c in columns]
    zero = Expr.number(forms[0].tower, 0)
    found = (
        combine([zero + as_exact(weights.get(k, 0)) for k in range(len(forms))], forms)
        for weights in linear.solve(vectors, {}, kernel=True).kernel.values()
    )
    return [Operator(form) for form in found if form]


def basis_among(operators: list[Operator]) -> list[Operator]:
    return [operators[k] for k in sorted(independent(together(*operators)).pivots)]


def have_same_span(first: Sequence[Operator], second: Sequence[Operator]) -> bool:
    forms, count = together(*first, *second), len(first)
    if _have_one_rank(forms, count):
        return True
    if all(has_unique_form(term.coefficient) for form in forms for term in form.terms):
        return False
    move = Reintegration(empty_copy(forms[0].tower))
    forms = [form.map(move, move.target) for form in forms]
    if _have_one_rank(forms, count):
        return True
    basis = [forms[k] for k in independent(forms).pivots]
    places = [term for form in basis for term in form.terms]
    if are_shown_independent([[form.coefficient(p, k) for p, k, _ in places] for form in basis]):
        return False
    raise UndecidedError("the conditions or the exceptional functions cannot be compared")


def _have_one_rank(forms: list[Form], count: int) -> bool:
    parts = (forms[:count], forms[count:], forms)
    return len({len(independent(part).pivots) for part in parts}) == 1
