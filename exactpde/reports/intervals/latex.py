"""The report as a LaTeX document that needs only the amsmath and longtable packages."""

from __future__ import annotations

import re
from collections.abc import Iterator

from exactpde.reports.intervals.contents import Line, Report
from exactpde.symbolic.printing import Latex

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage{amsmath,longtable}
\setlength{\oddsidemargin}{-8.4mm}
\setlength{\textwidth}{176mm}
\setlength{\topmargin}{-18mm}
\setlength{\textheight}{250mm}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.6ex}
\renewcommand{\arraystretch}{1.35}
\begin{document}
\raggedright"""
_PAGE = 92  # digits that fit across the page, beside the fixed columns
_LONGEST_FORMULA = 70  # math cannot break inside brackets, so longer ones are set as text
_SPECIAL = re.compile(r"[\\{}$&#^_~%<>|'`\"]")


def _typed(text: str) -> str:
    """Any ASCII text in typewriter type, free to break within long words."""
    words = (re.findall(r".{1,16}", word) if len(word) > 64 else [word] for word in text.split())
    escaped = ([_SPECIAL.sub(_character, piece) for piece in pieces] for pieces in words)
    return (
        r"\texttt{" + "\n".join("\\allowbreak\n".join(f"{{{p}}}" for p in w) for w in escaped) + "}"
    )


def _character(match: re.Match[str]) -> str:
    return rf"\symbol{{{13 if match[0] == chr(39) else ord(match[0])}}}"  # 13 is the upright quote


def _number(text: str) -> str:
    figures, _, exponent = text.partition("e")
    if len(figures) > 60:
        figures = "\\allowbreak\n".join(re.findall(r".{1,10}", figures))
    return figures + rf" \times 10^{{{exponent}}}" * bool(exponent)


def lines(report: Report) -> Iterator[str]:
    *statement, meaning, digest = report.statement
    yield from (_PREAMBLE, rf"\section*{{{report.verdict}}}", r"{\small")
    yield from (rf"\hangindent=2em {_typed(line)}\par" for line in (*statement, meaning, digest))
    yield "}"
    if not report.nothing_to_bound:
        yield from _Tables(report).lines()
    yield r"\medskip"
    yield from (note.replace("_", r"\_").replace("^", r"\^{}") + r"\par" for note in report.notes())
    yield r"\end{document}"


class _Tables:
    def __init__(self, report: Report) -> None:
        self.report, self.printer = report, Latex()

    def lines(self) -> Iterator[str]:
        lines = self.report.lines
        ends = max(len(end) + 3 * ("e" in end) for line in lines for end in (line.low, line.high))
        others = max(len(self.report.heading), *(len(line.label) for line in lines))
        others += max(len(line.exact) for line in lines) + 7 * self.report.is_complex
        if others + ends > _PAGE:
            return self._paragraphs()
        return self._table(is_stacked=others + 2 * ends > _PAGE)

    def _label(self, line: Line) -> str:
        if len(line.label) > _LONGEST_FORMULA:
            return _typed(line.label)
        return f"${line.entry.label(self.printer)}$"

    def _exact(self, line: Line) -> str:
        tree = line.entry.exact() if line.exact else None
        return "" if tree is None else f"${self.printer(tree)}$"

    def _table(self, is_stacked: bool) -> Iterator[str]:
        report = self.report
        shown = [True, report.is_complex, True, not is_stacked, True, report.has_exact]

        def row(*cells: str, end: str = r" \\") -> str:
            return " & ".join(cell for cell, is_shown in zip(cells, shown) if is_shown) + end

        yield r"{\small"
        yield rf"\begin{{longtable}}[l]{{{''.join(c for c, s in zip('llllrl', shown) if s)}}}"
        yield r"\hline"
        first = report.heading.title()
        lower = "Lower, upper" if is_stacked else "Lower"
        yield row(first, "Part", lower, "Upper", "Digits", "Exact") + r" \hline \endhead"
        for name, table in report.tables:
            title = _typed(name if table else f"{name} = 0")
            yield rf"\multicolumn{{{sum(shown)}}}{{@{{}}l}}{{\rlap{{{title}}}}} \\*"
            for line in table:
                low, high = (
                    "$" + r"\phantom{-}" * (end[0] != "-") + _number(end) + "$"
                    for end in (line.low, line.high)
                )
                cells = self._label(line), line.side, low, high, line.correct, self._exact(line)
                yield row(*cells, end=r" \\*[-0.8ex]" if is_stacked else r" \\")
                if is_stacked:
                    yield row("", "", high, "", "", "")
        yield from (r"\hline", r"\end{longtable}}")

    def _paragraphs(self) -> Iterator[str]:
        """A table's rows cannot break across lines or pages, as long numbers must."""
        for name, table in self.report.tables:
            yield rf"\subsection*{{{_typed(name if table else f'{name} = 0')}}}"
            for line in table:
                side = f", {line.side} part" * self.report.is_complex
                exact = f", exactly {self._exact(line)}" * bool(line.exact)
                yield rf"{self._label(line)}{side}: {line.correct} digits correct{exact}\par"
                yield rf"\nopagebreak{{\small\leftskip=2em $[{_number(line.low)},$\\"
                yield rf"$\mathopen{{\phantom{{[}}}}{_number(line.high)}]$\par}}"
