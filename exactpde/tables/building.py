"""Solving a table's entries on workers, and keeping them in a folder."""

from __future__ import annotations

import json
from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from exactpde.algebra.forms.text import text
from exactpde.answer import LinearAnswer
from exactpde.answer.finding import linear_answer
from exactpde.certify.compare.problems import other_problem
from exactpde.certify.read.certified import Certified, checked_linear
from exactpde.certify.write import storage
from exactpde.checker.core.reading import parse, read_bytes
from exactpde.checker.core.refusals import RefusalError
from exactpde.errors import ExactPDEError, InputError
from exactpde.problems.problem import Problem
from exactpde.solvers.systems import sizes
from exactpde.tables.family import Family, Source
from exactpde.workers.jobs import Workers, run_cases

INDEX, _FORMAT = "table.json", "exactpde-table"


class NoSolutionError(ExactPDEError):
    """It is proved that one of a table's sources has no solution."""

    exit_status = 3


class Outcome(NamedTuple):
    content: bytes  # the certificate
    is_kept: bool
    complaint: str | None  # about the certificate that was there
    row: dict[str, Any] | None  # for the index
    is_solved: bool
    answer: LinearAnswer | None  # only if no other process was involved
    lost_digits: int  # those that cancel in an exact solution, if a double has fewer


def checked(content: bytes) -> LinearAnswer:
    certified = checked_linear(parse(content))
    return LinearAnswer(*certified.read(), certified)


def _resumed(content: bytes, read: Callable[[], Problem]) -> LinearAnswer | str:
    """The answer in a certificate, or why it cannot be kept."""
    try:
        certified = checked_linear(parse(content))
        if reason := other_problem(certified, read):
            return f"it was about another problem: {reason}"
        wanted = read()
        if certified.proof.statement.unknowns != wanted.fields:
            return "its unknowns were in another order"
        if wanted.bits and certified.claim == "enclosure" and not _is_sharp(certified, wanted.bits):
            return f"it had fewer than {wanted.bits} bits"
        return LinearAnswer(*certified.read(), certified)
    except (RefusalError, InputError) as refusal:
        return f"the checker refused it: {refusal}"


def _is_sharp(certified: Certified, bits: int) -> bool:
    ring, document = certified.proof.statement.ring, certified.document
    if any(generator.kind == "interval" for generator in ring.generators):
        return int(document["witness"]["bits"]) >= bits  # the widths are the parameters' own
    return all(
        (high - low) * 2**bits <= 2 * max(abs(end) for pair in rectangle for end in pair)
        for part in certified.proof.finding.parts
        for rectangle in certified.intervals(part).values()
        for low, high in rectangle
        if not low <= 0 <= high
    )


def _work(
    family: Family, has_index: bool, is_local: bool, case: tuple[Source, bytes | None]
) -> Outcome:
    """The old certificate travels with the case, so workers need no shared disk."""
    source, old = case
    found = _resumed(old, partial(family.problem, source)) if old else None
    if old and isinstance(found, LinearAnswer):
        answer, content, complaint = found, old, None
    else:
        answer, complaint = linear_answer(family.problem(source)), str(found) if old else None
        content = answer._content()
    row = _row(family, source, answer) if has_index and answer else None
    kept = answer if is_local else None
    lost = sizes.lost_digits(answer._problem, answer._result)
    return Outcome(content, answer is found, complaint, row, bool(answer), kept, lost)


def _row(family: Family, source: Source, answer: LinearAnswer) -> dict[str, Any]:
    data = answer.as_dict()
    return {
        "source": family.text(source),
        **source._asdict(),
        "certificate": source.stem + storage.SUFFIX,
        "digest": answer.digest,
        **{
            key: data[key]
            for key in ("claim", "assumptions", "solution", "residual")
            if key in data
        },
        "flux": [[text(f.value) for f in row] for row in family.conormal.of(answer._functions)],
    }


def build(
    family: Family, folder: Path | None, workers: Workers
) -> Generator[tuple[Source, Outcome], None, None]:
    """The entries in order. One that fails stops no other; its error is raised at the end."""
    if folder is not None:
        _prepare(folder)
    cases = ((source, folder and _existing(folder, source)) for source in family)
    work = partial(_work, family, folder is not None, workers.is_in_process)
    rows, failures = [], []
    with closing(run_cases(work, cases, workers, "solving", total=len(family))) as outcomes:
        for (source, _), outcome in outcomes:
            if isinstance(outcome, ExactPDEError):
                failures.append((source, outcome))
                continue
            if folder is not None and not outcome.is_kept:
                storage.write_certificate(_path(folder, source), outcome.content)
            if outcome.is_solved:
                rows.append(outcome.row)
                yield source, outcome
            else:
                proof = f" (proved in {_path(folder, source)})" if folder else ""
                failures.append((source, NoSolutionError(f"there is no solution{proof}")))
    if failures:
        source, error = failures[0]
        count = f"{len(failures)} of {len(family)} entries failed"
        raise type(error)(f"{count}; for the source {family.text(source)}: {error}")
    if folder is not None:
        _write_index(folder / INDEX, family, rows)


def _path(folder: Path, source: Source) -> Path:
    return folder / (source.stem + storage.SUFFIX)


def unrelated_certificates(family: Family, folder: Path) -> list[str]:
    """The names of the folder's other certificates, such as those of an earlier table."""
    own = {_path(folder, source) for source in family}
    return sorted(path.name for path in folder.glob(f"*{storage.SUFFIX}") if path not in own)


def _existing(folder: Path, source: Source) -> bytes | None:
    storage.require_replaceable(path := _path(folder, source))
    try:
        return read_bytes(path) if path.exists() else None
    except RefusalError as refusal:
        raise InputError(f"{path}: {refusal}") from None


def _prepare(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    if (path := folder / INDEX).exists():
        try:
            with path.open("rb") as file:
                is_ours = f'"{_FORMAT}"'.encode() in (start := file.read(200)) or not start
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        if not is_ours:
            raise InputError(f"{path} exists and is not a table's index; it was left alone")


def _write_index(path: Path, family: Family, rows: list[Any]) -> None:
    problem = family.problem(next(iter(family)))
    index = {
        "format": _FORMAT,
        "version": 1,
        "problem": family.keys | {"degree": family.degree},
        "given_flux": family.flux,
        "fields": problem.fields,
        "flux": family.conormal.text(problem.fields, problem.variables, problem.zero),
        "entries": rows,
    }
    content = (json.dumps(index, indent=1) + "\n").encode()
    if not (path.exists() and path.read_bytes() == content):
        storage.write_atomically(path, [content])


def stored_problem(folder: Path) -> tuple[dict[str, Any], Any]:
    """The keys and the flux in a folder's index. Its formulas are never read back."""
    path = folder / INDEX
    try:
        index = json.loads(path.read_bytes())
        if (index["format"], index["version"]) == (_FORMAT, 1):
            return dict(index["problem"]), index["given_flux"]
    except OSError as error:
        raise InputError(
            f"cannot read {path}: {error.strerror}; give equations or a model"
        ) from None
    except (ValueError, LookupError, TypeError, RecursionError):
        pass
    raise InputError(f"{path} is not a table's index; give equations or a model")


def read_family(given: Any, keys: dict[str, Any], flux: str | None, folder: Path | None) -> Family:
    """Without equations or a model, the problem is that of the folder's index."""
    is_stated = any(
        value is not None for value in (given, keys.get("model"), keys.get("equations"))
    )
    if folder is not None and not is_stated:
        given, stored = stored_problem(folder)
        flux = flux or stored
    return Family.read(given, keys, flux)
