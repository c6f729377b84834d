"""Bounds on a true solution at a point: its stored function's enclosure, widened by the bound."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from flint import acb, arb, ctx, fmpq

from exactpde.algebra.field.enclose import exact_value
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.readable import readable
from exactpde.errors import InputError, UndecidedError
from exactpde.evaluation import inputs, points
from exactpde.evaluation.approximate import Approximated, ApproximateFunction
from exactpde.evaluation.inputs import Given
from exactpde.evaluation.interface import Function
from exactpde.reports.intervals import places
from exactpde.reports.intervals.cells import Point
from exactpde.reports.intervals.jumps import with_choices
from exactpde.symbolic.balls import Ball, Balls, hull
from exactpde.symbolic.branches import chosen
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.tree import ZERO, Number, Piecewise, Tree, Unknown

_GUARDS = (64, 512, 4096)


class _TrueValues(Balls):
    """The unknowns of a recipe stand for the true solutions."""

    def __init__(
        self, function: ApproximateFunction, values: Mapping[str, Ball], exact: Point
    ) -> None:
        super().__init__(values)
        self.parts, self.move = function.parts, Calculus(exact).tidy

    def _is_off_corner(self, left: Tree, right: Tree) -> bool | None:
        """Balls cannot tell that a point such as (pi, 1) is exactly a corner."""
        return False if left is ZERO and self.move(right) is ZERO else None

    def other(self, tree: Tree) -> Ball:
        if not isinstance(tree, Unknown):
            return super().other(tree)
        part = self.parts[tree.field]
        stored = _stored_tree(part, tree.variables)
        kind = _BothSides if len(part.stored.variables) == 1 else Balls
        if kind is Balls:
            (stored,) = chosen([stored], self._is_off_corner)
        error = arb(0, arb(_bound(part, tree.variables)).upper())
        value = acb(kind(self.values)(stored))
        return acb(value.real + error, 0 if part.is_real else value.imag + error)


class _BothSides(Balls):
    """At a break a solution may jump, and its value is then that of either side."""

    def piecewise(self, tree: Piecewise) -> Ball:
        if self.gap(tree).is_zero():
            return acb(self(tree.then)).union(acb(self(tree.otherwise)))
        return super().piecewise(tree)


def _stored_tree(part: Approximated, variables: tuple[str, ...]) -> Tree:
    function = part.derivative(variables)
    if "choices" not in function.evaluators:
        function.evaluators["choices"] = with_choices(function.tree)
    found: Tree = function.evaluators["choices"]
    return found


def _bound(part: Approximated, variables: tuple[str, ...]) -> fmpq:
    if (bound := part.bound(variables)) is None:
        proved = [part.name + "'" * order for order in range(len(part.bounds))]
        raise UndecidedError(
            f"no bound is proved on the error of {part.label(variables)}, but only on that of "
            f"{', '.join(proved)}; mpmath gives the stored function's value, without a proof"
        )
    return bound


def require_in_domain(whole: Function, given: Mapping[str, Given]) -> None:
    """Of a coordinate that is a ball, the middle counts."""
    function = ApproximateFunction.holding(whole)
    point = {name: _coordinate(name, given[name]) for name in function.variables}
    for part in {function.parts[unknown.field] for unknown in function.unknowns}:
        own = {name: point[name] for name in part.stored.variables}
        places.locate(own, part.stored.setting, "the domain")


def _coordinate(name: str, value: Given) -> Tree:
    with ctx.workprec(256):
        ball = acb(inputs.enclosed(value))
    if not ball.imag.contains(0) or (isinstance(value, acb) and not ball.imag.is_zero()):
        raise InputError(f"{name} must be real, as the error is bounded only in the domain")
    if isinstance(value, Expr) and not value.inputs():
        return readable(value)
    return Number(value if isinstance(value, fmpq) else exact_value(ball.real.mid()))


def ball(whole: Function, given: Mapping[str, Given], bits: object) -> arb | acb:
    """It holds the true value, for all values of the interval parameters."""
    require_in_domain(function := ApproximateFunction.holding(whole), given)
    exact = {n: _coordinate(n, v) for n, v in given.items() if not points.has_width(v)}
    found = _enclosure(
        function, lambda: {n: inputs.enclosed(v) for n, v in given.items()}, exact, bits
    )
    return found.real if found.imag.is_zero() else found


def at_point(function: ApproximateFunction, point: Point, bits: int) -> acb:
    places.locate(point, function.setting, "the domain")
    return _enclosure(function, lambda: {n: Balls({})(c) for n, c in point.items()}, point, bits)


def _enclosure(
    function: ApproximateFunction, values: Callable[[], dict[str, Ball]], exact: Point, bits: object
) -> acb:
    """The precision rises until rounding adds next to nothing to what the bounds leave open."""
    wanted, last = points.whole_bits(bits), None
    for guard in _GUARDS:
        with ctx.workprec(wanted + guard):
            intervals = {name: acb(hull(*ends)) for name, ends in function.intervals.items()}
            try:
                found = acb(_TrueValues(function, intervals | values(), exact)(function.recipe))
            except ZeroDivisionError:
                raise function.no_value() from None
            if found.is_finite():
                is_stuck = last is not None and found.rad() * 2 > last
                if is_stuck or found.rel_accuracy_bits() >= wanted:
                    break
                last = found.rad()
    if not found.is_finite():
        raise UndecidedError(
            f"{function.brief()} has no finite enclosure here: a divisor may be zero"
        )
    return found
