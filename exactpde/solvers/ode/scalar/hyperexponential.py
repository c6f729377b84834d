"""Solutions whose logarithmic derivative is rational, by Beke's method.

They include polynomials, rational functions, powers and exponentials. One behaviour is chosen at
each singular point, and what is left of the solution is a polynomial of known degree.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, product

from exactpde.algebra.calculus.span import Span
from exactpde.algebra.field import exponentials
from exactpde.algebra.field.composition import compose
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.mirror import has_real_values, real_parts
from exactpde.algebra.field.substitution import at
from exactpde.algebra.field.tower import Generator
from exactpde.solvers.ode.scalar import exponents
from exactpde.solvers.ode.scalar.differential import Coefficients, apply, gauged, in_variable
from exactpde.solvers.ode.scalar.functions import (
    cleared,
    divisors,
    independent,
    inner_functions,
    null_combinations,
)
from exactpde.solvers.ode.scalar.spans import exp_of_integral, primitive_on

_CHOICES, _LARGEST_DEGREE = 5000, 200


def hyperexponential_solutions(monic: Coefficients, span: Span) -> list[Expr]:
    """Independent solutions, which are real if the operator is.

    The coefficients must be rational in x, or become so with one of their generators as variable.
    """
    found: list[Expr] = []
    is_real = all(map(has_real_values, monic))
    for rate, factor in _in_some_variable(monic):
        rates, factors = real_parts(rate), real_parts(factor)
        if not (is_real and rates and factors):
            found.append(factor * exp_of_integral(rate, span))
            continue
        size, (real, imaginary) = exp_of_integral(rates[0], span), factors
        if rates[1]:
            angle = primitive_on(rates[1], span)
            cosine, sine = exponentials.cos(angle), exponentials.sin(angle)
            real, imaginary = real * cosine - imaginary * sine, real * sine + imaginary * cosine
        found += [size * real, size * imaginary]
        if len(found := independent(found)) == len(monic) - 1:
            break
    return independent(found)


def _in_some_variable(monic: Coefficients) -> Iterator[tuple[Expr, Expr]]:
    """Pairs (r, p) such that p times the exponential of the integral of r is a solution."""
    tower = monic[0].tower
    if not (generators := inner_functions(monic)):
        yield from _rational_case(monic)
    elif len(generators) == 1:
        t = Expr.of(tower, generators[0])
        if changed := _with_x_for(generators[0], in_variable(monic, t.diff(0))):
            for rate, factor in _rational_case(changed):
                yield at(rate, tower.variables[0], t) * t.diff(0), at(factor, tower.variables[0], t)


def _with_x_for(generator: Generator, values: list[Expr]) -> list[Expr] | None:
    """Functions of one generator alone, with x written for it."""
    tower = values[0].tower
    x, name = variable(tower, 0), tower.variables[0]
    images: dict[Generator, Expr | None] = {generator: x, name: None}
    if generator.kind == "radical":
        power = Expr.of(tower, generator) ** generator.degree
        if (slope := power.diff(0)).is_constant():
            images[name] = (x**generator.degree - power) / slope + x
    if inner_functions(values) not in ([], [generator]):
        return None
    if images[name] is None and any(name in value.generators() for value in values):
        return None
    ordered = [images.get(g, Expr.of(tower, g)) for g in tower.slots]
    return [compose(v.num, ordered, tower) / compose(v.den, ordered, tower) for v in values]


def _rational_case(monic: Coefficients) -> Iterator[tuple[Expr, Expr]]:
    tower, operator = monic[0].tower, cleared(monic)
    factors = [f for f, _ in divisors(Expr(tower, tower.unit, operator[-1].num))]
    distant = exponents.at_infinity(operator)
    places = [p for f in factors if distant for p in exponents.at_zeros(operator, f)]
    for far, *near in islice(product(distant, *places), _CHOICES):
        degree = exponents.whole_number(far.degree - total(tower, (b.degree for b in near)))
        if degree is not None and degree <= _LARGEST_DEGREE:
            rate = total(tower, (behaviour.rate for behaviour in (far, *near)))
            rest = cleared(gauged(operator, rate))
            powers = [variable(tower, 0) ** k for k in range(degree + 1)]
            for polynomial in null_combinations(powers, [apply(rest, p) for p in powers]):
                yield rate, polynomial
