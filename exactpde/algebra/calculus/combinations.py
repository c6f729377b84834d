"""Linear relations with constant coefficients between functions."""

from __future__ import annotations

from collections.abc import Sequence

from exactpde.algebra import linear
from exactpde.algebra.field.collecting import collect, monomial, varying_part
from exactpde.algebra.field.expr import Expr, as_exact
from exactpde.algebra.polynomials import mpoly
from exactpde.algebra.polynomials.coefficients import Scalar
from exactpde.algebra.polynomials.interface import Monomial


def vectors(functions: Sequence[Expr]) -> list[dict[Monomial, Scalar]]:
    """Vectors of constants with the same linear relations as the functions."""
    tower = functions[0].tower
    variables = set(tower.of_kind("variable"))
    divisors = [varying_part(tower, function.den, variables) for function in functions]
    common = mpoly.lcm(tower.unit, divisors)
    varying = [generator for generator in tower.generators if generator.varies]
    found: list[dict[Monomial, Scalar]] = []
    for function, divisor in zip(functions, divisors):
        top = tower.reduce(function.num * (common / divisor))
        parts = collect(Expr.quotient(tower, top, function.den / divisor), varying)
        found.append({key: part.scalar() for key, part in parts.items()})
    return found


def weights(target: Expr, functions: Sequence[Expr]) -> dict[int, Expr] | None:
    """The constants that combine the functions to the target. Earlier functions are preferred."""
    *columns, right = vectors([*functions, target])
    if (solved := linear.solve(columns, right).particular) is None:
        return None
    return {k: Expr.number(target.tower, as_exact(c)) for k, c in sorted(solved.items()) if c}


def monomials(function: Expr) -> list[tuple[Expr, Expr]]:
    """Pairs (c, m) with function = sum of c*m, for monomials m over one denominator."""
    tower = function.tower
    varying = [generator for generator in function.generators() if generator.varies]
    divisor = varying_part(tower, function.den, set(function.inputs_of("variable")))
    parts = collect(Expr.quotient(tower, function.num, function.den / divisor), varying)
    return [
        (c, Expr.quotient(tower, monomial(tower, varying, key).num, divisor))
        for key, c in parts.items()
    ]
