"""Variation of constants, in forms that have no needless poles."""

from __future__ import annotations

from exactpde.algebra.calculus.primitives import primitive
from exactpde.algebra.calculus.span import Span
from exactpde.algebra.field.composition import compose
from exactpde.algebra.field.constants import pi, variable
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.special import special
from exactpde.algebra.linear import Minors
from exactpde.solvers.ode.scalar.differential import Coefficients, wronskian_matrix
from exactpde.solvers.ode.scalar.ends import is_integrable_at
from exactpde.solvers.ode.scalar.functions import (
    divisors,
    inner_functions,
    is_rational,
    nested_generators,
    preimage,
)
from exactpde.solvers.ode.scalar.spans import has_zero, primitive_on, singular_factors, vanishes_at


def vary_constants(monic: Coefficients, basis: list[Expr], source: Expr, span: Span) -> Expr:
    """A solution with this source. At a singular end, integrals that converge start there."""
    ends = [
        end
        for end in span[:2]
        if end is not None and any(vanishes_at(f, end) for c in monic for f in singular_factors(c))
    ]
    parts = []
    for function, weight in zip(basis, weights(basis)):
        found = integrate(integrand := weight * source, span)
        if any(g.kind == "integral" and g.varies for g in nested_generators(found)):
            start = next((end for end in ends if is_integrable_at(integrand, end)), None)
            found = found if start is None else primitive(integrand, start)
        parts.append(function * found)
    return total(source.tower, parts)


def wronskian(basis: list[Expr]) -> Expr:
    minors = Minors(wronskian_matrix(basis, len(basis)), basis[0] * 0 + 1)
    return _without_bessel_products(minors.determinant())


def weights(basis: list[Expr]) -> list[Expr]:
    """The derivatives of the varied constants, for a monic operator and the source 1."""
    indices = tuple(range(len(basis)))
    minors = Minors(wronskian_matrix(basis, len(basis)), basis[0] * 0 + 1)
    scale = wronskian(basis).inverse()
    cofactors = (minors(indices[:-1], indices[:k] + indices[k + 1 :]) for k in indices)
    return [
        _without_bessel_products(cofactor) * scale * (-1) ** (indices[-1] - k)
        for k, cofactor in enumerate(cofactors)
    ]


def _without_bessel_products(value: Expr) -> Expr:
    """The value by J1*Y0 - J0*Y1 = 2/(pi*z) and I0*K1 + I1*K0 = 1/z, where these shorten it."""
    tower = value.tower
    for generator in inner_functions([value]):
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
    """An antiderivative, with the double poles in the closed span integrated by parts.

    Reduction of order makes such poles, without residues, at the zeros of the known solution. They
    then cancel against that solution, which they could not do from inside an integral.
    """
    found = function * 0
    for factor, times in divisors(function):
        if times == 2 and is_rational(factor) and _meets(factor, span):
            step = -function * factor * _inverse_modulo(factor.diff(0), factor)
            rest = function - step.diff(0)
            if all(other != factor for other, _ in divisors(rest)):
                found, function = found + step, rest
    return found + primitive_on(function, span) if function else found


def _meets(factor: Expr, span: Span) -> bool:
    ends = (end for end in span[:2] if end is not None)
    return has_zero(factor, span) or any(vanishes_at(factor, end) for end in ends)


def _inverse_modulo(value: Expr, modulus: Expr) -> Expr:
    """The polynomial s for which the modulus divides s*value - 1, or zero if there is none."""
    zero = value * 0
    powers = [variable(value.tower, 0) ** k for k in range(modulus.degree())]
    images = [p * factor for factor in (value, modulus) for p in powers]
    return preimage([*powers, *[zero] * len(powers)], images, zero + 1) or zero
