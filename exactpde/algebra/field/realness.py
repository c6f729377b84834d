"""Whether a value is real. A guess may choose a form; only a proof may rewrite a value."""

from __future__ import annotations

from flint import ctx

from exactpde.algebra.field.constants import is_real
from exactpde.algebra.field.enclose import PRECISIONS, Evaluator, sign
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Generator


def has_real_logarithm(argument: Expr) -> bool:
    """The guess for a new logarithm or radical.

    Variables and symbols get their samples later, at places where the argument is positive.
    """
    is_open = any(source.kind != "interval" for source in argument.inputs())
    return is_real(argument) and (is_open or sign(argument) == 1)


def is_real_throughout(value: Expr) -> bool:
    """Whether the value is shown to be real for all inputs. A symbol may be complex."""
    return all(map(_is_real_throughout, value.generators()))


def _is_real_throughout(generator: Generator) -> bool:
    if not generator.real or generator.kind == "symbol":
        return False
    if generator.argument is None or not generator.inputs:
        return all(map(is_real_throughout, generator.coefficients))
    if not is_real_throughout(argument := generator.operand):
        return False
    if generator.kind == "integral":
        return all(map(is_real_throughout, generator.integral))
    # An ODE's interval must keep the argument of a function positive.
    if generator.kind == "exp" or generator.name in ("erf", "Ei") or generator.varies:
        return True
    with ctx.workprec(PRECISIONS[1]):
        return bool(Evaluator.over_intervals(argument.tower)(argument).real > 0)
