"""Quotients that are analytic at a zero of their divisor, as sin(s)/s is at 0."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property, reduce

from flint import acb, acb_series, arb, fmpq

from exactpde.symbolic.evaluator import Evaluator
from exactpde.symbolic.functions import FUNCTIONS
from exactpde.symbolic.tree import ONE, Call, Number, Power, Product, Sum, Tree

_TERMS = 10  # of a series, which is as many as FLINT keeps
_MOST_HALVINGS = 40


def analytic_radius(
    tree: Tree,
    values: Mapping[str, fmpq | acb],
    variable: str,
    is_analytic: Callable[[Tree, acb], bool],
) -> arb | None:
    """Half the side of a square around the variable's value, on which the tree is analytic.

    A divisor vanishes at the centre, and the numerator does to the same order. The divisor has no
    other zero in the square, because its derivative of that order has none in this convex set.
    """
    top, bottom = _fraction(tree)
    centre = acb(values[variable])

    def coefficients(part: Tree, place: acb, count: int = _TERMS) -> list[acb]:
        try:
            found = _Series({**values, variable: place}, variable, count)(part).coeffs()
        except (ValueError, ZeroDivisionError):
            return [acb("nan")] * count
        return found + [acb(0)] * (count - len(found))

    order = next((k for k, c in enumerate(coefficients(bottom, centre)) if not c.is_zero()), 0)
    if not (order and all(c.is_zero() for c in coefficients(top, centre, order))):
        return None
    for radius in (arb((1, -k)) for k in range(_MOST_HALVINGS)):
        square = centre + acb(arb(0, radius), arb(0, radius))
        is_regular = is_analytic(top, square) and is_analytic(bottom, square)
        if is_regular and not coefficients(bottom, square, order + 1)[order].contains(0):
            return radius
    return None


def _fraction(tree: Tree) -> tuple[Tree, Tree]:
    """A numerator and a divisor, which divide only inside their functions and roots."""

    def added(first: tuple[Tree, Tree], second: tuple[Tree, Tree]) -> tuple[Tree, Tree]:
        (a, b), (c, d) = first, second
        return (a + c, b) if b is d else (a * d + c * b, b * d)

    match tree:
        case Sum(terms):
            return reduce(added, map(_fraction, terms))
        case Product(factors):
            tops, bottoms = zip(*map(_fraction, factors))
            divisors = tuple(bottom for bottom in bottoms if bottom is not ONE)
            return Product(tops), reduce(Tree.__mul__, divisors) if divisors else ONE
        case Power(base, Number(n)) if n.q == 1:
            top, bottom = (p if p is ONE else Power(p, Number(abs(n))) for p in _fraction(base))
            return (top, bottom) if n >= 0 else (bottom, top)
    return tree, ONE


class _Series(Evaluator[acb_series]):
    """The first Taylor coefficients in one variable. What has none raises ValueError."""

    def __init__(self, values: Mapping[str, fmpq | acb], variable: str, count: int) -> None:
        super().__init__()
        self.values, self.variable, self.count = values, variable, count

    @cached_property
    def shorter(self) -> _Series:
        return _Series(self.values, self.variable, self.count - 1)

    def number(self, value: fmpq | acb) -> acb_series:
        return acb_series([acb(value)], prec=self.count)

    def name(self, name: str) -> acb_series:
        value = acb(0, 1) if name == "i" else acb.pi() if name == "pi" else self.values[name]
        terms = [acb(value), acb(int(name == self.variable))]
        return acb_series(terms[: self.count], prec=self.count)

    def power(self, base: acb_series, exponent: Tree) -> acb_series:
        if not (isinstance(exponent, Number) and exponent.value.q == 1):
            return (base.log() * self(exponent)).exp()
        factor = base if exponent.value >= 0 else base.inv()
        found = self.number(fmpq(1))
        for bit in f"{abs(int(exponent.value.p)):b}":
            found = found * found * factor if bit == "1" else found * found
        return found

    def call(self, tree: Call) -> acb_series:
        """Its value, plus the integral of the chain rule."""
        row, arguments = FUNCTIONS[tree.function], list(map(self, tree.arguments))
        found = self.number(row.ball(*(next(iter(a.coeffs()), acb(0)) for a in arguments)))
        outer = row.derivative(*tree.arguments) if self.count > 1 else ()
        for a, slope in zip(arguments, outer if isinstance(outer, tuple) else (outer,)):
            found += (self.shorter(slope) * a.derivative()).integral()
        return found

    def other(self, tree: Tree) -> acb_series:
        raise ValueError

    root = other
