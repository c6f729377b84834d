"""exactpde report"""

from __future__ import annotations

import os
import shutil
import sys
from pathlib import Path

import click

from exactpde.certify.certified import Certified
from exactpde.reports.intervals import DIGITS, FORMATS, terminal
from exactpde.reports.intervals.contents import Report
from exactpde.reports.output import require_free, write_output

_SUFFIXES = {".md": "markdown", ".tex": "latex", ".htm": "html"} | {f".{f}": f for f in FORMATS}


@click.command()
@click.argument("certificate", type=Path, metavar="CERT")
@click.option(
    "--digits",
    type=int,
    default=DIGITS,
    show_default=True,
    metavar="N",
    help="Significant digits in each end.",
)
@click.option(
    "--format",
    "kind",
    type=click.Choice(list(FORMATS), case_sensitive=False),
    help="By default, what the name of FILE suggests, or text.",
)
@click.option("-o", "--output", type=Path, metavar="FILE", help="Write the report to this file.")
def command(certificate: Path, digits: int, kind: str | None, output: Path | None) -> None:
    """Check a certificate, and print proved bounds on its coefficients, rounded outward.

    \b
    exactpde report helmholtz.cert.json --digits 30
    exactpde report helmholtz.cert.json -o helmholtz.html
    """
    output = None if output == Path("-") else output
    if output:
        require_free(output)
    kind = kind or _SUFFIXES.get(output.suffix.lower() if output else "", "text")
    report = Report(Certified.from_file(certificate), digits)
    if kind == "text" and not output and sys.stdout.isatty():
        colour = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
        lines = terminal.lines(report, shutil.get_terminal_size().columns, colour)
    else:
        lines = iter(FORMATS[kind](report))
    content = "\n".join(lines)
    if output:
        write_output(output, f"{content}\n".encode())
        print(f"{report.verdict}; report: {output}")
    else:
        print(content)
    if report.nothing_to_bound and (output or kind in ("csv", "json")):
        print(report.nothing_to_bound, file=sys.stderr)
