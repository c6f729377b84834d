"""The functions of an answer, from its normal forms, its enclosures or its formulas."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

from exactpde.algebra.field.expr import Expr
from exactpde.certify.read.certified import Certified
from exactpde.checker.core.polynomial import Poly
from exactpde.evaluation.interface import Function
from exactpde.evaluation.normal import NormalFunction, Spread
from exactpde.symbolic.tree import Tree

if TYPE_CHECKING:
    from exactpde.problems.formulas import Setting

__all__ = ["Function", "NormalFunction", "formula_function", "midpoint_function"]


def formula_function(tree: Tree, setting: Setting) -> Function:
    """A tidy tree in the names of a setting. It is never expanded."""
    from exactpde.evaluation.formula import FormulaFunction

    return FormulaFunction(tree, setting)


def midpoint_function(
    certified: Certified, part: str, value: Expr, factor: Expr | int = 1
) -> NormalFunction:
    """A part of an enclosure, whose monomials have this factor. Its intervals are read lazily."""

    def terms() -> list[Spread]:
        return [
            Spread(NormalFunction(certified.reader(Poly.monomial(monomial)) * factor), *rectangle)
            for monomial, rectangle in certified.intervals(part).items()
        ]

    return NormalFunction(value, spread=cache(terms))
