"""What every format of a report shows."""

from __future__ import annotations

from functools import cached_property
from math import ceil, log2
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from flint import fmpq

from exactpde.certify.read.certified import Certified, Checked
from exactpde.errors import InputError, require_within
from exactpde.reports.intervals.decimals import ZERO, Rounded, outward
from exactpde.reports.intervals.entries import Entry, Findings, Title
from exactpde.reports.intervals.monomials import by_monomial
from exactpde.symbolic.printing import Text

if TYPE_CHECKING:
    from exactpde.certify.approximations.certified import CertifiedApproximation

_SHORT = 48  # characters in an exact value that is worth showing
_UNLISTED = {
    "monomial": " Monomials that are not listed have coefficient 0.",
    "term": " Each function is the sum of its terms times their coefficients.",
}


class Row(NamedTuple):
    entry: Entry
    label: str
    real: Rounded
    imag: Rounded


class Section(NamedTuple):
    part: Title
    rows: list[Row]


class Line(NamedTuple):
    """One real interval in a table for people. A complex number takes two."""

    entry: Entry
    label: str
    side: str  # "real" or "imag"
    low: str
    high: str
    correct: str
    exact: str  # with both parts, on its first line


def _findings(certified: Checked, at: Any, digits: int) -> Findings:
    bits = ceil(digits * log2(10)) + 24
    if certified.claim == "approximation":
        from exactpde.reports.intervals import approximations

        return approximations.by_point(cast("CertifiedApproximation", certified), at, digits, bits)
    if at is not None:
        from exactpde.reports.intervals.values import by_point

        return by_point(certified, at, digits, bits)
    if isinstance(certified, Certified):
        return by_monomial(certified, digits, bits)
    from exactpde.reports.intervals.terms import by_term

    return by_term(certified.solution, digits, bits)


class Report:
    """Bounds on the coefficients, or on the values at some points."""

    def __init__(self, certified: Checked, digits: int, at: Any = None) -> None:
        if isinstance(digits, bool) or not hasattr(digits, "__index__") or digits < 1:
            raise InputError(f"digits must be a whole number of at least 1, not {digits!r}")
        require_within("digits", digits, "the number of digits")
        self.certified, self.digits, self._printer = certified, int(digits), Text()
        self.heading, tables, self._remarks = _findings(certified, at, self.digits)
        self.quantity = "value" if self.heading == "point" else "coefficient"
        self.key = "point" if self.heading == "point" else "monomial"  # the heading, for programs
        self.has_stored_intervals = at is None and certified.claim == "enclosure"
        self.sections = [Section(part, list(map(self._row, found))) for part, found in tables]

    def _row(self, entry: Entry) -> Row:
        real, imag, scale = entry.rectangle
        rounded = outward(*real, self.digits, scale), outward(*imag, self.digits, scale)
        return Row(entry, entry.label(self._printer), *rounded)

    def exact(self, row: Row) -> str:
        tree = row.entry.exact()
        value = "" if tree is None else self._printer(tree)
        return value if len(value) <= _SHORT else ""

    @cached_property
    def tables(self) -> list[tuple[str, list[Line]]]:
        return [
            (part.name, [line for row in rows for line in self._lines(row)])
            for part, rows in self.sections
        ]

    def _lines(self, row: Row) -> list[Line]:
        sides = [("real", row.real)] if row.real != ZERO or row.imag == ZERO else []
        sides += [("imag", row.imag)] if row.imag != ZERO else []
        exact = [self.exact(row), ""]
        return [
            Line(row.entry, row.label, side, r.low, r.high, correct_text(r.correct), value)
            for (side, r), value in zip(sides, exact)
        ]

    @cached_property
    def lines(self) -> list[Line]:
        return [line for _, lines in self.tables for line in lines]

    @cached_property
    def is_complex(self) -> bool:
        return any(line.side == "imag" for line in self.lines)

    @cached_property
    def has_exact(self) -> bool:
        return any(line.exact for line in self.lines)

    @property
    def verdict(self) -> str:
        return f"PROVED {self.certified.claim}"

    @cached_property
    def statement(self) -> list[str]:
        """In the checker's words; the last two lines are the claim and the digest."""
        return self.certified.proof.lines()

    @property
    def nothing_to_bound(self) -> str | None:
        if any(rows for _, rows in self.sections):
            return None
        if self.certified.claim == "no-solution":
            return (
                "There are no coefficients to bound: the certificate proves there is no solution."
            )
        reason = "the answer is zero" if self.sections else "the basis is empty"
        return f"There are no coefficients to bound: {reason}."

    def notes(self) -> list[str]:
        if message := self.nothing_to_bound:
            return [message, *self._remarks]
        plural = "s" * (self.digits > 1)
        found = [
            f"Each interval holds its {self.quantity}, and is rounded outward to at most "
            f"{self.digits} significant digit{plural}.{_UNLISTED.get(self.heading, '')}"
        ]
        if self.certified.claim == "residual" and self.quantity == "coefficient":
            found.append("The bounds are on the candidate and its residual, not on a solution.")
        if self.certified.claim == "factors":
            found.append("These are the factors' operators; the certificate has their conditions.")
        if self.has_stored_intervals and isinstance(self.certified, Certified):
            found += self._accuracy(self.certified)
        return [*found, *self._remarks]

    def _accuracy(self, certified: Certified) -> list[str]:
        """What limits the digits of an enclosure."""
        counts = {int(line.correct) for line in self.lines if line.correct.isdigit()}
        if min(counts, default=self.digits) >= self.digits - 1:
            unit = fmpq(1, 10) ** (self.digits + 1)
            sides = (getattr(line.entry.rectangle, line.side) for line in self.lines)
            has_more = any(0 < high - low < abs(low) * unit for low, high in sides)
            return ["The certificate holds more digits than these."] * has_more
        generators = certified.proof.statement.ring.generators
        if names := ", ".join(g.name for g in generators if g.kind == "interval"):
            return [f"The intervals hold for all allowed values of {names}."]
        return [
            "The certificate holds no more digits; solve with more bits for narrower intervals."
        ]


def correct_text(correct: int | None) -> str:
    return "all" if correct is None else str(correct)
