"""JSON and CSV, for programs."""

from __future__ import annotations

import json
from collections.abc import Iterator

from exactpde.reports.intervals.contents import Report


def as_json(report: Report) -> Iterator[str]:
    """A list with one row on each line."""
    rows = [
        json.dumps(
            {
                "unknown": part.unknown,
                "component": part.component,
                "monomial": report.labels.monomial(bound),
                "real": real[:2],
                "imag": imag[:2],
                **part.place,
            }
        )
        for part, rows in report.sections
        for bound, real, imag in rows
    ]
    yield "[\n " + ",\n ".join(rows) + "\n]" if rows else "[]"
