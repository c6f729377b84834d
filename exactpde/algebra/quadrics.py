"""The real geometry of a quadric, by completing squares."""

from __future__ import annotations

from typing import NamedTuple

from exactpde.algebra.constants import is_real
from exactpde.algebra.enclose import sign
from exactpde.algebra.expr import Expr


class Squares(NamedTuple):
    """A quadric as a signed sum of squares of independent linear forms, plus a rest."""

    signs: list[int]
    rest: Expr  # of degree 1 at most


def complete_squares(quadric: Expr) -> Squares | None:
    """None if this is no real quadric, or a sign is unclear. Inputs take their samples."""
    if quadric.degree() > 2 or not is_real(quadric):
        return None
    signs: list[int] = []
    indices = range(len(quadric.tower.variables))
    while quadric.degree() == 2:
        slopes = [quadric.diff(k) for k in indices]
        if square := next(((s, s.diff(k)) for k, s in enumerate(slopes) if s.diff(k)), None):
            if not (side := sign(square[1])):
                return None
            signs.append(side)
            quadric -= square[0] ** 2 / (square[1] * 2)
        else:
            j, k = next((j, k) for j in indices for k in indices if slopes[j].diff(k))
            signs += [1, -1]
            quadric -= slopes[j] * slopes[k] / slopes[j].diff(k)
    return Squares(signs, quadric)


def is_semidefinite(quadric: Expr) -> bool:
    """Whether the polynomial is a quadric whose quadratic part keeps one sign."""
    squares = complete_squares(quadric)
    return squares is not None and len(set(squares.signs)) == 1


def real_points(surface: Expr) -> str:
    """One of "none", "one", "thin" (no sign change), "split" (several planes) and "surface".

    The answer is "unknown" past degree 2, and where symbols could change it.
    """
    if surface.degree() == 1 and is_real(surface):
        return "surface"
    squares = complete_squares(surface)
    if squares is None:
        return _even_powers(surface)
    if any(generator.kind == "symbol" for generator in surface.inputs()):
        return "unknown"
    signs, rest = squares
    if not rest.is_constant():
        return "surface"
    if len(set(signs)) > 1:
        return "surface" if rest or len(signs) > 2 else "split"
    if rest.is_zero():
        return "one" if len(signs) == len(surface.tower.variables) > 1 else "thin"
    if (side := sign(rest)) is None:
        return "unknown"
    return "none" if side == signs[0] else "surface" if len(signs) > 1 else "split"


def _even_powers(surface: Expr) -> str:
    """Recognises sums of even monomials of one sign, such as x^4 + y^4 + 1."""
    terms = surface.terms()
    if any(power % 2 for monomial in terms for power in monomial) or any(
        generator.kind == "symbol" for generator in surface.inputs()
    ):
        return "unknown"
    if {sign(Expr.number(surface.tower, c)) for c in terms.values()} not in ({1}, {-1}):
        return "unknown"
    count = len(surface.tower.variables)
    pure = {k for monomial in terms for k in range(count) if monomial[k] == sum(monomial)}
    return "none" if (0,) * count in terms else "one" if len(pure) == count > 1 else "thin"
