"""Antiderivatives by the first variable.

An integrand is split into terms r*h*l: a rational function, a product of exponentials and radicals,
and a product of logarithms. That covers x^n*exp(a*x) and (x - a)^r*log(x - a)^k. Where h is not 1
the antiderivative of r*h is y*h for a rational y, if it is elementary at all.
"""

from __future__ import annotations

from math import prod

from exactpde.algebra import linear
from exactpde.algebra.calculus.domain import Domain
from exactpde.algebra.field import characteristic, exponentials, factoring
from exactpde.algebra.field.collecting import collect, depending, monomial, varying_part
from exactpde.algebra.field.constants import imaginary_unit, is_real, variable
from exactpde.algebra.field.enclose import Evaluator, sign
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.substitution import at
from exactpde.algebra.field.tower import Generator
from exactpde.algebra.forms.text import brief
from exactpde.algebra.polynomials.coefficients import Scalar
from exactpde.errors import UndecidedError


class NoAntiderivativeError(UndecidedError):
    """An integrand is outside the functions that can be integrated here."""


def definite_integral(function: Expr, domain: Domain) -> Expr:
    """The integral of a smooth function. The domain records what that assumes of symbols."""
    start, end, x = domain.start, domain.end, function.tower.variables[0]
    domain.require_smooth([function])
    primitive = antiderivative(function, start)
    domain.require_smooth([primitive])
    return at(primitive, x, end) - at(primitive, x, start)


def antiderivative(function: Expr, inside: Expr) -> Expr:
    """An antiderivative whose logarithms are on their principal branch near the point `inside`."""
    tower = function.tower
    used = depending(function, tower.variables[0])
    factors = [g for g in used if g.kind in ("exp", "radical")]
    logs = [g for g in used if g.kind == "log"]
    rates = [_logarithmic_derivative(Expr.of(tower, g), g) for g in factors]
    # Each term is put together first: a later logarithm may refine the exponentials.
    terms = [
        (monomial(tower, factors, key), total(tower, map(Expr.__mul__, rates, key)), part)
        for key, part in collect(function, factors).items()
    ]
    found = []
    for factor, rate, part in terms:
        multiplier = _over_logarithms(part, rate, logs, inside)
        if multiplier is None:
            raise NoAntiderivativeError(
                f"no antiderivative of {brief(part * factor)} was found in closed form"
            )
        found.append(multiplier * factor)
    return total(tower, found)


def _logarithmic_derivative(value: Expr, generator: Generator) -> Expr:
    if generator.kind == "exp":
        return generator.operand.diff(0)
    power = value**generator.degree
    return power.diff(0) / (power * generator.degree)


def is_rational(value: Expr) -> bool:
    x = value.tower.variables[0]
    return all(generator is x for generator in depending(value, x))


def _over_logarithms(part: Expr, rate: Expr, logs: list[Generator], inside: Expr) -> Expr | None:
    """A solution y of y' + rate*y = part, or None if none is found.

    It integrates by parts, from the highest power of the logarithms down.
    """
    tower, result = part.tower, part * 0
    while part:
        terms = collect(part, logs)
        powers, top = max(terms.items(), key=lambda term: sum(term[0]))
        if any(n < 0 for key in terms for n in key) or not (is_rational(top) and is_rational(rate)):
            return None
        if (solved := rational_part(top, rate)) is None:
            return None
        step, poles = solved[0] * monomial(tower, logs, powers), solved[1]
        if poles:
            rest = total(tower, (numerator / pole for numerator, pole in poles))
            raised = _next_power(rest, logs, powers)
            if raised is None and any(powers):
                return None
            if raised is None:
                return result + step + total(tower, (_logarithms(*p, inside) for p in poles))
            step += raised
        result += step
        if not any(powers):
            break
        part -= step.diff(0) + rate * step
    return result


def _next_power(rest: Expr, logs: list[Generator], powers: tuple[int, ...]) -> Expr | None:
    """The antiderivative of rest*l^k, where rest is a multiple of the derivative of l."""
    for generator, power in zip(logs, powers):
        log = Expr.of(rest.tower, generator)
        if power == sum(powers) and (ratio := rest / log.diff(0)).diff(0).is_zero():
            return ratio * log ** (power + 1) / (power + 1)
    return None


def split_poles(value: Expr) -> tuple[Expr, list[tuple[Expr, int]]]:
    """A rational function's numerator, and its denominator's factors in x with their powers."""
    tower = value.tower
    divisor = varying_part(tower, value.den, {tower.variables[0]})
    top = Expr.quotient(tower, value.num, value.den / divisor)
    if any(generator.degree for generator in tower.used(divisor)):
        # FLINT's factors may be equal or reducible by the relations of these generators.
        bottom = factoring.univariate(Expr(tower, tower.reduce(divisor)))
        x = variable(tower, 0)
        poles = [
            (total(tower, (c * x**k for k, c in enumerate(factor))), times)
            for factor, times in factoring.factor(bottom)
        ]
        return top / bottom[-1], poles
    content, factors = divisor.factor()
    return top / content, [(Expr(tower, factor), int(times)) for factor, times in factors]


def degree_of(polynomial: Expr) -> int:
    return int(polynomial.num.degrees()[-1])


def _coefficients(polynomial: Expr) -> dict[int, Scalar]:
    return {power: part.scalar() for power, part in polynomial.by_power(0).items()}


def rational_part(value: Expr, rate: Expr) -> tuple[Expr, list[tuple[Expr, Expr]]] | None:
    """A rational y with y' + rate*y = value, or None if none is found.

    If the rate is zero, fractions with simple poles may be left over. They are returned with y, as
    pairs of a numerator and a denominator.
    """
    tower = value.tower
    if tower.variables[0] in tower.used(value.den) or rate.diff(0):
        return _by_ansatz(value, rate)
    if rate.is_zero():
        return value.integral(0), []
    inverse = rate.inverse()
    terms = [value * inverse]
    while slope := terms[-1].diff(0):
        terms.append(-slope * inverse)
    return total(tower, terms), []


def _by_ansatz(value: Expr, rate: Expr) -> tuple[Expr, list[tuple[Expr, Expr]]] | None:
    """Find the result of `rational_part` by undetermined coefficients.

    Differentiation raises the order of each pole by one, which fixes the denominator of y. Its
    numerator then solves a linear system.
    """
    tower = value.tower
    x, one = variable(tower, 0), value * 0 + 1
    (top, poles), (rate_top, rate_poles) = split_poles(value), split_poles(rate)
    rate_bottom = prod((pole**times for pole, times in rate_poles), start=one)
    bottom = prod((pole ** (times - 1) for pole, times in poles), start=one)
    simple = prod((pole for pole, _ in poles), start=one)
    others = [prod((q for q, _ in poles if q is not pole), start=one) for pole, _ in poles]
    slope = total(tower, (q.diff(0) * rest * (m - 1) for (q, m), rest in zip(poles, others)))
    count = max(degree_of(top) - degree_of(simple) + 1, degree_of(bottom)) + 1
    growth = rate_top * simple - slope * rate_bottom
    columns = [(x**k).diff(0) * simple * rate_bottom + x**k * growth for k in range(count)]
    starts = [count]
    for (pole, _), rest in zip([] if rate else poles, others):
        columns += [x**k * bottom * rest for k in range(degree_of(pole))]
        starts.append(len(columns))
    right = _coefficients(top * rate_bottom)
    solved = linear.solve([_coefficients(column) for column in columns], right).particular
    if solved is None:
        return None
    first, *numerators = (
        total(tower, (x ** (k - low) * solved[k] for k in range(low, high) if k in solved))
        for low, high in zip([0, *starts], starts)
    )
    for pole, times in poles:
        first *= pole ** (1 - times)
    return first, [(top, pole) for top, (pole, _) in zip(numerators, poles) if top]


def _logarithms(top: Expr, pole: Expr, inside: Expr) -> Expr:
    """The antiderivative of a proper fraction top/pole whose denominator is squarefree."""
    tower, slope = pole.tower, pole.diff(0)
    x = tower.variables[0]
    ratio = top.by_power(0).get(degree_of(slope), top * 0) / slope.by_power(0)[degree_of(slope)]
    if is_real(pole) and top == slope * ratio:
        return ratio * _real_log(pole, inside)
    found = []
    for root, _ in characteristic.roots(factoring.univariate(pole)):
        distance = variable(tower, 0) - root
        if is_real(root):
            log = _real_log(distance, inside)
        else:  # times i or -i, the argument has a positive real part and avoids the branch cut
            log = exponentials.log(distance * imaginary_unit(tower) * _imaginary_sign(root))
        found.append(at(top, x, root) / at(slope, x, root) * log)
    return total(tower, found)


def _real_log(argument: Expr, inside: Expr) -> Expr:
    side = sign(at(argument, argument.tower.variables[0], inside))
    return exponentials.log(argument * (side or 1))


def _imaginary_sign(value: Expr) -> int:
    return -1 if Evaluator(value.tower)(value).imag < 0 else 1
