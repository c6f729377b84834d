"""The anisotropic Poisson equation B u = div(A grad u) = f (Anderson et al., 5.1 and 5.6).

With the squared length r^2 = x.inverse(A).x of (44), and f homogeneous of degree n, the solution
is given by (47) and (31):

    u = sum of c_k r^(2k + 2) B^k f,    c_0 = 1/gamma(0, n),    c_k = -c_(k - 1)/gamma(k, n - 2k).

So u is a multiple of r^2.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import comb, log10

from flint import fmpq

from exactpde.algebra.linear import Minors, solve_square
from exactpde.algebra.polynomials.coefficients import is_zero, reciprocal
from exactpde.algebra.polynomials.interface import P, operator, pairwise_sum, scaling, unit
from exactpde.algebra.polynomials.mpoly import require_size
from exactpde.solvers.particular.cauchy import Recurrence

# Below this degree, the larger common denominators of `_by_sweeps` outweigh its fewer steps.
_SWEEPS_FROM_DEGREE = 40


def require_solution_size(terms: int, degree: int) -> None:
    """Refuse a solution with this many terms, whose coefficients grow like degree factorial."""
    require_size(terms, degree * log10(degree), f"the answer for a source of degree {degree}")


def gamma(k: int, n: int, dimension: int) -> int:
    """The gamma of formula (29), where the paper writes l for k.

    For h homogeneous of degree n, B(r^(2k + 2) h) = gamma r^(2k) h + r^(2k + 2) B h.
    """
    return 2 * (k + 1) * (2 * k + 2 * n + dimension)


def radial_inverse(symbol: P, count: int) -> Callable[[P], P] | None:
    """The right inverse (47) of div(A grad) in `count` variables, or None if A is singular."""
    r_squared, terms = _squared_length(symbol, count), symbol.terms()
    if r_squared is None:
        return None
    apply = operator(symbol)
    can_sweep = count > 1 and all(m[0] != 1 and isinstance(c, fmpq) for m, c in terms.items())

    def solve(source: P) -> P:
        if can_sweep and source.degree() >= _SWEEPS_FROM_DEGREE:
            return _by_sweeps(symbol, r_squared, source)
        return _by_horner(apply, r_squared, count, source)

    return solve


def combination_modulo_square(symbol: P, row: Sequence[P], sources: Sequence[P]) -> P | None:
    """The sum of L_j S f_j modulo r^2, for first derivatives L_j, or None if A is singular.

    Only the first term c_0 r^2 f of the inverse S f is left, and it gives c_0 L(r^2) f.
    """
    count = len(next(iter(symbol.terms())))
    if (r_squared := _squared_length(symbol, count)) is None:
        return None
    whole = pairwise_sum([f * operator(entry)(r_squared) for entry, f in zip(row, sources)])
    parts = whole.homogeneous_parts().items()
    return pairwise_sum([part * fmpq(1, gamma(0, n - 1, count)) for n, part in parts] or [whole])


def _squared_length(symbol: P, count: int) -> P | None:
    """The r^2 of (44) for the symbol of div(A grad), or None if A is singular."""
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


def _by_horner(apply: Callable[[P], P], r_squared: P, count: int, source: P) -> P:
    """Sum (47) by Horner's rule in r^2, over the common denominator 1/c_m of its last term."""

    def solve_part(n: int, f: P) -> P:
        terms: list[tuple[P, int]] = []  # B^k f and 1/c_k, for k = 0, ..., m
        denominator = -1
        while not f.is_zero():
            k = len(terms)
            denominator *= -gamma(k, n - 2 * k, count)
            terms.append((f, denominator))
            f = apply(f)
        if len(terms) > 3:  # the highest power of r^2 has at least this many terms
            require_solution_size(comb(len(terms) + count - 1, count - 1), n)
        u = f  # which is zero by now
        for iterate, inverse_c in reversed(terms):
            u = (u + iterate * (denominator // inverse_c)) * r_squared
        return u * fmpq(1, denominator)

    parts = [solve_part(*entry) for entry in sorted(source.homogeneous_parts().items())]
    return pairwise_sum(parts) if parts else source


def _by_sweeps(symbol: P, r_squared: P, source: P) -> P:
    """The same solution, at a cost in proportion to its size. This is not in the paper.

    No term of B may mix the first variable x with the others. Take the solution v with zero Cauchy
    data in x, and its remainder w modulo r^2, which is linear in x. Then u = v - w + S(B w), where
    S is this inverse. The Cauchy data of u need S only modulo x^2, which is a problem in one
    variable fewer.
    """
    recurrence = Recurrence(symbol, _dividing_by)
    data, zero = recurrence.derivatives(source), symbol * 0
    parts = r_squared.by_power(0)
    square = _dividing_by(parts[2])(-parts[0])  # what x^2 equals modulo r^2
    remainder, first, count = [zero, zero], recurrence.run(data), recurrence.count
    require_solution_size(comb(len(first) // 2 + count - 2, count - 1), source.degree())
    for k, derivative in reversed(list(enumerate(first))):
        remainder[k % 2] = remainder[k % 2] * (square * fmpq(1, (k + 1) * (k + 2))) + derivative
    linear, apply = recurrence.assemble(remainder), operator(symbol.by_power(0)[0])
    start = (_by_horner(apply, parts[0], count, apply(linear)) - linear).by_power(0)
    return recurrence.assemble(recurrence.run(data, [start.get(k, zero) for k in (0, 1)]))


def _dividing_by(constant: P) -> Callable[[P], P]:
    return scaling(reciprocal(*constant.terms().values()))
