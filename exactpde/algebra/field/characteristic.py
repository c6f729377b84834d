"""All roots of a polynomial, written with real generators and i wherever the polynomial is real."""

from __future__ import annotations

from functools import reduce
from math import gcd, prod

from flint import fmpq, fmpq_poly

from exactpde.algebra.field import factoring, radicals
from exactpde.algebra.field.constants import imaginary_unit, is_real
from exactpde.algebra.field.enclose import Evaluator, sign
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.factoring import Univariate
from exactpde.algebra.field.tower import Tower
from exactpde.errors import UndecidedError

# Every number in an answer has up to this many terms. A general quartic needs 48.
_LARGEST_FIELD = 96
_LARGEST_BINOMIAL = 8  # the radicals of a higher one are no plainer than its named roots


def roots(polynomial: Univariate) -> list[tuple[Expr, int]]:
    """The distinct roots with their multiplicities."""
    found: list[tuple[Expr, int]] = []
    for factor, multiplicity in factoring.factor(polynomial):
        found += [(root, multiplicity) for root in _simple_roots(factor)]
        _require_small_field([root for root, _ in found])
    return found


def roots_of_irreducible(monic: Univariate) -> list[Expr]:
    """The roots of a polynomial that is irreducible over its own coefficients."""
    # A square root finds its own relations in the tower, which is far quicker than factoring.
    return _simple_roots(monic) if len(monic) <= 3 else _all(monic)


def rescaled(monic: Univariate) -> tuple[Expr, Expr, fmpq_poly] | None:
    """(a, b, q) such that the roots are a + b*r for the roots r of a rational q, if there are any.

    That is so for a chain of equal springs k and masses m, where b is the square root of k/m.
    """
    degree = len(monic) - 1
    for centre in (monic[0] * 0, -monic[-2] / degree):
        # The coefficient of s^(degree - n) must be a rational multiple of b^n.
        terms = {n: c for n, c in enumerate(reversed(factoring.shifted(monic, centre))) if n and c}
        if not terms:
            return None
        index, power = reduce(_common_power, terms.items())
        power /= power.num.coefficient(0) * (sign(power / power.num.coefficient(0)) or 1)
        ratios = {n: (c / power ** (n // index)).rational() for n, c in terms.items()}
        if None not in ratios.values():
            rational = [ratios.get(n) or 0 for n in range(degree, 0, -1)]
            return centre, _any_root(power, index), fmpq_poly([*rational, 1])
    return None


def _common_power(first: tuple[int, Expr], second: tuple[int, Expr]) -> tuple[int, Expr]:
    """From (m, b^m) and (n, b^n), the same for their greatest common divisor, as Euclid would."""
    (m, top), (n, bottom) = second, first
    while m % n:
        (m, top), (n, bottom) = (n, bottom), (m % n, top / bottom ** (m // n))
    return n, bottom


def radical_degree(polynomial: fmpq_poly) -> int | None:
    """The degree of the real field in which `roots` writes those of an irreducible polynomial.

    It is None unless they have plain real and imaginary parts: radicals, or those of a cubic with
    one real root.
    """
    scratch = Tower()
    monic = factoring.monic([Expr.number(scratch, c) for c in polynomial.coeffs()])
    degree = len(monic) - 1
    depressed = factoring.shifted(monic, -monic[-2] / degree)
    if degree == 3:
        q, p = depressed[:2]
        return 6 if sign(p**3 * 4 + q * q * 27) == 1 else None
    if degree == 4:
        r, q, p = depressed[:3]
        if len(factoring.rational_factors([-q * q, p * p - r * 4, p * 2, monic[-1]])) == 1:
            return None
    elif degree > _LARGEST_BINOMIAL or any(depressed[1:-1]):
        return None
    try:
        field = factoring.field_of(_simple_roots(monic))
    except UndecidedError:
        return None
    has_roots = any(generator.kind == "root" for generator in field)
    return None if has_roots else prod(g.degree for g in field if g.kind != "i")


def _require_small_field(values: list[Expr]) -> None:
    if (degree := prod(g.degree or 1 for g in factoring.field_of(values))) > _LARGEST_FIELD:
        raise UndecidedError(
            f"the characteristic roots need a number field of degree {degree} or more, and "
            f"{_LARGEST_FIELD} is the most that is supported; simpler coefficients would help"
        )


def _all(polynomial: Univariate) -> list[Expr]:
    return [root for root, _ in roots(polynomial)]


def _simple_roots(monic: Univariate) -> list[Expr]:
    """The roots of a squarefree polynomial, which is irreducible as far as is known."""
    degree = len(monic) - 1
    centre = -monic[-2] / degree
    if degree == 1:
        return [centre]
    depressed = factoring.shifted(monic, centre)
    stride = gcd(*(k for k, coefficient in enumerate(depressed) if coefficient))
    real = all(map(is_real, monic))
    if stride == degree:
        found = _binomial(-depressed[0], degree)
    elif degree == 4 and real:
        found = _real_quartic(depressed[2], depressed[1], depressed[0])
    elif stride > 1:
        found = [root for power in _all(depressed[::stride]) for root in _binomial(power, stride)]
    elif degree <= 4:
        first = _some_root(monic, real)
        return [first, *_all(factoring.divide(monic, [-first, monic[-1]])[0])]
    elif monic == monic[::-1] and degree % 2 == 0:
        return _palindromic(monic)
    else:
        raise UndecidedError(
            f"the characteristic polynomial has an irreducible factor of degree {degree}; "
            "past degree 4 only binomials, polynomials in a power and palindromes are supported"
        )
    return [centre + root for root in found]


def _some_root(monic: Univariate, real: bool) -> Expr:
    """The root furthest to the right, among the real ones if the polynomial is real."""
    if any(coefficient.inputs_of("symbol") for coefficient in monic):
        raise UndecidedError(
            f"the characteristic polynomial has an irreducible factor of degree {len(monic) - 1} "
            "with symbols in it; give numbers for them, or write it as a product of factors"
        )
    balls = [z for z in radicals.approximate_roots(monic) if not real or z.imag.contains(0)]
    guess = max(balls, key=lambda z: z.real.mid())
    if any(list(known.coefficients) == monic for known in monic[0].tower.algebraic):
        return radicals.root_near(monic, guess, finds_relations=False)
    return radicals.nearest_root([monic], guess)


def _any_root(value: Expr, index: int) -> Expr:
    """Some index-th root, with whole powers taken out: that of k^2 is k, whatever its sign."""
    tower = value.tower
    outside, content = Expr.number(tower, 1), fmpq(1)
    if not value.inputs():
        return radicals.rational_power(value, fmpq(1, index))
    inside = outside
    for polynomial, direction in ((value.num, 1), (value.den, -1)):
        constant, factors = polynomial.factor()
        content *= constant**direction
        for part, times in factors:
            factor = Expr(tower, tower.reduce(part))
            if sign(factor) == -1:
                factor, content = -factor, content * (-1) ** times
            outside *= factor ** (direction * (times // index))
            inside *= factor ** (direction * (times % index))
    for prime, times in radicals.prime_powers(content):
        outside *= fmpq(prime) ** (times // index)
        content /= fmpq(prime) ** (times - times % index)
    return outside * radicals.rational_power(inside * content, fmpq(1, index))


def _binomial(value: Expr, index: int) -> list[Expr]:
    """The roots of s^index = value."""
    negative = is_real(value) and sign(value) == -1
    if not is_real(value) and value.inputs_of("interval"):  # keep the box clear of the branch cut
        negative = Evaluator(value.tower)(value).real < 0
    size = _any_root(-value if negative else value, index)
    if index == 2:
        size *= imaginary_unit(value.tower) if negative else 1
        return [size, -size]
    if radicals.unity_degree(fmpq(1, index)) > _LARGEST_FIELD // 6:
        raise UndecidedError(f"the roots of unity of order {index} need too large a number field")
    turns = (fmpq(2 * k + negative, 2 * index) for k in range(index))
    return [size * radicals.root_of_unity(value.tower, turn) for turn in turns]


def _quadratic(linear: Expr, constant: Expr) -> list[Expr]:
    return [root - linear / 2 for root in _binomial(linear * linear / 4 - constant, 2)]


def _real_quartic(p: Expr, q: Expr, r: Expr) -> list[Expr]:
    """The roots of s^4 + p s^2 + q s + r, from two real quadratic factors."""
    if q.is_zero() and sign(p * p - r * 4) != -1:
        return [root for square in _quadratic(p, r) for root in _binomial(square, 2)]
    if q.is_zero():
        square = _any_root(r, 2) * 2 - p
    else:
        square = _positive_root([-q * q, p * p - r * 4, p * 2, p * 0 + 1])
    slope = _binomial(square, 2)[0]
    middle, offset = (p + square) / 2, q / (slope * 2) if q else q
    return _quadratic(slope, middle - offset) + _quadratic(-slope, middle + offset)


def _positive_root(resolvent: Univariate) -> Expr:
    """A resolvent is negative at 0, and so is one of its factors."""
    factors = sorted((factor for factor, _ in factoring.factor(resolvent)), key=len)
    factor = next((f for f in factors if sign(f[0]) == -1), factors[0])
    if len(factor) == 4:
        return _some_root(factor, real=True)
    found = _simple_roots(factor)
    return next((root for root in found if sign(root) == 1), found[0])


def _palindromic(monic: Univariate) -> list[Expr]:
    """Such a polynomial is one of half the degree in w = s + 1/s."""
    half, one = len(monic) // 2, monic[-1]
    zero = one * 0
    reduced = [monic[half], *[zero] * half]
    before, current = [one * 2], [zero, one]  # s^k + 1/s^k in powers of w
    for coefficient in monic[half + 1 :]:
        for k, entry in enumerate(current):
            reduced[k] += coefficient * entry
        before, current = current, [a - b for a, b in zip([zero, *current], [*before, zero, zero])]
    return [root for w in _all(reduced) for root in _quadratic(-w, one)]
