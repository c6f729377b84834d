"""The value at one point: exactly, as a ball, or in mpmath."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import Any

from flint import acb, arb, ctx, fmpq

from exactpde.algebra.field.expr import Expr
from exactpde.errors import InputError, UndecidedError, require_within
from exactpde.evaluation import inputs
from exactpde.evaluation.function import Function
from exactpde.evaluation.inputs import Given, Number, Parameters
from exactpde.evaluation.normal import Spread
from exactpde.evaluation.region import of_setting
from exactpde.symbolic.balls import Balls, hull, spare_bits
from exactpde.symbolic.functions import has_kinks
from exactpde.symbolic.tree import Integral, Tree, walk

_BITS_FOR_CUTS = 128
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


def _piece(function: Function, given: Mapping[str, Given]) -> Tree:
    """Balls cannot tell that a point such as pi/2 lies exactly on the edge of a piece."""
    exact = {name: v for name, v in given.items() if isinstance(v, Expr) and not v.inputs()}
    if exact and function.is_approximate:  # a corner is told by all its coordinates together
        tower = next(iter(exact.values())).tower
        exact |= {name: Expr.number(tower, v) for name, v in given.items() if isinstance(v, fmpq)}
    return function.near(exact)


def _over_intervals(function: Function, tree: Tree, values: Mapping[str, Number]) -> acb:
    if function.spread is None:
        whole = {name: acb(hull(*ends)) for name, ends in function.intervals.items()}
        return acb(Balls({**whole, **values})(tree))
    return sum((_term(term, values) for term in function.spread()), acb(0))


def _term(term: Spread, values: Mapping[str, Number]) -> acb:
    monomial = _over_intervals(term.monomial, term.monomial.tree, values)
    return acb(hull(*term.real), hull(*term.imag)) * monomial


def has_width(value: Given) -> bool:
    if isinstance(value, Expr):
        return bool(value.inputs())
    return isinstance(value, acb) and not value.is_exact()


def whole_bits(bits: object) -> int:
    if isinstance(bits, bool) or not isinstance(bits, numbers.Integral) or int(bits) < 1:
        raise InputError("the precision must be a whole number, 1 or more")
    require_within("bits", int(bits), "the precision")
    return int(bits)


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
    has_widths |= any(map(has_width, given.values()))
    wanted, guard, last = whole_bits(bits), 32, None
    while True:
        with ctx.workprec(wanted + guard):
            try:
                found = compute({name: inputs.enclosed(value) for name, value in given.items()})
            except ZeroDivisionError:
                raise function.no_value() from None
            if found.is_finite():
                is_stuck = has_widths and last is not None and found.rad() * 2 > last
                if found.rel_accuracy_bits() >= wanted or is_stuck or _is_spent(function, guard):
                    return found
                last = found.rad()
            elif _is_spent(function, guard):
                raise UndecidedError(
                    f"{function.brief()} has no finite enclosure here: "
                    "a divisor or the argument of a logarithm or root may be zero"
                )
        guard *= 4


def _is_spent(function: Function, guard: int) -> bool:
    return guard > spare_bits([function.tree])


def ball(function: Function, given: Mapping[str, Given], bits: int) -> arb | acb:
    """It holds the value for all interval parameters and all coefficients of an enclosure."""
    has_widths = bool(function.spread or function.intervals)
    compute = partial(_over_intervals, function, _piece(function, given))
    found = _refined(function, given, bits, compute, has_widths)
    if found.imag.contains(0) and not found.imag.is_zero():
        with ctx.workprec(_BITS_FOR_CUTS):
            whole = {name: acb(hull(*ends)) for name, ends in function.intervals.items()}
            balls = Balls(whole | {name: inputs.enclosed(value) for name, value in given.items()})
            return found.real if function.is_real_at(balls) else found
    return found.real if found.imag.is_zero() else found


def central_ball(function: Function, given: Mapping[str, Given], bits: int) -> acb:
    """The value of the midpoints."""
    fixed, tree = middles(function), _piece(function, given)
    return _refined(function, given, bits, lambda values: acb(Balls(fixed | values)(tree)))


def at_doubles(function: Function, point: Iterable[complex], symbols: Mapping[str, Any]) -> acb:
    """The value of the midpoints, to a double's accuracy however much its terms cancel."""
    given = {name: inputs.double(value, name) for name, value in symbols.items()}
    return central_ball(function, given | dict(zip(function.variables, map(acb, point))), 53)


def to_mpmath(function: Function, given: Mapping[str, Given], digits: int | None) -> Any:
    import mpmath
    from mpmath.libmp import dps_to_prec, from_man_exp

    if digits is not None and not (isinstance(digits, numbers.Integral) and digits > 0):
        raise InputError("digits must be a whole number, 1 or more")
    bits = mpmath.mp.prec if digits is None else dps_to_prec(digits)
    found = central_ball(function, given, bits + 10)

    tiny = max(1e-300, 2.0 ** -spare_bits([function.tree]))

    def rounded(part: arb) -> Any:
        is_noise = part.contains(0) and (part.rad() < tiny or found.rel_accuracy_bits() > bits)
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
    stretches = _STRETCHES if cuts else _STRETCHES[:2]
    tried = [{**{name: x * stretch for name, x in free.items()}, **given} for stretch in stretches]
    count, bits = 0, min(200, spare_bits([function.tree]) // 2)
    for point in _in_interval(function, given) or tried:
        try:
            arguments = (central_ball(cut, point, 30) for cut in cuts)
            if any(ball.imag.contains(0) and not ball.real > 0 for ball in arguments):
                continue
            if not central_ball(function, point, bits).imag.contains(0):
                return False
        except (InputError, UndecidedError):
            continue
        count += 1
    return count > 0


def _in_interval(function: Function, given: Mapping[str, Given]) -> list[dict[str, Given]]:
    """Some points of a formula's domain, if it has integrals, which may end at its edge."""
    if not (function.is_graph and any(isinstance(n, Integral) for n in walk([function.tree]))):
        return []
    region = of_setting(function.setting, {n: inputs.enclosed(v) for n, v in given.items()})
    places = (dict(zip(function.variables, map(acb, p))) for p in islice(region.points(2), 2))
    return [{**function.symbols, **given, **place} for place in places]
