"""What was proved of an approximation, in words."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from gmpy2 import mpq

from exactpde.checker.bounds.claim import Estimate
from exactpde.checker.formulas import describing
from exactpde.checker.formulas.statement import Finding, Statement


def lines(
    statement: Statement,
    found: Finding,
    estimate: Estimate,
    bounds: Mapping[str, Sequence[mpq]],
    is_brief: bool,
) -> Iterator[str]:
    yield from describing.problem_lines(statement, found, is_brief)
    near = "the given formula" if found.values else "the stored function"
    if not found.values:
        yield f"the stored function is {estimate.function}"
    yield f"the problem has exactly one solution that {estimate.among}"
    where = "between the cuts" if found.breaks else "in the domain"  # nothing is proved on a cut
    for name, own in bounds.items():
        for order, bound in enumerate(own):
            label, other = name + "'" * order, f"that derivative of {near}" if order else near
            yield f"everywhere {where}, its {label} is within {_rounded_up(bound)} of {other}"


def _rounded_up(bound: mpq) -> str:
    """To three or four digits."""
    if not bound:
        return "0"
    scale = mpq(10) ** (len(str(bound.numerator)) - len(str(bound.denominator)) - 3)
    digits = str(-(-bound // scale))
    exponent = len(str(scale.numerator)) - len(str(scale.denominator)) + len(digits) - 1
    return f"{digits[0]}.{digits[1:]}".rstrip("0").rstrip(".") + f"e{exponent}"
