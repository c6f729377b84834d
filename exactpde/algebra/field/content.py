"""The factors of a bare polynomial that hold, or do not hold, some of a tower's generators."""

from __future__ import annotations

from functools import reduce

from flint import fmpq, fmpq_mpoly

from exactpde.algebra.field.tower import Generator, Tower
from exactpde.algebra.polynomials import mpoly

_HIGHEST_FACTORED_DEGREE = 40  # in a constant exponential; factoring a higher one takes minutes


def content(tower: Tower, polynomial: fmpq_mpoly, generators: list[Generator]) -> fmpq_mpoly:
    """The largest factor in which none of the generators occurs."""
    parts = [polynomial]
    for slot in map(tower.slot, generators):
        parts = [part for whole in parts for part in mpoly.by_power(whole, slot).values()]
    return reduce(fmpq_mpoly.gcd, parts)


def coarse_factors(
    tower: Tower, polynomial: fmpq_mpoly
) -> tuple[fmpq, list[tuple[fmpq_mpoly, int]]]:
    """Like `factor`, but what has a high degree in constant exponentials stays in one piece."""
    high = [
        g
        for g, degree in zip(tower.slots, polynomial.degrees())
        if g.kind == "exp" and not g.varies and degree > _HIGHEST_FACTORED_DEGREE
    ]
    if not high:
        return mpoly.quick_factors(polynomial)
    lowest = polynomial.term_content()
    rest = content(tower, polynomial / lowest, high) * lowest
    whole = polynomial / rest
    number, factors = mpoly.quick_factors(rest)
    if whole.is_constant():
        return number * whole.coefficient(0), factors
    return number * whole.coefficient(0), [*factors, (whole / whole.coefficient(0), 1)]
