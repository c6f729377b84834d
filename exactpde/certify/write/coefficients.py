"""The coefficients of a large polynomial as text, each in lowest terms."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache, reduce

from flint import fmpq, fmpq_mpoly, fmpz

# With fewer terms or fewer bits in the denominator, a gcd for each coefficient costs less.
_MANY_TERMS, _LONG_DENOMINATOR = 100, 2000


def coefficient_texts(polynomial: fmpq_mpoly) -> list[str]:
    """The texts "p" or "p/q", in FLINT's order of the terms."""
    if (count := len(polynomial)) >= _MANY_TERMS:
        samples = (polynomial.coefficient(k).q for k in range(count - 1, 0, -count // 8))
        if (den := reduce(fmpz.lcm, samples)).bit_length() >= _LONG_DENOMINATOR:
            written = cache(fmpz.str)  # denominators repeat
            pairs = _by_shared_gcds(polynomial, den)
            return [f"{p.str()}/{written(q)}".removesuffix("/1") for p, q in pairs]
    return rational_texts(polynomial.coeffs())


def rational_texts(numbers: Iterable[fmpq]) -> list[str]:
    """The same as `str` of each, which takes python-flint nearly twice as long."""
    return [f"{c.p.str()}/{c.q.str()}".removesuffix("/1") for c in numbers]


def _by_shared_gcds(polynomial: fmpq_mpoly, den: fmpz) -> list[tuple[fmpz, fmpz]]:
    """Terms of one degree tend to have nearly one denominator, so they are cancelled together.

    FLINT keeps integers over one denominator, of which `den` should be the greater part.
    """
    scaled = (polynomial * den).coeffs()
    rest = reduce(fmpz.lcm, {c.q for c in scaled})
    groups: dict[int, list[int]] = {}
    for k, monomial in enumerate(polynomial.monoms()):
        groups.setdefault(int(sum(monomial)), []).append(k)
    found: dict[int, tuple[fmpz, fmpz]] = {}
    for group in groups.values():
        tops = [scaled[k].p * (rest // scaled[k].q) for k in group]
        found.update(zip(group, _in_lowest_terms(tops, den * rest)))
    return [found[k] for k in range(len(scaled))]


def _in_lowest_terms(tops: Sequence[fmpz], den: fmpz) -> list[tuple[fmpz, fmpz]]:
    """What a numerator shares with the denominator, the product of the numerators shares too."""
    common = reduce(fmpz.gcd, tops, den)
    tops, den = [top // common for top in tops], den // common
    shared = den.gcd(reduce(lambda product, top: product * top % den, tops))
    return [(top // (factor := top.gcd(shared)), den // factor) for top in tops]
