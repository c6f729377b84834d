"""The functions that operators are made of, read from text."""

from __future__ import annotations

from collections.abc import Mapping

from exactpde.algebra.calculus.primitives import between
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.expansion import SpecialExpansion
from exactpde.algebra.forms.readable import readable
from exactpde.errors import InputError
from exactpde.evaluation.function import Function, NormalFunction
from exactpde.evaluation.reading import tower_of
from exactpde.language.evaluate import Scope
from exactpde.language.formulas.context import FormulaContext
from exactpde.language.parser import Parser, Vocabulary
from exactpde.language.refusals import BeyondFormulasError
from exactpde.language.single import read_expression
from exactpde.language.tokens import Source
from exactpde.language.values import written
from exactpde.symbolic.functions import is_elementary
from exactpde.symbolic.tree import Call, Integral, Tree, walk

_LABEL = "a function"
_NO_INTERVALS = "an operator takes exact numbers and symbols; intervals are for `solve`"


class _Integrating(SpecialExpansion):
    def integral(self, integrand: Expr, start: Expr, end: Expr) -> Expr:
        if end.is_constant() and not start.is_constant():
            return -self.integral(integrand, end, start)
        positive: list[Expr] = []
        found = between(integrand, start, end, positive)
        if positive:
            raise InputError(f"{_LABEL}: an integral exists only for some values of its symbols")
        return found


def read_function(value: object, tower: Tower, known: Mapping[str, Expr]) -> Expr:
    """A function of x and of the known names."""
    if (tree := _special_tree(value, tower, known)) is not None:
        return _expanded(tree, tower)
    return _exact(read_expression(value, tower, _LABEL, known))


def exact_function(function: Function) -> Expr:
    """The function of an `Expression`."""
    if isinstance(function, NormalFunction) or not _is_special(function.tree):
        return _exact(function.expanded())
    return _exact(_expanded(function.tree, tower_of(function.setting)))


def _expanded(tree: Tree, tower: Tower) -> Expr:
    try:
        return _Integrating(tower)(tree)
    except ZeroDivisionError as error:
        raise InputError(f"{_LABEL} cannot be evaluated: {error}") from None


def _exact(value: Expr) -> Expr:
    if value.inputs_of("interval"):
        raise InputError(_NO_INTERVALS)
    return value


def _is_special(tree: Tree) -> bool:
    """Whether it needs more than powers, exponentials and real logarithms."""
    return not is_elementary(tree) or any(
        isinstance(node, Integral) or (isinstance(node, Call) and node.function in ("asin", "acos"))
        for node in walk([tree])
    )


def _special_tree(value: object, tower: Tower, known: Mapping[str, Expr]) -> Tree | None:
    if not isinstance(text := written(value, _LABEL, ["x"]), str):
        return None
    context = FormulaContext(["x"])
    context.symbols.update({g.name: g.sample for g in tower.of_kind("symbol")})
    parser = Parser(Source(_LABEL, text), Vocabulary(("x",), (), {"x", *known}))
    scope = Scope(context, {name: readable(function) for name, function in known.items()})
    try:
        tree = scope.function(parser.whole_expression())
    except BeyondFormulasError:
        return None
    if context.intervals:
        raise InputError(_NO_INTERVALS)
    return tree if _is_special(tree) else None
