"""exactpde regress"""

from __future__ import annotations

from collections import Counter
from contextlib import ExitStack, closing
from pathlib import Path

import click

from exactpde.cli.job_options import job_options
from exactpde.regression.folders import count_entries, entries
from exactpde.regression.replaying import State
from exactpde.regression.running import Pruner, description, mending_flag, regress, remedy
from exactpde.workers.jobs import Workers


@click.command()
@click.argument("folders", nargs=-1, required=True, type=Path, metavar="FOLDER...")
@click.option("--update", is_flag=True, help="Store a new certificate for each problem that fails.")
@click.option("--prune", is_flag=True, help="Delete the certificates that have no problem file.")
@click.option("--junitxml", "--junit-xml", type=Path, metavar="FILE", help="Write a JUnit report.")
@click.option("-v", "--verbose", is_flag=True, help="List the unchanged problems too.")
@job_options
def command(
    folders: tuple[Path, ...],
    update: bool,
    prune: bool,
    junitxml: Path | None,
    verbose: bool,
    workers: Workers,
) -> int:
    """Solve problem files again, and compare with their certificates.

    NAME.cert.json is checked first, and must be about NAME.toml. The exit status is 1 unless
    everything is unchanged, or was put right by --update or --prune.
    """
    total = sum(map(count_entries, folders))
    pruner = Pruner(folders) if prune else None
    counts: Counter[State] = Counter()
    actions: Counter[str] = Counter()
    flags: list[str | None] = []  # one for each failure
    with ExitStack() as stack:
        report = None
        if junitxml is not None:
            from tempfile import TemporaryFile

            from exactpde.regression.junit import JUnitReport

            report = JUnitReport(junitxml, stack.enter_context(TemporaryFile()))
        found = (entry for folder in folders for entry in entries(folder))
        for entry, result in stack.enter_context(closing(regress(found, workers, update, total))):
            if pruner and result.state is State.UNUSED:
                pruner(entry.certificate, result)
            counts[result.state] += 1
            if result.action:
                actions[result.action] += 1
            if not result.passes:
                is_tried = prune if result.state is State.UNUSED else update
                flags.append(None if is_tried else mending_flag(entry.certificate, result))
            if verbose or result.state is not State.UNCHANGED:
                print(description(entry.path, result), flush=True)
            if report:
                report.add(entry.path, result)
        if report:
            report.write()
    states = ", ".join(f"{counts[state]} {state}" for state in State if counts[state])
    print(states, *(f"{count} {action}" for action, count in actions.items()), sep="; ")
    if line := remedy(folders, flags):
        print(line)
    return 1 if flags else 0
