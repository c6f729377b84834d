"""The claim `enclosure`: for all parameter values, an exact answer lies in the stated intervals."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from operator import methodcaller
from typing import Any

from gmpy2 import mpq

from exactpde.checker.claims import basis
from exactpde.checker.claims.elimination import Eliminator, Part
from exactpde.checker.core.polynomial import RADIX, ZERO, Poly, exponents
from exactpde.checker.core.reading import array, ends, quoted, record, table, whole, word
from exactpde.checker.core.refusals import InconclusiveError, expect, require
from exactpde.checker.core.ring import Ring
from exactpde.checker.numbers.bisection import Goal, establish
from exactpde.checker.statement import Finding, Statement

Rectangle = list[tuple[mpq, mpq]]
Intervals = dict[str, dict[int, Rectangle]]  # by part and monomial
_ZERO_BOX: Rectangle = [(mpq(0), mpq(0))] * 2
_ENCLOSED = {
    "solution": "an exact solution",
    "basis": "an exact basis of the homogeneous solutions",
    "green": "the exact Green's operator",
}


def gaussian(ring: Ring, p: Poly) -> tuple[mpq, mpq] | None:
    """Give (a, b) if p is a + b*i with rational a and b, and otherwise None."""
    unit = RADIX ** ring.indices.get("i", len(ring.generators))
    return (p.coefficient(0), p.coefficient(unit)) if p.terms.keys() <= {0, unit} else None


def _contains(rectangle: Rectangle, point: tuple[mpq, mpq]) -> bool:
    return all(low <= part <= high for part, (low, high) in zip(point, rectangle))


def read_intervals(ring: Ring, data: Any) -> dict[int, Rectangle]:
    """Read a rectangle for each monomial. Two ends stand for a real interval."""
    given, found = table(data, "intervals"), {}
    for text, entry in given.items():
        is_real = len(array(entry, "an interval")) == 2
        found[ring.varying_monomial(text)] = ends(entry + ["0", "0"] * is_real, "an interval", 2)
    expect(len(found) == len(given), "the intervals have a duplicate monomial")
    return found


def prove_enclosure(
    statement: Statement, solution: Any, witness: Any, prove: Callable[[str, Any, Any], Finding]
) -> Finding:
    ring = statement.ring
    expect(all(g.kind != "symbol" for g in ring.generators), "an enclosure cannot have symbols")
    given = record(solution, "the solution", ("midpoints", "intervals"))
    kind = word(table(witness, "the witness").get("kind"), "kind", "formula|elimination")
    intervals = {
        name: read_intervals(ring, entry)
        for name, entry in table(given["intervals"], "intervals").items()
    }
    stored = record(given["midpoints"], "midpoints", intervals)
    midpoints = {name: ring.read(stored[name]) for name in intervals}
    for name, part in midpoints.items():
        coefficients = ring.coefficients(part)
        for monomial in coefficients.keys() | intervals[name].keys():
            point = gaussian(ring, coefficients.get(monomial, ZERO))
            inside = point and _contains(intervals[name].get(monomial, _ZERO_BOX), point)
            require(
                inside, f"a midpoint of {quoted(name)[1:-1]} is no rational point of its interval"
            )
    if kind == "formula":
        claim, names = _by_formula(statement, witness, intervals, prove)
    else:
        claim, names = _by_elimination(statement, witness, intervals, midpoints)
    residual = []
    if all(name in midpoints for name in statement.unknowns):
        values = [midpoints[name] for name in statement.unknowns]
        residual = [statement.apply(e, values) - e.source for e in statement.equations]
    enclosed = _ENCLOSED[claim]
    if space := statement.space:
        enclosed += f", and of {_ENCLOSED['basis']}" * (claim != "basis") + basis.scope(space)
    meaning = f"for all parameter values, the stored intervals hold the coefficients of {enclosed}"
    # A narrow interval says little before a large function, so the reader must see these too.
    used = {k for part in intervals.values() for m in part for k, _ in exponents(m)}
    if labels := [ring.label(ring.generators[k]) for k in ring.functions if k in used]:
        meaning += f"; their monomials hold {', '.join(labels)}"
    return Finding(meaning, {name: midpoints[name] for name in names}, residual)


def _by_formula(
    statement: Statement,
    witness: Any,
    intervals: Intervals,
    prove: Callable[[str, Any, Any], Finding],
) -> tuple[str, list[str]]:
    """Prove the inner claim, and enclose the coefficients of its exact answer.

    The result is that claim and the names of the answer's parts.
    """
    hints = record(witness, "the witness", ("kind", "bits", "claim", "solution", "witness"))
    bits = whole(hints["bits"], "bits", "bits", 2)
    claim = word(hints["claim"], "claim of a formula", "|".join(_ENCLOSED))
    parts = prove(claim, hints["solution"], hints["witness"]).parts
    record(intervals, "intervals", parts)
    goals = (_goals(statement.ring, name, part, intervals[name]) for name, part in parts.items())
    establish(statement.ring, list(chain.from_iterable(goals)), [bits])
    return claim, list(parts)


def eliminated(statement: Statement, witness: Any, midpoints: dict[str, Poly]) -> dict[str, Part]:
    """Run the witness's elimination, and enclose the coefficients that it finds in each part."""
    space = statement.space
    is_ode = bool(statement.ring.domain)
    statement.allow(*["interval", "conditions"] if is_ode else ["space" if space else "surfaces"])
    has_values = not space or "blocks" in witness
    keys = ["quotients", "blocks"] * has_values + ["families"] * bool(space)
    hints = record(
        witness, "the witness", ("kind", "bits", *keys), ["order"] + ["primitives"] * is_ode
    )
    order = whole(hints.get("order", "0"), "an order")
    expect(order <= 8, "the order of the models is at most 8")
    eliminator = Eliminator(statement, whole(hints["bits"], "bits", "bits", 2), order)
    found: dict[str, Part] = {}
    if has_values:
        expect(midpoints.keys() >= set(statement.unknowns), "an unknown has no intervals")
        values = [midpoints[name] for name in statement.unknowns]
        found |= zip(statement.unknowns, eliminator.solution(values, hints))
    else:
        basis.require_homogeneous(statement)
    if space:
        families = zip(space.exponents, array(hints["families"], "families", len(space.exponents)))
        elements = [e for a, family in families for e in eliminator.family(space, a, family)]
        found |= basis.named_parts(statement, elements)
    return found


def _by_elimination(
    statement: Statement, witness: Any, intervals: Intervals, midpoints: dict[str, Poly]
) -> tuple[str, list[str]]:
    """Show that elimination stays within the intervals. The result is as for `_by_formula`."""
    ring, space, found = statement.ring, statement.space, eliminated(statement, witness, midpoints)
    record(intervals, "intervals", found)
    for name, part in found.items():
        for monomial, value in part.items():
            if not value.range().inside(*intervals[name].get(monomial, _ZERO_BOX)):
                raise InconclusiveError(_outside_message(ring, name, monomial))
        # A solution's other coefficients are its midpoints; an element's are zero.
        for monomial, rectangle in intervals[name].items():
            if name not in statement.unknowns:
                if monomial not in part and not _contains(rectangle, (mpq(0), mpq(0))):
                    raise InconclusiveError(_outside_message(ring, name, monomial))
            elif space:
                k = statement.unknowns.index(name)
                basis.require_in_space(ring, space, k, Poly.monomial(monomial), name)
    return "solution" if "blocks" in witness else "basis", list(found)


def _outside_message(ring: Ring, name: str, monomial: int) -> str:
    what = f"the coefficient of {ring.text(Poly.monomial(monomial))} in {name}"
    return f"{what} cannot be shown to lie in its interval"


def _goals(ring: Ring, name: str, part: Poly, intervals: dict[int, Rectangle]) -> Iterator[Goal]:
    """Ask that each coefficient lies in its interval. A rational one is compared at once."""
    for monomial, c in (dict.fromkeys(intervals, ZERO) | ring.coefficients(part)).items():
        rectangle = intervals.get(monomial, _ZERO_BOX)
        failure = partial(_outside_message, ring, name, monomial)
        if (point := gaussian(ring, c)) is None:
            yield Goal(failure, [c], methodcaller("inside", *rectangle))
        elif not _contains(rectangle, point):
            raise InconclusiveError(failure())
