"""exactpde report"""

from __future__ import annotations

import os
import shutil
import sys
from pathlib import Path

import click

from exactpde.cli.certificate_argument import read_certificate
from exactpde.errors import InputError
from exactpde.reports.intervals import ALIASES, DIGITS, FORMATS, terminal
from exactpde.reports.intervals.contents import Report
from exactpde.reports.output import require_free, write_output

_SUFFIXES = {"": "text", ".txt": "text", ".htm": "html"} | {
    f".{f}": f for f in (*FORMATS, *ALIASES)
}


@click.command()
@click.argument("certificate", type=Path, metavar="CERT")
@click.option(
    "--at",
    multiple=True,
    metavar="X,Y",
    help="Bound the values at this point, and not the coefficients. It may be repeated.",
)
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
    type=click.Choice([*FORMATS, *ALIASES], case_sensitive=False),
    help="By default, what the name of FILE suggests, or text.",
)
@click.option("-o", "--output", type=Path, metavar="FILE", help="Write the report to this file.")
def command(
    certificate: Path, at: tuple[str, ...], digits: int, kind: str | None, output: Path | None
) -> None:
    """Print proved bounds on a certificate's coefficients or values.

    The certificate is checked first, and the bounds are rounded outward.

    \b
    exactpde report helmholtz.cert.json --digits 30
    exactpde report helmholtz.cert.json --at "1/2, pi/3, 1"
    exactpde report helmholtz.cert.json -o helmholtz.html
    """
    output = None if output == Path("-") else output
    if output:
        require_free(output)
    suffix = output.suffix.lower() if output else ""
    if not (kind := kind or _SUFFIXES.get(suffix)):
        raise InputError(f"no format has the suffix {suffix}; give --format {'|'.join(FORMATS)}")
    kind = ALIASES.get(kind, kind)
    report = Report(read_certificate(certificate), digits, at or None)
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
