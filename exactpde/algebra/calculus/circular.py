"""Rational functions of exp(i*a), integrated so that the result is real and has no jumps.

The textbook substitution tan(a/2) jumps where the integrand does not. Here a pole r off the unit
circle gives the logarithm of 1 - exp(i*a)/r, whose real part stays positive if |r| > 1.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from flint import fmpq

from exactpde.algebra.calculus.changes import Change
from exactpde.algebra.calculus.combinations import weights
from exactpde.algebra.calculus.integration import rational_part
from exactpde.algebra.field import characteristic, exponentials, factoring
from exactpde.algebra.field.enclose import real_sign
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.mirror import mirrored, real_parts
from exactpde.algebra.field.special import arctangent


def along_circle(
    function: Expr, change: Change, inside: fmpq, otherwise: Callable[[Expr], Expr | None]
) -> Expr | None:
    """An antiderivative of a function that the change makes rational, or None.

    `otherwise` may find the logarithms in a simpler form than the poles would give.
    """
    if change.exponent is None or not (solved := rational_part(change.outer, change.outer * 0)):
        return None
    rational, poles = change.back(solved[0]), [pole for _, pole in solved[1]]
    rest = function - rational.diff(0)
    tried = [change.exponent, *_whole_logarithms(poles, change, inside)]
    if (found := _fitted(rest, tried)) is None and (found := otherwise(rest)) is None:
        found = _fitted(rest, [*tried, *_by_roots(poles, change)])
    return None if found is None else rational + found


def _fitted(function: Expr, tried: list[Expr]) -> Expr | None:
    found = weights(function, [candidate.diff(0) for candidate in tried])
    return None if found is None else total(function.tower, (tried[k] * found[k] for k in found))


def _whole_logarithms(poles: list[Expr], change: Change, inside: fmpq) -> Iterator[Expr]:
    """log(cos(a)) for the divisor exp(2*i*a) + 1, and the like."""
    tower = change.inner.tower
    (wave,) = change.inner.generators()
    for divisor in map(change.back, poles):
        half, is_odd = divmod(int(divisor.num.degrees()[tower.slot(wave)]), 2)
        if is_odd or not half or not (parts := real_parts(divisor / Expr.of(tower, wave) ** half)):
            continue
        argument = (parts[0] + parts[1]) / 2
        if not all(parts) and (side := real_sign(argument, {tower.variables[0]: inside})):
            yield exponentials.log(argument * side)


def _by_roots(poles: list[Expr], change: Change) -> Iterator[Expr]:
    for pole in poles:
        for root in (change.back(r) for r, _ in characteristic.roots(factoring.univariate(pole))):
            if not root or (other := mirrored(root)) is None:
                continue
            if (excess := root * other - 1) and real_sign(excess) == -1:
                root = other.inverse()
            if parts := real_parts(1 - change.inner / root):
                real, imaginary = parts
                yield exponentials.log((real**2 + imaginary**2) / 2)
                if excess:
                    scale = root if root == mirrored(root) else 1  # it makes the slope shorter
                    yield arctangent(imaginary * scale / (real * scale))
