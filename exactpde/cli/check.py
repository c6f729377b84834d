"""exactpde check"""

from __future__ import annotations

from pathlib import Path

import click

from exactpde.api import check


@click.command()
@click.argument("paths", nargs=-1, required=True, type=Path)
@click.option("--problem", type=Path, help="Also confirm that this is the problem proved.")
def command(paths: tuple[Path, ...], problem: Path | None) -> None:
    """Check certificates."""
    for path in paths:
        print(check(path, problem=problem))
