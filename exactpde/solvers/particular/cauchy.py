"""Solving for one power of a variable after another, from Cauchy data at zero."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from math import factorial
from typing import Generic

from flint import fmpq

from exactpde.algebra.polynomials.interface import P, operator, pairwise_sum, unit
from exactpde.algebra.polynomials.mpoly import Tally


class Recurrence(Generic[P]):
    """For a homogeneous symbol, in the first variable that it has.

    `inverse_of` gives a right inverse of what multiplies the highest derivative by that variable.
    """

    def __init__(self, symbol: P, inverse_of: Callable[[P], Callable[[P], P]]) -> None:
        leading = max(symbol.terms())
        self.count, self.zero = len(leading), symbol * 0
        self.index = next(k for k, power in enumerate(leading) if power)
        self.order, slices = leading[self.index], symbol.by_power(self.index)
        self.invert = inverse_of(slices.pop(self.order))
        self.lower = {power: operator(part) for power, part in slices.items()}

    def derivatives(self, source: P) -> dict[int, P]:
        """Those at zero that do not vanish, by order."""
        return {k: part * factorial(k) for k, part in source.by_power(self.index).items()}

    def run(self, source: Mapping[int, P], start: Sequence[P] = ()) -> list[P]:
        """The solution's derivatives at zero, from the source's and from the first of its own."""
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
        """The variable to the power k, over k factorial."""
        monomial: P = self.zero.from_terms({unit(self.count, self.index, k): fmpq(1, factorial(k))})
        return monomial

    def assemble(self, derivatives: Sequence[P]) -> P:
        terms = [part * self.power(k) for k, part in enumerate(derivatives) if not part.is_zero()]
        return pairwise_sum(terms or [self.zero])
