"""Trees evaluated in Arb, at the precision in force. Rationals stay exact where they can."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import TypeAlias

from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_mpoly

from exactpde.symbolic import removable
from exactpde.symbolic.evaluator import Evaluator
from exactpde.symbolic.functions import FUNCTIONS
from exactpde.symbolic.quadrature import (
    continued,
    from_removable_pole,
    off_cut,
    quadrature,
    require_affordable,
)
from exactpde.symbolic.tree import Call, Integral, Piecewise, Power, Root, Tree, names_in, walk

Ball: TypeAlias = fmpq | acb
_MOST_EXACT_BITS = 1 << 16  # a larger power of a rational is enclosed instead
_TINY = arb((1, -1100))  # below every double


def spare_bits(trees: Iterable[Tree]) -> int:
    """How many bits may cancel before a value passes for a hidden zero.

    The work for an integral grows with the precision, and for one inside another with its square.
    """
    found = 16_384
    for outer in (node for node in walk(trees) if isinstance(node, Integral)):
        inner = (node for node in walk([outer.operand]) if isinstance(node, Integral))
        found = min(found, 100 if outer.variable in names_in(*inner) else 1000)
    return found


def hull(low: fmpq, high: fmpq) -> arb:
    """A ball that holds an interval."""
    return arb(low).union(arb(high))


def whole_power(base: acb, exponent: int) -> acb:
    """A power that is not negative. Unlike Arb's own, it keeps a real ball around zero real."""
    if exponent < 2:
        return base if exponent else acb(1)
    half = whole_power(base, exponent // 2)
    return half * half * base if exponent % 2 else half * half


def rational_power(base: Ball, exponent: fmpq) -> Ball:
    """The principal value. Division by an exact zero raises ZeroDivisionError."""
    times = abs(int(exponent.p))
    if exponent.q > 1:
        degree = int(exponent.q)
        base = acb(base).root(degree) if degree < 2**30 else acb(base) ** acb(fmpq(1, degree))
    if isinstance(base, fmpq) and base.height_bits() * times <= _MOST_EXACT_BITS:
        result: Ball = base**times
    else:
        result = whole_power(acb(base), times)
    if exponent < 0 and result == 0:
        raise ZeroDivisionError("division by zero")
    return result if exponent >= 0 else 1 / result


def in_doubles(function: str, *arguments: complex) -> complex:
    """A function from the table, to the accuracy of a double. NaN where it has no value."""
    for bits in (80, 320, 1280, 5120):
        with ctx.workprec(bits):
            ball = FUNCTIONS[function].ball(*map(acb, arguments))
            if ball.is_finite() and (ball.rel_accuracy_bits() > 55 or ball.rad() < _TINY):
                return complex(ball)
    return complex("nan")


def root_in_box(coefficients: Sequence[Ball], ends: Sequence[fmpq]) -> acb:
    """Interval Newton steps from a box that holds one root. A box without height stays real."""
    polynomial = acb_poly(list(coefficients))
    slope, box = polynomial.derivative(), acb(hull(*ends[:2]), hull(*ends[2:]))
    for _ in range(ctx.prec.bit_length() + 4):
        step = box.mid() - polynomial(box.mid()) / slope(box)
        if not (step.is_finite() and step.rad() < box.rad()):
            break
        box = step if any(ends[2:]) else acb(step.real)
    return box


class Balls(Evaluator[Ball]):
    """Encloses the value of a tree, given a value for each name."""

    def __init__(self, values: Mapping[str, Ball]) -> None:
        super().__init__()
        self.values = values

    def number(self, value: fmpq) -> Ball:
        return value

    def name(self, name: str) -> Ball:
        return acb(0, 1) if name == "i" else acb.pi() if name == "pi" else self.values[name]

    def power(self, base: Ball, exponent: Tree) -> Ball:
        value = self(exponent)
        return rational_power(base, value) if isinstance(value, fmpq) else acb(base) ** value

    def call(self, tree: Call) -> Ball:
        return FUNCTIONS[tree.function].ball(*(acb(self(a)) for a in tree.arguments))

    def root(self, tree: Root) -> Ball:
        return root_in_box([self(c) for c in tree.coefficients], tree.box)

    def other(self, tree: Tree) -> Ball:
        if isinstance(tree, Piecewise):
            return self.piecewise(tree)
        if isinstance(tree, Integral):
            return self.integral(tree) if names_in(tree) else _constant_integral(tree, ctx.prec)
        return super().other(tree)

    def piecewise(self, tree: Piecewise) -> Ball:
        """The union of both branches, unless the comparison is decided."""
        gap = self.gap(tree)
        if not (gap.is_finite() and gap.imag.contains(0)):
            return acb("nan", "nan")
        if gap.real > 0 or gap.real <= 0:
            return self(tree.then if gap.real > 0 else tree.otherwise)
        try:
            return acb(self(tree.then)).union(acb(self(tree.otherwise)))
        except ZeroDivisionError:  # perhaps in the branch that does not apply
            return acb("nan", "nan")

    def gap(self, tree: Piecewise) -> acb:
        """It is positive where the first branch applies."""
        return acb(0 if tree.left is tree.right else self(tree.right) - self(tree.left))

    def integral(self, tree: Integral, moving: frozenset[str] = frozenset()) -> acb:
        """The result must be analytic in the names that are `moving`."""
        require_affordable(tree)
        held = moving & names_in(tree.operand) - {tree.variable}

        def at(point: acb, must_be_analytic: bool) -> acb:
            values = {**self.values, tree.variable: point}
            names = held | {tree.variable} if must_be_analytic else held
            inner = AnalyticBalls(values, names) if names else Balls(values)
            try:
                return acb(inner(tree.operand))
            except ZeroDivisionError:
                return acb("nan", "nan")

        is_analytic = bool(moving & names_in(tree.start, tree.end))
        start, end = acb(self(tree.start)), acb(self(tree.end))
        has_pole = not moving and start.is_exact() and not at(start, False).is_finite()
        if has_pole and (radius := self.analytic_radius(tree.operand, tree.variable, start)):
            return from_removable_pole(at, start, end, radius)
        return quadrature(at, start, end, is_analytic)

    def analytic_radius(self, tree: Tree, variable: str, centre: acb) -> arb | None:
        """How far the tree is shown to be analytic around a removable pole, if this is one."""

        def is_analytic(part: Tree, place: acb) -> bool:
            inner = AnalyticBalls({**self.values, variable: place}, frozenset([variable]))
            with suppress(ZeroDivisionError):
                return acb(inner(part)).is_finite()
            return False

        values = {**self.values, variable: centre}
        return removable.analytic_radius(tree, values, variable, is_analytic)

    def polynomial(self, value: fmpq_mpoly) -> Ball:
        degrees = zip(value.context().names(), value.degrees())
        point = [self.values[name] if degree > 0 else fmpq(0) for name, degree in degrees]
        exact = [coordinate for coordinate in point if isinstance(coordinate, fmpq)]
        if len(exact) == len(point):
            return value(*exact)
        powers = [
            [whole_power(acb(coordinate), e) for e in range(int(degree) + 1)]
            for coordinate, degree in zip(point, value.degrees())
        ]
        total = acb(0)
        for exponents, coefficient in zip(value.monoms(), value.coeffs()):
            term = acb(coefficient)
            for row, e in zip(powers, exponents):
                term *= row[e]
            total += term
        return total


@lru_cache(256)
def _constant_integral(tree: Integral, bits: int) -> acb:
    """The same few constants recur at every point of an answer."""
    with ctx.workprec(bits):
        return Balls({}).integral(tree)


class AnalyticBalls(Balls):
    """Gives no finite value where a function of some names may meet a cut or a kink."""

    def __init__(self, values: Mapping[str, Ball], moving: frozenset[str]) -> None:
        super().__init__(values)
        self.moving = moving

    def evaluate(self, tree: Tree) -> Ball:
        if isinstance(tree, Integral) and names_in(tree):
            return self.integral(tree, self.moving)
        if isinstance(tree, Piecewise) and self.moving & names_in(tree.left, tree.right):
            gap = self.gap(tree).real
            if gap.contains(0) or not gap.is_finite():
                return acb("nan", "nan")
            return self(tree.then if gap > 0 else tree.otherwise)
        if isinstance(tree, Call) and self.moving & names_in(tree):
            cuts = (cut(*tree.arguments) for cut in FUNCTIONS[tree.function].cuts)
            if not all(off_cut(acb(self(cut))) for cut in cuts):
                return acb("nan", "nan")
            return continued(tree.function, *(acb(self(a)) for a in tree.arguments))
        if isinstance(tree, Power) and self.moving & names_in(tree.base):
            exponent = self(tree.exponent)
            is_whole = isinstance(exponent, fmpq) and exponent.q == 1
            if not (is_whole or off_cut(acb(self(tree.base)))):
                return acb("nan", "nan")
        return super().evaluate(tree)
