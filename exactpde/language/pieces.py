"""The words piecewise(x < 1, a, b) and integral(g, s, 0, x), which only trees can hold."""

from __future__ import annotations

from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING

from exactpde.language import tensors
from exactpde.language.parser import BOUND, Node
from exactpde.language.refusals import BeyondLinearError, MeaninglessError
from exactpde.language.tensors import Value
from exactpde.symbolic.tree import At, Integral, Name, Piecewise, Tree, names_in

if TYPE_CHECKING:
    from exactpde.language.evaluate import Scope

_USAGE = "piecewise(x < 1, a, x < 2, b, c)"


def _require_formulas(scope: Scope, node: Node) -> None:
    if scope.context.is_linear:
        raise MeaninglessError(
            f"the solvers of PDEs cannot work with {node.value}", BeyondLinearError
        )


def piecewise(scope: Scope, node: Node) -> Value:
    *cases, last = node.children
    kinds = [child.kind == "<" for child in node.children]
    if not cases or kinds != [True, False] * (len(cases) // 2) + [False]:
        raise MeaninglessError(
            f"piecewise takes comparisons and values in turn, and then a last value: {_USAGE}"
        )
    _require_formulas(scope, node)
    found = scope(last)
    for chain, value in reversed(list(zip(cases[::2], cases[1::2]))):
        chosen = scope(value)
        for left, right in reversed(list(pairwise(map(scope.function, chain.children)))):
            chosen = _chosen(scope, left, right, chosen, found)
        found = chosen
    return found


def _chosen(scope: Scope, left: Tree, right: Tree, then: Value, otherwise: Value) -> Value:
    if tensors.shape(then) != tensors.shape(otherwise):
        raise MeaninglessError("the values in piecewise must have one shape")
    if (gap := scope.context.rational(left - right)) is not None:
        return then if gap < 0 else otherwise
    if isinstance(then, list) and isinstance(otherwise, list):
        return [_chosen(scope, left, right, a, b) for a, b in zip(then, otherwise)]
    return Piecewise(left, right, *tensors.flatten([then, otherwise]))


def integral(scope: Scope, node: Node) -> Tree:
    """In the tree, the first variable takes the place of the bound one."""
    _require_formulas(scope, node)
    body, index, *ends = node.children
    bound, variable = Name(index.value), scope.variables[0]

    @cache
    def moved(tree: Tree) -> Tree:
        if isinstance(tree, Integral):
            return Integral(tree.operand, variable, moved(tree.start), moved(tree.end))
        if isinstance(tree, At) and tree.point is bound:
            return tree.operand
        names = set() if tree.children() or tree is bound else names_in(tree)
        if any(name in scope.variables or name.startswith(BOUND) for name in names):
            raise body.error(
                "an integrand may hold no variable but its own; take the other factors outside"
            )
        return Name(variable) if tree is bound else tree.map(moved)

    wanted, scope.wants_values = scope.wants_values, False
    integrand, scope.wants_values = moved(scope.operand(body)), wanted
    start, end = map(scope.function, ends)
    if scope.context.has_unknown(integrand) and not all(
        map(scope.context.is_constant, (start, end))
    ):
        raise MeaninglessError(
            "an integral of the unknown needs constant ends; in an equation, make it a second "
            "unknown v, with v' equal to the integrand and v = 0 at the lower end"
        )
    return Integral(integrand, variable, start, end)
