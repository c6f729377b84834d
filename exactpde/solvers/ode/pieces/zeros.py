"""The real points where a function of one variable vanishes, or stops being smooth."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from flint import acb, ctx, fmpq

from exactpde.algebra.field import characteristic, constants, exponentials
from exactpde.algebra.field.collecting import varying_part
from exactpde.algebra.field.enclose import Evaluator, exact_value, sign
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.special import special
from exactpde.algebra.field.substitution import at
from exactpde.algebra.field.tower import Generator
from exactpde.errors import UndecidedError
from exactpde.solvers.ode.scalar.functions import in_powers

_REACH, _STEPS = 32, 16  # a search goes this far from its start, in so many steps for each unit
_MOST_PERIODS = 200


def factors(polynomial: Expr) -> list[Expr]:
    """Those of its numerator that vary, but for exponentials."""
    tower = polynomial.tower
    if not polynomial or polynomial.is_constant():
        return []
    return [
        Expr(tower, tower.reduce(part))
        for part, _ in varying_part(tower, polynomial.num, {tower.variables[0]}).factor()[1]
        if not (len(part) == 1 and all(g.kind == "exp" for g in tower.used(part)))
    ]


def rough_factors(values: Iterable[Expr]) -> Iterator[Expr]:
    """Functions at whose zeros the values may have poles or branch points."""
    for value in values:
        yield from factors(Expr(value.tower, value.den))
        for g in (g for g in value.generators() if g.varies and g.argument is not None):
            yield from rough_factors([g.operand])
            for function in (*_cuts(g), *[g.operand] * (g.name == "Ei")):
                yield from factors(function)


def radicands(values: Iterable[Expr]) -> Iterator[Expr]:
    """Functions that must be positive for the values to be off their cuts, inner ones first."""
    for value in values:
        for g in (g for g in value.generators() if g.varies and g.argument is not None):
            yield from (*radicands([g.operand]), *_cuts(g))


def _cuts(g: Generator) -> list[Expr]:
    if g.kind in ("log", "radical") or g.name in ("bessely", "besselk"):
        return [g.operand]
    return [1 - g.operand**2] if g.name == "asin" else []


def exact_zeros(
    factor: Expr, start: Expr | None = None, end: Expr | None = None
) -> list[Expr] | None:
    """The real zeros of a polynomial in x, or in one function that can be inverted. Else None.

    A periodic function needs two points. It gets its zeros between them, and perhaps some more.
    """
    tower, used = factor.tower, [g for g in factor.generators() if g.varies]
    if len(used) != 1 or (g := used[0]).kind not in ("variable", "exp", "log", "radical"):
        return None
    if factor.is_plain() and factor.den.is_one() and factor.degree() == 1:
        return [Expr.of(tower, g) - factor / factor.num.coefficient(0)]
    try:
        roots = [root for root, _ in characteristic.roots(in_powers(factor, g))]
    except UndecidedError:
        return None
    if g.kind == "variable":
        return [root for root in roots if sign(root) is not None]
    if g.kind == "exp" and sign(g.operand.diff(0)) is None:
        angle = g.operand / constants.imaginary_unit(tower)
        return None if start is None or end is None else _turns(angle, roots, start, end)
    found: list[Expr] = []
    for root in (root for root in roots if sign(root) is not None):
        if g.kind == "log":
            level = exponentials.exp(root)
        elif g.kind == "radical" and sign(root) != -1:
            level = (root / (g.scale or 1)) ** g.degree
        elif g.kind == "exp" and sign(root) == 1:
            level = exponentials.log(root)
        else:
            continue
        for inner in factors(g.operand - level):
            if (own := exact_zeros(inner, start, end)) is None:
                return None
            found += own
    return found


def _turns(angle: Expr, roots: list[Expr], start: Expr, end: Expr) -> list[Expr] | None:
    """The points where exp(i*angle) is one of the roots."""
    tower, slope, found = angle.tower, angle.diff(0), []
    if not (slope.is_constant() and sign(slope)):
        return None
    x, turn = tower.variables[0], constants.pi(tower) * 2
    for given in roots:
        root, shift = _without_phases(given)
        if (parts := constants.real_and_imaginary(root)) is None:
            return None
        if parts[0] ** 2 + parts[1] ** 2 == 1:
            phase = (turn / 4 - special("asin", parts[0])) * (sign(parts[1]) or 1) + shift
            turns = [(at(angle, x, point) - phase) / turn for point in (start, end)]
            low, high = sorted(int(approximately(value).floor()) for value in turns)
            if high - low > _MOST_PERIODS:
                raise UndecidedError(f"a formula has more than {_MOST_PERIODS} pieces")
            found += [start + (k - turns[0]) * turn / slope for k in range(low, high + 2)]
    return found


def _without_phases(root: Expr) -> tuple[Expr, Expr]:
    """The number without its factors exp(i*a), and the sum of those a."""
    tower, shift = root.tower, root * 0
    for g in (g for g in root.generators() if g.kind == "exp"):
        angle = g.operand / constants.imaginary_unit(tower)
        power = int(root.num.degrees()[tower.slot(g)] - root.den.degrees()[tower.slot(g)])
        if sign(angle) is not None:
            root, shift = root / Expr.of(tower, g) ** power, shift + angle * power
    return root, shift


def approximately(constant: Expr) -> fmpq:
    """Its real part, at the samples."""
    if (value := constant.rational()) is not None:
        return value
    with ctx.workprec(128):
        return exact_value(Evaluator(constant.tower)(constant).real.mid())


def clear_until(factor: Expr, start: Expr, direction: int) -> Expr | None:
    """A rational point up to which a function seems to have no zero, or None if it has none near.

    This is only a search: the checker proves that the interval is clear.
    """
    x, origin = (
        factor.tower.variables[0],
        fmpq((approximately(start) * _STEPS + fmpq(1, 2)).floor(), _STEPS),
    )

    def is_clear(centre: fmpq, radius: fmpq, depth: int = 4) -> bool:
        ball = Evaluator(factor.tower, {x: acb(centre) + acb("0 +/- 1") * radius})(factor)
        if ball.is_finite() and not ball.contains(0):
            return True
        halves = (centre - radius / 2, centre + radius / 2)
        return bool(depth) and all(is_clear(half, radius / 2, depth - 1) for half in halves)

    with ctx.workprec(64):
        for step in range(1, _REACH * _STEPS):
            if not is_clear(
                origin + fmpq(2 * step + 1, 2 * _STEPS) * direction, fmpq(1, 2 * _STEPS)
            ):
                return start * 0 + origin + fmpq(step, _STEPS) * direction
    return None
