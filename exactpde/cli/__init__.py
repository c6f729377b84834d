"""The `exactpde` command. Each subcommand is the `command` of the module with its name."""

from __future__ import annotations

import gc
import io
import os
import signal
import sys
import warnings
from importlib import import_module
from typing import NoReturn

import click

from exactpde import __version__
from exactpde.caller_state import shielded
from exactpde.checker import console
from exactpde.errors import ExactPDEError
from exactpde.progress import on_terminal

COMMANDS = ("solve", "check", "report", "regress", "table", "export", "plot", "models")
_WITH_FORMULAS = ("solve", "table", "plot")


class _Commands(click.Group):
    """Imports only the subcommand that runs."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"exactpde.cli.{cmd_name}").command if cmd_name in COMMANDS else None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="exactpde")
def group() -> None:
    """Solve linear PDEs and boundary problems exactly, with certificates that a checker proves.

    \b
    Exit status: 0 proved, 1 false, 2 bad input, 3 no solution (proved),
    4 undecided, 5 internal error.
    """


def _with_wildcards_expanded(arguments: list[str]) -> list[str]:
    """In a command that takes formulas, `*` is a product unless the word names one of our files."""
    has_formulas = any(name in _WITH_FORMULAS for name in arguments[:1])
    words = []
    for word in arguments:
        is_path = not has_formulas or word.lower().endswith((".toml", ".json"))
        words += console.expanded(word) if is_path else [word]
    return words


@shielded
def run(arguments: list[str]) -> int:
    """The exit status of one command. Whatever goes wrong becomes a message."""
    try:
        arguments = _with_wildcards_expanded(arguments)
        try:
            with on_terminal(), group.make_context("exactpde", arguments) as context:
                status = group.invoke(context) or 0
        except click.exceptions.Exit as stop:
            status = stop.exit_code
        sys.stdout.flush()
        return int(status)
    except click.ClickException as error:
        error.show(sys.stderr)
        return 2
    except ExactPDEError as error:
        word = {1: "false", 2: "error", 4: "undecided"}.get(error.exit_status, "internal error")
        return _fail(f"{word}: {error}", error.exit_status)
    except BrokenPipeError:
        return 141  # as if by SIGPIPE
    except OSError as error:
        return _fail(f"error: {error}", 2)
    except MemoryError:
        return _fail("error: the input is past the limit of this machine's memory", 2)
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
    except Exception as error:
        if os.environ.get("EXACTPDE_DEBUG"):
            raise
        return _fail(f"internal error: {error!r} (EXACTPDE_DEBUG=1 shows where)", 5)


def _fail(message: str, status: int) -> int:
    print(message, file=sys.stderr)
    return status


def main() -> NoReturn:
    console.open_closed_streams()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    sys.stderr = console.Messages(sys.stderr)
    gc.set_threshold(200_000, 50, 100)  # large certificates hold many objects, and few cycles
    warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
    # Leaving by an exception lets a write in progress remove its draft.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        sys.exit(run(sys.argv[1:]))
    finally:
        console.flush_or_discard(sys.stdout)
        gc.freeze()  # or Python searches every object for cycles on its way out
