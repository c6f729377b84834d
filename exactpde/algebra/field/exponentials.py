"""Exponentials, logarithms and powers, written over as few generators as the tower can find.

An exponent is split into its monomials, so exp(a + b) = exp(a)*exp(b) holds by construction.
`exponents` relates the multiples of each monomial, so that exp(1) = exp(1/2)^2 holds too.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq

from exactpde.algebra.field import radicals
from exactpde.algebra.field.collecting import collect, monomial
from exactpde.algebra.field.constants import imaginary_unit, pi, real_and_imaginary
from exactpde.algebra.field.enclose import require_nonzero, sign
from exactpde.algebra.field.exponents import exp_of_multiple, exp_of_unsplit, unsplit_parts
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.realness import has_real_logarithm
from exactpde.algebra.field.tower import Generator

_LARGEST_UNITY_DEGREE = 24  # of the field that exp(2*pi*i/n) may add
# The index of a root that is taken as algebraic at first, and at most.
_LARGEST_PLAIN_ROOT, _MOST_ROOT = 6, 100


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
    for part in unsplit_parts(argument):
        found += _pieces_of(exp_of_unsplit(part))
        argument -= part
    for rate, term in _monomials(argument):
        generators = term.generators()
        if (
            {g.kind for g in generators} == {"i", "pi"}
            and term == imaginary_unit(tower) * pi(tower)
            and radicals.unity_degree(rate / 2) <= _LARGEST_UNITY_DEGREE
        ):
            value = radicals.root_of_unity(tower, rate / 2)
            found.append(Piece(term * 2, rate / 2, value, is_turn=True))
        elif (only := radicals.sole_generator(term)) and only.kind == "log":
            found += _power_pieces(term, only.operand, rate)
        else:
            found += _pieces_of(exp_of_multiple(rate, term))
    return found


def _pieces_of(product: Expr) -> list[Piece]:
    """Those of a product of powers of exponential generators."""
    tower, generators = product.tower, product.generators()
    (powers,) = collect(product, generators)
    return [
        Piece(g.operand, fmpq(n), monomial(tower, [g], (n,))) for g, n in zip(generators, powers)
    ]


def _power_pieces(logarithm: Expr, base: Expr, exponent: fmpq) -> list[Piece]:
    if exponent.q < _MOST_ROOT and not _is_measured(base, exponent):
        return [Piece(logarithm, exponent, radicals.rational_power(base, exponent))]
    whole = fmpq(round(exponent))
    rest = _pieces_of(exp_of_multiple(exponent - whole, logarithm))
    return [Piece(logarithm, whole, base ** int(whole.p)), *rest] if whole else rest


def _is_measured(base: Expr, exponent: fmpq) -> bool:
    """Whether a power such as x^2.06 is better an exponential than a root of degree 50."""
    is_costly = exponent.q > _LARGEST_PLAIN_ROOT and not exponent.q.is_probable_prime()
    return bool(is_costly and base and base.tower.effort.skips())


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
    if (number := exponent.rational()) is not None and number.q == 1:
        return base ** int(number.p)
    # A parameter may be zero, where it has a root and no logarithm.
    is_parameter = base.is_constant() and bool(base.inputs())
    if number is not None and (is_parameter or not _is_measured(base, number)):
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
        return [(Expr.number(tower, 0), Expr.number(tower, 1), function)] if function else []
    operands = [generator.operand for generator in waves]
    return [
        (total(tower, map(Expr.__mul__, operands, key)), monomial(tower, waves, key), part)
        for key, part in collect(function, waves).items()
    ]


def is_exponential_polynomial(function: Expr) -> bool:
    """Whether the function is a sum of polynomials times exponentials of linear forms."""
    return function.is_polynomial() or all(
        factor.is_polynomial() and exponent.is_polynomial() and exponent.degree() <= 1
        for exponent, _, factor in split(function)
    )
