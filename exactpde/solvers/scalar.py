"""Right inverses of scalar operators on polynomials (Anderson et al., Theorem 2)."""

from __future__ import annotations

from collections.abc import Callable
from math import comb, factorial, log10, prod

from flint import fmpq

from exactpde.algebra.expr import Expr
from exactpde.algebra.linear import Minors, solve_square
from exactpde.algebra.mpoly import require_size
from exactpde.algebra.polynomial import P, Scalar, is_zero, operator, reciprocal, unit


def right_inverse(symbol: P) -> Callable[[P], P]:
    """A map S with symbol(S f) = f: the Neumann series around the lowest-order part."""
    parts = symbol.homogeneous_parts()
    invert = _homogeneous_inverse(parts.pop(min(parts)))
    if not parts:
        return invert
    first, *others = parts.values()
    return neumann_series(invert, operator(sum(others, first)))


def neumann_series(invert: Callable[[P], P], rest: Callable[[P], P]) -> Callable[[P], P]:
    """The right inverse of A + R from that of A, where R after the inverse is nilpotent."""

    def solve(source: P) -> P:
        result = step = invert(source)
        while not (source := -rest(step)).is_zero():
            step = invert(source)
            result = result + step
        return result

    return solve


def require_answer_size(source: Expr) -> None:
    """Refuse a source whose solution could not be stored."""
    count, degree = len(source.tower.variables), source.degree()
    if degree > 20:
        halves = [int(power) // 2 for power in source.num.degrees()[-count:] if power > 0]
        terms = min(prod(half + 1 for half in halves), comb(degree // 2 + len(halves), len(halves)))
        _require_size(terms, degree)


def _require_size(terms: int, degree: int) -> None:
    require_size(terms, degree * log10(degree), f"the answer for a source of degree {degree}")


def _homogeneous_inverse(symbol: P) -> Callable[[P], P]:
    terms = symbol.terms()
    count, degree = len(next(iter(terms))), symbol.degree()
    if degree == 0:
        inverse = reciprocal(terms[(0,) * count])
        return lambda source: _scaled(source, inverse)
    if degree == 1 and (along := _advection_inverse(symbol, count)):
        return along
    if degree == 2 and (radial := _radial_inverse(symbol, count)):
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


def _radial_inverse(symbol: P, count: int) -> Callable[[P], P] | None:
    """Formulas (31) and (47), by Horner's rule in the squared length."""
    length, apply = _squared_length(symbol, count), operator(symbol)
    if length is None:
        return None

    def solve_part(degree: int, part: P) -> P:
        terms: list[tuple[P, int]] = []
        divisor = -1
        while not part.is_zero():
            divisor *= -2 * (len(terms) + 1) * (2 * (degree - len(terms)) + count)
            terms.append((part, divisor))
            part = apply(part)
        if len(terms) > 3:  # the last power of the length has at least this many terms
            _require_size(comb(len(terms) + count - 1, count - 1), degree)
        for term, own in reversed(terms):
            part = (part + term * (divisor // own)) * length
        return part * fmpq(1, divisor)

    def solve(source: P) -> P:
        parts = [solve_part(*entry) for entry in sorted(source.homogeneous_parts().items())]
        return _pairwise_sum(parts) if parts else source

    return solve


def _scaled(polynomial: P, factor: Scalar) -> P:
    product: P = polynomial * factor
    return product


def _pairwise_sum(parts: list[P]) -> P:
    middle = len(parts) // 2
    return _pairwise_sum(parts[:middle]) + _pairwise_sum(parts[middle:]) if middle else parts[0]


def _laplacian_power_inverse(symbol: P, count: int) -> Callable[[P], P] | None:
    """The Poisson inverse applied repeatedly, for a multiple of a power of the Laplacian."""
    degree, terms = symbol.degree(), symbol.terms()
    scale: Scalar = terms.get(unit(count, 0, degree))
    if degree % 2 or scale is None or len(terms) != comb(degree // 2 + count - 1, count - 1):
        return None
    laplacian = power = symbol.from_terms({unit(count, k, 2): 1 for k in range(count)})
    for _ in range(degree // 2 - 1):
        power = power * laplacian
    if not (power * scale - symbol).is_zero():
        return None
    invert = _homogeneous_inverse(laplacian)
    inverse: Scalar = reciprocal(scale)

    def solve(source: P) -> P:
        for _ in range(degree // 2):
            source = invert(source)
        return _scaled(source, inverse)

    return solve


def _leading_term_inverse(symbol: P) -> Callable[[P], P]:
    """Integrate by the lexicographically largest term; the others only lower the order."""
    terms = dict(symbol.terms())
    orders = max(terms)
    inverse = reciprocal(terms.pop(orders))

    def integrate(source: P) -> P:
        for index, order in enumerate(orders):
            for _ in range(order):
                source = source.integral(index)
        return _scaled(source, inverse)

    return neumann_series(integrate, operator(symbol.from_terms(terms)))
