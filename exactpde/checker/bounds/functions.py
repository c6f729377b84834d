"""The Taylor model of a form, from a model for each name.

A model encloses the form's value wherever the needs of the form are met, so the caller must show
those needs. Whatever has no finite enclosure raises an ArithmeticError.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, cached_property, reduce
from itertools import count
from math import factorial, isqrt
from operator import add, mul

from gmpy2 import get_exp, mpq

from exactpde.checker.bounds.models import Model, Space
from exactpde.checker.formulas.enclosing import Enclosures, applied, meets
from exactpde.checker.formulas.forms import Atom, Exponent, Form, atom, name, of
from exactpde.checker.formulas.functions import FUNCTIONS
from exactpde.checker.numbers.intervals import Box

_ARGUMENT = "0"  # no name in a certificate is a digit


def _tighter(a: Model, series: Callable[[Model], Model], box: Callable[[Box], Box]) -> Model:
    """Where a series does not converge, the function may still be nearly constant."""
    found = []
    with suppress(ArithmeticError):
        found.append(a.space.constant(box(a.range())))
    with suppress(ArithmeticError):
        found += [series(a)] if a.layers[1:] else []
    if not found:
        raise ArithmeticError
    return min(found, key=lambda model: model.radius().high)


def inverse(a: Model) -> Model:
    return _tighter(a, _inverse_series, Box.inverse)


def exp(a: Model) -> Model:
    return _tighter(a, _exp_series, Box.exp)


def log(a: Model) -> Model:
    """The principal value. There is no model of one that meets zero or crosses its cut."""
    return _tighter(a, _log_series, Box.log)


def _inverse_series(a: Model) -> Model:
    """Whatever the polynomial p, if r = 1 - p*a is small then 1/a is within |p*r/(1 - r)| of p."""
    space, one = a.space, a.space.rounding.between(1, 1)
    guess = space.constant(a.centre().range().inverse()).middle()
    for _ in range(space.order.bit_length()):  # Newton's method
        guess = (guess + guess * (space.one - guess * a).middle()).middle()
    rest = (space.one - guess * a).size()
    if rest.high >= 1:
        raise ZeroDivisionError
    return guess + space.within(guess.size() * rest * (one - rest).inverse(), a.is_real)


def _exp_series(a: Model) -> Model:
    """Halve what varies until its Taylor series is short, and square the sum as often."""
    space, step = a.space, a - a.centre()
    if (size := step.size().high) > 2 * space.order:
        raise OverflowError
    gain = isqrt(space.bits) // 2  # the step is made smaller than 2^-gain
    halvings = max(get_exp(size) + gain, 0)
    terms = next(n for n in count(1) if factorial(n) << gain * n > 1 << space.bits)
    step, found = step.doubled(-halvings), space.zero
    for k in reversed(range(terms)):
        found = found * step + space.number(mpq(1, factorial(k)))
    found += space.within(space.rounding.between(0, mpq(2, 1 << space.bits)), a.is_real)
    for _ in range(halvings):
        found *= found
    return found * space.constant(a.centre().range().exp())


def _log_series(a: Model) -> Model:
    """This logarithm is continuous, so it is the principal one if its angle stays within pi."""
    found = _integrated(a, a.centre().range().log(), inverse(a))
    if not a.is_real and found.part(1).size().high >= a.space.rounding.pi().low:
        raise ArithmeticError
    return found


def _integrated(a: Model, start: Box, slope: Model) -> Model:
    """A function of `a`, from its value at the centre and the model of its derivative.

    With P the polynomial of `a`, the derivative is integrated along P(s*t) for s from 0 to 1, and
    then straight to the value of `a`. The model `slope` holds on both paths. In `product`, the
    error is that of a polynomial without a constant term, so dividing by degrees does not raise it.
    """
    space, degrees = a.space, range(a.space.order + 1)
    moving = Model(space, [[0, *part[1:]] for part in a.parts], 0, a.scale)
    product = slope.middle() * moving.by_degree([mpq(d) for d in degrees])
    rest = slope.radius() * moving.size() + slope.size() * a.radius()
    found = space.constant(start) + product.by_degree([mpq(1, d or 1) for d in degrees])
    return found + space.within(rest, a.is_real and slope.is_real)


class Models:
    """A call gives the model of a form. `depth` is how many more derivatives may be taken."""

    def __init__(self, space: Space, values: Mapping[str, Model], depth: int | None = None) -> None:
        self.space, self.values = space, values
        self.depth = space.order if depth is None else depth
        self.power, self.wave = cache(self._power), cache(self._wave)

    def __call__(self, form: Form) -> Model:
        terms = (
            reduce(mul, (self.power(*factor) for factor in monomial), self.space.number(c))
            for monomial, c in form.terms.items()
        )
        return reduce(add, terms, self.space.zero)

    def _power(self, a: Atom, exponent: Exponent) -> Model:
        if not a.names:
            return self.space.constant(Enclosures(self.space.rounding, {})(of(a, exponent)))
        if exponent != int(exponent):
            return self._root(self.power(a, 1), exponent)
        if exponent in (1, -1):
            return self._atom(a) if exponent == 1 else inverse(self.power(a, 1))
        half = int(mpq(exponent, 2))
        return self.power(a, half) * self.power(a, exponent - half)

    def _root(self, base: Model, exponent: mpq) -> Model:
        try:
            return exp(log(base) * self.space.number(exponent))
        except ArithmeticError:  # near a zero of the base, a positive power is small
            if exponent < 0:
                raise
            power = base.size().increasing("log") * self.space.rounding.between(exponent, exponent)
            return self.space.within(power.increasing("exp"), is_real=False)

    def _wave(self, angle: Form) -> Model:
        return exp(self(angle) * self.space.constant(self.space.rounding.number(0, 1)))

    def _atom(self, a: Atom) -> Model:
        if a.kind == "name":
            return self.values[a.label]
        if a.kind != "bracket" and a.kind not in FUNCTIONS:
            raise ArithmeticError
        inside = list(map(self, a.arguments))
        is_real = all(model.is_real for model in inside)
        if a.kind in ("bracket", "exp", "log"):
            return inside[0] if a.kind == "bracket" else (exp if a.kind == "exp" else log)(*inside)
        if a.kind in ("cos", "sin") and is_real:
            return self.wave(a.arguments[0]).part(int(a.kind == "sin"))
        if definition := (row := FUNCTIONS[a.kind]).definition:
            found = self(definition(*a.arguments))
            return found.part(0) if is_real and not row.conjugate else found
        *orders, argument = a.arguments
        if argument == name(_ARGUMENT):
            return self._by_derivative(a.kind, orders)
        inner = Models(self.space, {_ARGUMENT: inside[-1]})
        return inner(of(atom(a.kind, *orders, name(_ARGUMENT))))

    @cached_property
    def _lower(self) -> Models:
        return Models(self.space, self.values, self.depth - 1)

    def _by_derivative(self, function: str, orders: list[Form]) -> Model:
        """For erf, Ei and Bessel functions. The derivatives of the last never come to an end."""
        row, r, a = FUNCTIONS[function], self.space.rounding, self.values[_ARGUMENT]
        arguments = [*orders, name(_ARGUMENT)]
        if not all(meets(self(need.form).range(), need.kind) for need in row.needs(*arguments)):
            raise ArithmeticError

        def value(box: Box) -> Box:
            return applied(function, [*(r.number(n.rational()) for n in orders), box])

        def series(a: Model) -> Model:
            slopes = row.derivative(*arguments)
            slope = self._lower(slopes[-1] if isinstance(slopes, tuple) else slopes)
            return _integrated(a, value(a.centre().range()), slope)

        return _tighter(a, series, value) if self.depth else self.space.constant(value(a.range()))
