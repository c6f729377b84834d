"""The checker's own table of functions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from exactpde.checker.formulas import series
from exactpde.checker.formulas.forms import HALF, ZERO, Form, atom, half_turns, name, number, of
from exactpde.checker.numbers.intervals import Box


class Need(NamedTuple):
    """What a form must be for a function of it to be smooth.

    The kinds are real, nonzero, positive, and off-cut: neither zero nor negative. The kind branch
    is off-cut, but a constant may be negative, as its principal value is well defined.
    """

    kind: str
    form: Form
    may_vanish: bool = False  # the function is still continuous where the form is zero
    is_premise: bool = False  # where it fails, the formula may have a value that its form has not


@dataclass(frozen=True)
class Function:
    """Where its needs are met, it is smooth, and `derivative` and `definition` have values."""

    derivative: Callable[..., Form | tuple[Form, ...]]  # a tuple has one for each argument
    definition: Callable[..., Form] | None = None  # in other functions
    enclosure: Callable[..., Box] | None = None  # for those that have no definition
    needs: Callable[..., list[Need]] = lambda *_: []
    parity: int = 0  # f(-a) = parity*f(a), unless this is 0
    # For real arguments that meet its needs: its range, and 1 or -1 if it is strictly monotone.
    bounds: tuple[float, float] = (-inf, inf)
    reaches_bounds: bool = False
    slope: int = 0
    arity: int = 1
    has_order: bool = False  # whether its first argument is a whole number that is not negative
    conjugate: str = ""  # the function g with conj(f(a)) = g(conj(a)), unless that is f itself


def call(function: str, *arguments: Form) -> Form:
    """The caller must know that its needs are met. A plain value is taken at once."""
    parity, a = FUNCTIONS[function].parity, arguments[0]
    if parity and a and a.leading() < 0:
        return call(function, -a) * parity
    if not a and (parity or function == "exp"):
        return number(int(parity != -1))
    if (function, a.rational()) in (("log", 1), ("asin", 0)):
        return ZERO
    if function in ("sin", "cos") and a == name("pi").scaled(turns := a.leading()):
        quarters = 2 * turns + (function == "cos")
        if quarters == int(quarters):
            return number((0, 1, 0, -1)[int(quarters) % 4])
    return of(atom(function, *arguments))


def _i(a: Form) -> Form:
    return half_turns(HALF) * a


def _exp(a: Form) -> Form:
    return call("exp", a)


def _log(a: Form) -> Form:
    return call("log", a)


def _quotient(above: str, below: str, derivative: Callable[[Form], Form], parity: int) -> Function:
    """One function, or 1 if `above` is empty, divided by another."""
    bounds = {("sinh", "cosh"): (-1, 1), ("", "cosh"): (0, 2)}.get((above, below), (-inf, inf))
    return Function(
        derivative,
        lambda a: call(above, a) / call(below, a) if above else call(below, a) ** -1,
        needs=lambda a: [Need("nonzero", call(below, a))],
        parity=parity,
        bounds=bounds,
        slope=int(bounds == (-1, 1)),
    )


def _angle(y: Form, x: Form) -> Form:
    return -_i(_log(x + _i(y)) - _log(x**2 + y**2) / 2)


def _gaussian(a: Form) -> Form:
    return of(atom("name", label="pi"), -HALF) * _exp(-(a**2)) * 2


def _inside_unit_interval(a: Form) -> list[Need]:
    return [Need("off-cut", 1 - a**2, may_vanish=True)]


def _bessel_slope(function: str, below: int, above: int) -> Callable[..., tuple[Form, Form]]:
    """Twice the derivative is `below` times the order before, plus `above` times the next."""

    def derivative(n: Form, a: Form) -> tuple[Form, Form]:
        after = above * call(function, n + 1, a)
        return ZERO, (below * call(function, n - 1, a) + after) / 2 if n else after

    return derivative


def _off_cut(_: Form, a: Form) -> list[Need]:
    return [Need("off-cut", a)]


def _hankel(function: str, side: int, conjugate: str) -> Function:
    return Function(
        _bessel_slope(function, 1, -1),
        lambda n, a: call("besselj", n, a) + side * _i(call("bessely", n, a)),
        needs=_off_cut,
        arity=2,
        has_order=True,
        conjugate=conjugate,
    )


FUNCTIONS: dict[str, Function] = {
    "exp": Function(_exp, enclosure=Box.exp, bounds=(0, inf), slope=1),
    "log": Function(lambda a: a**-1, None, Box.log, lambda a: [Need("branch", a)], slope=1),
    "sin": Function(
        lambda a: call("cos", a),
        lambda a: _i(_exp(-_i(a)) - _exp(_i(a))) / 2,
        parity=-1,
        bounds=(-1, 1),
        reaches_bounds=True,
    ),
    "cos": Function(
        lambda a: -call("sin", a),
        lambda a: (_exp(_i(a)) + _exp(-_i(a))) / 2,
        parity=1,
        bounds=(-1, 1),
        reaches_bounds=True,
    ),
    "sinh": Function(
        lambda a: call("cosh", a), lambda a: (_exp(a) - _exp(-a)) / 2, parity=-1, slope=1
    ),
    "cosh": Function(
        lambda a: call("sinh", a),
        lambda a: (_exp(a) + _exp(-a)) / 2,
        parity=1,
        bounds=(1, inf),
        reaches_bounds=True,
    ),
    "tan": _quotient("sin", "cos", lambda a: call("cos", a) ** -2, -1),
    "cot": _quotient("cos", "sin", lambda a: -(call("csc", a) ** 2), -1),
    "sec": _quotient("", "cos", lambda a: call("sec", a) * call("tan", a), 1),
    "csc": _quotient("", "sin", lambda a: -call("csc", a) * call("cot", a), -1),
    "tanh": _quotient("sinh", "cosh", lambda a: call("sech", a) ** 2, -1),
    "coth": _quotient("cosh", "sinh", lambda a: -(call("csch", a) ** 2), -1),
    "sech": _quotient("", "cosh", lambda a: -call("sech", a) * call("tanh", a), 1),
    "csch": _quotient("", "sinh", lambda a: -call("csch", a) * call("coth", a), -1),
    "asin": Function(
        lambda a: (1 - a**2) ** -HALF,
        lambda a: -_i(_log(_i(a) + (1 - a**2) ** HALF)),
        needs=_inside_unit_interval,
        bounds=(-2, 2),
        slope=1,
    ),
    "acos": Function(
        lambda a: -((1 - a**2) ** -HALF),
        lambda a: name("pi") / 2 - call("asin", a),
        needs=_inside_unit_interval,
        bounds=(0, 4),
        reaches_bounds=True,
        slope=-1,
    ),
    "atan": Function(
        lambda a: (a**2 + 1) ** -1,
        lambda a: -_i(_log(1 + _i(a)) - _log(a**2 + 1) / 2),
        needs=lambda a: [Need("off-cut", a**2 + 1)],
        parity=-1,
        bounds=(-1.5708, 1.5708),
        slope=1,
    ),
    "asinh": Function(
        lambda a: (a**2 + 1) ** -HALF,
        lambda a: _log(a + (a**2 + 1) ** HALF),
        needs=lambda a: [Need("off-cut", a**2 + 1)],
        slope=1,
    ),
    "acosh": Function(
        lambda a: (a**2 - 1) ** -HALF,
        lambda a: _log(a + (a**2 - 1) ** HALF),
        needs=lambda a: [Need("positive", a - 1, may_vanish=True, is_premise=True)],
        bounds=(0, inf),
        reaches_bounds=True,
        slope=1,
    ),
    "atanh": Function(
        lambda a: (1 - a**2) ** -1,
        lambda a: (_log(1 + a) - _log(1 - a)) / 2,
        needs=lambda a: [Need("off-cut", 1 + a), Need("off-cut", 1 - a)],
        slope=1,
    ),
    "atan2": Function(
        lambda y, x: (x / (x**2 + y**2), -y / (x**2 + y**2)),
        _angle,
        needs=lambda y, x: [Need("real", x), Need("real", y), Need("off-cut", x + _i(y))],
        bounds=(-3.1416, 3.1416),
        arity=2,
    ),
    "erf": Function(_gaussian, enclosure=series.erf, parity=-1, bounds=(-1, 1), slope=1),
    "erfc": Function(
        lambda a: -_gaussian(a), lambda a: 1 - call("erf", a), bounds=(0, 2), slope=-1
    ),
    "Ei": Function(
        lambda a: _exp(a) / a, None, series.ei, lambda a: [Need("real", a), Need("nonzero", a)]
    ),
    "besselj": Function(
        _bessel_slope("besselj", 1, -1),
        enclosure=series.besselj,
        bounds=(-1, 1),
        reaches_bounds=True,
        arity=2,
        has_order=True,
    ),
    "besseli": Function(
        _bessel_slope("besseli", 1, 1), None, series.besseli, arity=2, has_order=True
    ),
    "bessely": Function(
        _bessel_slope("bessely", 1, -1), None, series.bessely, _off_cut, arity=2, has_order=True
    ),
    "besselk": Function(
        _bessel_slope("besselk", -1, -1),
        enclosure=series.besselk,
        needs=_off_cut,
        bounds=(0, inf),
        slope=-1,
        arity=2,
        has_order=True,
    ),
    "hankel1": _hankel("hankel1", 1, "hankel2"),
    "hankel2": _hankel("hankel2", -1, "hankel1"),
}
