"""Changes of variable: an integrand as g'(x)*h(g(x)).

Each h lives in a tower of its own, so that a change that leads nowhere leaves nothing behind.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import gcd
from typing import NamedTuple

from flint import fmpq_mpoly

from exactpde.algebra.field import exponentials
from exactpde.algebra.field.constants import imaginary_unit, variable
from exactpde.algebra.field.expr import Expr, plain_value
from exactpde.algebra.field.mirror import has_real_values, real_parts
from exactpde.algebra.field.radicals import sqrt
from exactpde.algebra.field.substitution import Substitution, empty_copy
from exactpde.algebra.field.tower import Generator, Tower


class Change(NamedTuple):
    inner: Expr  # g
    outer: Expr  # h
    exponent: Expr | None = None  # if g is an exponential

    def back(self, value: Expr) -> Expr:
        """A function of the new variable as one of x."""
        given = {value.tower.variables[0]: self.inner}
        for g in value.tower.functions if self.exponent else ():
            if g.kind == "log" and (ratio := g.operand / variable(value.tower, 0)).is_constant():
                moved = Substitution(self.inner.tower)(ratio)
                given[g] = exponentials.log(moved) + (self.exponent or 0)
        return Substitution(self.inner.tower, given)(value)


def real_changes(function: Expr) -> Iterator[Change]:
    """Those in which g is a power of x, a function in the integrand, or a sine or cosine."""
    for generator in sorted(_functions_in(function), key=lambda g: g.order):
        if generator.kind == "exp" and not generator.real:
            yield from _by_waves(function, generator)
        elif generator.kind in ("variable", "exp"):
            yield from _by_power(function, generator)
        elif generator.real:
            yield from _by_function(function, generator)


def turning_changes(function: Expr) -> Iterator[Change]:
    """Those in which g is exp(i*a), and so runs along the unit circle."""
    for generator in sorted(_functions_in(function), key=lambda g: g.order):
        if _is_wave(generator):
            yield from _by_power(function, generator)


def _is_wave(generator: Generator) -> bool:
    if generator.kind != "exp" or generator.real:
        return False
    return has_real_values(generator.operand * imaginary_unit(generator.operand.tower))


def _functions_in(value: Expr) -> set[Generator]:
    found = {generator for generator in value.generators() if generator.varies}
    return found.union(*(_functions_in(g.argument) for g in found if g.argument is not None))


def _stride(value: Expr, generator: Generator) -> int:
    """The largest n such that the value holds the generator only through its n-th power."""
    slot = value.tower.slot(generator)
    own = (int(m[slot]) for side in (value.num, value.den) for m in side.monoms())
    inner = (g.argument for g in value.generators() if g is not generator and g.varies)
    return gcd(*own, *(_stride(argument, generator) for argument in inner if argument))


def _by_power(function: Expr, generator: Generator) -> Iterator[Change]:
    value = Expr.of(function.tower, generator)
    per_logarithm = function * value / value.diff(0)
    stride, is_variable = _stride(per_logarithm, generator), generator.kind == "variable"
    if stride > is_variable:
        rewrite = _Rewriting(function.tower, generator, stride)
        if (outer := rewrite.attempt(per_logarithm, rewrite.new)) is not None:
            exponent = None if is_variable else generator.operand * stride
            yield Change(value**stride, outer / (rewrite.new * stride), exponent)


def _by_waves(function: Expr, generator: Generator) -> Iterator[Change]:
    if not _is_wave(generator):
        return
    stride = _stride(function / generator.operand.diff(0), generator)
    waves = real_parts(Expr.of(function.tower, generator) ** stride) if stride else None
    for k, inner in enumerate(waves or ()):
        rewrite = _Rewriting(function.tower, generator, stride)
        other = sqrt(1 - rewrite.new**2)
        rewrite.other = rewrite.target.algebraic[-1]
        cosine, sine = (other, rewrite.new) if k else (rewrite.new, other)
        image = cosine + sine * imaginary_unit(rewrite.target)
        outer = rewrite.attempt(function / inner.diff(0), image)
        if outer is not None and rewrite.other not in _functions_in(outer):
            yield Change(inner, outer)


def _by_function(function: Expr, generator: Generator) -> Iterator[Change]:
    """Where g is the logarithm or a root of a linear function, x is a function of g too."""
    tower, argument = function.tower, generator.operand
    inner, rewrite = plain_value(tower, generator), _Rewriting(tower, generator)
    if not (slope := inner.diff(0)) or not (generator.scale or inner * 0 + 1).is_constant():
        return
    if generator.kind in ("log", "radical") and (rate := argument.diff(0)).is_constant():
        new, offset = rewrite.new, rewrite(argument - rate * variable(tower, 0))
        value = new**generator.degree if generator.degree else exponentials.exp(new)
        rewrite.given[tower.variables[0]] = (value - offset) / rewrite(rate)
    image = rewrite.new * rewrite(generator.scale) if generator.scale else rewrite.new
    if (outer := rewrite.attempt(function / slope, image)) is not None:
        yield Change(inner, outer)


class _StrayVariableError(Exception):
    """The old variable is left over."""


class _Rewriting(Substitution):
    """Moves a value to a new tower, where a power of one generator has a given image."""

    def __init__(self, source: Tower, generator: Generator, stride: int = 1) -> None:
        super().__init__(empty_copy(source))
        self.generator, self.stride, self.new = generator, stride, variable(self.target, 0)
        self.given: dict[Generator, Expr] = {}
        self.other: Generator | None = None  # the sine that goes with a cosine, or the reverse

    def attempt(self, value: Expr, image: Expr) -> Expr | None:
        self.given[self.generator] = image
        try:
            return self(value)
        except _StrayVariableError:
            return None

    def __call__(self, value: Expr) -> Expr:
        tower = value.tower
        if self.stride > 1:
            strides = [self.stride if g is self.generator else 1 for g in tower.slots]
            value = Expr(tower, value.num.deflate(strides), value.den.deflate(strides))
        found = super().__call__(value)
        if self.other not in self.target.used(found.den):
            return found
        twin, reduce = self._with_other_sign(found.den), self.target.reduce
        return Expr.quotient(self.target, reduce(found.num * twin), reduce(found.den * twin))

    def _with_other_sign(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        pairs = zip(self.target.slots, self.target.context.gens())
        return polynomial.compose(*(-value if g is self.other else value for g, value in pairs))

    def _image(self, source: Tower, generator: Generator) -> Expr:
        if generator in self.given:
            return self.given[generator]
        if generator.kind == "variable":
            raise _StrayVariableError
        return super()._image(source, generator)
