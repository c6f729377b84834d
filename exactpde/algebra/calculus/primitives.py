"""Antiderivatives that always exist: closed forms where they are found, and integrals elsewhere."""

from __future__ import annotations

from exactpde.algebra.calculus.integration import NoAntiderivativeError, antiderivative
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.substitution import integral


def primitive(function: Expr, anchor: Expr) -> Expr:
    """An antiderivative by the first variable. Its integrals start at the anchor."""
    try:
        return antiderivative(function, anchor)
    except NoAntiderivativeError:
        return integral(function, anchor, variable(function.tower, 0))
