"""Enclosures of integrals. Arb bounds the error by the integrand's size on complex balls."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

from flint import acb, arb, ctx, fmpq

from exactpde.errors import require_within
from exactpde.symbolic.functions import FUNCTIONS
from exactpde.symbolic.tree import Integral, Tree, names_in, outer_walk

# If its second argument is true, it gives a finite value only where it is analytic on the ball.
Integrand = Callable[[acb, bool], acb]
_ROUGH_BITS = 20  # enough for a bound on the error of an enclosing integral
_SAMPLES = 30  # of an integrand, for one value of its integral


@lru_cache(256)
def work(tree: Tree) -> int:
    """About how many nodes are evaluated for one value."""
    return sum(
        _SAMPLES * work(node.operand) if isinstance(node, Integral) and names_in(node) else 1
        for node in outer_walk([tree])
    )


def require_affordable(integral: Integral) -> None:
    """Each level of nesting multiplies the cost, and a node costs ten products or more."""
    require_within("work", 10 * _SAMPLES * work(integral.operand), "the value of nested integrals")


def quadrature(integrand: Integrand, start: acb, end: acb, is_analytic: bool = False) -> acb:
    """The integral along the straight line. It is not finite where the integrand is unbounded.

    With `is_analytic` it encloses the analytic continuation from real ends, as an integral inside
    another integrand must.
    """
    nothing = acb("nan", "nan")
    if not (start.is_finite() and end.is_finite()):
        return nothing
    first, last = start.mid(), end.mid()
    if is_analytic:
        if not (start.imag.contains(0) and end.imag.contains(0)):
            return nothing
        first, last = acb(first.real), acb(last.real)
    # The mean value theorem covers the width of the ends, which Arb would try to bisect.
    rest = acb(0)
    for ball, centre, side in ((start, first, -1), (end, last, 1)):
        if not ball.is_exact():
            rest += integrand(ball, is_analytic) * (ball - centre) * side
    if not rest.is_finite() or first == last:
        return rest
    with ctx.workprec(min(ctx.prec, _ROUGH_BITS) if is_analytic else ctx.prec):
        # The tolerance is relative, as an integral may be tiny and still be divided by.
        size = abs(integrand((first + last) / 2, False) * (last - first)).mid()
        scale = size if size.is_finite() and 0 < size < 1 else arb(1)
        tolerance = scale * arb(2) ** -ctx.prec
        # With the heap, the worst part is refined first, so no work goes into a negligible tail.
        return rest + acb.integral(
            integrand,
            first,
            last,
            abs_tol=tolerance,
            eval_limit=2000 + 100 * ctx.prec,
            use_heap=True,
        )


def from_removable_pole(integrand: Integrand, start: acb, end: acb, radius: arb) -> acb:
    """The integral of a function that is analytic within the radius of an exact start.

    Its formula has no value at the start, so the first stretch is found by Cauchy's formula, from
    its values on a square.
    """
    corners = [start + radius * acb(*signs) for signs in ((1, 1), (-1, 1), (-1, -1), (1, -1))]
    sides = list(zip(corners, [*corners[1:], corners[0]]))
    step = (end - start).real.mid()
    step = step if abs(step) < radius / 2 else step.sgn() * radius / 2

    def weighted(z: acb, must_be_analytic: bool) -> acb:
        share = -step / (z - start)
        return integrand(z, must_be_analytic) * share.log1p() if off_cut(1 + share) else acb("nan")

    found = sum((quadrature(weighted, *side) for side in sides if step != 0), acb(0))
    found *= acb(0, 1) / (2 * acb.pi())
    if abs(end - start) < radius * 3 / 4:  # by the maximum principle, the sides bound the rest
        size = arb(0)
        for a, b in sides:
            for k in range(_SAMPLES):
                share = arb(fmpq(2 * k + 1, 2 * _SAMPLES), fmpq(1, 2 * _SAMPLES))
                size = size.max(abs(integrand(a + (b - a) * share, False)))
        error = arb(0, (size * abs(end - start - step)).upper())
        found += acb(error, error)
    else:
        found += quadrature(integrand, start + step, end)
    is_real = integrand(start + arb(radius / 2, radius / 64), False).imag.is_zero()
    return acb(found.real) if is_real and end.imag.is_zero() and found.is_finite() else found


def off_cut(ball: acb) -> bool:
    """Whether the ball holds neither zero nor a negative number."""
    return bool(ball.real > 0) or not ball.imag.contains(0)


def continued(function: str, *arguments: acb) -> acb:
    """A function from the table, continued from real arguments. The caller checks its `cuts`."""
    row, last = FUNCTIONS[function], arguments[-1]
    if not (row.has_kinks or function == "Ei"):
        return row.ball(*arguments)
    if function == "atan2":
        above = arguments[0]
        if above.real > 0 or above.real < 0:
            return above.real.sgn() * acb.pi() / 2 - (last / above).atan() * _off_atan_cuts(
                last / above
            )
        return (above / last).atan() * _off_atan_cuts(above / last) if last.real > 0 else acb("nan")
    side = 1 if last.real > 0 else -1 if last.real < 0 else 0
    if not side:
        return acb("nan", "nan")
    if function == "Ei":
        return last.ei() if side > 0 else -(-last).expint(1)
    return last * side if function == "abs" else row.ball(acb(side))


def _off_atan_cuts(ball: acb) -> acb:
    return acb(1 if off_cut(1 + ball * ball) else "nan")
