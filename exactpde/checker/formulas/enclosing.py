"""Complex enclosures of forms, for names that lie in boxes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce

from gmpy2 import mpq

from exactpde.checker.core.budget import spend
from exactpde.checker.formulas.forms import Atom, Exponent, Form, name
from exactpde.checker.formulas.functions import FUNCTIONS, Need
from exactpde.checker.numbers.intervals import Box, Rounding


def meets(box: Box, kind: str) -> bool:
    """Whether all of a box is what a need of this kind asks for."""
    if kind in ("real", "positive"):
        return not box.im and (kind == "real" or box.re.low > 0)
    return box.excludes_zero() if kind == "nonzero" else box.re.low > 0 or not _holds_zero(box)


def _holds_zero(box: Box) -> bool:
    return bool(box.im.low <= 0 <= box.im.high)


class Enclosures:
    """Whatever has no finite enclosure raises an ArithmeticError."""

    def __init__(self, rounding: Rounding, values: Mapping[str, Box]) -> None:
        self.rounding, self.values = rounding, values
        self.known: dict[Atom, Box] = {}  # for a rate, its logarithm

    def __call__(self, form: Form) -> Box:
        found = self.rounding.number(0)
        for monomial, c in form.terms.items():
            part = self.rounding.number(c)
            for a, exponent in monomial:
                if a not in self.known:
                    self.known[a] = self._atom(a)
                if a.kind == "rate":  # its powers are not the principal ones
                    part = part * (self.known[a] * self.rounding.number(exponent)).exp()
                else:
                    part = part * power(self.known[a], exponent)
            found = found + part
        return found

    def _atom(self, a: Atom) -> Box:
        r = self.rounding
        if a.kind == "number":
            return r.number(a.label)
        if a.kind == "name":
            return Box(r.pi(), r.zero) if a.label == "pi" else self.values[a.label]
        inside = [self(argument) for argument in a.arguments]
        if a.kind == "integral":
            return self._integral(a.label[0], a.label[1], *inside)
        if a.kind == "root":
            return root(inside, a.label)
        if a.kind == "scaled":
            raise ArithmeticError
        return inside[0] if a.kind in ("bracket", "base", "rate") else applied(a.kind, inside)

    def _integral(self, variable: str, integrand: Form, start: Box, end: Box) -> Box:
        """A Riemann sum, with more parts at a higher precision."""
        r, count = self.rounding, self.rounding.bits // 4
        found = r.number(0)
        for k in range(count):
            spend(100)
            share = Box(r.between(mpq(k, count), mpq(k + 1, count)), r.zero)
            values = {**self.values, variable: start + share * (end - start)}
            found = found + Enclosures(r, values)(integrand)
        return found * (end - start) * r.number(mpq(1, count))


def root(coefficients: list[Box], ends: tuple[tuple[mpq, mpq], ...]) -> Box:
    """If a Newton step maps a box into itself, the box holds exactly one root."""
    r = coefficients[0].re.rounding
    slopes = [c * r.number(k) for k, c in enumerate(coefficients)][1:]

    def value(polynomial: list[Box], z: Box) -> Box:
        return reduce(lambda found, c: found * z + c, reversed(polynomial))

    def step(box: Box) -> Box:
        return box.middle() - value(coefficients, box.middle()) * value(slopes, box).inverse()

    box = step(Box(r.between(*ends[0]), r.between(*ends[1])))
    if not box.inside(*ends):
        raise ArithmeticError
    for _ in range(r.bits.bit_length() - 5):
        box &= step(box)
    return box


def power(base: Box, exponent: Exponent) -> Box:
    r = base.re.rounding
    if exponent != int(exponent):
        if exponent.denominator == 2 and not base.im and base.re.high <= 0:  # exactly imaginary
            root = (base * r.number(-1)).real_root(2) * r.number(0, 1)
            return power(root, int(exponent.numerator))
        return (base.log() * r.number(exponent)).exp()
    if exponent < 2:
        return base if exponent == 1 else power(base.inverse(), -exponent)
    half = power(base, exponent // 2)
    square = half * half if half.im else Box(half.re.square(), r.zero)
    return square * base if exponent % 2 else square


def applied(function: str, arguments: Sequence[Box]) -> Box:
    row, r = FUNCTIONS[function], arguments[0].re.rounding
    if row.enclosure:
        return row.enclosure(*arguments)
    labels = [str(k) for k in range(len(arguments))]  # no name in a certificate is a digit
    inner, forms = Enclosures(r, dict(zip(labels, arguments))), list(map(name, labels))

    def is_met(need: Need) -> bool:
        box = inner(need.form)
        return meets(box, need.kind) or (need.may_vanish and not (box.re or box.im))

    if not (row.definition and all(map(is_met, row.needs(*forms)))):
        raise ArithmeticError
    found = inner(row.definition(*forms))
    is_complex = row.conjugate or any(argument.im for argument in arguments)
    return found if is_complex else Box(found.re, r.zero)
