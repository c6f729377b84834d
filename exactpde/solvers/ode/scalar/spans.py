"""Functions on a span: their signs and zeros, and the forms of them that are real there.

Signs and zeros are judged at the samples of the symbols. That only chooses between forms, as the
checker proves what the chosen one needs.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from math import prod

from flint import acb, ctx

from exactpde.algebra.calculus.improper import from_pole
from exactpde.algebra.calculus.integration import is_rational
from exactpde.algebra.calculus.primitives import primitive
from exactpde.algebra.calculus.span import Span, plain_point
from exactpde.algebra.field import exponentials, factoring, radicals
from exactpde.algebra.field.conjugation import real_scale
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.enclose import Evaluator, real_sign
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.substitution import at, integral
from exactpde.solvers.ode.scalar.functions import (
    divisors,
    in_powers,
    inner_functions,
    is_elementary,
)

_STEPS, _REACH = 97, 20  # of the search for a change of sign, and how far it goes towards infinity
_MARGIN = 2.0**-100  # a root this near to an end is taken to be that end


def inner_point(span: Span) -> Expr:
    """A plain point that is not an end."""
    start, end, anchor = span[:3]
    return plain_point(start, end, anchor * 0) if anchor in (start, end) else anchor


def constant_value(value: Expr, span: Span) -> Expr | None:
    """The value of a function that is constant, though x may not have cancelled from it."""
    if value.is_constant():
        return value
    if value.diff(0):
        return None
    x = value.tower.variables[0]
    try:
        return at(value, x, span.anchor)
    except ZeroDivisionError:
        return at(value, x, Expr.number(value.tower, x.sample))


def made_positive(value: Expr) -> Expr:
    """The function or its negative, whichever has a positive real part at the sample."""
    return -value if real_sign(value) == -1 else value


def has_zero(factor: Expr, span: Span) -> bool:
    """Whether a squarefree function seems to have a zero in the open span."""
    tower = factor.tower
    with ctx.workprec(256):
        low, high = (None if p is None else Evaluator(tower)(p).real for p in span[:2])
        if is_rational(factor):
            return any(
                root.imag.contains(0)
                and (low is None or root.real > low + _MARGIN)
                and (high is None or root.real < high - _MARGIN)
                for root in radicals.approximate_roots(factoring.univariate(factor))
            )
        middle = Evaluator(tower)(span.anchor).real
        low = middle - _REACH if low is None else low
        high = middle + _REACH if high is None else high
        points = (acb(low + (high - low) * (2 * k + 1) / (2 * _STEPS)) for k in range(_STEPS))
        factor *= real_scale(factor)
        values = [Evaluator(tower, {tower.variables[0]: point})(factor) for point in points]
        return any(not (a * b.conjugate()).real > 0 for a, b in pairwise(values))


def singular_factors(value: Expr) -> Iterator[Expr]:
    """The functions at whose zeros the value, as it is written, is not smooth."""
    yield from (factor for factor, _ in divisors(value))
    for generator in inner_functions([value]):
        yield from singular_factors(operand := generator.operand)
        if generator.kind == "integral":
            yield from singular_factors(generator.integral[0])
        elif generator.kind in ("log", "radical") or generator.name in ("Ei", "bessely", "besselk"):
            yield from (f for f, _ in divisors(Expr(value.tower, value.tower.unit, operand.num)))


def vanishes_at(factor: Expr, point: Expr) -> bool:
    """Whether a function is zero at a point, or has no value there."""
    try:
        return not at(factor, factor.tower.variables[0], point)
    except ZeroDivisionError:
        return True


def is_singular_at(values: list[Expr], point: Expr) -> bool:
    return any(vanishes_at(f, point) for value in values for f in singular_factors(value))


def singular_ends(values: list[Expr], span: Span) -> list[Expr]:
    return [end for end in span[:2] if end is not None and is_singular_at(values, end)]


def primitive_on(function: Expr, span: Span) -> Expr:
    """An antiderivative, whose integrals start at the anchor unless the function is singular."""
    regular = (p for p in (span.anchor, inner_point(span)) if not is_singular_at([function], p))
    sample = Expr.number(function.tower, function.tower.variables[0].sample)
    start = next(regular, sample)
    found = primitive(function, start)
    if span.keeps_integrals and any(g.kind != "exp" for g in inner_functions([found])):
        found = integral(function, start, variable(function.tower, 0))
    for pole in span.poles if not is_elementary(found) else ():
        if is_singular_at([function], pole) and (own := from_pole(function, pole)) is not None:
            return own
    return found


def exp_of_integral(rate: Expr, span: Span) -> Expr:
    """A solution of h' = rate*h. Each part n*f'/f of the rate gives a power of f."""
    one = rate * 0 + 1
    groups: list[tuple[Expr, list[Expr]]] = []
    for factor, times in divisors(rate):
        if times == 1 and (exponent := _residue(rate, factor)):
            if not (group := next((fs for n, fs in groups if n == exponent), [])):
                groups.append((exponent, group))
            group.append(factor)
    result = one
    for exponent, factors in groups:
        # Factors such as exp(i*x) - 1 and exp(i*x) + 1 are real only together.
        base = prod(factors, start=one)
        base = made_positive(base * real_scale(base))
        rate -= exponent * base.diff(0) / base
        result *= exponentials.power(base, exponent)
    return result * exponentials.exp(primitive_on(rate, span)) if rate else result


def _residue(rate: Expr, factor: Expr) -> Expr | None:
    """The constant n for which rate - n*f'/f has no pole at the zeros of f, if one is seen.

    For a quadratic f it is the n that leaves only an arctangent, or its hyperbolic kin.
    """
    tower, slope = rate.tower, factor.diff(0)
    scale, parts = rate.den.factor()
    cofactor = tower.unit * scale
    for part, times in parts:
        cofactor *= 1 if tower.reduce(part) == factor.num else part**times
    newest = next(generator for generator in factor.generators() if generator.varies)
    modulus = factoring.monic(in_powers(factor, newest))
    top, bottom = (
        factoring.divide(in_powers(Expr(tower, tower.reduce(part)), newest), modulus)[1]
        for part in (rate.num * slope.den, slope.num * cofactor)
    )
    if not top or not bottom:
        return None
    if is_rational(rate) and len(modulus) == 3:
        # The mean of the residues (a + b*x)/(c + d*x) at the two zeros of x^2 + p*x + q.
        (a, b, *_), (c, d, *_), (q, p, _) = [*top, rate * 0], [*bottom, rate * 0], modulus
        return (a * c - (a * d + b * c) * p / 2 + b * d * q) / (c * c - c * d * p + d * d * q)
    found = top[-1] / bottom[-1]
    return found if found.is_constant() and top == [c * found for c in bottom] else None
