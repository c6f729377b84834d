"""A folder of problems against their stored certificates. Only this process touches the files."""

from __future__ import annotations

import os
import shlex
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from exactpde.certify.write import storage
from exactpde.checker.core.refusals import RefusalError
from exactpde.errors import ExactPDEError, InputError
from exactpde.language.files import read_problem_file
from exactpde.regression.checking import content_of
from exactpde.regression.folders import Entry, entries, printable
from exactpde.regression.replaying import Replay, Result, State, replay
from exactpde.workers.jobs import Workers, run_cases


class _Case(NamedTuple):
    entry: Entry
    work: Replay | Result  # the result, where the files alone decide it


def regress(
    found: Iterable[Entry], workers: Workers, update: bool, total: int | None = None
) -> Generator[tuple[Entry, Result], None, None]:
    """The result for each entry, in order. With `update`, certificates are written on the way."""
    cases = (_Case(entry, _work(entry, update)) for entry in found)
    with closing(run_cases(_run, cases, workers, "replaying", total)) as outcomes:
        for (entry, _), outcome in outcomes:
            result = _failed(outcome) if isinstance(outcome, ExactPDEError) else outcome
            store(entry.certificate, result)
            yield entry, result


def stored_at(path: Path) -> bytes | RefusalError | None:
    return content_of(path) if os.path.lexists(path) else None


def _work(entry: Entry, update: bool) -> Replay | Result:
    if entry.problem is None:
        name = entry.certificate.name.removesuffix(storage.SUFFIX)
        return Result(State.UNUSED, [f"there is no {printable(name)}.toml beside it"])
    try:
        return Replay(read_problem_file(entry.problem), stored_at(entry.certificate), update)
    except InputError as error:
        return _failed(error)


def _run(case: _Case) -> Result:
    return replay(case.work) if isinstance(case.work, Replay) else case.work


def _failed(error: ExactPDEError) -> Result:
    return Result(State.FAILED, str(error).split("\n"))


def store(path: Path, result: Result) -> None:
    """Write the result's replacement, if it has one."""
    if result.replacement is not None:
        try:
            storage.write_certificate(path, result.replacement)
            result.action = "written" if result.state is State.MISSING else "updated"
        except InputError as error:
            result.details.append(str(error))


class Pruner:
    """Deletes unused certificates, but none that a problem reaches through a link."""

    def __init__(self, folders: Iterable[Path]) -> None:
        used = (e.certificate for folder in folders for e in entries(folder) if e.problem)
        self.linked = {os.path.realpath(path) for path in used if path.is_symlink()}

    def __call__(self, path: Path, result: Result) -> None:
        try:
            if os.path.realpath(path) in self.linked:
                result.details.append(
                    "another problem's certificate links to it; it was left alone"
                )
            elif not (path.is_file() and storage.is_certificate(path)):
                result.details.append("it is not a certificate; it was left alone")
            else:
                path.unlink()
                result.action = "deleted"
        except OSError as error:
            result.details.append(f"cannot delete it: {error.strerror}")


def mending_flag(path: Path, result: Result) -> str | None:
    """The option that would put this failure right, if one would."""
    try:
        if result.state is State.UNUSED:
            return "--prune" if path.is_file() and storage.is_certificate(path) else None
        storage.require_replaceable(path)
    except (InputError, OSError):
        return None
    return "--update" if result.is_solvable else None


def remedy(folders: Iterable[Path], flags: Sequence[str | None]) -> str | None:
    """The advice for failures with these mending flags."""
    if not (usable := [flag for flag in flags if flag]):
        return None
    words = ["exactpde", "regress", *map(printable, folders), *sorted(set(usable), reverse=True)]
    what = "this" if len(usable) == len(flags) else f"{len(usable)} of the {len(flags)} failures"
    return f"To accept {what}: {shlex.join(words)}"


def description(name: str | Path, result: Result) -> str:
    done = f" ({result.action})" if result.action else ""
    lines = [f"{result.state}: {name}{done}", *result.details]
    return "\n  ".join(map(printable, lines))
