"""The solution of div(A grad u) = f that the squared length r.inverse(A).r divides."""

from __future__ import annotations

from collections.abc import Callable
from math import comb, log10

from flint import fmpq

from exactpde.algebra.linear import Minors, solve_square
from exactpde.algebra.polynomials.coefficients import is_zero, reciprocal
from exactpde.algebra.polynomials.interface import P, operator, pairwise_sum, scaling, unit
from exactpde.algebra.polynomials.mpoly import require_size
from exactpde.solvers.particular.cauchy import Recurrence

_SWEEPS_FROM_DEGREE = 40  # below it, the larger common denominators outweigh the fewer steps


def require_solution_size(terms: int, degree: int) -> None:
    require_size(terms, degree * log10(degree), f"the answer for a source of degree {degree}")


def radial_inverse(symbol: P, count: int) -> Callable[[P], P] | None:
    """None if A is singular."""
    length, terms = _squared_length(symbol, count), symbol.terms()
    if length is None:
        return None
    apply = operator(symbol)
    can_sweep = count > 1 and all(m[0] != 1 and isinstance(c, fmpq) for m, c in terms.items())

    def solve(source: P) -> P:
        if can_sweep and source.degree() >= _SWEEPS_FROM_DEGREE:
            return _by_sweeps(symbol, length, source)
        return _by_horner(apply, length, count, source)

    return solve


def _squared_length(symbol: P, count: int) -> P | None:
    """r.inverse(A).r for the symbol of div(A grad), unless A is singular."""
    origin = (0,) * count
    hessian = [
        [symbol.diff(j).diff(k).terms().get(origin, 0) for k in range(count)] for j in range(count)
    ]
    if count <= 3 and is_zero(Minors(hessian, fmpq(1)).determinant()):
        return None
    result = symbol * 0
    for j in range(count):
        column = solve_square(hessian, [2 * (k == j) for k in range(count)])
        if column is None:
            return None
        row = symbol.from_terms({unit(count, k): entry for k, entry in enumerate(column)})
        result = result + row * symbol.from_terms({unit(count, j): 1})
    return result


def _by_horner(apply: Callable[[P], P], length: P, count: int, source: P) -> P:
    """Formulas (31) and (47) of Anderson et al., by Horner's rule in the squared length."""

    def solve_part(degree: int, part: P) -> P:
        terms: list[tuple[P, int]] = []
        divisor = -1
        while not part.is_zero():
            divisor *= -2 * (len(terms) + 1) * (2 * (degree - len(terms)) + count)
            terms.append((part, divisor))
            part = apply(part)
        if len(terms) > 3:  # the last power of the length has at least this many terms
            require_solution_size(comb(len(terms) + count - 1, count - 1), degree)
        for term, own in reversed(terms):
            part = (part + term * (divisor // own)) * length
        return part * fmpq(1, divisor)

    parts = [solve_part(*entry) for entry in sorted(source.homogeneous_parts().items())]
    return pairwise_sum(parts) if parts else source


def _by_sweeps(symbol: P, length: P, source: P) -> P:
    """The same solution at a cost in proportion to its size, if no term mixes x with the others.

    Take the solution v with zero Cauchy data in x, and its remainder r by the length, which is
    linear in x. Then u = v - r + S(B r), where S is this inverse. The Cauchy data of u need S
    only up to x^2, which is a problem in one variable fewer.
    """
    recurrence = Recurrence(symbol, _dividing_by)
    data, zero = recurrence.derivatives(source), symbol * 0
    parts = length.by_power(0)
    square = _dividing_by(parts[2])(-parts[0])  # x^2, where the length is zero
    remainder, first, count = [zero, zero], recurrence.run(data), recurrence.count
    require_solution_size(comb(len(first) // 2 + count - 2, count - 1), source.degree())
    for k, derivative in reversed(list(enumerate(first))):
        remainder[k % 2] = remainder[k % 2] * (square * fmpq(1, (k + 1) * (k + 2))) + derivative
    linear, apply = recurrence.assemble(remainder), operator(symbol.by_power(0)[0])
    start = (_by_horner(apply, parts[0], count, apply(linear)) - linear).by_power(0)
    return recurrence.assemble(recurrence.run(data, [start.get(k, zero) for k in (0, 1)]))


def _dividing_by(constant: P) -> Callable[[P], P]:
    return scaling(reciprocal(*constant.terms().values()))
