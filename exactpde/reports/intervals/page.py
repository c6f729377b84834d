"""The report as one HTML page, with no scripts and nothing to fetch."""

from __future__ import annotations

import re
from collections.abc import Iterator
from html import escape

from exactpde.reports.intervals.chart import figure
from exactpde.reports.intervals.contents import Line, Report

_HEAD = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
:root { color-scheme: light dark; --ink: #1d2430; --soft: #5d6778; --rule: #dde1e8;
  --paper: #fff; --panel: #f5f7fa; --size: #1f66b3; --width: #c85a10; --good: #17703b }
@media (prefers-color-scheme: dark) { :root { --ink: #e4e8ef; --soft: #9aa5b5; --rule: #343c49;
  --paper: #14181f; --panel: #1d232d; --size: #6db1f7; --width: #f5a35c; --good: #5ccb88 } }
body { max-width: 62rem; margin: 0 auto; padding: 1.5rem 1rem 3rem; color: var(--ink);
  background: var(--paper); font: 16px/1.5 system-ui, sans-serif; overflow-wrap: anywhere }
h1 { font-size: 1.6rem; margin: 0 0 .7rem; color: var(--good) }
h2 { font-size: 1.1rem; margin: 2rem 0 .6rem }
p { margin: .4rem 0 }
.statement, td, .digest, tbody th { font-family: ui-monospace, monospace; font-size: .85rem }
.statement { background: var(--panel); border-radius: 6px; padding: .6rem 1rem }
.statement p { padding-left: 2em; text-indent: -2em; margin: .2rem 0 }
.digest, .note, figcaption, td span { color: var(--soft) }
.note, figcaption { font-size: .9rem }
figure { margin: 0 } figure div { padding: 0 1em .6em }
svg { display: block; overflow: visible } svg text { font-size: 12px; fill: var(--soft) }
.grid { stroke: var(--rule) } .stem { stroke: var(--soft); opacity: .35 }
.size { fill: var(--size); background: var(--size) }
.width { fill: none; stroke: var(--width); stroke-width: 1.6; border: 2px solid var(--width) }
circle { pointer-events: all }
.key { display: inline-block; box-sizing: border-box; width: .7em; height: .7em;
  border-radius: 50%; margin: 0 .4em 0 .8em }
.key:first-child { margin-left: 0 } .narrow { display: none }
table { width: 100%; border-collapse: collapse; margin-bottom: 1rem }
th, td { text-align: left; vertical-align: top; padding: .3rem .6rem;
  border-bottom: 1px solid var(--rule) }
thead th { position: sticky; top: 0; background: var(--paper); font-size: .85rem;
  white-space: nowrap }
tbody th { background: var(--panel) } sup { line-height: 0 }
.m:not(.w), .e:not(.w) { min-width: 18ch }
.d { text-align: right } .d, .s, .w { white-space: nowrap }
@media (max-width: 44rem) {
  thead, .wide, td:empty { display: none } .narrow { display: inline }
  table, tbody, th, td { display: block } td { border: 0; padding: 0 }
  tr { display: flex; flex-wrap: wrap; column-gap: 1ch; padding: .4rem 0;
    border-bottom: 1px solid var(--rule) }
  tr:first-child { padding: 0; border: 0 } th, .l, .u, .e { width: 100% }
  .m { font-weight: bold; flex: 1 } .l, .u, .e { order: 1 }
  .l::before { content: "lower " } .u::before { content: "upper " } .e::before { content: "exact " }
  .d::after { content: " digits" } td::before, .d, .s { color: var(--soft) }
}
</style>"""
_POWER = re.compile(r"\^(\d+)")


def _formula(kind: str, text: str) -> str:
    """A cell. A short formula stays whole, however much room the numbers want."""
    shown = _POWER.sub(r"<sup>\1</sup>", escape(text)).replace("*", "&#183;")
    return f'<td class="{kind}{" w" * (len(text) <= 24)}">{shown}</td>'


def _row(report: Report, line: Line) -> str:
    shared = next((k for k, (a, b) in enumerate(zip(line.low + "<", line.high + ">")) if a != b))

    def end(text: str) -> str:
        """The figures in which the two ends differ are grey."""
        figures, e, exponent = text.partition("e")
        rest = f"<span>{figures[shared:]}</span>" if figures[shared:] and shared > 1 else ""
        return "&nbsp;" * (text[0] != "-") + (
            figures[:shared] + rest + e + exponent if rest else text
        )

    side = f'<td class="s">{line.side}</td>' * report.is_complex
    exact = _formula("e", line.exact) * report.has_exact
    return (
        f'<tr>{_formula("m", line.label)}{side}<td class="l">{end(line.low)}</td>'
        f'<td class="u">{end(line.high)}</td><td class="d">{line.correct}</td>{exact}</tr>'
    )


def _table(report: Report) -> Iterator[str]:
    titles = [report.heading.title(), *["Part"] * report.is_complex, "Lower", "Upper"]
    cells = [f"<th>{title}</th>" for title in titles] + ['<th class="d">Correct digits</th>']
    cells += ["<th>Exact</th>"] * report.has_exact
    yield f"<table><thead><tr>{''.join(cells)}</tr></thead>"
    for name, table in report.tables:
        title = escape(name) + " = 0" * (not table)
        yield f'<tbody><tr><th colspan="{len(cells)}" scope="rowgroup">{title}</th></tr>'
        yield from (_row(report, line) for line in table)
        yield "</tbody>"
    yield "</table>"


def lines(report: Report) -> Iterator[str]:
    *statement, meaning, digest = map(escape, report.statement)
    yield _HEAD
    yield f"<title>{report.verdict}: {report.certified.digest[:12]}</title>\n</head>\n<body>"
    yield f"<h1>{report.verdict}</h1>"
    yield '<div class="statement">'
    yield from (f"<p>{line}</p>" for line in statement)
    yield f"</div>\n<p>{meaning[0].upper()}{meaning[1:]}.</p>"
    yield f'<p class="digest">{digest}</p>'
    if not report.nothing_to_bound:
        yield "<h2>Sizes and widths</h2>"
        yield from figure(report)
        yield f"<h2>{report.quantity.title()}s</h2>"
        yield from _table(report)
    yield from (f'<p class="note">{escape(note)}</p>' for note in report.notes())
    yield "</body>\n</html>"
