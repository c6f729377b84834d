"""Replacing generators by expressions: evaluation, and moving a value to another tower."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from flint import acb, ctx, fmpq

from exactpde.algebra.field import constants, exponentials, radicals
from exactpde.algebra.field.composition import compose
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.integrals import adjoin_integral
from exactpde.algebra.field.special import special
from exactpde.algebra.field.tower import Generator, Tower
from exactpde.errors import UndecidedError
from exactpde.symbolic.balls import hull


def isolated_root(polynomial: list[Expr], bounds: Sequence[fmpq]) -> Expr:
    """The root of a polynomial that lies in a box."""
    with ctx.workprec(256):
        centre = acb(hull(*bounds[:2]), hull(*bounds[2:])).mid()
    return radicals.root_near(polynomial, centre, finds_relations=False)


class Substitution:
    """Replaces inputs by values. With another tower as the target, it rebuilds values there."""

    def __init__(self, target: Tower, values: Mapping[Generator, Expr] | None = None) -> None:
        self.target = target
        self.images = dict(values or {})
        self.replaced = frozenset(self.images)
        self.inside: Substitution | None = None  # for integrands, whose variable is bound

    def __call__(self, value: Expr) -> Expr:
        source = value.tower
        if source is self.target and self.replaced.isdisjoint(value.inputs()):
            return value
        # Making one image may grow the tower or refine an exponential, which changes the others.
        epoch = None
        while epoch != (source.epoch, self.target.epoch):
            epoch = (source.epoch, self.target.epoch)
            images = {g: self._image(source, g) for g in value.generators()}
        ordered = [images.get(generator) for generator in source.slots]
        top = compose(value.num, ordered, self.target)
        return top if value.den.is_one() else top / compose(value.den, ordered, self.target)

    def _image(self, source: Tower, generator: Generator) -> Expr:
        if source is self.target and self.replaced.isdisjoint(generator.inputs):
            return Expr.of(source, generator)
        if generator.kind == "exp":
            return exponentials.exp(self(generator.operand))
        if generator not in self.images:
            image = self._rebuild(generator)
            self.images[generator] = image * self(generator.scale) if generator.scale else image
        return self.images[generator]

    def _rebuild(self, generator: Generator) -> Expr:
        match generator.kind:
            case "i":
                return constants.imaginary_unit(self.target)
            case "interval":
                return constants.interval(self.target, generator.name, *generator.bounds)
            case "log":
                return exponentials.log(self(generator.operand))
            case "special":
                return special(generator.name, *generator.orders, self(generator.operand))
            case "integral":
                integrand, start, end = generator.integral
                return integral(self._integrand(integrand), self(start), self(end))
            case "radical":
                return radicals.rational_power(self(generator.operand), fmpq(1, generator.degree))
            case "root":
                return isolated_root([self(c) for c in generator.coefficients], generator.bounds)
        return Expr.of(self.target, constants.named(self.target, generator.kind, generator.name))

    def _integrand(self, integrand: Expr) -> Expr:
        bound = integrand.tower.variables[0]
        if any(
            not self.images[g].is_constant() for g in self.replaced & integrand.inputs() - {bound}
        ):
            raise UndecidedError("a parameter of an integrand cannot be replaced by a function")
        if self.inside is None:
            values = {g: self.images[g] for g in self.replaced - {bound}}
            if integrand.tower is not self.target:
                values[bound] = constants.variable(self.target, 0)
            self.inside = Substitution(self.target, values)
        return self.inside(integrand)


def empty_copy(source: Tower) -> Tower:
    """A new tower with the same variables and parameters, so that the old one need not grow."""
    effort = source.effort if source.effort.is_thorough else None
    tower = Tower([generator.name for generator in source.variables], effort)
    for g in source.inputs():
        if g.kind == "interval":
            constants.interval(tower, g.name, *g.bounds)
        elif g.kind == "symbol":
            constants.named(tower, g.kind, g.name).sample = g.sample
    return tower


def at(value: Expr, variable: Generator, point: Expr) -> Expr:
    """The value with one variable replaced."""
    return Substitution(value.tower, {variable: point})(value)


def integral(integrand: Expr, start: Expr, end: Expr) -> Expr:
    """The unevaluated integral over the first variable, from a constant to any expression."""
    return adjoin_integral(integrand, start, end, at)


def shifted_symbol(symbol: Expr, exponent: Expr) -> Expr:
    """The symbol that acts on p as the given one acts on exp(exponent)*p."""
    tower = symbol.tower
    if exponent.is_zero():
        return symbol
    moved = {g: Expr.of(tower, g) + exponent.derive(g) for g in tower.variables}
    return Substitution(tower, moved)(symbol)
