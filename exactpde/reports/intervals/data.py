"""JSON and CSV, for programs."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Iterator

from exactpde.reports.intervals.contents import Report, correct_text

_COLUMNS = "real_lower,real_upper,imag_lower,imag_upper,correct_digits,exact"
# A spreadsheet would run these as formulas, or read 1/3 as a date.
_ACTIVE = re.compile(r"(?!-\d+$)[-+=@\s]|\d+/\d+$")


def json_lines(report: Report) -> Iterator[str]:
    """A list with one row on each line."""
    found = [
        json.dumps(
            {
                "unknown": part.unknown,
                "component": part.component,
                report.key: row.entry.point or row.label,
                "real": row.real[:2],
                "imag": row.imag[:2],
                **part.place,
            }
        )
        for part, rows in report.sections
        for row in rows
    ]
    yield "[\n " + ",\n ".join(found) + "\n]" if found else "[]"


def csv_lines(report: Report) -> Iterator[str]:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(["part", report.key, *_COLUMNS.split(",")])
    for part, rows in report.sections:
        for row in rows:
            counts = [side.correct for side in (row.real, row.imag) if side.correct is not None]
            correct = correct_text(min(counts, default=None))
            texts = _inert(part.name), _inert(row.label)
            writer.writerow(
                [*texts, *row.real[:2], *row.imag[:2], correct, _inert(report.exact(row))]
            )
    yield buffer.getvalue().removesuffix("\n")


def _inert(expression: str) -> str:
    """Brackets disarm a cell, and leave the expression's value alone."""
    return f"({expression})" if _ACTIVE.match(expression) else expression
