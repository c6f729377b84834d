"""How solutions can behave at a singular point, for an operator with polynomial coefficients.

A solution whose logarithmic derivative is rational has, at each point, a polar part of that
derivative. Newton's polygon gives the few that are possible, from the steepest term down.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from exactpde.algebra.field import characteristic, factoring
from exactpde.algebra.field.collecting import collect
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.factoring import Univariate
from exactpde.algebra.field.substitution import at
from exactpde.errors import UndecidedError
from exactpde.solvers.ode.scalar.differential import Coefficients, gauged, trimmed


class Behaviour(NamedTuple):
    rate: Expr  # a part of the logarithmic derivative
    degree: Expr  # the power of x that it stands for at infinity


def at_infinity(operator: Coefficients) -> list[Behaviour]:
    """The polynomial parts of the rate, each with the largest degrees that a solution can have."""
    return list(_local(operator, -1))


def at_zeros(operator: Coefficients, factor: Expr) -> list[list[Behaviour]]:
    """For each zero of an irreducible polynomial, the polar parts with the least exponents.

    The zeros of a polynomial past degree 2 are taken together, with exponents that they share.
    """
    tower, x = factor.tower, variable(factor.tower, 0)
    monic = factoring.monic(factoring.univariate(factor))
    if len(monic) > 3:
        exponents = _extremes(_shared_indicial(operator, monic), 1)
        return [[Behaviour(e * factor.diff(0) / factor, e * (len(monic) - 1)) for e in exponents]]
    places = []
    for root, _ in characteristic.roots(monic):
        # This form of 1/(x - root) keeps the root out of denominators, where it would not cancel.
        cofactor = factoring.divide(monic, [-root, monic[-1]])[0]
        reciprocal = _polynomial(cofactor) * factoring.univariate(factor)[-1] / factor
        moved = [at(c, tower.variables[0], x + root) for c in operator]
        places.append(
            [
                Behaviour(total(tower, (c * reciprocal**-k for k, c in _powers(rate + e / x))), e)
                for rate, e in _local(moved, 1)
            ]
        )
    return places


def _polynomial(coefficients: Univariate) -> Expr:
    tower = coefficients[0].tower
    return total(tower, (c * variable(tower, 0) ** k for k, c in enumerate(coefficients)))


def _powers(value: Expr) -> list[tuple[int, Expr]]:
    return [(k, c) for (k,), c in collect(value, value.tower.variables[:1]).items()]


def _local(operator: Coefficients, side: int, bound: int | None = None) -> Iterator[Behaviour]:
    """The irregular parts and the exponents at zero, for side 1, or at infinity, for side -1.

    A term c*x^p of the rate has the slope -side*(p + 1), which must be less than the bound.
    """
    x = variable(operator[0].tower, 0)
    leading = {k: _powers(c)[0 if side == 1 else -1] for k, c in enumerate(operator) if c}
    heights = {k: side * (power - k) for k, (power, _) in leading.items()}

    def edge(slope: int) -> dict[int, Expr]:
        lowest = min(height - slope * k for k, height in heights.items())
        return {k: leading[k][1] for k, height in heights.items() if height - slope * k == lowest}

    yield from (Behaviour(x * 0, e) for e in _extremes(_indicial(edge(0)), side))
    for slope in range(1, bound or max(heights.values()) - min(heights.values()) + 1):
        terms = edge(slope)
        for root in _roots([terms.get(k, x * 0) for k in range(min(terms), max(terms) + 1)], 4):
            step = root * x ** (-side * slope - 1)
            for rate, exponent in _local(gauged(operator, step), side, slope):
                yield Behaviour(step + rate, exponent)


def _indicial(terms: dict[int, Expr]) -> Univariate:
    """The sum of terms[k]*s*(s - 1)*...*(s - k + 1)."""
    zero = next(iter(terms.values())) * 0
    result: Univariate = []
    for k in range(max(terms), -1, -1):
        result = [a - b * k for a, b in zip([terms.get(k, zero), *result], [*result, zero])]
    return result


def _shared_indicial(operator: Coefficients, monic: Univariate) -> Univariate:
    """A polynomial with constant coefficients, whose roots include the shared exponents."""
    slope, heights, leading = _polynomial(monic).diff(0), {}, {}
    for k, coefficient in enumerate(operator):
        if coefficient:
            rest, times = factoring.univariate(coefficient), 0
            while not (step := factoring.divide(rest, monic))[1]:
                rest, times = step[0], times + 1
            heights[k], leading[k] = times - k, _polynomial(rest) * slope**times
    lowest = min(heights.values())
    indicial = _indicial({k: c for k, c in leading.items() if heights[k] == lowest})
    rests = [factoring.divide(factoring.univariate(c), monic)[1] if c else [] for c in indicial]
    top = len(rests[-1]) - 1
    return trimmed([rest[top] if top < len(rest) else slope * 0 for rest in rests])


def _roots(polynomial: Univariate, largest: int) -> list[Expr]:
    """The roots of the factors up to some degree. Others would only swell the tower."""
    found: list[Expr] = []
    for factor, _ in factoring.factor(polynomial) if len(polynomial) > 1 else ():
        if len(factor) <= largest + 1:
            with suppress(UndecidedError):
                found += [root for root, _ in characteristic.roots(factor)]
    return found


def _extremes(indicial: Univariate, side: int) -> list[Expr]:
    """Among roots that differ by whole numbers, the least for side 1 and the largest for -1."""
    roots = _roots(indicial, 2)
    return [e for e in roots if not any(whole_number((e - other) * side) for other in roots)]


def whole_number(value: Expr) -> int | None:
    """The value, if it is one of 0, 1, 2 and so on."""
    number = value.rational()
    return int(number.p) if number is not None and number.q == 1 and number >= 0 else None
