"""Forms of a function that do better in doubles than its expanded one."""

from __future__ import annotations

from collections.abc import Mapping

from flint import fmpq

from exactpde.algebra.field.expr import Expr
from exactpde.evaluation.folding import Folded, Monomial, add_term

UNIT = 2.0**-51  # the usual error of a sum in doubles, as a share of the sum of its terms' sizes
TOLERANCE = 1e-6  # a larger error, as a share of the results, must not pass in silence
_MOST_TERMS, _HIGHEST_DEGREE = 50_000, 400  # up to here FLINT finds repeated factors quickly


def repeated_factors(value: Expr) -> tuple[Expr, list[tuple[Expr, int]]]:
    """The rest, and the powers of sums such as (1 - x)^10, which cancel once they are expanded."""
    tower, top = value.tower, value.num
    if not (3 < len(top) <= _MOST_TERMS and top.total_degree() <= _HIGHEST_DEGREE):
        return value, []
    powers = [
        (factor, int(n))
        for factor, n in top.factor_squarefree()[1]
        if n > 1
        and len(factor) > 1
        and all(g.kind in ("variable", "symbol", "pi") for g in tower.used(factor))
    ]
    if sum(n - 1 for _, n in powers) < 3:  # too few digits are at stake
        return value, []
    for factor, n in powers:
        top = top / factor**n
    return Expr.quotient(tower, top, value.den), [(Expr(tower, f), n) for f, n in powers]


def combination(*parts: tuple[fmpq | int, Folded]) -> Folded:
    """A sum of multiples, without the terms that cancel exactly."""
    found: Folded = {}
    for weight, part in parts:
        for monomial, c in part.items():
            add_term(found, monomial, c * weight)
    return {monomial: c for monomial, c in found.items() if not c == 0}  # noqa: SIM201


def split_growth(monomial: Monomial, exponents: Mapping[int, Folded]) -> tuple[Monomial, Folded]:
    """A monomial without the exponentials among its atoms, and the logarithm of their product."""
    rest = tuple(factor for factor in monomial if factor[0] not in exponents)
    return rest, combination(*((n, exponents[k]) for k, n in monomial if k in exponents))
