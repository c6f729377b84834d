"""The Taylor series of a solution in one variable, from its Cauchy data where that is zero.

This gives every homogeneous operator the right inverse that Theorem 2 of Anderson et al. assumes.
It is not in that paper.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from math import factorial
from typing import Generic

from flint import fmpq

from exactpde.algebra.polynomials.interface import P, operator, pairwise_sum, unit
from exactpde.algebra.polynomials.mpoly import Tally


class Recurrence(Generic[P]):
    """The recurrence for the derivatives at x = 0, where x is the first variable in a symbol.

    The symbol must be homogeneous. Its highest power of x is multiplied by an operator in the other
    variables, for which `inverse_of` must give a right inverse.
    """

    def __init__(self, symbol: P, inverse_of: Callable[[P], Callable[[P], P]]) -> None:
        leading = max(symbol.terms())
        self.count, self.zero = len(leading), symbol * 0
        self.index = next(k for k, power in enumerate(leading) if power)
        self.order, slices = leading[self.index], symbol.by_power(self.index)
        self.invert = inverse_of(slices.pop(self.order))
        self.lower = {power: operator(part) for power, part in slices.items()}

    def derivatives(self, source: P) -> dict[int, P]:
        """The source's non-zero derivatives by x at x = 0, by order."""
        return {k: part * factorial(k) for k, part in source.by_power(self.index).items()}

    def run(self, source: Mapping[int, P], start: Sequence[P] = ()) -> list[P]:
        """The solution's derivatives at x = 0. `start` holds its Cauchy data, zero by default."""
        found, last = list(start) or [self.zero] * self.order, max(source, default=0)
        tally = Tally()
        while (k := len(found) - self.order) <= last or not all(p.is_zero() for p in found[k:]):
            rest = source.get(k, self.zero)
            known = ((apply, found[k + power]) for power, apply in self.lower.items())
            if parts := [apply(part) for apply, part in known if not part.is_zero()]:
                rest = rest - pairwise_sum(parts)
            found.append(rest if rest.is_zero() else self.invert(rest))
            tally.add(found[-1])
        return found

    def power(self, k: int) -> P:
        """The polynomial x^k/k!."""
        monomial: P = self.zero.from_terms({unit(self.count, self.index, k): fmpq(1, factorial(k))})
        return monomial

    def assemble(self, derivatives: Sequence[P]) -> P:
        """The polynomial that has these derivatives at x = 0."""
        terms = [part * self.power(k) for k, part in enumerate(derivatives) if not part.is_zero()]
        return pairwise_sum(terms or [self.zero])
