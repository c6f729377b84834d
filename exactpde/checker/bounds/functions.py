"""The Taylor model of a form, from a model for each name.

A model encloses the form's value wherever the needs of the form are met, so the caller must show
those needs. Whatever has no finite enclosure raises an ArithmeticError.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, reduce
from itertools import count
from math import factorial, isqrt
from operator import add, mul

from gmpy2 import get_exp, mpq

from exactpde.checker.bounds.models import Model, Space
from exactpde.checker.core.budget import spend
from exactpde.checker.formulas.enclosing import Enclosures
from exactpde.checker.formulas.forms import Atom, Exponent, Form, atom, name, number, of
from exactpde.checker.formulas.functions import FUNCTIONS
from exactpde.checker.formulas.places import Derivatives
from exactpde.checker.numbers.intervals import Box

_ARGUMENT = "0"  # no name in a certificate is a digit
_MOST_CUTS, _NOISY_BITS = 6, 28  # an integral is halved until its error is mere rounding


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
    for degree in (2 ** (k + 1) - 1 for k in range(space.order.bit_length())):  # Newton's method
        guess = (guess + guess * (space.one - guess * a.middle(degree))).middle(degree)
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
    """The model of f(a), where `start` holds f at the centre of `a`, and `slope` models f'(a).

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
    """A call gives the model of a form."""

    def __init__(self, space: Space, values: Mapping[str, Model]) -> None:
        self.space, self.values = space, values
        self.power, self.wave = cache(self._power), cache(self._wave)

    def __call__(self, form: Form) -> Model:
        terms = (
            reduce(mul, (self.power(*factor) for factor in monomial), self.space.number(c))
            for monomial, c in form.terms.items()
        )
        return reduce(add, terms, self.space.zero)

    def _power(self, a: Atom, exponent: Exponent) -> Model:
        if not (a.names or _holds_integral(a)):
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
        inside = list(map(self, a.arguments))
        if a.kind == "integral":
            return self._integral(*a.label, *inside)
        if a.kind != "bracket" and a.kind not in FUNCTIONS:
            raise ArithmeticError
        is_real = all(model.is_real for model in inside)
        if a.kind in ("bracket", "exp", "log"):
            return inside[0] if a.kind == "bracket" else (exp if a.kind == "exp" else log)(*inside)
        if a.kind in ("cos", "sin") and is_real:
            return self.wave(a.arguments[0]).part(int(a.kind == "sin"))
        if definition := (row := FUNCTIONS[a.kind]).definition:
            found = self(definition(*a.arguments))
            return found.part(0) if is_real and not row.conjugate else found
        orders = [order.rational() for order in a.arguments[:-1]]
        return _by_derivative(a.kind, orders, inside[-1])

    def _integral(self, variable: str, integrand: Form, start: Model, end: Model) -> Model:
        """From the centre of `start` to that of `end`, and from each centre to its model."""
        if not (start.is_real and end.is_real):
            raise ArithmeticError
        space, line = self.space, Space(self.space.order, self.space.bits)
        names = integrand.names() - {variable}
        parameters = {name: line.constant(self.values[name].range()) for name in names}
        t = line.polynomial([[mpq(0), mpq(1)]])

        def area(middle: Model, radius: Model, cuts: int) -> Model:
            with suppress(ArithmeticError):
                model = Models(line, {**parameters, variable: middle + radius * t})(integrand)
                if not cuts or model.error.bit_length() < _NOISY_BITS:
                    return model.mean() * radius.doubled(1)
            if not cuts:
                raise ArithmeticError
            half = radius.doubled(-1)
            return area(middle - half, half, cuts - 1) + area(middle + half, half, cuts - 1)

        def beyond(a: Model) -> Model:
            slope = Models(space, {**self.values, variable: a})(integrand)
            return _integrated(a, space.rounding.number(0), slope)

        low, high = (line.constant(a.centre().range()) for a in (start, end))
        between = area((high + low).doubled(-1), (high - low).doubled(-1), _MOST_CUTS)
        return space.constant(between.range()) + beyond(end) - beyond(start)


def _holds_integral(a: Atom) -> bool:
    """An enclosure would give it only a few digits."""
    inner = {a}
    while inner and not any(own.kind == "integral" for own in inner):
        spend(len(inner))
        inner = {own for outer in inner for form in outer.arguments for own in form.atoms()}
    return bool(inner)


def _by_derivative(function: str, orders: list[mpq], a: Model) -> Model:
    """For erf, Ei and the Bessel functions. Their enclosures refuse a box that crosses a cut."""
    row, space = FUNCTIONS[function], a.space
    form = of(atom(function, *map(number, orders), name(_ARGUMENT)))

    def value(box: Box) -> Box:
        return Enclosures(space.rounding, {_ARGUMENT: box})(form)

    def series(a: Model) -> Model:
        if row.has_order:  # its derivative is again of this kind, so integrating would not end
            return _taylor_series(form, a)
        slope = Models(space, {_ARGUMENT: a})(Derivatives()(form, _ARGUMENT))
        return _integrated(a, value(a.centre().range()), slope)

    return _tighter(a, series, value)


def _taylor_series(form: Form, a: Model) -> Model:
    """The remainder is the next term, with its coefficient taken over the whole range."""
    space, step, derivatives = a.space, a - a.centre(), Derivatives()
    centre, whole = (Enclosures(space.rounding, {_ARGUMENT: m.range()}) for m in (a.centre(), a))
    found, power, small_terms = space.zero, space.one, 0
    for k in range(1, space.order + 2):
        term = space.constant(centre(form)) * power
        found, power, form = found + term, power * step, derivatives(form, _ARGUMENT) / k
        small_terms = small_terms + 1 if term.scale < found.scale - space.bits else 0
        if small_terms > 3:  # any place to stop is sound
            break
    return found + space.constant(whole(form)) * power
