"""A polynomial in a tower's generators, evaluated at expressions."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Tower


def compose(polynomial: fmpq_mpoly, images: Sequence[Expr | None], target: Tower) -> Expr:
    """The polynomial at the images of its generators; one that does not occur needs no image."""
    tops = [target.unit if image is None else image.num for image in images]
    degrees = polynomial.degrees()
    fractions = [
        (k, image.den)
        for k, image in enumerate(images)
        if image is not None and degrees[k] > 0 and not image.den.is_one()
    ]
    den = target.unit
    if fractions:
        # Homogenising keeps the whole substitution inside one FLINT call.
        wider = fmpq_mpoly_ctx.get([f"g{k}" for k in range(len(images) + len(fractions))], "lex")
        terms = zip(polynomial.monoms(), polynomial.coeffs())
        polynomial = wider.from_dict(
            {(*m, *(degrees[k] - m[k] for k, _ in fractions)): c for m, c in terms}
        )
        for k, bottom in fractions:
            tops.append(bottom)
            den *= bottom ** degrees[k]
    return Expr.quotient(target, target.reduce(polynomial.compose(*tops, ctx=target.context)), den)
