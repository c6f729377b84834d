"""Differential operators as lists of their coefficients, from that of u upwards."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

from exactpde.algebra.field import factoring
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.linear import Minors

Coefficients: TypeAlias = list[Expr]


def wronskian_matrix(functions: list[Expr], rows: int) -> list[list[Expr]]:
    matrix = [functions]
    while len(matrix) < rows:
        matrix.append([function.diff(0) for function in matrix[-1]])
    return matrix


def apply(operator: Coefficients, function: Expr) -> Expr:
    derivatives = wronskian_matrix([function], len(operator))
    return total(function.tower, (c * d for c, (d,) in zip(operator, derivatives) if c))


def _derived(operator: Coefficients) -> Coefficients:
    """D composed with the operator."""
    zero = operator[0] * 0
    return [a.diff(0) + b for a, b in zip([*operator, zero], [zero, *operator])]


def _rewritten(
    operator: Coefficients, step: Callable[[Coefficients], Coefficients]
) -> Coefficients:
    """The operator with something else for D, which `step` composes with its argument."""
    zero = operator[0] * 0
    power, result = [zero + 1], operator[:1]
    for coefficient in operator[1:]:
        power = step(power)
        result = [a + coefficient * b for a, b in zip([*result, zero], power)]
    return result


def gauged(operator: Coefficients, rate: Expr) -> Coefficients:
    """The operator that acts on v as the given one acts on h*v, where h'/h is the rate."""
    if not rate:
        return operator
    return _rewritten(
        operator, lambda power: [a + rate * b for a, b in zip(_derived(power), [*power, rate * 0])]
    )


def in_variable(operator: Coefficients, slope: Expr) -> Coefficients:
    """The monic operator in powers of d/dt, where t' is the slope. It stays a function of x."""
    zero = slope * 0

    def step(power: Coefficients) -> Coefficients:
        return [a.diff(0) + b * slope for a, b in zip([*power, zero], [zero, *power])]

    return factoring.monic(_rewritten(operator, step))


def adjoint(operator: Coefficients) -> Coefficients:
    result = operator[-1:]
    for coefficient in reversed(operator[:-1]):
        result = [-c for c in _derived(result)]
        result[0] += coefficient
    return result


def annihilator(functions: list[Expr]) -> Coefficients:
    """The monic operator of which some independent functions are a fundamental system."""
    size = len(functions)
    minors = Minors(wronskian_matrix(functions, size + 1), functions[0] * 0 + 1)
    rows, columns = tuple(range(size + 1)), tuple(range(size))
    return factoring.monic([minors(rows[:k] + rows[k + 1 :], columns) * (-1) ** k for k in rows])


def divide(operator: Coefficients, right: Coefficients) -> tuple[Coefficients, Coefficients]:
    """Q and R with operator = Q*right + R, for a monic right factor. Zero is the empty list."""
    multiples = [right]
    while len(multiples[-1]) < len(operator):
        multiples.append(_derived(multiples[-1]))
    rest, quotient = list(operator), []
    while len(rest) >= len(right):
        quotient.append(lead := rest[-1])
        rest = [a - lead * b for a, b in zip(rest[:-1], multiples[len(rest) - len(right)])]
    return quotient[::-1], trimmed(rest)


def trimmed(operator: Coefficients) -> Coefficients:
    """Without leading coefficients that are zero."""
    return operator[: max((k + 1 for k, c in enumerate(operator) if c), default=0)]


def common_right_factor(operators: list[Coefficients]) -> Coefficients:
    """The greatest monic one, by Euclid's algorithm."""
    common, *others = sorted(operators, key=len)
    for other in others:
        while rest := divide(other, common := factoring.monic(common))[1]:
            other, common = common, rest
    return factoring.monic(common)
