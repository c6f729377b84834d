"""The flux of a solution through a surface. It is linear in the fields and in the normal n."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import cast

from flint import fmpq

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.substitution import Substitution
from exactpde.algebra.polynomials.interface import Monomial, derivatives
from exactpde.errors import InputError
from exactpde.evaluation.function import Function
from exactpde.evaluation.normal import NormalFunction, combination
from exactpde.language import conditions, evaluate, tensors
from exactpde.language.build import Builder
from exactpde.language.describe import operator_text
from exactpde.language.parser import Vocabulary
from exactpde.problems.equations import Equation
from exactpde.symbolic.tree import number

Terms = dict[tuple[int, Monomial], Expr]


@dataclass
class Flux:
    rows: list[list[Terms]]  # by component of the flux, then of the normal
    is_vector: bool

    def of(self, functions: Sequence[Function]) -> list[list[NormalFunction]]:
        """What multiplies each component of the normal."""
        fields = cast(Sequence[NormalFunction], functions)  # a table is always solved for
        tower = fields[0].value.tower
        move = Substitution(tower)

        def term(orders: Monomial, c: Expr) -> Callable[[Expr], Expr]:
            return lambda value: derivatives(value)(orders) * (c.rational() or move(c))

        def apply(terms: Terms) -> NormalFunction:
            parts = [(fields[k], term(orders, c)) for (k, orders), c in terms.items()]
            return replace(combination(tower, parts), positive=fields[0].positive)

        return [[apply(terms) for terms in row] for row in self.rows]

    def text(self, fields: list[str], variables: list[str], zero: Expr) -> list[list[str]]:
        return [
            [operator_text(Equation(terms, zero), fields, variables) for terms in row]
            for row in self.rows
        ]


def from_text(builder: Builder, unknowns: list[str], text: str) -> Flux:
    """A flux in the problem language."""
    scope, size = builder.scope, len(builder.scope.space)
    if "n" in unknowns:
        raise InputError("in a flux, n is the normal; give your unknown another name")
    fields = evaluate.unknowns({name: builder.lengths[name] for name in unknowns})
    names = {*scope.names, *scope.variables, *fields, "n"}
    node = builder.parse(text, "flux", Vocabulary(tuple(scope.variables), set(fields), names))

    def along(normal: Sequence[int]) -> tuple[list[Terms], bool]:
        value = scope.with_names(fields | {"n": list(map(number, normal))})(node)
        moved = tensors.flatten(tensors.negate(value))
        parts = [conditions.equation_of(builder.expand.form(part), node) for part in moved]
        if any(e.source or not all(c.is_constant() for c in e.terms.values()) for e in parts):
            raise node.error("a flux must be linear in the unknowns, with constant coefficients")
        return [part.terms for part in parts], isinstance(value, list)

    if not size:
        return Flux([[]], False)
    weights = [3 + k * k for k in range(size)]
    combined, is_vector = along(weights)
    columns = [along([int(j == k) for j in range(size)])[0] for k in range(size)]
    rows = [list(row) for row in zip(*columns)]
    for whole, row in zip(combined, rows):
        for key in set(whole).union(*row):
            if whole.get(key, 0) != sum(terms.get(key, 0) * w for terms, w in zip(row, weights)):
                raise node.error("a flux must be linear in the normal n")
    return Flux(rows, is_vector)


def from_operator(
    equations: Sequence[Equation], space: Sequence[int], count: int, length: int | None
) -> Flux:
    """For the equation that each component of the source drives, written as ... = f.

    Fields from `count` on are the source's. A term gives up one of its derivatives in space, each
    with equal weight, which is the conormal derivative for a symmetric operator of second order.
    """
    rows = []
    for source in range(count, count + (length or 1)):
        found = [(o, e) for e in equations for k, o in e.terms if k == source]
        if not found:
            raise InputError(f"f[{source - count}] is in no equation")
        lowest, equation = min(found, key=lambda pair: sum(pair[0]))
        scale = -equation.terms[source, lowest].inverse()
        row: list[Terms] = [{} for _ in space]
        for (index, orders), c in equation.terms.items():
            for terms, axis in zip(row, space):
                if index < count and orders[axis]:
                    lower = tuple(n - (k == axis) for k, n in enumerate(orders))
                    share = fmpq(orders[axis], sum(orders[k] for k in space))
                    terms[index, lower] = c * scale * share
        rows.append(row)
    return Flux(rows, length is not None)
