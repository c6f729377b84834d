"""exactpde solve"""

from __future__ import annotations

import json
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import current_thread, main_thread
from typing import Any

import click

from exactpde.answer.advice import advised, advising
from exactpde.answer.finding import answer_to
from exactpde.api import problem_keys, read_problem
from exactpde.certify.write import storage
from exactpde.cli.problem_options import ProblemCommand, problem_options, read_options
from exactpde.errors import InputError
from exactpde.language.describe import problem_lines

_LONGEST_ON_TERMINAL = 4000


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
def command(output: Path | None, as_json: bool, digits: int | None, **options: Any) -> int:
    """Solve a problem and write its checked certificate.

    \b
    exactpde solve "lap(u) + 4*u = x^2*y^3*z"
    exactpde solve --model stokes --source "[x*y, x]" -p mu=2
    exactpde solve "u'' = f" -c "u(0) = 0" -c "u(1) = 0" --find green
    """
    given, keys = read_options(options)
    with _stoppable_at_once(), advising(all_keys := problem_keys(given, keys)):
        problem = read_problem(all_keys)
    if output == Path("-"):
        raise InputError("a certificate goes to a file; --json prints the answer")
    warnings = [*problem.doubts, *problem.warnings]
    if output is None and isinstance(given, str):
        output = storage.beside(Path(given))
        if keys:
            warnings.append(f"with these flags, {output} may not be about {given}; see -o")
    if sys.stderr.isatty():
        print(*problem_lines(problem), sep="\n", file=sys.stderr)
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
    if output is not None:
        storage.require_replaceable(output)
    with _stoppable_at_once():
        with advising(all_keys):
            answer = advised(answer_to(problem), all_keys)
        shown = answer.as_dict(digits=digits) if as_json else answer._text(digits)
    path = answer.save(output)
    if isinstance(shown, dict):
        print(json.dumps(shown | {"certificate": str(path)}, indent=1))
    else:
        for line in shown.split("\n"):
            is_long = len(line) > _LONGEST_ON_TERMINAL and sys.stdout.isatty()
            print(f"{line[:_LONGEST_ON_TERMINAL]} ... (in full when piped)" if is_long else line)
        is_bounded = not answer and "space" in answer._certified.document["statement"]
        claim = answer.claim + " up to that degree" * is_bounded
        print(f"PROVED {claim} in {', '.join(answer.variables)}; certificate: {path}")
    return 3 if answer.claim == "no-solution" else 0
