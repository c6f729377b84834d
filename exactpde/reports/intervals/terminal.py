"""The table as plain ASCII text, with colour and folded rows where a terminal asks for them."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator

from exactpde.reports.intervals.contents import Line, Report

_BOLD, _DIM, _GREEN = "1", "2", "1;32"
_WIDEST_PADDING = 44  # one long cell does not push all the others out
_PROSE = 100


def lines(report: Report, width: int | None = None, colour: bool = False) -> Iterator[str]:
    """Without a width, each interval stays on one line."""

    def styled(text: str, code: str) -> str:
        return f"\x1b[{code}m{text}\x1b[0m" if colour else text

    yield styled(report.verdict, _GREEN)
    for line in report.statement:
        yield from _wrapped(line, width, "  ") if width else [f"  {line}"]
    if not report.nothing_to_bound:
        layout = _Layout(report, width)
        yield from ("", styled(layout.heading(), _DIM))
        for name, table in report.tables:
            yield styled(name, _BOLD) + " = 0" * (not table)
            yield from (text for line in table for text in layout.row(line))
    yield ""
    for note in report.notes():
        yield from (styled(line, _DIM) for line in _wrapped(note, min(width or _PROSE, _PROSE), ""))


def _wrapped(text: str, width: int, indent: str) -> list[str]:
    return textwrap.wrap(
        text,
        width,
        initial_indent=indent,
        subsequent_indent=indent * 2,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _signed(number: str) -> str:
    return number if number[0] == "-" else f" {number}"


class _Layout:
    def __init__(self, report: Report, width: int | None) -> None:
        lines, self.report = report.lines, report
        names = [len(line.label) for line in lines]
        self.name = max(len(report.heading), *(n * (n <= _WIDEST_PADDING) for n in names))
        self.low = max(len(_signed(line.low)) for line in lines)
        self.high = max(len(_signed(line.high)) for line in lines)
        exact = max(len("exact"), *(len(line.exact) for line in lines)) * report.has_exact
        self.start = 4 + self.name + 6 * report.is_complex
        self.interval = max(self.low + self.high + 4, len("interval"))
        self.width = width
        self.is_stacked = bool(width and self.start + self.interval + 10 + exact > width)
        if self.is_stacked:
            self.interval = max(self.low + 2, self.high + 2, len("interval"))

    def _cells(self, name: str, side: str, interval: str, correct: str, exact: str) -> str:
        cells = [name.ljust(self.name), *[side] * self.report.is_complex]
        cells += [interval.ljust(self.interval), correct.rjust(len("digits")), exact]
        return ("  " + "  ".join(cells)).rstrip()

    def heading(self) -> str:
        exact = "exact" * self.report.has_exact
        if self._is_too_wide():
            return ", ".join(
                [f"  {self.report.heading}", "correct digits", *[exact] * bool(exact), "interval"]
            )
        return self._cells(self.report.heading, "part", "interval", "digits", exact)

    def _is_too_wide(self) -> bool:
        return bool(self.width and self.start + self.interval + 8 > self.width)

    def row(self, line: Line) -> Iterator[str]:
        low, high, name, width = _signed(line.low), _signed(line.high), line.label, self.width
        if self._is_too_wide():
            side = f" ({line.side})" * self.report.is_complex
            yield f"  {name}{side}, {line.correct} digits" + f", {line.exact}" * bool(line.exact)
            yield from (f"    [{low},", f"     {high}]")
            return
        if width and len(name) > self.name:
            yield f"  {name}"
            name = ""
        interval = f"[{low},"
        if not self.is_stacked:
            interval = f"{interval.ljust(self.low + 2)} {high}]"
        first = self._cells(name, line.side, interval, line.correct, line.exact)
        is_cut = bool(width and len(first) > width)
        yield self._cells(name, line.side, interval, line.correct, "") if is_cut else first
        if self.is_stacked:
            yield f"{' ' * self.start} {high}]"
        if is_cut:
            yield f"{' ' * self.start}= {line.exact}"
