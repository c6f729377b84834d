"""exactpde table"""

from __future__ import annotations

import json
import sys
from contextlib import closing
from pathlib import Path
from typing import Any

import click

from exactpde.certify.write.storage import SUFFIX
from exactpde.cli.job_options import job_options
from exactpde.cli.problem_options import ProblemCommand, problem_options, read_options
from exactpde.errors import InputError
from exactpde.language.keys import KEYS
from exactpde.regression.folders import printable
from exactpde.solvers.systems import sizes
from exactpde.tables import building, family
from exactpde.workers.jobs import Workers


@click.command(cls=ProblemCommand)
@problem_options(*(key for key in KEYS if key not in family.KEYS), "degree")
@click.option("--degree", metavar="N", help="The highest total degree of a source.")
@click.option("--flux", metavar="TEXT", help="The flux for a normal n, instead of the usual one.")
@click.option("-o", "--output", type=Path, metavar="FOLDER", required=True, help="Where it goes.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@job_options
def command(output: Path, flux: str | None, as_json: bool, workers: Workers, **options: Any) -> int:
    """Solve for every monomial source f up to a degree, with fluxes.

    The folder gets a certificate for each source, and table.json with all the formulas. Run the
    command again to resume: the certificates that are there are checked and kept.

    \b
    exactpde table --model stokes -p mu=1 --variables x,y,z --degree 6 -o stokes
    exactpde table "lap(u) + k^2*u = f" -p k=pi --degree 8 -o helmholtz
    exactpde table --model helmholtz -p k=1e-4 --degree 8 --tolerance 1e-16 -o low
    """
    if output == Path("-"):
        raise InputError("a table is a folder, and cannot go to standard output; give -o FOLDER")
    sources = building.read_family(*read_options(options), flux, output)
    kept = lost = 0
    try:
        with closing(building.build(sources, output, workers)) as built:
            for source, outcome in built:
                kept += outcome.is_kept
                lost = max(lost, outcome.lost_digits)
                if outcome.complaint:
                    print(f"replaced {source.stem}{SUFFIX}: {outcome.complaint}", file=sys.stderr)
    except building.NoSolutionError as error:
        print(error, file=sys.stderr)
        return error.exit_status
    if others := building.unrelated_certificates(sources, output):
        names = ", ".join(map(printable, others[:3])) + ", ..." * (len(others) > 3)
        print(
            f"warning: {output} also holds {len(others)} certificate{'s' * (len(others) > 1)} "
            f"from outside this table, left alone: {names}",
            file=sys.stderr,
        )
    if lost:
        print(f"warning: {sizes.advice(lost)}", file=sys.stderr)
    count, index = len(sources), output / building.INDEX
    if as_json:
        found = {"variables": sources.variables, "degree": sources.degree, "entries": count}
        print(json.dumps(found | {"solved": count - kept, "kept": kept, "index": str(index)}))
    else:
        what = "residual" if "tolerance" in sources.keys else "solution"
        print(
            f"PROVED {count} {what}{'s' * (count > 1)} in {', '.join(sources.variables)} "
            f"({count - kept} solved, {kept} checked and kept); formulas and fluxes: {index}"
        )
    return 0
