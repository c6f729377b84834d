"""The harmonic functions that are stored for a polygon, and their models. z is x + i*y."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import mul
from typing import Any

from gmpy2 import mpq

from exactpde.checker.bounds.functions import exp, inverse, log
from exactpde.checker.bounds.models import Model
from exactpde.checker.bounds.outline import Outline
from exactpde.checker.core.reading import array, number, rationals, record, whole, word
from exactpde.checker.core.refusals import expect, require
from exactpde.checker.formulas import forms
from exactpde.checker.numbers.intervals import Box, Interval


def _horner(coefficients: Sequence[Model], w: Model) -> Model:
    """The first coefficient belongs to the first power."""
    return reduce(lambda found, c: (found + c) * w, reversed(coefficients), w.space.zero)


def _scaled(data: Any, unit: mpq) -> list[mpq]:
    return [unit * c for c in rationals(array(data, "coefficients"))]


class Series:
    """Re sum(c_j*w^j) from j = 0, where w is scale*(z - centre), or its inverse around a pole."""

    def __init__(self, data: Any, unit: mpq, outline: Outline) -> None:
        given = record(data, "a series", ("kind", "centre", "scale", "real", "imaginary"))
        self.is_pole = word(given["kind"], "kind of series", "polynomial|pole") == "pole"
        x, y = self.centre = rationals(array(given["centre"], "a centre", 2))
        self.scale, real = number(given["scale"]), _scaled(given["real"], unit)
        imaginary = _scaled(array(given["imaginary"], "the imaginary parts", len(real)), unit)
        self.coefficients = list(zip(real, imaginary))
        expect(self.scale > 0 and real, "a series needs a positive scale and a coefficient")
        is_smooth = not self.is_pole or outline.excludes((forms.number(x), forms.number(y)))
        require(is_smooth, "a pole lies in the closed polygon")

    def __call__(self, z: Model) -> Model:
        space = z.space
        w = (z - space.polynomial([[c] for c in self.centre])) * space.number(self.scale)
        first, *rest = (space.polynomial([[a], [b]]) for a, b in self.coefficients)
        return (first + _horner(rest, inverse(w) if self.is_pole else w)).part(0)


class Corner:
    """Im sum(a_j*exp(j*exponent*L) + b_j*L*exp(j*step*L)) from j = 1, where L = log(w) + i*phase.

    w is scale*(z - corner), and the logarithm is the principal one. At the corner the sum is 0.
    """

    def __init__(self, data: Any, unit: mpq, outline: Outline) -> None:
        keys = ("corner", "scale", "phase", "exponent", "powers", "step", "logs")
        given, problem = record(data, "a corner's function", keys), outline.problem
        self.index = whole(given["corner"], "the number of a corner", "names")
        expect(self.index < len(outline.corners), "there is no corner of that number")
        self.point = Box(*(problem.value(c).re for c in outline.corners[self.index]))
        a, b = rationals(array(given["scale"], "a scale", 2))
        self.phase, self.exponent = number(given["phase"]), number(given["exponent"])
        self.step = whole(given["step"], "a step", least=1)
        self.powers, self.logs = _scaled(given["powers"], unit), _scaled(given["logs"], unit)
        expect(self.exponent > 0 and (a or b), "a corner needs a positive exponent and a scale")
        is_smooth = outline.misses_ray(self.index, [forms.number(a), forms.number(-b)])
        require(is_smooth, "a branch cut meets the polygon")
        self.scale = problem.enclosures.rounding.number(a, b)

    def __call__(self, z: Model) -> Model:
        space = z.space
        w = (z - space.constant(self.point)) * space.constant(self.scale)
        try:
            turned = log(w) + space.polynomial([[], [self.phase]])
        except ArithmeticError:
            return space.within(self._near_corner(w.size()), is_real=True)
        found = space.zero
        if self.powers:
            root = exp(turned * space.number(self.exponent))
            found += _horner(list(map(space.number, self.powers)), root)
        if self.logs:
            base = w * space.constant(space.rounding.number(0, self.phase).exp())
            power = reduce(mul, [base] * self.step)
            found += _horner(list(map(space.number, self.logs)), power) * turned
        return found.part(1)

    def _near_corner(self, size: Interval) -> Interval:
        """A bound on the sum wherever |w| <= size <= 1, for a cell on which log(w) has no model.

        |L| is at most |log|w|| + |phase| + 4. That times |w|^m grows with |w| if m >= 1, so each
        term is largest at |w| = size.
        """
        if not 0 < size.high <= 1:
            raise ArithmeticError
        r = size.rounding
        depth = Interval(size.high, size.high, r).increasing("log")
        weight, found = r.number(abs(self.phase) + 4).re - depth, r.zero
        for j, c in enumerate(self.powers, 1):
            found += r.number(abs(c)).re * (r.number(j * self.exponent).re * depth).increasing(
                "exp"
            )
        for j, c in enumerate(self.logs, 1):
            power = (r.number(j * self.step).re * depth).increasing("exp")
            found += r.number(abs(c)).re * power * weight
        return found

    def on_own_edge(self, end: Box, share: Model) -> Model:
        """The model at a share of the way from the corner to its neighbour `end`.

        There L = log(r) + i*angle, with r <= 1 and a constant angle. A power gives
        r^m*sin(m*angle), and a logarithm r^m*(angle*cos(m*angle) + log(r)*sin(m*angle)). The terms
        with a cosine make a polynomial. Each other term is at most its sine, which is nearly zero
        if the exponents fit the angle.
        """
        space, r, w = share.space, share.space.rounding, (end - self.point) * self.scale
        length, angle = Box(w.norm(), r.zero).real_root(2), w.log().im + r.number(self.phase).re
        require(length.re.high <= 1, "a corner's scale is too large for its edges")
        rest, values = r.zero, []
        for rate, coefficients in ((self.exponent, self.powers), (self.step, self.logs)):
            for j, c in enumerate(coefficients, 1):
                rest += (r.number(c).re * (r.number(j * rate).re * angle).wave("sin")).spread()
        for j, c in enumerate(self.logs, 1):
            value = r.number(c).re * angle * (r.number(j * self.step).re * angle).wave("cos")
            values.append(space.constant(Box(value, r.zero)))
        power = reduce(mul, [share * space.constant(length)] * self.step)
        return _horner(values, power) + space.within(rest, is_real=True)
