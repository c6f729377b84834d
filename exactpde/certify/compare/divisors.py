"""The expressions in the parameters that a certificate takes not to be zero."""

from __future__ import annotations

from flint import ctx

from exactpde.algebra.field.enclose import PRECISIONS, Evaluator
from exactpde.algebra.field.expr import Expr
from exactpde.certify.read.reader import Reader


def parameter_factors(value: Expr) -> list[Expr]:
    """The irreducible factors of the numerator that can vanish for some value of a parameter."""
    factors = [Expr(value.tower, factor) for factor, _ in value.num.factor()[1]]
    return [factor for factor in factors if factor.inputs() and not _is_exponential(factor)]


def _is_exponential(factor: Expr) -> bool:
    return len(factor.num) == 1 and all(g.kind == "exp" for g in factor.generators())


def assumed_nonzero(reader: Reader) -> list[Expr]:
    """The factors of the divisors: assumed not to vanish for symbols, and proved for intervals."""
    ring = reader.ring
    constants = (ring.generators[index] for index in ring.constants)
    divisors = [reader(g.argument) for g in constants if g.kind == "reciprocal" and g.inputs]
    return [factor for divisor in divisors for factor in parameter_factors(divisor)]


def is_never_zero(value: Expr) -> bool:
    """Whether one enclosure on the whole parameter box excludes zero."""
    with ctx.workprec(PRECISIONS[1]):
        ball = Evaluator.over_intervals(value.tower)(value)
    return not value.inputs_of("symbol") and not ball.contains(0)
