"""Variation of constants, in forms that have no needless poles."""

from __future__ import annotations

from math import prod

from exactpde.algebra.calculus.integration import is_rational
from exactpde.algebra.calculus.primitives import primitive
from exactpde.algebra.calculus.span import Span
from exactpde.algebra.field import factoring
from exactpde.algebra.field.composition import compose
from exactpde.algebra.field.constants import pi
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.mirror import has_real_values, real_parts
from exactpde.algebra.field.special import special
from exactpde.algebra.field.tower import Generator
from exactpde.algebra.linear import Minors
from exactpde.solvers.ode.scalar.differential import wronskian_matrix
from exactpde.solvers.ode.scalar.functions import (
    divisors,
    has_integral,
    in_powers,
    preimage,
)
from exactpde.solvers.ode.scalar.spans import is_singular_at, primitive_on


def vary_constants(basis: list[Expr], source: Expr, span: Span, ends: list[Expr]) -> Expr:
    """A solution of the monic equation. Integrals start at one of the ends, if they are smooth."""
    parts = []
    for function, weight in zip(basis, weights(basis)):
        found = integrate(integrand := weight * source, span)
        if has_integral(found):
            start = next((end for end in ends if not is_singular_at([integrand], end)), None)
            found = found if start is None else primitive(integrand, start)
        parts.append(function * found)
    return total(source.tower, parts)


def wronskian(basis: list[Expr]) -> Expr:
    minors = Minors(wronskian_matrix(basis, len(basis)), basis[0] * 0 + 1)
    return without_bessel_products(minors.determinant())


def weights(basis: list[Expr]) -> list[Expr]:
    """The derivatives of the varied constants, for a monic operator and the source 1."""
    indices = tuple(range(len(basis)))
    minors = Minors(wronskian_matrix(basis, len(basis)), basis[0] * 0 + 1)
    scale = wronskian(basis).inverse()
    cofactors = (minors(indices[:-1], indices[:k] + indices[k + 1 :]) for k in indices)
    return [
        without_bessel_products(cofactor) * scale * (-1) ** (indices[-1] - k)
        for k, cofactor in enumerate(cofactors)
    ]


def without_bessel_products(value: Expr) -> Expr:
    """The value by J1*Y0 - J0*Y1 = 2/(pi*z) and I0*K1 + I1*K0 = 1/z, where these shorten it."""
    tower = value.tower
    for generator in value.generators():
        if generator.orders != (1,) or generator.name not in ("bessely", "besselk"):
            continue
        z, is_modified = generator.operand, generator.name == "besselk"
        first, zeroth = (special("besseli" if is_modified else "besselj", n, z) for n in (1, 0))
        product = first * special(generator.name, 0, z)
        image = (1 / z - product if is_modified else product - 2 / (pi(tower) * z)) / zeroth
        images = [image if g is generator else Expr.of(tower, g) for g in tower.slots]
        shorter = compose(value.num, images, tower) / compose(value.den, images, tower)
        if not any(g.orders for g in tower.used(shorter.den)):
            value = shorter
    return value


def integrate(function: Expr, span: Span) -> Expr:
    """An antiderivative. If it has no closed form, double poles are first integrated by parts.

    Reduction of order makes such poles, without residues, at the zeros of the known solution. They
    then cancel against that solution, which they could not do from inside an integral.
    """
    if not has_integral(whole := primitive_on(function, span)):
        return whole
    found = function * 0
    for kind in (True, False):
        poles = [f for f, times in divisors(function) if times == 2 and is_rational(f) == kind]
        # At a singular point of the equation there may be a residue, and then the pole must stay.
        poles = [pole for pole in poles if _pole_part(function, pole)]
        if poles and (part := _pole_part(function, prod(poles[1:], start=poles[0]))):
            found, function = found + part, function - part.diff(0)
    return found + primitive_on(function, span) if found else whole


def _pole_part(function: Expr, pole: Expr) -> Expr | None:
    """A function whose derivative has the double poles of this one at the zeros of `pole`.

    It is -function*pole*s, for any s that is 1/pole' at those zeros.
    """
    found = -function * pole * _reciprocal_slope(pole, divisors(function))
    if has_real_values(function):
        found = (real_parts(found) or [found])[0]
    left = divisors(function - found.diff(0))
    return None if any(_divides(factor, pole) for factor, _ in left) else found


def _divides(factor: Expr, polynomial: Expr) -> bool:
    newest = _varying(factor)[0]
    divisor = factoring.monic(in_powers(factor, newest))
    return not factoring.divide(in_powers(polynomial, newest), divisor)[1]


def _varying(value: Expr) -> list[Generator]:
    return [generator for generator in value.generators() if generator.varies]


def _reciprocal_slope(pole: Expr, poles: list[tuple[Expr, int]]) -> Expr:
    """A function that is 1/pole' at the zeros of `pole`.

    If `pole` is a polynomial in x or in one exponential, then so is the result, and it has the
    other poles as factors, so that they do not grow.
    """
    tower, zero, (generator, *more) = pole.tower, pole * 0, _varying(pole)
    if more or generator.kind not in ("variable", "exp"):
        return pole.diff(0).inverse()
    others = prod(
        (f**times for f, times in poles if _varying(f) == [generator] and not _divides(f, pole)),
        start=zero + 1,
    )
    slope = pole.diff(0) * others
    if _varying(slope) not in ([], [generator]):
        return pole.diff(0).inverse()
    own, multiples = (
        [Expr.of(tower, generator) ** k for k in range(len(in_powers(value, generator)) - 1)]
        for value in (pole, slope)
    )
    images = [*(p * slope for p in own), *(p * pole for p in multiples)]
    return others * (preimage([*own, *[zero] * len(multiples)], images, zero + 1) or zero)
