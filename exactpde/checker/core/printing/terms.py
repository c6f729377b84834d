"""Sums of terms c * i^n * (powers of factors) * exp(A + i*B), and their real forms.

A factor is known by its text, which is never cut, so equal texts have equal values. Its power may
be a fraction: a^p * a^q = a^(p + q) holds for principal values.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

from gmpy2 import mpq

from exactpde.checker.core.budget import spend

Key = TypeVar("Key")
Exponent = frozenset[tuple[int, mpq]]  # a polynomial, as its monomials with their coefficients
_MOST_CENTRE_BITS = 512


class Product(NamedTuple):
    """A term without its rational coefficient."""

    has_i: bool = False
    factors: frozenset[tuple[str, mpq]] = frozenset()  # each with its power
    growth: Exponent = frozenset()  # A
    angle: Exponent = frozenset()  # B


Term = tuple[Product, mpq]
Terms = dict[Product, mpq]  # in the order of printing
UNIT: Term = Product(has_i=True), mpq(1)


def bits(value: mpq) -> int:
    return int(value.numerator.bit_length() + value.denominator.bit_length())


def factor(text: str, power: mpq = 1) -> Term:
    return Product(factors=frozenset([(text, power)])), mpq(1)


def collected(pairs: Iterable[tuple[Key, mpq]]) -> dict[Key, mpq]:
    """Add up the numbers that have the same key, and drop the sums that are zero."""
    sums: dict[Key, mpq] = {}
    for key, value in pairs:
        sums[key] = sums[key] + value if key in sums else value
    return {key: value for key, value in sums.items() if value}


def scaled(exponent: Exponent, scale: mpq) -> Exponent:
    return frozenset((monomial, c * scale) for monomial, c in exponent)


def multiplied(powers: list[tuple[Term, int]], coefficient: mpq = 1) -> Term:
    """Multiply a number by whole powers of terms, joining their exponentials."""
    turns, factors, growth, angle = 0, [], [], []
    for (product, c), n in powers:
        turns += n * product.has_i
        coefficient *= c**n
        factors += [(text, power * n) for text, power in product.factors]
        growth += [(monomial, rate * n) for monomial, rate in product.growth]
        angle += [(monomial, rate * n) for monomial, rate in product.angle]
    spend(16 + 4 * (len(factors) + len(growth) + len(angle)), bits(coefficient))
    joined = Product(
        turns % 2 == 1,
        frozenset(collected(factors).items()),
        frozenset(collected(growth).items()),
        frozenset(collected(angle).items()),
    )
    return joined, -coefficient if turns % 4 > 1 else coefficient


def with_sines(terms: Terms, waves: Callable[[Exponent], tuple[Term, Term]]) -> Terms:
    """Write exp(i*B) as cos(B) + i*sin(B) wherever the same term occurs with exp(-i*B).

    `waves` gives the cosine and the sine of an angle.
    """
    present = {product._replace(has_i=False) for product in terms if product.angle}
    found = []
    for product, c in terms.items():
        if product._replace(has_i=False, angle=scaled(product.angle, -1)) in present:
            rest, (cosine, sine) = (product._replace(angle=frozenset()), c), waves(product.angle)
            found.append(multiplied([(rest, 1), (cosine, 1)]))
            found.append(multiplied([(rest, 1), (UNIT, 1), (sine, 1)]))
        else:
            found.append((product, c))
    return collected(found)


def with_arctangents(terms: Terms, pairs: dict[str, tuple[str, str]]) -> Terms:
    """Write log(p + i*q) - log(p - i*q) as 2*i*atan(q/p), for a rational p > 0.

    `pairs` maps the text of the first logarithm to those of the second and of the arctangent.
    """
    left, found = dict(terms), {}
    for product, c in terms.items():
        for text in sorted(text for text, n in product.factors if n == 1 and text in pairs)[:1]:
            conjugate, arctangent = map(factor, pairs[text])
            rest = multiplied([((product, c), 1), (factor(text), -1)])
            partner, _ = multiplied([(rest, 1), (conjugate, 1)])
            if product in left and left.get(partner) == -c:
                del left[product], left[partner]
                found[product] = multiplied([(rest, 1), (UNIT, 1), (arctangent, 1)], mpq(2))
    kept = (product for product in terms if product in left or product in found)
    return collected(found.get(product, (product, terms[product])) for product in kept)


def without_phase(terms: Terms, real_form: Callable[[Terms], Terms]) -> tuple[Term, Terms] | None:
    """Split a sum into a term that is never zero and a sum without i, if its angles allow that.

    For example, exp(2*i*k) - 1 is 2*i*exp(i*k) times sin(k).
    """
    rates: dict[int, list[mpq]] = {}
    for product in terms:
        for monomial, rate in product.angle:
            rates.setdefault(monomial, []).append(rate)
    spans = {m: found + [mpq(0)] * (len(found) < len(terms)) for m, found in rates.items()}
    centre = collected((m, (min(found) + max(found)) / 2) for m, found in spans.items())
    # Every term gets a copy of the centre, so a long one would multiply the cost.
    if not rates or sum(64 + bits(rate) for rate in centre.values()) > _MOST_CENTRE_BITS:
        return None
    phase = Product(angle=frozenset(centre.items())), mpq(1)
    real = real_form(collected(multiplied([(term, 1), (phase, -1)]) for term in terms.items()))
    if len({product.has_i for product in real}) != 1 or any(product.angle for product in real):
        return None
    first, lead = next(iter(real.items()))
    scale = mpq(2 if all(c % 2 == 0 for c in real.values()) else 1) * (1 if lead > 0 else -1)
    rest = {product._replace(has_i=False): c / scale for product, c in real.items()}
    return (phase[0]._replace(has_i=first.has_i), scale), rest
