"""Forms of a function that do better in doubles than its expanded one."""

from __future__ import annotations

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.readable import readable
from exactpde.symbolic.tree import Product, Tree

UNIT = 2.0**-51  # the usual error of a sum in doubles, as a share of the sum of its terms' sizes
TOLERANCE = 1e-6  # a larger error, as a share of the results, must not pass in silence
_MOST_TERMS, _HIGHEST_DEGREE = 50_000, 400  # up to here FLINT finds repeated factors quickly


def with_repeated_factors(value: Expr) -> Tree | None:
    """Powers of sums such as (1 - x)^10 stay whole, as they cancel once they are expanded."""
    tower, top = value.tower, value.num
    if not (3 < len(top) <= _MOST_TERMS and top.total_degree() <= _HIGHEST_DEGREE):
        return None
    powers = [
        (factor, int(n))
        for factor, n in top.factor_squarefree()[1]
        if n > 1
        and len(factor) > 1
        and all(g.kind in ("variable", "symbol", "pi") for g in tower.used(factor))
    ]
    if sum(n - 1 for _, n in powers) < 3:  # too few digits are at stake
        return None
    for factor, n in powers:
        top = top / factor**n
    rest = readable(Expr.quotient(tower, top, value.den))
    return Product((rest, *(readable(Expr(tower, factor)) ** n for factor, n in powers)))
