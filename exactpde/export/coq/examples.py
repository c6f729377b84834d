"""Values that meet the hypotheses, and so show that no clause is empty."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain, islice, product

from exactpde.export.coq.expansion import derivative, expand
from exactpde.export.coq.facts import Law, UnprovedError
from exactpde.export.coq.numerics import Intervals
from exactpde.export.coq.proving import prove
from exactpde.export.coq.terms import (
    TWO,
    ZERO,
    Term,
    call,
    difference,
    number,
    parameter,
    replaced,
    variable,
)
from exactpde.export.coq.theorem import Clause, Relation, Theorem

_GRID = [number(Fraction(c)) for c in ("0", "1", "-1", "1/3", "2", "-2", "5", "-5")]
_MOST_POINTS = 200
_SWEEPS = 12
_MOST_PROOFS = 4
_SIGNS = {"=": (0,), "<>": (-1, 1), "<": (1,), "<=": (0, 1)}


def instances(
    theorem: Theorem, relations: Sequence[Relation], point: Sequence[Term] = ()
) -> list[Relation]:
    """The relations for the samples and at the point."""
    return [
        Relation(each.sign, tuple(_at(_sampled(theorem, side), point) for side in each.sides))
        for each in relations
    ]


def example(theorem: Theorem, clause: Clause) -> tuple[list[Term], list[Law]]:
    """A point that meets the hypotheses of the clause, with the proofs that it does."""
    intervals = Intervals()

    def is_likely(point: list[Term]) -> bool:
        return None not in map(intervals.sign, point) and all(
            intervals.sign(difference(b, a)) in _SIGNS[relation.sign]
            for relation in instances(theorem, clause.hypotheses, point)
            for a, b in relation.links
        )

    likely = filter(is_likely, islice(_points(theorem, clause), _MOST_POINTS))
    for point in islice(likely, _MOST_PROOFS):
        try:
            return point, prove([], instances(theorem, clause.hypotheses, point))
        except UnprovedError:
            continue
    raise UnprovedError("a set in which it finds no real point")


def _sampled(theorem: Theorem, term: Term) -> Term:
    return replaced(expand(term), {parameter(k): c for k, c in enumerate(theorem.samples)})


def _at(term: Term, point: Sequence[Term]) -> Term:
    return replaced(term, {variable(k): value for k, value in enumerate(point)})


def _points(theorem: Theorem, clause: Clause) -> Iterator[list[Term]]:
    guesses = [[_sampled(theorem, x) for x in guess] for guess in clause.guesses]
    yield from guesses
    count = len(theorem.variables)
    surfaces = [_sampled(theorem, difference(*h.sides)) for h in clause.hypotheses if h.sign == "="]
    for surface in surfaces[:1]:
        for start in chain(guesses[:1], _starts(surface, count)):
            yield start
            for axis in range(count):
                for root in _roots(surface, start, axis):
                    yield [*start[:axis], root, *start[axis + 1 :]]


def _starts(surface: Term, count: int) -> Iterator[list[Term]]:
    yield [ZERO] * count
    yield _centre(surface, count)
    yield from map(list, product(_GRID, repeat=count))


def _coefficients(surface: Term, point: list[Term], axis: int) -> list[Term]:
    """The value and two derivatives along the axis, where that coordinate is 0."""
    slope, foot = derivative(axis, surface), [*point[:axis], ZERO, *point[axis + 1 :]]
    return [_at(term, foot) for term in (surface, slope, derivative(axis, slope))]


def _roots(surface: Term, point: list[Term], axis: int) -> list[Term]:
    """Exact if the surface is a plane or a quadric."""
    c, b, a = _coefficients(surface, point, axis)
    if not Intervals().sign(a):
        return [-c / b]
    return [(call("Sqrt", b**2 - TWO * a * c) - b) / a]


def _centre(surface: Term, count: int) -> list[Term]:
    """Near that of an ellipsoid, by going to the vertex along each axis in turn."""
    point, intervals = [ZERO] * count, Intervals()
    for axis in [*range(count)] * _SWEEPS:
        _, b, a = _coefficients(surface, point, axis)
        if intervals.sign(a) and intervals.sign(b) is not None:
            point[axis] = number(intervals.estimate(-b / a))
    return point
