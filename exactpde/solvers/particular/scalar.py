"""Right inverses of scalar operators on polynomials (Anderson et al., Theorem 2)."""

from __future__ import annotations

from collections.abc import Callable
from math import comb, factorial, prod

from flint import fmpq

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.polynomials.coefficients import is_zero, reciprocal
from exactpde.algebra.polynomials.interface import P, operator, scaling, unit
from exactpde.algebra.polynomials.mpoly import Tally
from exactpde.solvers.particular.cauchy import Recurrence
from exactpde.solvers.particular.radial import radial_inverse, require_solution_size


def right_inverse(symbol: P) -> Callable[[P], P]:
    """A map S with symbol(S f) = f: the Neumann series around the lowest-order part."""
    parts = symbol.homogeneous_parts() if symbol.degree() else {0: symbol}
    invert = _homogeneous_inverse(parts.pop(min(parts)))
    if not parts:
        return invert
    first, *others = parts.values()
    return neumann_series(invert, operator(sum(others, first)))


def neumann_series(invert: Callable[[P], P], rest: Callable[[P], P]) -> Callable[[P], P]:
    """The right inverse of A + R from that of A, where R after the inverse is nilpotent."""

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
    if terms * sum(powers) > 100_000:  # or it is plainly small
        degree = source.degree()
        require_solution_size(min(terms, comb(degree // 2 + len(powers), len(powers))), degree)


def _homogeneous_inverse(symbol: P) -> Callable[[P], P]:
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
    """Formulas (25) and (27), by Horner's rule in beta.r/|beta|^2."""
    square = sum(c * c for c in symbol.terms().values())
    if is_zero(square):
        return None
    distance, apply = symbol * reciprocal(square), operator(symbol)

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
    """The Poisson inverse applied repeatedly, for a multiple of a power of the Laplacian."""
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
    """The solution that the lexicographically largest term's monomial divides."""
    leading = max(symbol.terms())
    if not any(leading):
        return _homogeneous_inverse(symbol)
    recurrence = Recurrence(symbol, _leading_term_inverse)
    return lambda source: recurrence.assemble(recurrence.run(recurrence.derivatives(source)))
