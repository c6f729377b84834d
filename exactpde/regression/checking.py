"""Verdicts on many certificates. FLINT is loaded only to compare them with a problem."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from exactpde.checker.core.reading import parse, read_bytes
from exactpde.checker.core.refusals import MalformedError, RefusalError, RejectedError
from exactpde.checker.verify import FormulaProof, Proof, digest, verify
from exactpde.errors import ExactPDEError
from exactpde.progress import stage
from exactpde.regression import folders
from exactpde.workers.jobs import Workers, run_cases


@dataclass
class Verdict:
    """PROVED, REJECTED, MALFORMED, or UNCHECKED if the check did not come to its end."""

    word: str
    exit_status: int
    reason: str | None = None
    claim: str | None = None
    statement: Sequence[str] = ()
    assumptions: Sequence[str] = ()
    digest: str | None = None


class _Case(NamedTuple):
    """A file's content goes to the worker, which may not see the file."""

    path: str
    content: bytes | RefusalError


def check_paths(
    paths: Sequence[Path], problem: Mapping[str, Any] | None, workers: Workers, full: bool = False
) -> Generator[tuple[str, Verdict], None, None]:
    """A verdict for each file, and for each certificate under a folder.

    With the keys of a problem, a certificate that is about another one is rejected.
    With `full`, long statements have no cuts.
    """
    total = sum(sum(1 for _ in folders.certificates(p)) or 1 if p.is_dir() else 1 for p in paths)
    cases = (case for path in paths for case in _cases(path))
    with closing(
        run_cases(partial(_judge, problem, full), cases, workers, "checking", total)
    ) as outcomes:
        for case, outcome in outcomes:
            if isinstance(outcome, ExactPDEError):
                outcome = Verdict("UNCHECKED", outcome.exit_status, str(outcome))
            yield case.path, outcome


def content_of(path: Path) -> bytes | RefusalError:
    """A certificate's bytes, or why they cannot be had."""
    try:
        return read_bytes(path)
    except RefusalError as refusal:
        return refusal


def parsed(content: bytes | RefusalError) -> Any:
    if isinstance(content, RefusalError):
        raise content
    return parse(content)


def _cases(path: Path) -> Iterator[_Case]:
    is_empty = True
    for file in folders.certificates(path) if path.is_dir() else [path]:
        is_empty = False
        mistake = folders.mistaken_for_certificate(file)
        yield _Case(str(file), MalformedError(mistake) if mistake else content_of(file))
    if is_empty:
        yield _Case(str(path), MalformedError("the folder has no certificate (NAME.cert.json)"))


def _judge(problem: Mapping[str, Any] | None, full: bool, case: _Case) -> Verdict:
    try:
        document = parsed(case.content)
        with stage("checking the certificate"):
            proof = verify(document) if problem is None else _verify_about(document, problem)
    except RefusalError as refusal:
        return Verdict(refusal.verdict, refusal.exit_status, str(refusal))
    lines, name = proof.lines(full), digest(proof.statement.given)
    return Verdict("PROVED", 0, None, proof.claim, lines, proof.assumptions(), name)


def _verify_about(document: Any, problem: Mapping[str, Any]) -> Proof | FormulaProof:
    from exactpde.api import read_problem
    from exactpde.certify.compare.problems import other_problem
    from exactpde.certify.read.certified import checked

    certified = checked(document)
    if reason := other_problem(certified, lambda: read_problem(problem)):
        raise RejectedError(f"it is about another problem: {reason}")
    return certified.proof
