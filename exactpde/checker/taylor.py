"""Taylor models: the mean-value form, carried to higher order.

A model is a polynomial in parameters t, each in [-1, 1], with boxes as coefficients. It encloses a
function if, for each t, the value is that of the polynomial for some choice from the boxes.
"""

from __future__ import annotations

from math import factorial

from gmpy2 import mpq

from exactpde.checker.intervals import Box

Product = tuple[int, ...]  # of parameters, sorted


class Model:
    __slots__ = ("order", "terms")

    def __init__(self, terms: dict[Product, Box], order: int) -> None:
        self.terms, self.order = terms, order  # the constant term is always there

    def constant(self, value: Box) -> Model:
        return Model({(): value}, self.order)

    def number(self, value: mpq) -> Model:
        return self.constant(self.terms[()].re.rounding.number(value))

    def _layers(self) -> dict[int, Box]:
        """The range of the terms of each degree."""
        found: dict[int, Box] = {}
        for key, c in self.terms.items():
            part = c.spread() if key else c
            found[len(key)] = found[len(key)] + part if len(key) in found else part
        return found

    def range(self) -> Box:
        first, *rest = self._layers().values()
        return sum(rest, first)

    def __add__(self, other: Model) -> Model:
        terms = dict(self.terms)
        for key, c in other.terms.items():
            terms[key] = terms[key] + c if key in terms else c
        return Model(terms, self.order)

    def __sub__(self, other: Model) -> Model:
        return self + other * self.number(-1)

    def __mul__(self, other: Model) -> Model:
        terms: dict[Product, Box] = {}
        for first, c in self.terms.items():
            for second, d in other.terms.items():
                if len(first) + len(second) <= self.order:
                    key = tuple(sorted(first + second))
                    terms[key] = terms[key] + c * d if key in terms else c * d
        if max(map(len, self.terms)) + max(map(len, other.terms)) > self.order:
            theirs = other._layers()
            for degree, c in self._layers().items():
                for d in (
                    d for other_degree, d in theirs.items() if degree + other_degree > self.order
                ):
                    terms[()] += c * d
        return Model(terms, self.order)

    def real_part(self) -> Model:
        return Model({k: Box(c.re, c.re.rounding.zero) for k, c in self.terms.items()}, self.order)

    def apply(self, function: str) -> Model:
        """exp, log or inverse, by Taylor's theorem; the last term is taken over the whole range."""
        centre = self.terms[()]
        if len(self.terms) == 1:
            return self.constant(getattr(centre, function)())
        step = Model(self.terms | {(): centre.re.rounding.number(0)}, self.order)
        result = self.constant(_series(function, self.range(), self.order + 1)[-1])
        for coefficient in reversed(_series(function, centre, self.order)):
            result = result * step + self.constant(coefficient)
        return result

    def radical(self, degree: int) -> Model:
        return (self.apply("log") * self.number(mpq(1, degree))).apply("exp")


def _series(function: str, point: Box, order: int) -> list[Box]:
    """Taylor coefficients at a point, up to an order."""
    number, value = point.re.rounding.number, getattr(point, function)()
    if function == "exp":
        return [value * number(mpq(1, factorial(k))) for k in range(order + 1)]
    powers = [point.inverse()]
    for _ in range(order):
        powers.append(powers[-1] * powers[0] * number(-1))
    if function == "inverse":
        return powers
    return [value] + [power * number(mpq(1, k)) for k, power in enumerate(powers[:-1], 1)]
