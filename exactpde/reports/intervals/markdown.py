"""The report as Markdown. Expressions stand in code spans, where * and _ mean nothing."""

from __future__ import annotations

from collections.abc import Iterator

from exactpde.reports.intervals.contents import Report


def lines(report: Report) -> Iterator[str]:
    yield from (f"# {report.verdict}", "", "```text", *report.statement, "```")
    shown = [True, report.is_complex, True, True, True, report.has_exact]

    def row(*cells: str) -> str:
        return "| " + " | ".join(cell for cell, is_shown in zip(cells, shown) if is_shown) + " |"

    for name, table in [] if report.nothing_to_bound else report.tables:
        yield from ("", f"## `{name}`", "")
        if not table:
            yield "Zero."
            continue
        yield row(report.heading.title(), "Part", "Lower", "Upper", "Correct digits", "Exact")
        yield row(":--", ":--", "--:", "--:", "--:", ":--")
        for _, label, side, low, high, correct, exact in table:
            yield row(f"`{label}`", side, low, high, correct, exact and f"`{exact}`")
    for note in report.notes():
        yield from ("", note.replace("_", r"\_").replace("*", r"\*"))
