"""The value at one point: exactly, as a ball, or in mpmath."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from numbers import Integral
from typing import Any

from flint import acb, arb, ctx, fmpq

from exactpde.algebra.field.expr import Expr
from exactpde.errors import InputError, UndecidedError, require_within
from exactpde.evaluation import inputs
from exactpde.evaluation.function import Function
from exactpde.evaluation.inputs import Given, Number, Parameters
from exactpde.evaluation.normal import Spread
from exactpde.symbolic.balls import Balls, hull
from exactpde.symbolic.functions import has_kinks

_MOST_CANCELLED_BITS = 16_384
_STRETCHES = [side * fmpq(3) ** n for side in (1, -1) for n in (0, -1, -3, 1, 2, 4, 8)]


def substituted(function: Function, point: Sequence[Any], parameters: Parameters) -> Function:
    """The exact function after these replacements; an empty point leaves the variables."""
    given = inputs.coordinates(function.variables, point) if point else {}
    return function.substituted(given | inputs.symbol_values([function], parameters))


def read_point(
    function: Function, point: Sequence[Any], parameters: Parameters
) -> dict[str, Given]:
    is_constant = not point and function.is_constant
    given = {} if is_constant else inputs.coordinates(function.variables, point)
    given |= inputs.symbol_values([function], parameters)
    inputs.require_symbols([function], given)
    values = {name: inputs.constant(value, name) for name, value in given.items()}
    inputs.require_assumptions(function, values)
    return values


def middles(function: Function) -> dict[str, Number]:
    """Each interval parameter at its midpoint."""
    return {name: (low + high) / 2 for name, (low, high) in function.intervals.items()}


def _over_intervals(function: Function, values: Mapping[str, Number]) -> acb:
    if function.spread is None:
        whole = {name: acb(hull(*ends)) for name, ends in function.intervals.items()}
        return acb(Balls({**whole, **values})(function.tree))
    return sum((_term(term, values) for term in function.spread()), acb(0))


def _term(term: Spread, values: Mapping[str, Number]) -> acb:
    return acb(hull(*term.real), hull(*term.imag)) * _over_intervals(term.monomial, values)


def _has_width(value: Given) -> bool:
    if isinstance(value, Expr):
        return bool(value.inputs())
    return isinstance(value, acb) and not value.is_exact()


def _refined(
    function: Function,
    given: Mapping[str, Given],
    bits: object,
    compute: Callable[[dict[str, Number]], acb],
    has_widths: bool = False,
) -> acb:
    """Raise the precision until the ball is accurate.

    With widths in the input, it also ends when more precision does not narrow the ball.
    """
    has_widths |= any(map(_has_width, given.values()))
    if isinstance(bits, bool) or not isinstance(bits, Integral) or int(bits) < 1:
        raise InputError("the precision must be a whole number, 1 or more")
    wanted = int(bits)
    require_within("bits", wanted, "the precision")
    guard, last = 32, None
    while True:
        with ctx.workprec(wanted + guard):
            try:
                found = compute({name: inputs.enclosed(value) for name, value in given.items()})
            except ZeroDivisionError:
                raise function.no_value() from None
            if found.is_finite():
                is_stuck = has_widths and last is not None and found.rad() * 2 > last
                if found.rel_accuracy_bits() >= wanted or is_stuck or guard > _MOST_CANCELLED_BITS:
                    return found
                last = found.rad()
            elif guard > _MOST_CANCELLED_BITS:
                raise UndecidedError(
                    f"{function.brief()} has no finite enclosure here: "
                    "a divisor or the argument of a logarithm or root may be zero"
                )
        guard *= 4


def ball(function: Function, given: Mapping[str, Given], bits: int) -> arb | acb:
    """It holds the value for all interval parameters and all coefficients of an enclosure."""
    has_widths = bool(function.spread or function.intervals)
    found = _refined(function, given, bits, partial(_over_intervals, function), has_widths)
    return found.real if found.imag.is_zero() else found


def central_ball(function: Function, given: Mapping[str, Given], bits: int) -> acb:
    """The value of the midpoints."""
    fixed = middles(function)
    return _refined(function, given, bits, lambda values: acb(Balls(fixed | values)(function.tree)))


def at_doubles(function: Function, point: Iterable[complex], symbols: Mapping[str, Any]) -> acb:
    """The value of the midpoints, to a double's accuracy however much its terms cancel."""
    given = {name: inputs.double(value, name) for name, value in symbols.items()}
    return central_ball(function, given | dict(zip(function.variables, map(acb, point))), 53)


def to_mpmath(function: Function, given: Mapping[str, Given], digits: int | None) -> Any:
    import mpmath
    from mpmath.libmp import dps_to_prec, from_man_exp

    if digits is not None and not (isinstance(digits, Integral) and digits > 0):
        raise InputError("digits must be a whole number, 1 or more")
    bits = mpmath.mp.prec if digits is None else dps_to_prec(digits)
    found = central_ball(function, given, bits + 10)

    def rounded(part: arb) -> Any:
        is_noise = part.contains(0) and (part.rad() < 1e-300 or found.rel_accuracy_bits() > bits)
        mantissa, exponent = (0, 0) if is_noise else part.mid().man_exp()
        return from_man_exp(int(mantissa), int(exponent), bits, "n")

    real, imaginary = rounded(found.real), rounded(found.imag)
    return mpmath.mp.make_mpc((real, imaginary)) if imaginary[1] else mpmath.mp.make_mpf(real)


def is_real_valued(function: Function, given: Mapping[str, Given]) -> bool:
    """Whether the imaginary part vanishes to 200 bits at some unremarkable points.

    Only points count at which no logarithm or root has a negative argument. Points show nothing
    about a function with kinks, which is another function beyond each.
    """
    if function.is_graph and has_kinks(function.tree):
        return False
    places = enumerate(function.variables)
    samples = {**{v: fmpq(2 * k + 12, 11) + fmpq(1, 1009) for k, v in places}, **function.symbols}
    free = {name: sample for name, sample in samples.items() if name not in given}
    cuts = [cut for cut in function.cuts() if free.keys() & {*cut.used_variables, *cut.symbols}]
    count = 0
    for stretch in _STRETCHES if cuts else _STRETCHES[:2]:
        point = {**{name: sample * stretch for name, sample in free.items()}, **given}
        try:
            arguments = (central_ball(cut, point, 30) for cut in cuts)
            if any(ball.imag.contains(0) and not ball.real > 0 for ball in arguments):
                continue
            if not central_ball(function, point, 200).imag.contains(0):
                return False
        except (InputError, UndecidedError):
            continue
        count += 1
    return count > 0
