"""The claim `enclosure`: for all parameter values, an exact answer lies in the stated intervals."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from operator import methodcaller
from typing import Any

from gmpy2 import mpq

from exactpde.checker.elimination import eliminate
from exactpde.checker.numeric import Goal, establish
from exactpde.checker.polynomial import RADIX, ZERO, Poly
from exactpde.checker.reading import array, ends, record, table, whole, word
from exactpde.checker.refusals import InconclusiveError, expect, require
from exactpde.checker.ring import Ring
from exactpde.checker.statement import Finding, Statement

Rectangle = list[tuple[mpq, mpq]]
_ORIGIN: Rectangle = [(mpq(0), mpq(0))] * 2
_ENCLOSED = {
    "solution": "an exact solution",
    "basis": "an exact basis of the homogeneous solutions",
    "green": "the exact Green's operator",
}


def gaussian(ring: Ring, p: Poly) -> tuple[mpq, mpq] | None:
    """The real and the imaginary part of a + b*i with rational a and b."""
    unit = RADIX ** ring.indices.get("i", len(ring.generators))
    return (p.coefficient(0), p.coefficient(unit)) if p.terms.keys() <= {0, unit} else None


def _holds(rectangle: Rectangle, point: tuple[mpq, mpq]) -> bool:
    return all(low <= part <= high for part, (low, high) in zip(point, rectangle))


def read_intervals(ring: Ring, data: Any) -> dict[int, Rectangle]:
    """By monomial. Two ends stand for a real interval, and a missing monomial for zero."""
    given, found = table(data, "intervals"), {}
    for text, entry in given.items():
        is_real = len(array(entry, "an interval")) == 2
        found[ring.monomial(text)] = ends(entry + ["0", "0"] * is_real, "an interval", 2)
    expect(len(found) == len(given), "the intervals have a duplicate monomial")
    is_plain = all(m % RADIX ** len(ring.constants) == 0 for m in found)
    expect(is_plain, "the monomial of an interval has a constant in it")
    return found


def prove_enclosure(
    statement: Statement, solution: Any, witness: Any, prove: Callable[[str, Any, Any], Finding]
) -> Finding:
    ring = statement.ring
    expect(all(g.kind != "symbol" for g in ring.generators), "an enclosure cannot have symbols")
    given = record(solution, "the solution", ("midpoints", "intervals"))
    kind = word(table(witness, "the witness").get("kind"), "kind", "formula|elimination")
    keys = ("claim", "solution", "witness") if kind == "formula" else ("quotients", "blocks")
    hints = record(witness, "the witness", ("kind", "bits", *keys))
    bits = whole(hints["bits"], "bits", "bits", 2)
    parts = dict.fromkeys(statement.unknowns, ZERO)
    claim = "solution"
    if kind == "formula":
        claim = word(hints["claim"], "claim of a formula", "|".join(_ENCLOSED))
        parts = prove(claim, hints["solution"], hints["witness"]).parts
    stated = record(given["intervals"], "intervals", parts)
    intervals = {name: read_intervals(ring, stated[name]) for name in parts}
    stored = record(given["midpoints"], "midpoints", parts)
    midpoints = {name: ring.read(stored[name]) for name in parts}
    for name, part in midpoints.items():
        coefficients = ring.coefficients(part)
        for monomial in coefficients.keys() | intervals[name].keys():
            point = gaussian(ring, coefficients.get(monomial, ZERO))
            inside = point and _holds(intervals[name].get(monomial, _ORIGIN), point)
            require(inside, f"a midpoint of {name} is no rational point of its interval")
    if kind == "formula":
        goals = (_goals(ring, name, part, intervals[name]) for name, part in parts.items())
        establish(ring, list(chain.from_iterable(goals)), [bits], paid_boxes=1000)
    else:
        # The other coefficients are held at their midpoints, which lie in their intervals.
        for (index, monomial), box in eliminate(statement, midpoints, hints, bits).items():
            name = statement.unknowns[index]
            if not box.inside(*intervals[name].get(monomial, _ORIGIN)):
                raise InconclusiveError(_outside(ring, name, monomial))
    residual = []
    if all(name in midpoints for name in statement.unknowns):
        values = [midpoints[name] for name in statement.unknowns]
        residual = [statement.apply(e, values) - e.source for e in statement.equations]
    meaning = "for all parameter values, the stored intervals hold the coefficients of"
    return Finding(f"{meaning} {_ENCLOSED[claim]}", midpoints, residual)


def _outside(ring: Ring, name: str, monomial: int) -> str:
    what = f"the coefficient of {ring.text(Poly.monomial(monomial))} in {name}"
    return f"{what} cannot be shown to lie in its interval"


def _goals(ring: Ring, name: str, part: Poly, intervals: dict[int, Rectangle]) -> Iterator[Goal]:
    for monomial, c in (dict.fromkeys(intervals, ZERO) | ring.coefficients(part)).items():
        rectangle = intervals.get(monomial, _ORIGIN)
        failure = partial(_outside, ring, name, monomial)
        if (point := gaussian(ring, c)) is None:
            yield Goal(failure, [c], methodcaller("inside", *rectangle))
        elif not _holds(rectangle, point):
            raise InconclusiveError(failure())
