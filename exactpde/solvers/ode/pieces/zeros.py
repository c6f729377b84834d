"""The real points where a function of one variable vanishes, or stops being smooth."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from flint import acb, ctx, fmpq

from exactpde.algebra.field import characteristic, constants, factoring
from exactpde.algebra.field.collecting import varying_part
from exactpde.algebra.field.enclose import Evaluator, exact_value, sign
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.substitution import at
from exactpde.errors import UndecidedError

_REACH, _STEPS = 32, 16  # a search goes this far from its start, in so many steps for each unit
_MOST_PERIODS = 200


def factors(polynomial: Expr) -> Iterator[Expr]:
    """Those of its numerator that vary, but for exponentials."""
    tower = polynomial.tower
    if polynomial and not polynomial.is_constant():
        for part, _ in varying_part(tower, polynomial.num, {tower.variables[0]}).factor()[1]:
            if not (len(part) == 1 and all(g.kind == "exp" for g in tower.used(part))):
                yield Expr(tower, tower.reduce(part))


def rough_factors(values: Iterable[Expr]) -> Iterator[Expr]:
    """Functions at whose zeros the values may have poles or branch points."""
    for value in values:
        yield from factors(Expr(value.tower, value.den))
        for g in value.generators():
            if g.varies and g.argument is not None:
                yield from rough_factors([g.argument])
                if g.kind in ("log", "radical") or g.name in ("Ei", "bessely", "besselk"):
                    yield from factors(g.argument)


def exact_zeros(factor: Expr) -> list[Expr] | None:
    """The real zeros of a polynomial or of a root of one. None stands for any other function."""
    used = [g for g in factor.generators() if g.varies]
    if len(factor.num) == 1 and [g.kind for g in used] == ["radical"]:
        found = [exact_zeros(inner) for inner in factors(used[0].operand)]
        return None if None in found else [zero for own in found for zero in own or ()]
    if not factor.is_polynomial():
        return None
    try:
        roots = characteristic.roots(factoring.univariate(factor))
    except UndecidedError:
        return None
    return [root for root, _ in roots if sign(root) is not None]


def wave_zeros(angle: Expr, is_cosine: bool, start: Expr, end: Expr) -> list[Expr]:
    """Those of the sine or the cosine of a linear function, between two points."""
    tower, slope = angle.tower, angle.diff(0)
    x, pi = tower.variables[0], constants.pi(tower)
    turns = [at(angle, x, point) / pi - fmpq(int(is_cosine), 2) for point in (start, end)]
    low, high = sorted(int(approximately(value).floor()) for value in turns)
    if high - low > _MOST_PERIODS:
        raise UndecidedError(f"a formula has more than {_MOST_PERIODS} pieces")
    return [start + (k - turns[0]) * pi / slope for k in range(low, high + 2)]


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
