"""The generators for integrals that stay unevaluated."""

from __future__ import annotations

from collections.abc import Callable

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.mirror import has_real_values
from exactpde.algebra.field.tower import Generator
from exactpde.errors import UndecidedError


def adjoin_integral(
    integrand: Expr, start: Expr, end: Expr, at: Callable[[Expr, Generator, Expr], Expr]
) -> Expr:
    """See `substitution.integral`. It supplies `at`, as substituting must rebuild integrals."""
    tower = integrand.tower
    x = tower.variables[0]
    if not start.is_constant() or any(g is not x for g in integrand.inputs_of("variable")):
        raise UndecidedError("an integral must start at a constant, and hold only its own variable")
    if integrand.is_zero() or start == end:
        return integrand * 0
    if x not in integrand.inputs():
        return integrand * (end - start)
    for known in tower.generators:
        if known.kind == "integral" and known.integral == (integrand, start, end):
            return Expr.of(tower, known)
    slope = None if end.is_constant() else at(integrand, x, end)
    generator = Generator(
        "integral",
        argument=end,
        integrand=integrand,
        start=start,
        slope=slope,
        inputs=(integrand.inputs() - {x}) | start.inputs() | end.inputs(),
        real=all(map(has_real_values, (integrand, start, end))),
    )
    return Expr.of(tower, tower.adjoin(generator))
