"""Sums of products of powers and waves, and the passage from one kind of factor to another.

A key has an entry for each factor. As a power of a variable in [-1, 1] it is the exponent. As a
wave in an angle a, k stands for cos(k*a) and -k for sin(k*a). No factor exceeds 1 in modulus, so
the coefficients and the error add up to a bound on the function.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, lru_cache
from itertools import accumulate, product
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq, mpz

from exactpde.checker.bounds.models import Model, Space
from exactpde.checker.core.budget import spend
from exactpde.checker.core.limits import limit
from exactpde.checker.numbers.intervals import Rounding

Key: TypeAlias = tuple[int, ...]
Rule: TypeAlias = tuple[Sequence[tuple[Key, mpz]], int]  # terms and an error, in the series' units


class Series(NamedTuple):
    """The coefficients and the error are in units of 2^-bits."""

    terms: Mapping[Key, mpz]
    error: int
    bits: int

    def size(self) -> mpq:
        return mpq(sum(map(abs, self.terms.values())) + self.error, 1 << self.bits)

    def plus(self, other: Series, sign: int = 1) -> Series:
        spend(len(self.terms) + len(other.terms), self.bits)
        terms = dict(self.terms)
        for key, c in other.terms.items():
            terms[key] = terms.get(key, 0) + sign * c
        return Series(terms, self.error + other.error, self.bits)

    def rewritten(self, start: int, end: int, rule: Callable[..., Rule]) -> Series:
        """The factors from `start` to before `end` are replaced by what the rule makes of them."""
        groups: dict[tuple[Key, Key], list[tuple[Key, mpz]]] = defaultdict(list)
        for key, c in self.terms.items():
            groups[key[:start], key[end:]].append((key[start:end], c))
        terms, error, count, rule = dict[Key, mpz](), 0, 0, cache(rule)
        for (before, after), group in groups.items():
            sums: dict[Key, mpz] = defaultdict(mpz)
            for old, c in group:
                row, slack = rule(*old)
                error += abs(c) * slack
                for new, weight in row:
                    sums[new] += c * weight
            spend(len(group) * len(sums) // 2, self.bits)
            count += len(sums)
            terms |= {before + k + after: r for k, c in sums.items() if (r := c >> self.bits)}
        return Series(terms, self.error + (error >> self.bits) + 1 + count, self.bits)

    def on_sphere(self, count: int) -> Series:
        """From `count` coordinates of a point of the unit sphere to its angles."""
        found = self
        for k in reversed(range(count - 1)):
            found = found.rewritten(k, k + 2, lambda a, b: _polar(a, b, self.bits))
        return found.rewritten(0, 1, lambda _: ([((), mpz(1) << self.bits)], 0))

    def in_cell(self, middles: Iterable[mpq], half: mpq, order: int) -> Series:
        """From waves to powers of t, where each angle is its middle plus half*t."""
        found = self
        for k, middle in enumerate(middles):
            found = found.rewritten(k, k + 1, Taylor(middle, half, order, self.bits).rule)
        return found

    def as_cosines(self, count: int) -> Series:
        """With each variable as a cosine, this is the Chebyshev series, whose size is smaller."""
        found = self

        def rule(exponent: int) -> Rule:
            row, slack = _polar(exponent, 0, self.bits)
            return [(key[1:], weight) for key, weight in row], slack

        for k in range(count):
            found = found.rewritten(k, k + 1, rule)
        return found


def from_rationals(terms: Mapping[Key, mpq], bits: int) -> Series:
    spend(4 * len(terms), bits)
    floors = {key: (c.numerator << bits) // c.denominator for key, c in terms.items() if c}
    return Series(floors, len(floors), bits)


def from_model(model: Model, count: int, bits: int) -> Series:
    """An imaginary part counts as an error."""
    if model.scale > limit("bits"):
        raise OverflowError
    spend(sum(map(len, model.parts)), bits + max(model.scale, 0))
    (real, *others), error = model.fixed(-bits)
    base, terms = model.space.order + 1, {}
    # The digits of a position are the degree, and then the exponents from the last to the second.
    for (degree, *rest), c in zip(product(range(base), repeat=count), real):
        if c:
            terms[degree - sum(rest), *reversed(rest)] = c
    return Series(terms, error + sum(abs(c) for part in others for c in part), bits)


def to_model(row: Rule, axis: Key, space: Space, bits: int) -> Model:
    """Of a polynomial in one of the variables, whose exponents are `axis`."""
    step = space.position(axis)
    part = [mpz(0)] * (step * space.order + 1)
    for (j,), c in row[0]:
        part[j * step] = c
    return Model(space, [part], row[1], -bits)


def _polar(a: int, b: int, bits: int) -> Rule:
    """x^a*y^b is r^(a + b) times cos^a*sin^b. Here w holds (1 + z)^a*(1 - z)^b."""
    n, w = a + b, [mpz(0), mpz(1)]
    spend(2 * n, bits)
    for j in range(n // 2):
        w.append(((a - b) * w[-1] - (n - j + 1) * w[-2]) // (j + 1))
    sign, kind = (-1) ** (b // 2), (-1) ** b
    weights = [(n - 2 * j, sign * c * (2 if n > 2 * j else 1)) for j, c in enumerate(w[1:])]
    row = [((n, kind * k), (c << bits) >> n) for k, c in weights if c]
    return row, len(row) * (n > bits)


class Taylor(NamedTuple):
    """The rule for a wave in one cell, with Lagrange's remainder."""

    middle: mpq
    half: mpq
    order: int
    bits: int

    def rule(self, wave: int) -> Rule:
        spend(50 + 2 * self.order, self.bits + self.order * self.half.denominator.bit_length() // 4)
        c, s = _turn(abs(wave) * self.middle, self.bits)
        slopes = [c, -s, -c, s] if wave >= 0 else [s, c, -s, -c]
        *steps, rest = _steps(abs(wave) * self.half, self.order, self.bits)
        row = [((j,), slopes[j % 4] * step >> self.bits) for j, step in enumerate(steps) if step]
        return row, rest + 1 + (2 * sum(steps) >> self.bits) + 1 + 2 * len(steps)


@lru_cache(4096)
def _turn(angle: mpq, bits: int) -> list[mpz]:
    """Its cosine and its sine, each within 2 units."""
    r = Rounding(bits + 4 + int(angle).bit_length())
    near = r.between(angle, angle).low
    return [mpz(mpq(value) * (1 << bits)) for value in (r.down.cos(near), r.down.sin(near))]


@lru_cache(4096)
def _steps(width: mpq, order: int, bits: int) -> list[mpz]:
    """width^j/j!, rounded down, up to one past the order."""
    exact = accumulate(range(1, order + 2), lambda c, j: c * width / j, initial=mpq(1 << bits))
    return [c.numerator // c.denominator for c in exact]
