"""Standard streams and wildcards, for the checker's command and for `exactpde`.

No verdict depends on this. It is here because the checker imports nothing else of exactpde.
"""

import glob
import os
import sys
from typing import Any, TextIO


def open_closed_streams() -> None:
    """Give each closed standard stream the null device, before some file takes its number."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            # Like Python's own streams, it leaves its descriptor open to the end.
            null = os.open(os.devnull, os.O_WRONLY)
            setattr(sys, name, os.fdopen(null, "w", encoding="utf-8", closefd=False))


def flush_or_discard(stream: TextIO) -> None:
    """Python would otherwise try a failed write again on its way out, and exit with 120."""
    try:
        stream.flush()
    except OSError:
        with open(os.devnull, "wb") as null:
            os.dup2(null.fileno(), stream.fileno())


class Messages:
    """Standard error, on which a message that cannot be written is dropped without an error."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        try:
            return self._stream.write(text)
        except OSError:
            return len(text)

    def flush(self) -> None:
        flush_or_discard(self._stream)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def expanded(argument: str) -> list[str]:
    """The paths that match `*` and `?` on Windows, whose shells leave that to the program.

    An option, or a pattern that matches nothing, stays as it is. Brackets are part of a name.
    """
    if sys.platform == "win32" and not argument.startswith("-") and {"*", "?"} & set(argument):
        return sorted(glob.glob(argument.replace("[", "[[]"), recursive=True)) or [argument]
    return [argument]
