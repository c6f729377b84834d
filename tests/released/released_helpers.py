"""Find the release's stored files, and run the command as a user does."""

import gc
import io
import json
import os
import signal
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from importlib.metadata import distribution
from pathlib import Path
from unittest.mock import patch
from warnings import catch_warnings

DATA = Path(__file__).parent / "data"
(SCRIPT,) = distribution("exactpde").entry_points.select(group="console_scripts", name="exactpde")


def stored(name):
    return json.loads((DATA / name).read_text(encoding="utf-8"))


def python(*arguments, **variables):
    """Run Python with these environment variables, and with no other setting of exactpde."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("EXACTPDE_", "PYTEST_"))}
    words = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        words, env=inherited | variables, capture_output=True, text=True, timeout=600
    )


def command(*arguments):
    """Run the installed command in this process, which spares the time of starting another."""
    words, out, err = ["exactpde", *map(str, arguments)], io.StringIO(), io.StringIO()
    on_termination, thresholds = signal.getsignal(signal.SIGTERM), gc.get_threshold()
    try:
        with patch("sys.argv", words), redirect_stdout(out), redirect_stderr(err), catch_warnings():
            sys.exit(SCRIPT.load()())
    except SystemExit as stop:
        status = stop.code or 0
    finally:  # the command sets these for its whole process
        signal.signal(signal.SIGTERM, on_termination)
        gc.set_threshold(*thresholds)
    return subprocess.CompletedProcess(words, status, out.getvalue(), err.getvalue())


def output(*arguments):
    """What a command prints. It must succeed."""
    done = command(*arguments)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def json_paths(value, path=""):
    """Each key in JSON data with the type under it, as in `.entries[].claim: str`."""
    found = {f"{path}: {type(value).__name__}"}
    if isinstance(value, dict):
        found.update(*(json_paths(part, f"{path}.{key}") for key, part in value.items()))
    elif isinstance(value, list):
        found.update(*(json_paths(part, f"{path}[]") for part in value))
    return found
