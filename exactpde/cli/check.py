"""exactpde check"""

from __future__ import annotations

import json
import sys
from collections import Counter
from contextlib import closing
from pathlib import Path
from typing import Any

import click

from exactpde.cli.job_options import job_options
from exactpde.regression.checking import Verdict, check_paths
from exactpde.regression.folders import printable
from exactpde.workers.jobs import Workers


@click.command()
@click.argument("paths", nargs=-1, required=True, type=Path, metavar="PATH...")
@click.option(
    "--problem", type=Path, metavar="PROBLEM.toml", help="Reject what is about another problem."
)
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list of verdicts.")
@click.option("-q", "--quiet", is_flag=True, help="Print only the certificates that fail.")
@click.option("--full", is_flag=True, help="Print long statements without cuts.")
@job_options
def command(
    paths: tuple[Path, ...],
    problem: Path | None,
    as_json: bool,
    quiet: bool,
    full: bool,
    workers: Workers,
) -> int:
    """Check certificates, and print what each one proves.

    A folder stands for every NAME.cert.json under it.
    """
    keys = None if problem is None else _keys(problem)
    counts: Counter[str] = Counter()
    statuses, shown = set(), 0
    with closing(check_paths(paths, keys, workers, full)) as verdicts:
        for path, verdict in verdicts:
            counts[verdict.word.lower()] += 1
            statuses.add(verdict.exit_status)
            if quiet and not verdict.exit_status:
                continue
            if as_json:
                print("," if shown else "[", json.dumps(_record(path, verdict)), sep="\n ", end="")
            else:
                print("\n  ".join(_lines(path, verdict)))
            shown += 1
    if as_json:
        print("\n]" if shown else "[]")
    if counts.total() > 1:
        sys.stdout.flush()
        print(", ".join(f"{count} {word}" for word, count in counts.items()), file=sys.stderr)
    return 1 if 1 in statuses else max(statuses)


def _keys(problem: Path) -> dict[str, Any]:
    from exactpde.api import read_problem
    from exactpde.language.files import read_problem_file

    keys = read_problem_file(problem)
    read_problem(keys)  # a fault in the problem is no verdict on a certificate
    return keys


def _lines(path: str, verdict: Verdict) -> list[str]:
    head = f"{verdict.word} {printable(path)}: {verdict.reason or verdict.claim}"
    return [*head.split("\n"), *verdict.statement]


def _record(path: str, verdict: Verdict) -> dict[str, Any]:
    keys = ("reason", "claim", "statement", "assumptions", "digest")
    return {"path": path, "verdict": verdict.word} | {key: getattr(verdict, key) for key in keys}
