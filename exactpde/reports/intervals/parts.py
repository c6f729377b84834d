"""The functions that make up a checked answer, each as a list of terms."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from exactpde.algebra.forms.text import text
from exactpde.certify.enclose.formula import exact_parts
from exactpde.certify.read.certified import Certified
from exactpde.certify.rounding import Ends
from exactpde.checker.core.polynomial import RADIX, ZERO, Poly, exponents, total
from exactpde.checker.core.ring import Ring
from exactpde.language.describe import derivative_text, side_text
from exactpde.reports.intervals.entries import Title

_FIELD = re.compile(r"(?:basis\[(\d+)\]\.)?(\w+)(?:\[(\d+)\])?")
_FACTOR = re.compile(r"(\w+ factor), D\^(\d+)")
_PIECE = re.compile(r"piece (\d+), (.*)")


class Factor(NamedTuple):
    function: str  # exp, cos or sin
    argument: Poly


class Summand(NamedTuple):
    key: int  # a monomial of the checker's
    factors: tuple[Factor, ...]
    coefficient: Poly | None
    stated: tuple[Ends, Ends] | None


@dataclass
class Part(Title):
    value: Poly = field(kw_only=True)  # zero where only intervals are known
    factors: tuple[Factor, ...] = ()  # they multiply every monomial
    intervals: dict[int, tuple[Ends, Ends]] | None = None


def parts(certified: Certified) -> list[Part]:
    statement, document = certified.proof.statement, certified.document
    ring, found = statement.ring, []
    _, data = certified.inner
    exact = certified.proof.finding.parts
    if certified.claim == "enclosure":
        exact = {} if certified.is_eliminated else exact_parts(ring, data)
    has_values = statement.unknowns[0] in certified.proof.finding.parts
    factors = _basis_factors(certified, data)
    for name in certified.proof.finding.parts:
        part = Part(name, name, value=exact.get(name, ZERO))
        if certified.claim == "enclosure":
            part.intervals = certified.intervals(name)
        if match := _FIELD.fullmatch(name):
            part.unknown, part.component = match[2], int(match[3]) if match[3] else None
            if match[1]:
                part.place = {"element": int(match[1])}
                part.factors = factors[int(match[1])] if factors else ()
                # Beside a solution, the bare name must pick out that solution alone.
                part.unknown = f"basis[{match[1]}]." * has_values + part.unknown
        elif "green" in data:
            _name_green(certified, data["green"], part)
        elif match := _FACTOR.fullmatch(name):
            order = int(match[2])
            derivative = derivative_text(statement.unknowns[0], (order,), statement.variables)
            part.name = f"{match[1]}, multiplier of {derivative}"
            part.unknown, part.place = match[1], {"order": order}
        found.append(part)
    if certified.claim == "residual":
        stored = enumerate(document["residual"], 1)
        found += [
            Part(f"residual {k}", f"residual {k}", value=ring.read(entry)) for k, entry in stored
        ]
    return found


def _basis_factors(certified: Certified, data: dict[str, Any]) -> list[tuple[Factor, ...]]:
    """The exponential that multiplies each element."""
    space = certified.proof.statement.space
    families = zip(space.exponents if space else [], data.get("basis", []))
    return [(Factor("exp", a),) * bool(a) for a, family in families for _ in family]


def _name_green(certified: Certified, green: dict[str, Any], part: Part) -> None:
    statement, reader = certified.proof.statement, certified.reader
    x = statement.variables[0]
    if match := _PIECE.fullmatch(part.name):
        ends = [statement.ring.domain[0], *(piece["end"] for piece in green["pieces"])]
        start, end = (text(reader(point)) for point in ends[int(match[1]) - 1 :][:2])
        where = side_text(match[2], x)
        where += f", {start} < xi < {end}" * (len(ends) > 2)
        part.name, part.unknown = f"g({x}, xi) for {where}", "g"
        part.place = {"xi": [start, end], "side": match[2]}
    elif part.name.startswith("term "):
        term = green["terms"][int(part.name.removeprefix("term ")) - 1]
        order, point = int(term["order"]), text(reader(term["point"]))
        part.name = f"multiplier of {derivative_text('f', (order,), [x])}({point})"
        part.unknown, part.place = "point term", {"point": point, "order": order}


def terms(ring: Ring, part: Part) -> list[Summand]:
    """Highest degree first. An exact part has sines and cosines for pairs of exponentials."""
    exact = ring.coefficients(part.value)
    if part.intervals is not None:
        found = [Summand(m, part.factors, exact.get(m), box) for m, box in part.intervals.items()]
    else:
        found = [Summand(m, part.factors, c, None) for m, c in exact.items()]
        if ring.functions and "i" in ring.indices:
            found = list(_with_waves(ring, found))
    shift, count = RADIX**ring.variables.start, len(ring.variables)

    def rank(summand: Summand) -> tuple[int, int, list[int]]:
        rest, powers = summand.key // shift, []
        for _ in range(count):
            rest, power = divmod(rest, RADIX)
            powers.append(power)
        return rest, sum(powers), powers

    return sorted(found, key=rank, reverse=True)


def _with_waves(ring: Ring, summands: list[Summand]) -> Iterator[Summand]:
    """p*exp(a + i*b) + q*exp(a - i*b) is exp(a) * ((p + q)*cos(b) + i*(p - q)*sin(b))."""
    unit, waves = ring.indices["i"], {}
    pairs: dict[object, dict[bool, tuple[Summand, int, Poly, Poly]]] = {}
    for summand in summands:
        powers = ((k, e) for k, e in exponents(summand.key) if ring.generators[k].kind == "exp")
        wave = sum(e * RADIX**k for k, e in powers)
        if wave not in waves:
            waves[wave] = _real_and_imaginary(ring.exponent(wave), unit)
        a, b = waves[wave]
        is_forward = bool(b) and b.coefficient(min(b.terms)) > 0
        kind = (summand.key - wave, _frozen(a), _frozen(b if is_forward else -b))
        group = pairs.setdefault(kind, {})
        if not b or is_forward in group:
            yield summand
        else:
            group[is_forward] = summand, summand.key - wave, a, b
    for group in pairs.values():
        if len(group) < 2:
            yield from (entry[0] for entry in group.values())
            continue
        (forward, key, a, b), backward = group[True], group[False][0]
        p, q = forward.coefficient or ZERO, backward.coefficient or ZERO
        growth = forward.factors + (Factor("exp", a),) * bool(a)
        for function, c in (("cos", p + q), ("sin", (p - q) * Poly.generator(unit))):
            real, imaginary = _real_and_imaginary(c, unit)
            reduced = real + imaginary * Poly.generator(unit)
            yield Summand(key, (*growth, Factor(function, b)), reduced, None)


def _real_and_imaginary(p: Poly, unit: int) -> tuple[Poly, Poly]:
    """a and b without i, such that p = a + i*b."""
    signed = [(e % 2, -c if e % 4 > 1 else c) for e, c in p.by_power(unit).items()]
    return total(c for odd, c in signed if not odd), total(c for odd, c in signed if odd)


def _frozen(p: Poly) -> frozenset[tuple[int, Any]]:
    return frozenset((m, p.coefficient(m)) for m in p.terms)
