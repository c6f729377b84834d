"""exactpde solve"""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import Any

import click

from exactpde.api import answer_to, read_problem
from exactpde.certify import storage
from exactpde.cli.problem_options import ProblemCommand, problem_options, read_options

_LONGEST_ON_TERMINAL = 4000


@click.command(cls=ProblemCommand)
@problem_options()
@click.option("-o", "--output", type=Path, metavar="CERT", help="Where to write the certificate.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def command(output: Path | None, as_json: bool, **options: Any) -> int:
    """Solve a problem, and write a certificate that the checker has accepted.

    \b
    exactpde solve "lap(u) + 4*u = x^2*y^3*z"
    exactpde solve --model stokes --source "[x*y, x]" -p mu=2
    exactpde solve "u'' = f" -c "u(0) = 0" -c "u(1) = 0" --find green
    """
    given, keys = read_options(options)
    problem = read_problem(given, keys)
    for name in problem.unused:
        print(f"warning: the problem does not use the parameter {name}", file=sys.stderr)
    if output is None and isinstance(given, str):
        output = storage.beside(Path(given))
    if output is not None:
        storage.require_replaceable(output)
    answer = answer_to(problem)
    shown = answer.as_dict() if as_json else str(answer)
    path = answer.save(output)
    if isinstance(shown, dict):
        print(json.dumps(shown | {"certificate": str(path)}, indent=1))
    else:
        for line in shown.split("\n"):
            is_long = len(line) > _LONGEST_ON_TERMINAL and sys.stdout.isatty()
            print(f"{line[:_LONGEST_ON_TERMINAL]} ... (in full when piped)" if is_long else line)
        print(f"PROVED {answer.claim} in {', '.join(answer.variables)}; certificate: {path}")
    return 3 if answer.claim == "no-solution" else 0
