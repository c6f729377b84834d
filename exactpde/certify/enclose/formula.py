"""Enclosures with the formula witness: an exact certificate, and bounds on its coefficients."""

from __future__ import annotations

from typing import Any

from exactpde.certify.enclose.ranges import centred, ranges
from exactpde.certify.rounding import interval_data
from exactpde.certify.write.naming import monomial_text
from exactpde.checker.core.budget import metered
from exactpde.checker.core.polynomial import Poly, exponents
from exactpde.checker.core.ring import Ring
from exactpde.checker.statement import Statement


def _text(ring: Ring, monomial: int) -> str:
    factors = list(exponents(monomial))
    return monomial_text([ring.generators[k].name for k, _ in factors], [e for _, e in factors])


def exact_parts(ring: Ring, answer: dict[str, Any]) -> dict[str, Poly]:
    """The functions in a certificate's answer, under the checker's names for them."""
    found = dict(answer.get("values", {}))
    if green := answer.get("green"):
        for k, piece in enumerate(green["pieces"], 1):
            found |= {f"piece {k}, {side}": piece[side] for side in ("xi<=x", "x<=xi")}
        found |= {f"term {k}": term["coefficient"] for k, term in enumerate(green["terms"], 1)}
        found["boundary part"] = answer["boundary"]
    found |= {f"projection {k}": p for k, p in enumerate(answer.get("projection", []), 1)}
    families = answer.get("basis", [answer.get("directions", [])])
    for k, vector in enumerate(vector for family in families for vector in family):
        found |= {f"basis[{k}].{name}": value for name, value in vector.items()}
    return {name: ring.read(value) for name, value in found.items()}


def formula_enclosure(document: dict[str, Any], bits: int) -> tuple[dict[str, Any], bool]:
    """The enclosure for an exact certificate, and whether its intervals are known to be tight."""
    with metered(is_unpaid=True):
        statement = Statement(document["statement"])
    ring, claim = statement.ring, document["claim"]
    parts = exact_parts(ring, document["solution"])
    terms = [(name, m, c) for name, p in parts.items() for m, c in ring.coefficients(p).items()]
    found, precision = ranges(ring, [c for _, _, c in terms], bits)
    midpoints: dict[str, dict[str, str]] = {name: {} for name in parts}
    intervals: dict[str, dict[str, list[str]]] = {name: {} for name in parts}
    # If a function such as exp(x/eps) occurs, the midpoints form a solution only if they all belong
    # to the same eps. So they are taken at the centre of the box.
    moving = ring.inputs(*(Poly.monomial(monomial) for _, monomial, _ in terms))
    if any(ring.generators[k].kind == "interval" for k in moving):
        found = centred(ring, [c for _, _, c in terms], found, bits, precision)
    for (name, monomial, _), (real, imag, _) in zip(terms, found):
        intervals[name][word := _text(ring, monomial)] = interval_data(real, imag)
        middle = {f"i*{word}".removesuffix("*1"): imag.middle, word: real.middle}
        midpoints[name] |= {key: str(value) for key, value in middle.items() if value}
    if "i" not in ring.indices and any(each.imag.middle for each in found):
        constants = [{"name": "i", "kind": "i"}, *document["statement"]["constants"]]
        statement = Statement(document["statement"] | {"constants": constants})
    witness = dict(document["witness"])
    identities = {"identities": witness.pop("identities")} if "identities" in witness else {}
    wrapped = {"claim": claim, "solution": document["solution"], "witness": witness}
    return document | {
        "claim": "enclosure",
        "statement": statement.given,
        "solution": {"midpoints": midpoints, "intervals": intervals},
        "residual": _residual(statement, midpoints) if claim == "solution" else [],
        "witness": {"kind": "formula", "bits": str(precision), **wrapped, **identities},
    }, all(each.is_tight for each in found)


def _residual(statement: Statement, midpoints: dict[str, dict[str, str]]) -> list[dict[str, str]]:
    ring = statement.ring
    values = [ring.read(midpoints[name]) for name in statement.unknowns]
    left = [statement.apply(equation, values) - equation.source for equation in statement.equations]
    return [{_text(ring, m): str(p.coefficient(m)) for m in sorted(p.terms)[::-1]} for p in left]
