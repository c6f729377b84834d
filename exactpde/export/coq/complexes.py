"""Complex formulas as two real terms, and the functions of a certificate in terms of Coq's."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

from exactpde.export.coq import terms
from exactpde.export.coq.expansion import expand
from exactpde.export.coq.numerics import Intervals
from exactpde.export.coq.terms import (
    ONE,
    PI,
    TWO,
    ZERO,
    NotCoveredError,
    Term,
    call,
    difference,
    named,
    number,
    quotient,
    raw,
)
from exactpde.export.coq.theorem import Relation, Theorem, positive


@dataclass(frozen=True)
class Complex:
    re: Term
    im: Term = ZERO

    @property
    def is_real(self) -> bool:
        return self.im is ZERO

    def real(self, what: str) -> Term:
        if not self.is_real:
            raise NotCoveredError(f"complex numbers in {what}")
        return self.re

    def each(self, change: Callable[[Term], Term]) -> Complex:
        return Complex(*(part if part is ZERO else change(part) for part in (self.re, self.im)))

    @property
    def square_modulus(self) -> Term:
        return terms.total(part**2 for part in (self.re, self.im) if part is not ZERO)

    @property
    def gauge(self) -> Term:
        """A real term with the same zeros."""
        return self.re if self.is_real else self.im if self.re is ZERO else self.square_modulus

    def __neg__(self) -> Complex:
        return Complex(-self.re, -self.im)

    def __add__(self, other: Complex) -> Complex:
        return Complex(self.re + other.re, self.im + other.im)

    def __sub__(self, other: Complex) -> Complex:
        return self + -other

    def __mul__(self, other: Complex) -> Complex:
        a, b, c, d = self.re, self.im, other.re, other.im
        return Complex(a * c - b * d, a * d + b * c)

    def __truediv__(self, other: Complex) -> Complex:
        turn = UNIT if other.is_real else -I if other.re is ZERO else Complex(other.re, -other.im)
        return (self * turn).each(lambda part: part / other.gauge)

    def __pow__(self, n: int) -> Complex:
        if self.is_real:
            return Complex(self.re**n)
        if n <= 1:
            return self if n == 1 else UNIT if n == 0 else UNIT / self**-n
        half = self ** (n // 2)
        square = Complex(half.re**2 - half.im**2, TWO * half.re * half.im)
        return square * self if n % 2 else square


UNIT, I = Complex(ONE), Complex(ZERO, ONE)  # noqa: E741


def total(values: Iterable[Complex]) -> Complex:
    found = list(values)
    return Complex(terms.total(z.re for z in found), terms.total(z.im for z in found))


def product(values: Iterable[Complex]) -> Complex:
    return reduce(Complex.__mul__, values, UNIT)


def equalities(left: Complex, right: Complex) -> list[Relation]:
    """Of the real parts, and then of the imaginary parts."""
    pairs = [(left.re, right.re), (left.im, right.im)]
    return [Relation("=", pair) for pair in pairs if pair != (ZERO, ZERO)]


# Each meaning is the definition in Coq's standard library, bracket for bracket.
def _sinh(a: Term) -> Term:
    return named("sinh", quotient(difference(call("Exp", a), call("Exp", raw("Neg", a))), TWO), a)


def _cosh(a: Term) -> Term:
    return named("cosh", quotient(raw("Add", call("Exp", a), call("Exp", raw("Neg", a))), TWO), a)


def _real_power(a: Term, b: Term) -> Term:
    return named("Rpower", call("Exp", raw("Mul", b, call("Ln", a))), a, b)


def _asin(a: Term) -> Term:
    return call("Atan", a / call("Sqrt", ONE - a**2))


def _modulus(z: Complex) -> Term:
    return call("Sqrt", z.square_modulus)


def _angle(z: Complex) -> Term:
    """The principal one, wherever the divisor is not zero."""
    return TWO * call("Atan", z.im / (_modulus(z) + z.re))


_REAL: dict[str, Callable[[Term], Term]] = {
    "sin": lambda a: call("Sin", a),
    "cos": lambda a: call("Cos", a),
    "tan": lambda a: named("tan", quotient(call("Sin", a), call("Cos", a)), a),
    "sinh": _sinh,
    "cosh": _cosh,
    "tanh": lambda a: named("tanh", quotient(_sinh(a), _cosh(a)), a),
    "atan": lambda a: call("Atan", a),
    "asin": _asin,
    "acos": lambda a: PI / TWO - _asin(a),
    "asinh": lambda a: call("Ln", a + call("Sqrt", a**2 + ONE)),
    "acosh": lambda a: call("Ln", a + call("Sqrt", a**2 - ONE)),
    "atanh": lambda a: (call("Ln", ONE + a) - call("Ln", ONE - a)) / TWO,
    "erf": lambda a: call("Erf", a),
    "erfc": lambda a: ONE - call("Erf", a),
    "sign": lambda a: a / call("Sqrt", a**2),
    "heaviside": lambda a: (ONE + a / call("Sqrt", a**2)) / TWO,
}
_QUOTIENTS = {
    "tan": ("sin", "cos"),
    "cot": ("cos", "sin"),
    "sec": (None, "cos"),
    "csc": (None, "sin"),
    "tanh": ("sinh", "cosh"),
    "coth": ("cosh", "sinh"),
    "sech": (None, "cosh"),
    "csch": (None, "sinh"),
}


def _wave(z: Complex, of_re: tuple[str, str], of_im: tuple[str, str]) -> Complex:
    """f(re)·g(im) + i·f′(re)·g′(im), for pairs of real functions."""

    def at(name: str, a: Term) -> Term:
        return _REAL[name](a) if a is not ZERO else ONE if "cos" in name else ZERO

    return Complex(*(at(f, z.re) * at(g, z.im) for f, g in zip(of_re, of_im)))


def exp(z: Complex) -> Complex:
    size = Complex(ONE if z.re is ZERO else call("Exp", z.re))
    return size if z.is_real else size * Complex(call("Cos", z.im), call("Sin", z.im))


class Functions:
    """Each formula equals the principal value wherever it is regular, which the proof shows."""

    def __init__(self, theorem: Theorem) -> None:
        self._theorem = theorem

    def call(self, name: str, z: Complex, *more: Complex) -> Complex:
        if name in _REAL and z.is_real:
            return Complex(_REAL[name](z.re))
        if name in _QUOTIENTS:
            above, below = _QUOTIENTS[name]
            return (self.call(above, z) if above else UNIT) / self.call(below, z)
        match name:
            case "exp":
                return exp(z)
            case "log":
                return self._log(z)
            case "abs":
                return Complex(_modulus(z))
            case "atan2":
                return Complex(_angle(Complex(more[0].real(name), z.real(name))))
            case "sin":
                return _wave(z, ("sin", "cos"), ("cosh", "sinh"))
            case "cos":
                value = _wave(z, ("cos", "sin"), ("cosh", "sinh"))
                return Complex(value.re, -value.im)
            case "sinh":
                return _wave(z, ("sinh", "cosh"), ("cos", "sin"))
            case "cosh":
                return _wave(z, ("cosh", "sinh"), ("cos", "sin"))
        raise NotCoveredError(f"the function {name}" + " of a complex number" * (name in _REAL))

    def power(self, z: Complex, exponent: Complex | Fraction) -> Complex:
        if isinstance(exponent, Fraction):
            if exponent.denominator <= 2:
                return (z if exponent.denominator == 1 else self._sqrt(z)) ** exponent.numerator
            exponent = Complex(number(exponent))
        if z.is_real and exponent.is_real and not self._is_negative(z.re):
            return Complex(_real_power(z.re, exponent.re))
        return exp(exponent * self._log(z))

    def _log(self, z: Complex) -> Complex:
        if not z.is_real:
            return Complex(call("Ln", _modulus(z)), _angle(z))
        if self._is_negative(z.re):
            return Complex(call("Ln", -z.re), PI)
        return Complex(call("Ln", z.re))

    def _sqrt(self, z: Complex) -> Complex:
        if not z.is_real:
            re = call("Sqrt", (_modulus(z) + z.re) / TWO)
            return Complex(re, z.im / (TWO * re))
        if self._is_negative(z.re):
            return Complex(ZERO, call("Sqrt", -z.re))
        return Complex(call("Sqrt", z.re))

    def _is_negative(self, a: Term) -> bool:
        """A constant is taken to keep the sign that it has for the samples."""
        if a.has_variable:
            return False
        samples = {terms.parameter(k): value for k, value in enumerate(self._theorem.samples)}
        is_negative = Intervals().sign(terms.replaced(expand(a), samples)) == -1
        if a.leaves:
            self._theorem.restrictions.append(positive(-a if is_negative else a))
        return is_negative
