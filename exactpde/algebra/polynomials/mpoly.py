"""Operations on bare FLINT polynomials that python-flint lacks, and bounds on their size."""

from collections.abc import Iterable
from math import comb, gcd, log10, prod

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from exactpde.errors import require_within

# Up to _SMALL terms a polynomial is factored in full, and above _LARGE only by multiplicity.
_SMALL, _LARGE = 12, 300


def is_constant(polynomial: fmpq_mpoly) -> bool:
    """Like python-flint's method, which reads every term to find the total degree."""
    return len(polynomial) < 2 and polynomial.is_constant()


def by_power(polynomial: fmpq_mpoly, slot: int) -> dict[int, fmpq_mpoly]:
    """The non-zero coefficients of the powers of one generator."""
    generator = polynomial.context().gen(slot)
    found: dict[int, fmpq_mpoly] = {}
    pending = [(polynomial, 0)]
    while pending:
        part, offset = pending.pop()
        degree = int(part.degrees()[slot])
        if degree == 0:
            found[offset] = part
        elif degree > 0:
            half = (degree + 1) // 2
            high, low = divmod(part, generator**half)
            pending += [(high, offset + half), (low, offset)]
    return found


def by_monomial(polynomial: fmpq_mpoly, first: int) -> dict[tuple[int, ...], fmpq_mpoly]:
    """The coefficients of the monomials in the generators from `first` on, as they first occur."""
    parts: dict[tuple[int, ...], fmpq_mpoly] = {(): polynomial} if polynomial else {}
    for slot in range(first, polynomial.context().nvars()):
        parts = {(*m, e): c for m, part in parts.items() for e, c in by_power(part, slot).items()}
    return {m: parts[m] for m in sorted(parts, key=lambda m: (parts[m].monomial(0), m))[::-1]}


def by_degree(polynomial: fmpq_mpoly, count: int) -> dict[int, fmpq_mpoly]:
    """The homogeneous parts in the last `count` generators."""
    if len(polynomial) == 1 and count:
        return {int(sum(polynomial.monomial(0)[-count:])): polynomial}
    context = polynomial.context()
    if len(polynomial) <= _SMALL:
        groups: dict[int, dict[tuple[int, ...], fmpq]] = {}
        for m, c in zip(polynomial.monoms(), polynomial.coeffs()):
            groups.setdefault(int(sum(m[len(m) - count :])), {})[m] = c
        return {degree: context.from_dict(groups[degree]) for degree in sorted(groups)}
    # A generator that counts the degree lets FLINT do the sorting.
    graded = fmpq_mpoly_ctx.get(("degree", *context.names()), "lex")
    marker, *images = graded.gens()
    first = len(images) - count
    images[first:] = [marker * image for image in images[first:]]
    parts = by_power(polynomial.compose(*images, ctx=graded), 0)
    return {degree: part.project_to_context(context) for degree, part in parts.items()}


def lcm(unit: fmpq_mpoly, polynomials: Iterable[fmpq_mpoly]) -> fmpq_mpoly:
    """The least common multiple, which is `unit` if there are no polynomials."""
    common = unit
    for polynomial in polynomials:
        if not polynomial.is_one():
            common *= polynomial / common.gcd(polynomial)
    return common


def quick_factors(polynomial: fmpq_mpoly) -> tuple[fmpq, list[tuple[fmpq_mpoly, int]]]:
    """Like `factor`, but with coarser factors where a full factorisation could take hours.

    A polynomial in which a occurs only as a^2, say, is factored as one in a^2. A large one gets
    only its squarefree decomposition.
    """
    if len(polynomial) <= _SMALL:
        return polynomial.factor()
    lowest = polynomial.term_content()
    rest = polynomial / lowest
    strides = [gcd(*map(int, powers)) or 1 for powers in zip(*rest.monoms())]
    rest = rest.deflate(strides)
    content, parts = rest.factor() if len(rest) <= _LARGE else rest.factor_squarefree()
    found = lowest.factor()[1]
    for part, times in parts:
        whole = part.inflate(strides)
        unit, pieces = whole.factor() if len(whole) <= _SMALL else (fmpq(1), [(whole, 1)])
        content *= unit**times
        found += [(piece, power * times) for piece, power in pieces]
    return content, found


def split_by(factor: fmpq_mpoly, others: Iterable[fmpq_mpoly]) -> list[fmpq_mpoly]:
    """Factors of a squarefree polynomial, found from its gcd with each of the others.

    Only a polynomial that is too large for `quick_factors` to factor is split.
    """
    pieces = [factor]
    for other in others if len(factor) > _LARGE else ():
        pairs = ((common := piece.gcd(other), piece / common) for piece in pieces)
        pieces = [part for pair in pairs for part in pair if not part.is_constant()]
    return [*pieces[1:], factor / prod(pieces[1:], start=factor.context().constant(1))]


def digits(polynomial: fmpq_mpoly, samples: int = 16) -> float:
    """The decimal digits of the largest coefficient, sampled if there are many."""
    if len(polynomial) == 1:
        return polynomial.coefficient(0).height_bits() * log10(2)
    step = len(polynomial) // samples + 1
    heights = (polynomial.coefficient(k).height_bits() for k in range(0, len(polynomial), step))
    return max(heights, default=0) * log10(2)


def _monomials_within(degrees: list[int], total: int) -> int:
    """A bound on the number of monomials with these partial degrees and this total degree."""
    used = [degree for degree in degrees if degree > 0]
    return min(prod(degree + 1 for degree in used), comb(total + len(used), len(used)))


def product_terms(left: fmpq_mpoly, right: fmpq_mpoly) -> int:
    """An upper bound on the number of terms of a product."""
    degrees = [int(a + b) for a, b in zip(left.degrees(), right.degrees())]
    total = int(left.total_degree() + right.total_degree())
    return min(len(left) * len(right), _monomials_within(degrees, total))


def require_size(terms: int, each: float, what: str) -> None:
    """Refuse a polynomial with this many terms, of this many digits each."""
    require_within("terms", terms, what)
    require_within("digits", each, what)
    require_within("bytes", terms * each, what)


def require_power(base: fmpq_mpoly, exponent: int) -> None:
    """Refuse a power that would be too large."""
    if base.is_zero():
        return
    require_within("digits", exponent // 4, "this power")
    degrees = [int(degree) * exponent for degree in base.degrees()]
    require_within("digits", max(degrees, default=0) // 4, "this power")
    terms = _monomials_within(degrees, int(base.total_degree()) * exponent) if len(base) > 1 else 1
    if terms > 1 and min(len(base), exponent) < 1000:
        terms = min(terms, comb(len(base) - 1 + exponent, exponent))
    each = exponent * (max(digits(base) - log10(2), 0) + log10(len(base)))
    require_size(terms, each, "this power")


class Tally:
    """Adds up the sizes of an answer's exact parts, and refuses it as soon as it is too large."""

    def __init__(self) -> None:
        self.bytes = 0.0

    def add(self, part: object) -> None:
        if isinstance(num := getattr(part, "num", None), fmpq_mpoly) and len(num) > 100:
            each = digits(num, samples=2)
            self.bytes += len(num) * each
            require_size(len(num), each, "the answer")
            require_within("bytes", self.bytes, "the answer")
