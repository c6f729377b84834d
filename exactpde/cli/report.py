"""exactpde report"""

from __future__ import annotations

from pathlib import Path

import click

from exactpde.certify.certified import Certified
from exactpde.reports.intervals.contents import Report
from exactpde.reports.intervals.data import as_json


@click.command()
@click.argument("certificate", type=Path, metavar="CERT")
@click.option("--digits", type=click.IntRange(1), default=15)
@click.option("--format", "kind", type=click.Choice(["json"]))
def command(certificate: Path, digits: int, kind: str | None) -> None:
    """Check a certificate, and print proved bounds on its coefficients."""
    print(*as_json(Report(Certified.from_file(certificate), digits)))
