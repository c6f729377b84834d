"""Exact expressions as text, by way of their readable trees."""

from __future__ import annotations

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.readable import readable
from exactpde.symbolic import printing
from exactpde.symbolic.printing import shorten


def text(value: Expr) -> str:
    return printing.text(readable(value))


def point_text(value: Expr) -> str:
    """A point as it would stand in an argument: 1.273, and not 1273/1000."""
    return printing.Text().inside(readable(value)).text


def latex(value: Expr) -> str:
    return printing.latex(readable(value))


def brief(value: Expr) -> str:
    """Text short enough for a message."""
    return shorten(text(value))
