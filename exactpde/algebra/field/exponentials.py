"""Exponentials and logarithms, written over as few generators as the tower can find.

An exponent is split into its monomials, and each has one generator, made finer when a smaller
multiple turns up. So exp(a + b) = exp(a)*exp(b) and exp(1) = exp(1/2)^2 hold by construction.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq

from exactpde.algebra.field import radicals
from exactpde.algebra.field.collecting import collect, monomial
from exactpde.algebra.field.constants import imaginary_unit, is_real, pi, real_and_imaginary
from exactpde.algebra.field.enclose import require_nonzero, sign
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.realness import has_real_logarithm
from exactpde.algebra.field.tower import Generator

# Exponentials whose ratio needs a higher power stay unrelated; gcds would choke on the degree.
_LARGEST_POWER = 5000
_LARGEST_UNITY_DEGREE = 24


class Piece(NamedTuple):
    """A factor exp(multiple*base) of an exponential, where exp(base) is known."""

    base: Expr
    multiple: fmpq
    value: Expr
    is_turn: bool = False  # the base is 2*pi*i


def _monomials(argument: Expr) -> Iterator[tuple[fmpq, Expr]]:
    tower = argument.tower
    whole, rest = divmod(argument.num, argument.den)
    found = [
        (coefficient, Expr.quotient(tower, tower.context.from_dict({exponents: 1}), den))
        for part, den in ((tower.reduce(whole), tower.unit), (tower.reduce(rest), argument.den))
        for exponents, coefficient in zip(part.monoms(), part.coeffs())
    ]
    return iter(found)


def pieces(argument: Expr) -> list[Piece]:
    """The factors of exp(argument). They are final once the tower has stopped growing."""
    tower, found = argument.tower, []
    for rate, term in _monomials(argument):
        generators = term.generators()
        if (
            {g.kind for g in generators} == {"i", "pi"}
            and term == imaginary_unit(tower) * pi(tower)
            and radicals.unity_degree(rate / 2) <= _LARGEST_UNITY_DEGREE
        ):
            value = radicals.root_of_unity(tower, rate / 2)
            found.append(Piece(term * 2, rate / 2, value, is_turn=True))
        elif (only := radicals.sole_generator(term)) and only.kind == "log" and rate.q < 100:
            found.append(Piece(term, rate, radicals.rational_power(only.operand, rate)))
        else:
            generator, power = _generator_for(rate, term)
            value = monomial(tower, [generator], (power,))
            found.append(Piece(generator.operand, fmpq(power), value))
    return found


def _generator_for(rate: fmpq, term: Expr) -> tuple[Generator, int]:
    tower = term.tower
    exponents = term.num.monomial(0)
    # The first that fits is taken, and fits ever after, so one exponent always gives one result.
    for known in (generator for generator in tower.generators if generator.kind == "exp"):
        operand = known.operand
        if operand.num.monomial(0) == exponents and operand.den == term.den:
            ratio = rate / operand.num.coefficient(0)
            if max(abs(ratio.p), ratio.q * known.reach) <= _LARGEST_POWER:
                if ratio.q > 1:
                    tower.refine(known, int(ratio.q))
                known.reach = max(known.reach, abs(int(ratio.p)))
                return known, int(ratio.p)
    operand = term * abs(rate)
    generator = Generator("exp", argument=operand, inputs=operand.inputs(), real=is_real(operand))
    return tower.adjoin(generator), 1 if rate > 0 else -1


def exp(argument: Expr) -> Expr:
    result = Expr.number(argument.tower, 1)
    for piece in pieces(argument):
        result *= piece.value
    return result


def log(argument: Expr) -> Expr:
    """The principal logarithm."""
    tower = argument.tower
    if argument.is_zero():
        raise ZeroDivisionError("the logarithm of zero")
    if argument.inputs():
        return _log_generator(argument)
    side = sign(argument)
    if side is None:
        parts = real_and_imaginary(argument)
        if parts and parts[0].is_zero() and (side := sign(parts[1])):
            return log(parts[1] * side) + imaginary_unit(tower) * pi(tower) * fmpq(side, 2)
        return _log_generator(argument)
    result = imaginary_unit(tower) * pi(tower) if side < 0 else argument * 0
    for part, times in radicals.positive_factors(argument * side):
        generator = radicals.sole_generator(part)
        if generator and generator.kind == "exp" and generator.real:
            result += generator.operand * times
        elif generator and generator.kind == "radical" and generator.scale is None:
            result += log(generator.operand) * fmpq(times, generator.degree)
        else:
            result += _log_generator(part) * times
    return result


def _log_generator(argument: Expr) -> Expr:
    tower = argument.tower
    for known in tower.generators:
        if known.kind == "log" and known.operand == argument:
            return Expr.of(tower, known)
    for known in tower.generators:
        if known.kind == "log" and known.varies and (ratio := radicals.stretch(known, argument)):
            return Expr.of(tower, known) + log(Expr.number(tower, ratio))
    require_nonzero(argument)
    inputs, real = argument.inputs(), has_real_logarithm(argument)
    generator = Generator("log", argument=argument, inputs=inputs, real=real)
    return Expr.of(tower, tower.adjoin(generator))


def power(base: Expr, exponent: Expr) -> Expr:
    """The principal value of base^exponent."""
    if (number := exponent.rational()) is not None:
        return radicals.rational_power(base, number)
    return exp(exponent * log(base))


def cosh(argument: Expr) -> Expr:
    return (exp(argument) + exp(-argument)) / 2


def sinh(argument: Expr) -> Expr:
    return (exp(argument) - exp(-argument)) / 2


def cos(argument: Expr) -> Expr:
    return cosh(argument * imaginary_unit(argument.tower))


def sin(argument: Expr) -> Expr:
    unit = imaginary_unit(argument.tower)
    return -unit * sinh(argument * unit)


def split(function: Expr) -> list[tuple[Expr, Expr, Expr]]:
    """Triples (a, exp(a), c) with function = sum of c*exp(a), where a holds all that varies."""
    tower = function.tower
    waves = [g for g in function.generators() if g.kind == "exp" and g.varies]
    if not waves:
        return [(function * 0, function * 0 + 1, function)] if function else []
    operands = [generator.operand for generator in waves]
    return [
        (total(tower, map(Expr.__mul__, operands, key)), monomial(tower, waves, key), part)
        for key, part in collect(function, waves).items()
    ]


def is_exponential_polynomial(function: Expr) -> bool:
    """Whether the function is a sum of polynomials times exponentials of linear forms."""
    return all(
        factor.is_polynomial() and exponent.is_polynomial() and exponent.degree() <= 1
        for exponent, _, factor in split(function)
    )
