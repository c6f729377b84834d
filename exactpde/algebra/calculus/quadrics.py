"""The real geometry of a quadric, by completing squares."""

from __future__ import annotations

from typing import Literal, NamedTuple, TypeAlias

from exactpde.algebra.field.conjugation import is_real_valued
from exactpde.algebra.field.enclose import real_sign
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.substitution import at

# "surface": a polynomial that vanishes on the real points is a multiple of the defining one.
# "thin": there are several real points, but the sign does not change across them.
Points: TypeAlias = Literal["none", "one", "thin", "surface", "unknown"]


class Squares(NamedTuple):
    """A quadric as a weighted sum of squares of independent linear forms, plus a rest."""

    weights: list[Expr]
    rest: Expr  # of degree 1 at most

    def signs(self, everywhere: bool = False) -> list[int | None]:
        return [real_sign(weight, everywhere=everywhere) for weight in self.weights]


def complete_squares(quadric: Expr) -> Squares | None:
    """Complete the squares, or give None unless the polynomial is real and of degree 2 at most."""
    if quadric.degree() > 2 or not is_real_valued(quadric):
        return None
    weights: list[Expr] = []
    indices = range(len(quadric.tower.variables))
    while quadric.degree() == 2:
        slopes = [quadric.diff(k) for k in indices]
        if square := next(((s, s.diff(k)) for k, s in enumerate(slopes) if s.diff(k)), None):
            weights.append(square[1])
            quadric -= square[0] ** 2 / (square[1] * 2)
        else:
            j, k = next((j, k) for j in indices for k in indices if slopes[j].diff(k))
            weights += [slopes[j].diff(k), -slopes[j].diff(k)]
            quadric -= slopes[j] * slopes[k] / slopes[j].diff(k)
    return Squares(weights, quadric)


def definite_rank(quadric: Expr, everywhere: bool = False) -> int:
    """The rank of the quadratic part if that is semidefinite, and otherwise 0."""
    squares = complete_squares(quadric)
    signs = squares.signs(everywhere) if squares else []
    return len(signs) if set(signs) in ({1}, {-1}) else 0


def real_points(surface: Expr) -> Points:
    """Classify the set of real zeros of a polynomial, for all values of its parameters at once."""
    if surface.degree() > 2:
        return _by_factors(surface)
    squares = complete_squares(surface)
    if squares is None:
        return "unknown"
    signs, rest = squares.signs(everywhere=True), squares.rest
    if None in signs:
        return "unknown"
    if not rest.is_constant():
        slopes = (rest.diff(k) for k in range(len(surface.tower.variables)))
        is_sloped = not signs or any(real_sign(slope, everywhere=True) for slope in slopes)
        return "surface" if is_sloped else "unknown"
    if len(set(signs)) > 1:
        return "surface"
    if rest.is_zero():
        return "one" if len(signs) == len(surface.tower.variables) > 1 else "thin"
    side = real_sign(rest, everywhere=True)
    return "unknown" if side is None else "none" if side == signs[0] else "surface"


def _by_factors(surface: Expr) -> Points:
    factors = [(Expr(surface.tower, part), times) for part, times in surface.num.factor()[1]]
    factors = [(part, times) for part, times in factors if not part.is_constant()]
    kinds = [real_points(part) if part.degree() <= 2 else _even_powers(part) for part, _ in factors]
    if len(seen := [kind for kind in kinds if kind != "none"]) <= 1 and seen != ["surface"]:
        return seen[0] if seen else "none"
    # Factors that differ over the rationals may agree for some values of the other constants.
    is_simple = all(times == 1 for _, times in factors)
    return (
        "surface" if surface.is_plain() and is_simple and set(kinds) == {"surface"} else "unknown"
    )


def _even_powers(surface: Expr) -> Points:
    """Recognises sums of even monomials of one sign, such as x^4 + y^4 + 1, however shifted."""
    terms = _centred(surface).terms()
    if any(power % 2 for m in terms for power in m) or not is_real_valued(surface):
        return "unknown"
    signs = {real_sign(Expr.number(surface.tower, c), everywhere=True) for c in terms.values()}
    if signs not in ({1}, {-1}):
        return "unknown"
    count = len(surface.tower.variables)
    pure = {k for monomial in terms for k in range(count) if monomial[k] == sum(monomial)}
    return "none" if (0,) * count in terms else "one" if len(pure) == count > 1 else "thin"


def _centred(surface: Expr) -> Expr:
    """Shift each variable, where a constant shift can, to remove its second highest power."""
    for index, variable in enumerate(surface.tower.variables):
        powers = surface.by_power(index)
        top = max(powers)
        if top - 1 in powers and (shift := powers[top - 1] / (powers[top] * top)).is_constant():
            surface = at(surface, variable, Expr.of(surface.tower, variable) - shift)
    return surface
