"""Right inverses of scalar operators on polynomials (Anderson et al., Theorem 2).

An operator is split as B = B_q + R_q, where B_q is its part of lowest order q; this is (3). From a
right inverse S_q of B_q, formula (5) gives one of B: the sum of S_q (-R_q S_q)^j over j. The sum is
finite, because R_q S_q lowers the degree.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import comb, factorial, prod

from flint import fmpq

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.polynomials.coefficients import is_zero, reciprocal
from exactpde.algebra.polynomials.interface import P, apply_row, operator, scaling, unit
from exactpde.algebra.polynomials.mpoly import Tally
from exactpde.solvers.particular.cauchy import Recurrence
from exactpde.solvers.particular.radial import (
    combination_modulo_square,
    radial_inverse,
    require_solution_size,
)


def right_inverse(symbol: P) -> Callable[[P], P]:
    """A map S with symbol(S f) = f: the Neumann series around the lowest-order part."""
    parts = symbol.homogeneous_parts() if symbol.degree() else {0: symbol}
    invert_lowest = _homogeneous_inverse(parts.pop(min(parts)))  # S_q
    if not parts:
        return invert_lowest
    first, *others = parts.values()
    remainder = operator(sum(others, first))  # R_q
    return neumann_series(invert_lowest, remainder)


def combined_inverse(symbol: P, row: Sequence[P], sources: Sequence[P]) -> P:
    """The sum of the operators in a row, each applied to the right inverse of its source."""
    invert = right_inverse(symbol)
    orders = [{sum(m) for m in entry.terms()} for entry in (symbol, *row)]
    if orders == [{2}] + [{1}] * len(row):
        known = combination_modulo_square(symbol, row, sources)
        if known is not None:  # the rest is a multiple of r^2, so one inverse finds it
            return known + invert(apply_row(row, sources) - operator(symbol)(known))
    return apply_row(row, list(map(invert, sources)))


def neumann_series(invert: Callable[[P], P], rest: Callable[[P], P]) -> Callable[[P], P]:
    """Formula (5): a right inverse of B_q + R_q, where `invert` is S_q and `rest` is R_q."""

    def solve(source: P) -> P:
        steps, tally = [invert(source)], Tally()
        while not (source := rest(steps[-1])).is_zero():
            steps.append(invert(source))
            tally.add(steps[-1])
        result = steps.pop()
        while steps:  # the signs alternate; the short terms are summed first
            result = steps.pop() - result
        return result

    return solve


def require_answer_size(source: Expr) -> None:
    """Refuse a source whose solution could not be stored."""
    powers = [int(n) for n in source.num.degrees()[source.tower.first_variable :] if n > 0]
    terms = prod(power // 2 + 1 for power in powers)
    if terms * sum(powers) > 100_000:  # anything below this is plainly small enough
        degree = source.degree()
        require_solution_size(min(terms, comb(degree // 2 + len(powers), len(powers))), degree)


def _homogeneous_inverse(symbol: P) -> Callable[[P], P]:
    """The right inverse S_q of a homogeneous operator, by the paper's formula if it has one."""
    terms = symbol.terms()
    count, degree = len(next(iter(terms))), symbol.degree()
    if degree == 0:
        return scaling(reciprocal(terms[(0,) * count]))
    lead, *others = terms.values()
    if (
        isinstance(lead, fmpq)
        and lead != 1
        and all(isinstance(c, fmpq) and c == lead for c in others)
    ):
        # A multiple of the Laplacian would otherwise scale at every step.
        monic = _homogeneous_inverse(symbol * (1 / lead))
        return lambda source: monic(source * (1 / lead))
    if degree == 1 and (along := _advection_inverse(symbol, count)):
        return along
    if degree == 2 and (radial := radial_inverse(symbol, count)):
        return radial
    if degree > 2 and (repeated := _laplacian_power_inverse(symbol, count)):
        return repeated
    return _leading_term_inverse(symbol)


def _advection_inverse(symbol: P, count: int) -> Callable[[P], P] | None:
    """The right inverse of B = beta.grad by (25) and (27) of section 4, or None if beta.beta = 0.

    With the distance s = beta.r/|beta|^2 along beta, the solution is the sum over k of (-1)^k s^(k
    + 1) B^k f/(k + 1)!. It is summed by Horner's rule in s.
    """
    beta_squared = sum(c * c for c in symbol.terms().values())
    if is_zero(beta_squared):
        return None
    distance, apply = symbol * reciprocal(beta_squared), operator(symbol)

    def solve(source: P) -> P:
        powers = [source]
        while not powers[-1].is_zero():
            powers.append(apply(powers[-1]))
        result = powers.pop()
        for k in reversed(range(len(powers))):
            result = (result + powers[k] * fmpq((-1) ** k, factorial(k + 1))) * distance
        return result

    return solve


def _laplacian_power_inverse(symbol: P, count: int) -> Callable[[P], P] | None:
    """The Poisson inverse applied repeatedly, as in the first approach of section 5.2.

    The result is None unless the operator is a multiple of a power of the Laplacian.
    """
    degree, terms = symbol.degree(), symbol.terms()
    scale = terms.get(unit(count, 0, degree))
    if degree % 2 or scale is None or len(terms) != comb(degree // 2 + count - 1, count - 1):
        return None
    laplacian = power = symbol.from_terms({unit(count, k, 2): 1 for k in range(count)})
    for _ in range(degree // 2 - 1):
        power = power * laplacian
    if not (power * scale - symbol).is_zero():
        return None
    invert = _homogeneous_inverse(laplacian)
    divide: Callable[[P], P] = scaling(reciprocal(scale))

    def solve(source: P) -> P:
        for _ in range(degree // 2):
            source = invert(source)
        return divide(source)

    return solve


def _leading_term_inverse(symbol: P) -> Callable[[P], P]:
    """A right inverse of any homogeneous operator, which the paper does not give.

    If the lexicographically largest term of the symbol has the monomial m, it gives the one
    solution that is a multiple of m.
    """
    leading = max(symbol.terms())
    if not any(leading):
        return _homogeneous_inverse(symbol)
    recurrence = Recurrence(symbol, _leading_term_inverse)
    return lambda source: recurrence.assemble(recurrence.run(recurrence.derivatives(source)))
