"""Taylor models of high order, in integers.

A model is a polynomial in variables t, each in [-1, 1], and a bound on the modulus of its error.
`numbers/taylor` keeps a box for each coefficient, which is too slow past an order of about 10. Here
the coefficients share one power of two, and a product of polynomials is one product of integers.
Whatever has no finite enclosure raises an ArithmeticError.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import accumulate, starmap, zip_longest
from operator import add, mul, sub
from typing import TypeAlias

from gmpy2 import f_mod_2exp, isqrt, mpfr, mpq, mpz, pack, unpack

from exactpde.checker.core.budget import spend
from exactpde.checker.core.refusals import expect, within
from exactpde.checker.numbers.intervals import Box, Interval, Rounding

Parts: TypeAlias = Sequence[Sequence[mpz]]  # the real parts, and imaginary ones unless it is real
_LARGEST_SCALE = 1 << 26


class Space:
    """The models of one order and precision, in `count` variables.

    The monomials of degree d have the positions from d*stride on. Within those, the exponents of
    all variables but the first are the digits of the position. So positions add in a product.
    """

    def __init__(self, order: int, bits: int, count: int = 1) -> None:
        within("terms", (order + 1) ** count * (1 + bits // 256), "a Taylor model")
        self.order, self.bits, self.rounding = order, bits, Rounding(bits + 8)
        self.stride, self.length = (order + 1) ** (count - 1), (order + 1) ** count
        self.zero, self.one = Model(self, [[]], 0, 0), self.number(1)

    def position(self, exponents: Sequence[int]) -> int:
        """Of a monomial whose degree is within the order."""
        digits = (e * (self.order + 1) ** k for k, e in enumerate(exponents[1:]))
        return int(sum(exponents) * self.stride + sum(digits))

    def polynomial(self, parts: Sequence[Sequence[mpq]]) -> Model:
        """From its coefficients by position."""
        expect(max(map(len, parts)) <= self.length, "a polynomial's degree is above the order")
        spend(4 * sum(map(len, parts)), self.bits)
        top = max((abs(c) for part in parts for c in part), default=mpq(0))
        scale = top.numerator.bit_length() - top.denominator.bit_length() - self.bits
        up, down = max(-scale, 0), max(scale, 0)
        floors = [[(c.numerator << up) // (c.denominator << down) for c in p] for p in parts]
        return Model(self, floors, sum(map(_count, parts)), scale)

    def number(self, value: mpq | int) -> Model:
        return self.polynomial([[mpq(value)]])

    def constant(self, box: Box) -> Model:
        sides = [box.re, box.im] if box.im else [box.re]
        ends = [end.as_mantissa_exp() for side in sides for end in (side.low, side.high)]
        scale = max((int(e) + m.bit_length() for m, e in ends if m), default=0) - self.bits
        floors = [m << int(e - scale) if e > scale else m >> int(scale - e) for m, e in ends]
        pairs = list(zip(floors[::2], floors[1::2]))
        error = sum((high - low) // 2 + 2 for low, high in pairs) if any(floors) else 0
        return Model(self, [[(low + high) // 2] for low, high in pairs], error, scale)

    def within(self, radius: Interval, is_real: bool) -> Model:
        """Any function whose modulus is at most the radius."""
        real = self.constant(Box(radius.spread(), self.rounding.zero))
        return real if is_real else Model(self, [*real.parts, []], real.error, real.scale)


class Model:
    """2^scale times a polynomial, give or take `error`. With one part, the function is real."""

    def __init__(self, space: Space, parts: Parts, error: int, scale: int) -> None:
        spend(2 + sum(map(len, parts)), space.bits)
        top = max([error, *(max(map(abs, part)) for part in parts if part)])
        shift = max(top.bit_length() - space.bits, -_LARGEST_SCALE - scale)
        self.parts, self.error = _shifted(parts, error, shift)
        self.space, self.scale = space, scale + shift if top else -_LARGEST_SCALE
        if self.scale > _LARGEST_SCALE:
            raise OverflowError

    @property
    def is_real(self) -> bool:
        return len(self.parts) == 1

    @cached_property
    def layers(self) -> list[mpz]:
        """For each degree, a bound on the sum of the moduli of its coefficients."""
        pairs, stride = zip_longest(*self.parts, fillvalue=0), self.space.stride
        moduli = list(map(abs, self.parts[0])) if self.is_real else [_modulus(*c) for c in pairs]
        if stride == 1:
            return moduli
        return [sum(moduli[k : k + stride]) for k in range(0, len(moduli), stride)]

    def _interval(self, low: int, high: int) -> Interval:
        r = self.space.rounding
        small = r.down.div_2exp(mpfr(1), abs(self.scale))
        unit = Interval(small, small, r)
        return r.between(low, high) * (unit if self.scale < 0 else unit.inverse())

    def size(self) -> Interval:
        """Its upper end bounds the modulus of the function."""
        return self._interval(*[sum(self.layers) + self.error] * 2)

    def radius(self) -> Interval:
        """Its upper end bounds the error."""
        return self._interval(self.error, self.error)

    def range(self) -> Box:
        radii = [sum(map(abs, part[1:])) + self.error for part in self.parts]
        sides = [self._interval(sum(p[:1]) - r, sum(p[:1]) + r) for p, r in zip(self.parts, radii)]
        return Box(sides[0], self.space.rounding.zero if self.is_real else sides[1])

    def middle(self, degree: int | None = None) -> Model:
        """The polynomial alone, or its terms up to a degree."""
        end = None if degree is None else (degree + 1) * self.space.stride
        return Model(self.space, [part[:end] for part in self.parts], 0, self.scale)

    def centre(self) -> Model:
        """The polynomial's constant term."""
        return self.middle(0)

    def part(self, index: int) -> Model:
        """The real part for 0, and the imaginary part for 1."""
        own = self.parts[index : index + 1]
        return Model(self.space, own, self.error, self.scale) if own else self.space.zero

    def fixed(self, scale: int) -> tuple[Parts, int]:
        """Its coefficients and its error, in units of 2^scale."""
        return _shifted(self.parts, self.error, min(scale - self.scale, self.space.bits + 2))

    def doubled(self, times: int) -> Model:
        return Model(self.space, self.parts, self.error, self.scale + times)

    def __neg__(self) -> Model:
        return Model(self.space, [[-c for c in p] for p in self.parts], self.error, self.scale)

    def __add__(self, other: Model) -> Model:
        scale = max(self.scale, other.scale)
        (left, first), (right, second) = self.fixed(scale), other.fixed(scale)
        parts = [_joined(add, a, b) for a, b in zip_longest(left, right, fillvalue=())]
        return Model(self.space, parts, first + second, scale)

    def __sub__(self, other: Model) -> Model:
        return self + -other

    def __mul__(self, other: Model) -> Model:
        space = self.space
        own = [[_convolution(a, b, space) for b in other.parts] for a in self.parts]
        parts = [product for row in own for product in row]
        if len(parts) == 4:
            parts = [_joined(sub, parts[0], parts[3]), _joined(add, parts[1], parts[2])]
        # The terms past the order: each layer meets the sum of the other's highest ones.
        highest = accumulate(reversed([*other.layers, *[0] * space.order][1 : space.order + 1]))
        dropped = sum(map(mul, self.layers[1:], highest))
        sizes = sum(self.layers), sum(other.layers)
        error = self.error * (sizes[1] + other.error) + sizes[0] * other.error + dropped
        return Model(space, parts, error, self.scale + other.scale)

    def by_degree(self, weights: Sequence[mpq]) -> Model:
        """Each term is multiplied by the weight for its degree.

        The error is not multiplied, so the caller must know that the weights do not raise it.
        """
        tops, bottoms = [w.numerator for w in weights], [w.denominator for w in weights]
        degrees = [k // self.space.stride for k in range(max(map(len, self.parts)))]
        parts = [[c * tops[d] // bottoms[d] for c, d in zip(p, degrees)] for p in self.parts]
        return Model(self.space, parts, self.error + sum(map(_count, self.parts)), self.scale)

    def at_end(self, side: int) -> Model:
        """The value of a function of one variable at 1 or at -1."""
        values = [[sum(part[::2]) + side * sum(part[1::2])] for part in self.parts]
        return Model(self.space, values, self.error, self.scale)

    def mean(self) -> Model:
        """Of a function of one variable, from -1 to 1."""
        weights = [mpq(1 - k % 2, k + 1) for k in range(self.space.order + 1)]
        return self.by_degree(weights).at_end(1)


def _count(part: Sequence[mpz]) -> int:
    return len(part) - part.count(0)


def _modulus(real: mpz, imaginary: mpz) -> mpz:
    return isqrt(real * real + imaginary * imaginary) + 1 if imaginary else abs(real)


def _joined(operation: Callable[[mpz, mpz], mpz], a: Sequence[mpz], b: Sequence[mpz]) -> list[mpz]:
    return list(starmap(operation, zip_longest(a, b, fillvalue=0)))


def _shifted(parts: Parts, error: int, shift: int) -> tuple[Parts, int]:
    """Divide by 2^shift. Each coefficient that is rounded adds to the error."""
    if shift <= 0:
        return [[c << -shift for c in p] for p in parts] if shift else parts, error << -shift
    rounded = [[((c >> shift - 1) + 1) >> 1 for c in part] for part in parts]
    for part in rounded:
        while part and not part[-1]:
            part.pop()
    return rounded, -(-error >> shift) + sum(map(_count, parts))


def _convolution(a: Sequence[mpz], b: Sequence[mpz], space: Space) -> list[mpz]:
    """Kronecker's substitution: each polynomial is one integer, with a wide digit for each term."""
    spend(2 * (len(a) + len(b)), 4 * space.bits)
    if min(len(a), len(b)) < 2:
        return [c * d for c in a for d in b]
    width = 2 * space.bits + len(a).bit_length() + 3
    count, half = min(len(a) + len(b) - 1, space.length), mpz(1) << width - 1

    def offset(length: int) -> mpz:  # it makes every digit positive
        return pack([half] * length, width)

    left, right = (pack([c + half for c in p], width) - offset(len(p)) for p in (a, b))
    digits = unpack(f_mod_2exp(left * right + offset(count), width * count), width)
    return [digit - half for digit in digits]
