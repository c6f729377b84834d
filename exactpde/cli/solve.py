"""exactpde solve"""

from __future__ import annotations

import json
import pickle
import signal
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from threading import current_thread, main_thread
from typing import Any, NamedTuple

import click

from exactpde.answer.advice import advised, advising
from exactpde.answer.finding import answer_to
from exactpde.api import problem_keys, read_problem
from exactpde.certify.write import storage
from exactpde.cli.problem_options import ProblemCommand, problem_options, read_options
from exactpde.errors import InputError, UndecidedError
from exactpde.language.describe import problem_lines
from exactpde.progress import clear_stage, on_terminal, stage

_LONGEST_ON_TERMINAL = 4000


class _Request(NamedTuple):
    keys: Mapping[str, Any]
    warnings: list[str]  # about the flags
    as_json: bool
    digits: int | None
    needs_name: bool


class _Solved(NamedTuple):
    shown: str | dict[str, Any]  # the answer as text or as JSON
    verdict: str
    certificate: dict[str, Any]
    file_name: str  # for the certificate, unless another is given
    status: int


@contextmanager
def _stoppable_at_once() -> Iterator[None]:
    """Python's handlers wait for FLINT to return. Until a file is written, none is needed."""
    numbers = (signal.SIGINT, signal.SIGTERM) if current_thread() is main_thread() else ()
    handled = [number for number in numbers if callable(signal.getsignal(number))]
    handlers = {number: signal.signal(number, signal.SIG_DFL) for number in handled}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


@click.command(cls=ProblemCommand)
@problem_options()
@click.option("-o", "--output", type=Path, metavar="CERT", help="Where to write the certificate.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option(
    "--digits", type=click.IntRange(1), metavar="N", help="Print decimals, not exact numbers."
)
@click.option(
    "--timeout", type=float, metavar="SECONDS", help="Give up, with status 4, after this."
)
def command(
    output: Path | None, as_json: bool, digits: int | None, timeout: float | None, **options: Any
) -> int:
    """Solve a problem and write its checked certificate.

    \b
    exactpde solve "lap(u) + 4*u = x^2*y^3*z"
    exactpde solve --model stokes --source "[x*y, x]" -p mu=2
    exactpde solve "u'' = f" -c "u(0) = 0" -c "u(1) = 0" --find green
    """
    given, keys = read_options(options)
    all_keys, warnings = problem_keys(given, keys), []
    if output == Path("-"):
        raise InputError("a certificate goes to a file; --json prints the answer")
    if output is None and isinstance(given, str):
        output = storage.beside(Path(given))
        if keys:
            warnings.append(f"with these flags, {output} may not be about {given}; see -o")
    if output is not None:
        storage.require_replaceable(output)
    request = _Request(all_keys, warnings, as_json, digits, needs_name=output is None)
    solved = _solved(request) if timeout is None else _solved_within(timeout, request)
    path = output or Path(solved.file_name)
    with stage("saving the certificate"):
        storage.write_certificate(path, solved.certificate)
    if isinstance(solved.shown, dict):
        print(json.dumps(solved.shown | {"certificate": str(path)}, indent=1))
    else:
        for line in solved.shown.split("\n"):
            is_long = len(line) > _LONGEST_ON_TERMINAL and sys.stdout.isatty()
            print(f"{line[:_LONGEST_ON_TERMINAL]} ... (in full when piped)" if is_long else line)
        print(f"{solved.verdict}; certificate: {path}")
    return solved.status


def _solved(request: _Request) -> _Solved:
    """Everything that can take long. It writes no file, so it may be ended at any moment."""
    with _stoppable_at_once(), on_terminal():
        with stage("reading the problem"), advising(request.keys):
            problem = read_problem(request.keys)
        if sys.stderr.isatty():
            print(*problem_lines(problem), sep="\n", file=sys.stderr)
        for warning in (*problem.doubts, *problem.warnings, *request.warnings):
            print(f"warning: {warning}", file=sys.stderr)
        with stage("solving"):
            with advising(request.keys):
                answer = advised(answer_to(problem), request.keys)
            with stage("writing out the answer"):
                digits = request.digits
                shown = answer.as_dict(digits=digits) if request.as_json else answer._text(digits)
    document = answer._document()
    is_bounded = not answer and "space" in document["statement"]
    claim = answer.claim + " up to that degree" * is_bounded
    verdict = f"PROVED {claim} in {', '.join(answer.variables)}"
    name = answer._file_name() if request.needs_name else ""  # a large digest takes time
    return _Solved(shown, verdict, document, name, 3 if answer.claim == "no-solution" else 0)


def _solved_within(seconds: float, request: _Request) -> _Solved:
    """In a process of its own, since nothing else can interrupt a long call of FLINT."""
    from exactpde.workers.isolation import TimedOutError, packer, run_isolated
    from exactpde.workers.jobs import Workers

    timeout = Workers(timeout=seconds).timeout
    outcome = pickle.loads(run_isolated(packer(_solved)(request), timeout, "solve"))
    if isinstance(outcome, TimedOutError):
        clear_stage()
        raise UndecidedError(f"no answer was proved within the timeout of {seconds:g} s")
    if not isinstance(outcome, _Solved):
        raise outcome
    return outcome
