"""Taylor models: the mean-value form, carried to higher order.

A model is a polynomial in parameters t, each in [-1, 1], with boxes as coefficients. It encloses a
function if, for each t, the value is that of the polynomial for some choice from the boxes.
"""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property, lru_cache
from itertools import accumulate, product
from math import comb, factorial
from operator import sub
from typing import Any

from gmpy2 import lcm, mpfr, mpq, mpz

from exactpde.checker.core.budget import spend
from exactpde.checker.core.polynomial import RADIX, Poly
from exactpde.checker.numbers.intervals import Box, Interval

Product = tuple[int, ...]  # a monomial, as the sorted indices of its parameters
Cell = dict[int, tuple[mpq, mpq]]  # a range of each parameter; a variable's is a share of [a, b]


class Model:
    def __init__(self, terms: dict[Product, Box], order: int) -> None:
        self.terms, self.order = terms, order  # the constant term is always there

    def constant(self, value: Box) -> Model:
        return Model({(): value}, self.order)

    def holding(self, value: Model | Box | Interval) -> Model:
        """Turn an enclosure of any type into a model of this order."""
        if isinstance(value, Interval):
            value = Box(value, value.rounding.zero)
        return value if isinstance(value, Model) else self.constant(value)

    def number(self, value: mpq) -> Model:
        return self.constant(self.terms[()].re.rounding.number(value))

    @cached_property
    def _layers(self) -> dict[int, Box]:
        """Enclose the sum of the terms of each degree."""
        found: dict[int, Box] = {}
        for key, c in self.terms.items():
            part = c.spread(is_square=key[::2] == key[1::2]) if key else c
            found[len(key)] = found[len(key)] + part if len(key) in found else part
        return found

    def range(self) -> Box:
        first, *rest = self._layers.values()
        return sum(rest, first)

    def bend(self, index: int) -> mpfr:
        """Estimate the curvature along a parameter, from the nonlinear terms that hold it."""
        curved = (c.spread() for key, c in self.terms.items() if len(key) > 1 and index in key)
        return sum(c.re.high + c.im.high for c in curved)

    def middle(self) -> Model:
        """Choose one polynomial within the model."""
        return Model({key: c.middle() for key, c in self.terms.items()}, self.order)

    def __add__(self, other: Model) -> Model:
        terms = dict(self.terms)
        for key, c in other.terms.items():
            terms[key] = terms[key] + c if key in terms else c
        return Model(terms, self.order)

    def __sub__(self, other: Model) -> Model:
        return self + other * self.number(-1)

    def __mul__(self, other: Model) -> Model:
        nothing = self.terms[()].re.rounding.zero
        is_real = not any(c.im for model in (self, other) for c in model.terms.values())
        left, right = (
            {k: c.re for k, c in m.terms.items()} if is_real else m.terms for m in (self, other)
        )
        zero: Any = nothing if is_real else Box(nothing, nothing)
        sums: dict[Product, Any] = {}
        spend(len(left) * len(right))
        pairs = _pairs(tuple(left), tuple(right), self.order)
        spend(4 * len(pairs), nothing.rounding.bits)
        for first, second, key in pairs:
            sums[key] = sums.get(key, zero).plus_product(left[first], right[second])
        terms = {key: Box(c, nothing) for key, c in sums.items()} if is_real else sums
        if len(pairs) < len(left) * len(right):
            for (m, c), (n, d) in product(self._layers.items(), other._layers.items()):
                if m + n > self.order:
                    terms[()] = terms[()].plus_product(c, d)
        return Model(terms, self.order)

    def plus_product(self, left: Model, right: Model) -> Model:
        return self + left * right

    def inverse(self) -> Model:
        return self.apply("inverse")

    def real_part(self) -> Model:
        return Model({k: Box(c.re, c.re.rounding.zero) for k, c in self.terms.items()}, self.order)

    def apply(self, function: str) -> Model:
        """Apply exp, log or inverse, by its Taylor series about the constant term."""
        centre, whole = self.terms[()], self.range()
        if len(self.terms) == 1:
            return self.constant(getattr(centre, function)())
        step = Model(self.terms | {(): centre.re.rounding.number(0)}, self.order)
        # Lagrange's remainder is the next term, with its coefficient taken over the whole range.
        last = _series(function, whole, self.order + 1)[-1]
        result = self.number(0) if function == "inverse" else self.constant(last)
        for coefficient in reversed(_series(function, centre, self.order)):
            result = result * step + self.constant(coefficient)
        if function != "inverse":
            return result
        # Here this is far tighter: 1/f = p + (1 - p*f)/f, whatever the polynomial p.
        guess = result.middle()
        return guess + self.constant((self.number(1) - guess * self).range() * whole.inverse())

    def radical(self, degree: int) -> Model:
        return (self.apply("log") * self.number(mpq(1, degree))).apply("exp")


@lru_cache(maxsize=64)
def _pairs(
    left: tuple[Product, ...], right: tuple[Product, ...], order: int
) -> list[tuple[Product, Product, Product]]:
    """List each pair of monomials whose product is within the order, with that product."""
    return [(a, b, tuple(sorted(a + b))) for a in left for b in right if len(a + b) <= order]


def _series(function: str, point: Box, order: int) -> list[Box]:
    """Enclose the Taylor coefficients of a function at a point, up to an order."""
    number, value = point.re.rounding.number, getattr(point, function)()
    if function == "exp":
        return [value * number(mpq(1, factorial(k))) for k in range(order + 1)]
    powers = [point.inverse()]
    for _ in range(order):
        powers.append(powers[-1] * powers[0] * number(-1))
    if function == "inverse":
        return powers
    return [value] + [power * number(mpq(1, k)) for k, power in enumerate(powers[:-1], 1)]


def expand(p: Poly, cell: Cell, one: Model) -> Model:
    """Make the Taylor model of a polynomial in the cell's parameters alone.

    Each parameter is replaced by middle + radius*t. This is done exactly, in integers over `den`,
    and the sizes of the terms past the order are added up in `error`.
    """
    order, den, bits = one.order, p.den, p.bits()
    terms: dict[Product, dict[int, mpz]] = {(): p.terms}
    error: dict[int, mpz] = {}  # like the terms, by monomial in the generators still to come
    for index, (low, high) in cell.items():
        place, scale = RADIX**index, 2 * lcm(low.denominator, high.denominator)
        middle, radius = mpz((low + high) * scale / 2), mpz((high - low) * scale / 2)
        powers = {m // place % RADIX for m in p.terms}
        top, depth = max(powers), order if radius else 0
        bits += top * (abs(middle) + radius + scale).bit_length()
        spend(40 * len(powers) + (4 + 2 * min(top, depth)) * sum(map(len, terms.values())), bits)
        rows, sizes = {}, {}  # sizes[e][j] bounds what the row has from t^j on
        for e in powers:
            lift, steps = scale ** (top - e), range(min(e, depth) + 1)
            rows[e] = [comb(e, j) * middle ** (e - j) * radius**j * lift for j in steps]
            whole = (abs(middle) + radius) ** e * lift
            sizes[e] = list(accumulate(map(abs, rows[e]), sub, initial=whole))
        before, terms = terms, {}
        carried, error = error, defaultdict(mpz)
        for m, c in carried.items():
            e = m // place % RADIX
            error[m - e * place] += c * sizes[e][0]
        for key, part in before.items():
            keys = [key + (index,) * j for j in range(min(top, depth, order - len(key)) + 1)]
            targets = [terms.setdefault(longer, defaultdict(mpz)) for longer in keys]
            for m, c in part.items():
                e = m // place % RADIX
                m -= e * place
                for target, factor in zip(targets, rows[e]):
                    target[m] += c * factor
                if e >= len(keys):
                    error[m] += abs(c) * sizes[e][len(keys)]
        den *= scale**top
    spend(16 * len(terms), bits)
    rounding = one.terms[()].re.rounding
    model = {key: rounding.number(mpq(part.get(0, 0), den)) for key, part in terms.items()}
    if error.get(0):
        model[()] += rounding.number(mpq(error[0], den)).spread()
    return Model(model, order)
