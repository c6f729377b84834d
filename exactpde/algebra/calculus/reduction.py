"""Integration by undetermined coefficients, for rational functions times a few monomials.

The derivative of exp(-x^2), sqrt(1 + x^2) or a product of Bessel functions is a sum of such
monomials again. So an integrand is matched against derivatives first, then against those of erf,
Ei and the inverse sines, and last against the simplest terms, which stay under the integral sign.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import prod

from flint import fmpq

from exactpde.algebra.calculus.combinations import weights
from exactpde.algebra.calculus.integration import degree_of, is_rational, split_poles
from exactpde.algebra.field import exponentials
from exactpde.algebra.field.collecting import collect, monomial
from exactpde.algebra.field.constants import is_real, variable
from exactpde.algebra.field.enclose import real_sign, sign
from exactpde.algebra.field.expr import Expr, plain_value, total
from exactpde.algebra.field.radicals import sqrt
from exactpde.algebra.field.special import special
from exactpde.algebra.field.substitution import at
from exactpde.algebra.polynomials import mpoly

_MOST_MONOMIALS, _MOST_COLUMNS = 9, 400


def reduced(function: Expr, inside: fmpq) -> Expr:
    """A function whose derivative differs from the given one by as little as is found."""
    tower, x = function.tower, variable(function.tower, 0)
    if (products := _closure(function)) is None:
        return x * 0
    rationals = [c for c, _ in _parts(function) or []]
    common = mpoly.lcm(tower.unit, (c.den for c in rationals))
    poles = split_poles(Expr(tower, tower.unit, common))[1]
    excess = max(map(_degree, rationals))
    bottom = prod((pole ** (times - 1) for pole, times in poles), start=x**0)
    count = max(excess + 3, 2) + degree_of(bottom)
    if len(products) * (count + sum(degree_of(q) * n for q, n in poles)) > _MOST_COLUMNS:
        return x * 0
    tried = [x**k / bottom * product for k in range(count) for product in products]
    slopes = [candidate.diff(0) for candidate in tried]
    if (found := weights(function, slopes)) is None:
        further = list(_new_functions(products, [pole for pole, _ in poles], inside))
        tried += further
        slopes += [candidate.diff(0) for candidate in further]
        fractions = [x**k for k in range(excess + 3)] + [
            x**k / pole**n
            for n in range(1, max((times for _, times in poles), default=0) + 1)
            for pole, times in poles
            for k in range(degree_of(pole) * (n <= times))
        ]
        found = weights(function, slopes + [r * product for r in fractions for product in products])
    return total(tower, (tried[k] * c for k, c in (found or {}).items() if k < len(tried)))


def _parts(function: Expr) -> list[tuple[Expr, Expr]] | None:
    """Pairs of a rational function and a monomial in the other functions, if it has that form."""
    tower = function.tower
    others = [g for g in function.generators() if g.varies and g.kind != "variable"]
    parts = [(c, monomial(tower, others, key)) for key, c in collect(function, others).items()]
    return parts if all(is_rational(c) for c, _ in parts) else None


def _closure(function: Expr) -> list[Expr] | None:
    """The monomials of a function and of all its derivatives, if they are few."""
    found: list[Expr] = []
    pending = [function]
    while pending:
        if (parts := _parts(pending.pop())) is None:
            return None
        for _, product in parts:
            if product not in found:
                found.append(product)
                pending.append(product.diff(0))
        if len(found) > _MOST_MONOMIALS:
            return None
    # Lower orders of Bessel functions come first, and so are the ones that stay.
    return sorted(found, key=lambda product: [sum(g.orders) for g in product.generators()].count(1))


def _degree(rational: Expr) -> int:
    return int(rational.num.degrees()[-1] - rational.den.degrees()[-1])


def _new_functions(products: list[Expr], poles: list[Expr], inside: fmpq) -> Iterator[Expr]:
    """Functions outside the integrand's field that its antiderivative may hold."""
    for product in products:
        tower, generators = product.tower, product.generators()
        if all(g.kind == "exp" and g.real for g in generators) and generators:
            ((exponent, _, _),) = exponentials.split(product)
            if is_rational(exponent):
                yield from _error_function(exponent)
                yield from _exponential_integrals(exponent, poles)
        elif len(generators) == 1 and generators[0].degree == 2:
            yield from _inverse_sine(
                generators[0].operand, plain_value(tower, generators[0]), inside
            )


def _quadratic(value: Expr) -> tuple[Expr, Expr] | None:
    """(a, y) for a real polynomial a*y^2 + constant, where y is x plus a constant."""
    if not (value.is_polynomial() and is_real(value) and degree_of(value) == 2):
        return None
    lead = value.diff(0, 2) / 2
    return lead, value.diff(0) / (lead * 2)


def _error_function(exponent: Expr) -> Iterator[Expr]:
    if (square := _quadratic(exponent)) and sign(square[0]) == -1:
        yield special("erf", sqrt(-square[0]) * square[1])


def _exponential_integrals(exponent: Expr, poles: list[Expr]) -> Iterator[Expr]:
    """Ei(c*(x - b)^n), whose argument has no zero but at a singular point of the integrand."""
    x = exponent.tower.variables[0]
    own = [pole for pole, _ in split_poles(exponent)[1]]
    for pole in own or poles:
        if degree_of(pole) == 1 and is_real(pole):
            root = variable(exponent.tower, 0) - pole / pole.diff(0)
            argument = exponent if own else exponent - at(exponent, x, root)
            if (argument.diff(0) * pole / argument).is_constant():
                yield special("Ei", argument)


def _inverse_sine(radicand: Expr, root: Expr, inside: fmpq) -> Iterator[Expr]:
    """The antiderivative of 1/sqrt(radicand) for a quadratic, up to a factor."""
    if not (square := _quadratic(radicand)):
        return
    lead, shifted = square
    if not (height := radicand - lead * shifted**2):
        return
    if sign(lead) == 1:
        argument = shifted * sqrt(lead) + root
        if side := real_sign(argument, {root.tower.variables[0]: inside}):
            yield exponentials.log(argument * side)
    elif sign(height) == 1:
        yield special("asin", shifted * sqrt(-lead / height))
