"""Run the command, in this process or in another."""

import io
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from exactpde import cli

COMMAND = [sys.executable, "-m", "exactpde"]


class Done(NamedTuple):
    status: int
    out: str
    err: str


def command(*arguments, is_terminal=False):
    out, err = io.StringIO(), io.StringIO()
    out.isatty = lambda: is_terminal
    with redirect_stdout(out), redirect_stderr(err):
        status = cli.run(list(map(str, arguments)))
    return Done(status, out.getvalue(), err.getvalue())


def process(*arguments, **keys):
    words = [*COMMAND, *map(str, arguments)]
    done = subprocess.run(words, capture_output=True, text=True, timeout=120, **keys)
    return Done(done.returncode, done.stdout, done.stderr)
