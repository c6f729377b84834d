"""Proved bounds on the coefficients of an answer, all from the checker's own arithmetic."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

from flint import fmpq
from gmpy2 import get_exp, mpq

from exactpde.algebra import exponentials
from exactpde.algebra.expr import Expr
from exactpde.certify.certified import Certified
from exactpde.certify.reader import rational
from exactpde.checker.enclosure import gaussian, read_intervals
from exactpde.checker.intervals import Box, Rounding
from exactpde.checker.numeric import Evaluator, whole_cell
from exactpde.checker.polynomial import Poly
from exactpde.errors import InputError, UndecidedError, limit, require_within

Ends = tuple[fmpq, fmpq]
_SHORT = 12  # terms in an exact value that is worth showing


@dataclass
class Bound:
    """The coefficient of `monomial` in one part of the answer lies in real + i*imag."""

    part: str  # "u", "u[0]", "basis[3].p", or a part of a Green's operator
    monomial: Expr  # may hold elementary functions
    real: Ends
    imag: Ends
    exact: Expr | None  # where it is known and short


def bounds(certified: Certified, bits: int) -> Iterator[Bound]:
    """The stored intervals of an enclosure, or ones of this relative accuracy for exact answers."""
    ring, reader = certified.proof.statement.ring, certified.reader
    evaluator = cache(lambda precision: _evaluator(certified, precision))
    formula = (certified.formula or ("", {}))[1].get("values", {})
    for name, part in certified.proof.finding.parts.items():
        if certified.claim == "enclosure":
            stated = read_intervals(ring, certified.document["solution"]["intervals"][name])
            exact = ring.coefficients(ring.read(formula.get(name, {})))
        else:
            exact = ring.coefficients(part)
            stated = {m: _enclose(certified, c, bits, evaluator) for m, c in exact.items()}
        factor = _factor(certified, name)
        for monomial in sorted(stated, reverse=True):
            real, imag = ((rational(low), rational(high)) for low, high in stated[monomial])
            known = exact.get(monomial)
            value = reader(known) if known and len(known.terms) <= _SHORT else None
            yield Bound(name, reader(Poly.monomial(monomial)) * factor, real, imag, value)


def _factor(certified: Certified, name: str) -> Expr | int:
    """The exponential that multiplies a part of a basis."""
    space, match = certified.proof.statement.space, re.match(r"basis\[(\d+)\]\.", name)
    if space and match and certified.formula:
        families = zip(space.exponents, certified.formula[1]["basis"])
        exponents = [exponent for exponent, family in families for _ in family]
        return exponentials.exp(certified.reader(exponents[int(match[1])]))
    return 1


def _evaluator(certified: Certified, precision: int) -> Evaluator:
    ring = certified.proof.statement.ring
    return Evaluator(ring, Rounding(precision), whole_cell(ring, ring.constants))


def _enclose(
    certified: Certified, c: Poly, bits: int, evaluator: Callable[[int], Evaluator]
) -> list[tuple[mpq, mpq]]:
    ring = certified.proof.statement.ring
    if point := gaussian(ring, c):
        return [(part, part) for part in point]
    if ring.has_symbols(c):
        raise InputError(
            f"the coefficient {ring.text(c)} has a symbol in it, and so no bounds; "
            "solve with a number or an interval for each symbol"
        )
    precision = bits + 64
    require_within("bits", precision, "the working precision")
    while True:
        is_last = precision > 16 * (bits + 64) or 2 * precision > limit("bits")
        try:
            box = evaluator(precision)(c).range()
            if is_last or ring.inputs(c) or _is_accurate(box, bits):
                return _ends(box)
        except ArithmeticError:
            if is_last:
                raise UndecidedError(f"{ring.text(c)} has no finite enclosure here") from None
        precision *= 2


def _ends(box: Box) -> list[tuple[mpq, mpq]]:
    for end in (box.re.low, box.re.high, box.im.low, box.im.high):
        require_within("digits", abs(get_exp(end)) // 3, "the size of a coefficient")
    return [(mpq(part.low), mpq(part.high)) for part in (box.re, box.im)]


def _is_accurate(box: Box, bits: int) -> bool:
    """A part that may be zero is measured against the other."""
    parts = _ends(box)
    sizes = [max(low, -high, 0) for low, high in parts]
    return all((high - low) * 2**bits <= (s or max(sizes)) for (low, high), s in zip(parts, sizes))
