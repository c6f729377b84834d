"""What has no closed form, as a sum of constants times integrals of real monomials.

Integrals of different integrands count as unrelated, so an integrand is split as far as it goes.
"""

from __future__ import annotations

from exactpde.algebra.calculus.combinations import monomials, weights
from exactpde.algebra.field.collecting import varying_part
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.mirror import real_parts
from exactpde.algebra.field.substitution import integral
from exactpde.algebra.forms.readable import readable
from exactpde.symbolic.building import split


def unevaluated(function: Expr, anchor: Expr) -> Expr:
    """The integral from the anchor to x."""
    x = variable(function.tower, 0)
    parts = integrands(function, anchor)
    return total(function.tower, (c * integral(integrand, anchor, x) for c, integrand in parts))


def integrands(function: Expr, anchor: Expr) -> list[tuple[Expr, Expr]]:
    """Pairs (c, g) with function = sum of c*g. Integrands that the tower has are preferred."""
    if not function:
        return []
    function = with_reduced_divisor(function)
    known = [g.integrand for g in function.tower.generators if g.integrand and g.start == anchor]
    known = [integrand for integrand in known if _fits(integrand, function)]
    new = [part for _, term in monomials(function) for part in real_parts(term) or [term] if part]
    if (found := weights(function, known + new)) is None:
        return [(function * 0 + 1, function)]
    pairs = []
    for k, c in found.items():
        integrand = (known + new)[k]
        scale = 1 if k < len(known) else split(readable(integrand))[0]
        pairs.append((c * scale, integrand / scale))
    return pairs


def with_reduced_divisor(value: Expr) -> Expr:
    """The same value over x^2 + 1 rather than over (x + i)*(x - i)."""
    return Expr.quotient(value.tower, value.num, value.tower.reduce(value.den))


def _fits(integrand: Expr, function: Expr) -> bool:
    """Whether the integrand has no function, and no divisor, that the other one lacks."""
    tower, x = function.tower, function.tower.variables[0]
    own = {g for g in integrand.generators() if g.varies and g.kind != "variable"}
    divisor = varying_part(tower, integrand.den, {x})
    return own <= set(function.generators()) and (function.den % divisor).is_zero()
