"""Enclosures with the formula witness: an exact certificate, and bounds on its coefficients."""

from __future__ import annotations

from functools import cache
from typing import Any

from flint import fmpq

from exactpde.certify.certified import Certified
from exactpde.certify.naming import monomial_text
from exactpde.certify.ranges import Ranges
from exactpde.certify.rounding import Stated, interval_data
from exactpde.checker.intervals import Rounding
from exactpde.checker.numeric import Evaluator, whole_cell
from exactpde.checker.polynomial import ZERO, Poly, exponents
from exactpde.checker.ring import Ring
from exactpde.progress import steps


def with_imaginary_unit(exact: Certified) -> Certified:
    """Midpoints need i if any constant is not real."""
    ring, document = exact.proof.statement.ring, exact.document
    if "i" in ring.indices or all(_is_real(ring, index) for index in ring.constants):
        return exact
    constants = [{"name": "i", "kind": "i"}, *document["statement"]["constants"]]
    return Certified(document | {"statement": document["statement"] | {"constants": constants}})


def _is_real(ring: Ring, index: int) -> bool:
    """Whether the checker's arithmetic keeps a constant real, judged at the ends of the box."""
    box = whole_cell(ring, ring.generators[index].inputs)
    try:
        return not any(
            Evaluator(ring, Rounding(1024), {k: (pair[side],) * 2 for k, pair in box.items()})
            .power(index, 1)
            .range()
            .im
            for side in (0, 1)
        )
    except ArithmeticError:
        return False


def _text(ring: Ring, monomial: int) -> str:
    factors = list(exponents(monomial))
    return monomial_text([ring.generators[k].name for k, _ in factors], [e for _, e in factors])


def formula_enclosure(exact: Certified, bits: int, effort: int) -> dict[str, Any]:
    statement, document = exact.proof.statement, exact.document
    ring, reader = statement.ring, exact.reader
    for index in ring.constants:  # the tower must be complete before anything is cached
        reader.generator(index)
    ranges, unit = Ranges(reader.tower, bits, effort), ring.indices.get("i")
    is_real = cache(lambda index: index == unit or _is_real(ring, index))

    def enclose(coefficient: Poly) -> tuple[Stated, Stated]:
        parts = {0: coefficient} if unit is None else coefficient.by_power(unit)
        if not (all(map(is_real, coefficient.generators())) and parts.keys() <= {0, 1}):
            return ranges(reader(coefficient), is_real=False)
        real, imaginary = (ranges(reader(parts.get(k, ZERO)), is_real=True)[0] for k in (0, 1))
        return real, imaginary

    midpoints: dict[str, dict[str, str]] = {}
    intervals: dict[str, dict[str, list[str]]] = {}
    for name, part in exact.proof.finding.parts.items():
        middle: dict[str, fmpq] = {}
        intervals[name] = {}
        for monomial, coefficient in steps(ring.coefficients(part).items(), f"bounding {name}"):
            real, imaginary = enclose(coefficient)
            word = _text(ring, monomial)
            intervals[name][word] = interval_data(real, imaginary)
            middle |= {f"i*{word}".removesuffix("*1"): imaginary.middle, word: real.middle}
        midpoints[name] = {word: str(value) for word, value in middle.items() if value}
    witness = dict(document["witness"])
    identities = {"identities": witness.pop("identities")} if "identities" in witness else {}
    wrapped = {"claim": exact.claim, "solution": document["solution"], "witness": witness}
    return document | {
        "claim": "enclosure",
        "solution": {"midpoints": midpoints, "intervals": intervals},
        "residual": _residual(exact, midpoints) if exact.claim == "solution" else [],
        "witness": {"kind": "formula", "bits": str(ranges.precision + 32), **wrapped, **identities},
    }


def _residual(exact: Certified, midpoints: dict[str, dict[str, str]]) -> list[dict[str, str]]:
    statement = exact.proof.statement
    ring = statement.ring
    values = [ring.read(midpoints[name]) for name in statement.unknowns]
    left = [statement.apply(equation, values) - equation.source for equation in statement.equations]
    return [{_text(ring, m): str(p.coefficient(m)) for m in sorted(p.terms)[::-1]} for p in left]
