"""Whether functions with integrals or special functions in them are all zero.

Their normal form is not unique. So "zero" needs an identity, "not zero" needs an enclosure, and
anything else is undecided.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product

from flint import acb, acb_mat, ctx, fmpq

from exactpde.algebra.calculus.primitives import between
from exactpde.algebra.field.constants import pi
from exactpde.algebra.field.enclose import Evaluator, exact_value, is_nonzero, is_separated
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.special import special
from exactpde.algebra.field.substitution import Substitution, empty_copy
from exactpde.algebra.field.tower import Generator, Tower
from exactpde.algebra.forms.text import brief
from exactpde.errors import UndecidedError
from exactpde.symbolic.quadrature import off_cut

_STEPS = [fmpq(n, 97) for n in (29, -67, 191, -13, 83, 1, -1, -211, 47, -41)]  # from a point


def are_all_zero(values: Sequence[Expr]) -> bool:
    if not (values := [value for value in values if value]):
        return True
    if all(map(has_unique_form, values)):
        return not (any(map(is_separated, values)) or is_nonzero(values[0]))
    move = Reintegration(empty_copy(values[0].tower))
    if not (left := [value for value in map(move, values) if value]):
        return True
    if are_shown_independent([left]):
        return False
    raise UndecidedError(f"{brief(left[0])} cannot be separated from zero, nor shown to be zero")


def has_unique_form(value: Expr) -> bool:
    """Whether it is free of the functions whose relations the normal form does not know."""
    return not any(map(_has_hidden_relations, _generators_in(value)))


def _generators_in(value: Expr) -> Iterator[Generator]:
    for generator in value.generators():
        yield generator
        if generator.argument is not None:
            yield from _generators_in(generator.argument)


def _has_hidden_relations(generator: Generator) -> bool:
    """Among them is log(cos(x)), which is half of log(1 - sin(x)^2) only while it is real."""
    if generator.kind == "log":
        return any(g.kind == "exp" and g.varies for g in _generators_in(generator.operand))
    return generator.kind in ("special", "integral")


def are_shown_independent(vectors: Sequence[Sequence[Expr]]) -> bool:
    """Whether enclosures show that no combination with constant weights is zero."""
    for bits in (40, 128):
        with ctx.workprec(bits):
            rows = []
            for row in (r for entries in zip(*vectors) for r in _values(entries, len(vectors) + 1)):
                rows.append(row)
                matrix = acb_mat(rows)
                if not (matrix.conjugate().transpose() * matrix).det().contains(0):
                    return True
    return False


def _values(functions: Sequence[Expr], count: int) -> Iterator[list[acb]]:
    """Enclosures at some real points, where they are finite and no function is on its cut."""
    tower, generators = functions[0].tower, {g for f in functions for g in _generators_in(f)}
    cuts = [g.operand for g in generators if g.varies and g.kind in ("log", "radical")]
    cuts += [1 - g.operand**2 for g in generators if g.varies and g.name == "asin"]
    variables = sorted((g for g in generators if g.kind == "variable"), key=lambda g: g.order)
    starts = (Evaluator(tower)(g.start).real for g in generators if g.start is not None)
    centres = [*sorted({exact_value(start.mid()) for start in starts}), fmpq(0), fmpq(3)]
    count = count if variables else 1
    for step, centre in product(_STEPS, dict.fromkeys(centres)):
        given = {g: acb(centre + step / (k + 1)) for k, g in enumerate(variables)}
        evaluate = Evaluator(tower, given)
        if all(off_cut(evaluate(cut)) for cut in cuts):
            row = list(map(evaluate, functions))
            if all(ball.is_finite() for ball in row):
                yield row
                count -= 1
        if not (count and variables):
            return


class Reintegration(Substitution):
    """Takes all integrals anew from one point, so that the relations between them show.

    For the same reason it writes the second Bessel function of order 1 by the Wronskian.
    """

    def __init__(self, target: Tower) -> None:
        super().__init__(target)
        self.inside, self.anchors = self, list[Expr]()

    def _rebuild(self, generator: Generator) -> Expr:
        if generator.name in ("bessely", "besselk") and generator.orders == (1,):
            z, is_ordinary = self(generator.operand), generator.name == "bessely"
            first = "besselj" if is_ordinary else "besseli"
            cross = special(first, 1, z) * special(generator.name, 0, z)
            top = cross - 2 / (pi(self.target) * z) if is_ordinary else 1 / z - cross
            return top / special(first, 0, z)
        if generator.kind != "integral":
            return super()._rebuild(generator)
        integrand, start, end = map(self, generator.integral)
        for anchor in self.anchors:
            with suppress(UndecidedError):  # a singular point may lie between the two
                return between(integrand, anchor, end) - between(integrand, anchor, start)
        self.anchors.append(start)
        return between(integrand, start, end)
