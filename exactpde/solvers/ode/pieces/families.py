"""The solutions on one piece that behave at its ends as the problem asks."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from exactpde.algebra import linear
from exactpde.algebra.field.expr import Expr, as_exact, total
from exactpde.algebra.field.named_roots import has_named_roots
from exactpde.errors import UndecidedError
from exactpde.problems.equations import Vector
from exactpde.solvers.ode.pieces.linear import Algebra, Linear
from exactpde.solvers.ode.scalar import growth


class Family(NamedTuple):
    """A particular solution plus any combination of the basis."""

    particular: Vector
    basis: list[Vector]
    growing: Sequence[Vector] = ()  # solutions that the conditions at infinity have ruled out


def combined(weights: Sequence[Expr], vectors: Sequence[Vector]) -> Vector:
    tower = vectors[0][0].tower
    return [total(tower, (w * v for w, v in zip(weights, own) if w and v)) for own in zip(*vectors)]


def applied(form: Linear, vector: Vector, algebra: Algebra) -> Expr:
    """A form's terms with unknowns, for a vector of one piece."""
    terms = ((vector[s.field % len(vector)].diff(0, s.order) * c) for s, c in form.items() if s)
    return total(algebra.tower, terms)


def decaying(
    family: Family, conditions: list[tuple[Linear, int]], algebra: Algebra, positive: list[Expr]
) -> Family:
    """The members on which each form tends to zero in its direction."""
    classes: dict[Hashable, int] = {}

    def lasting(vector: Vector, has_data: bool) -> linear.Row:
        found: linear.Row = {}
        for k, (form, direction) in enumerate(conditions):
            value = applied(form, vector, algebra) + form.get(None, algebra.zero) * int(has_data)
            for key, coefficient in growth(value, direction, positive):
                found[classes.setdefault((k, key), len(classes))] = coefficient.scalar()
        return found

    rows = [lasting(vector, False) for vector in family.basis]
    target = lasting(family.particular, True)
    named = {
        k for row in rows for k, c in row.items() if has_named_roots(algebra.zero + as_exact(c))
    }
    if len(named) > 1:  # elimination would divide by their differences
        raise UndecidedError(
            "more than one of the solutions that do not decay has a rate that is a named root, and "
            "such solutions cannot be told apart exactly"
        )
    # In echelon form, each row that keeps a class has one that no other row has.
    width, count = len(classes), len(rows)
    reduced = linear.reduce([row | {width + k: 1} for k, row in enumerate(rows)], width + count)
    vectors = {}
    for pivot, row in sorted(reduced.items()):
        places = range(width, width + count)
        weights = [algebra.zero + as_exact(row.get(k, int(k == pivot))) for k in places]
        vectors[pivot] = combined(weights, family.basis)
    growing = {pivot: vector for pivot, vector in vectors.items() if pivot < width}
    weights = [algebra.zero - as_exact(target.get(pivot, 0)) for pivot in growing]
    particular = combined([algebra.zero + 1, *weights], [family.particular, *growing.values()])
    if lasting(particular, True):
        raise UndecidedError(
            "no solution that was found meets the conditions at infinity: the source leaves a "
            "term that does not decay"
        )
    kept = [vector for pivot, vector in vectors.items() if pivot >= width]
    return Family(particular, kept, list(growing.values()))
