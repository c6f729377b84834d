"""Results as JUnit XML, which CI services show test by test."""

from __future__ import annotations

import re
from collections import Counter
from itertools import chain
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import Element, SubElement, tostring

from exactpde.certify.write.storage import write_atomically
from exactpde.errors import InputError
from exactpde.regression.folders import printable
from exactpde.regression.replaying import Result, State
from exactpde.regression.running import description

_OPENING = re.compile(rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<testsuite")


class JUnitReport:
    """The cases wait in a scratch file, as the totals come before them."""

    def __init__(self, path: Path, scratch: IO[bytes]) -> None:
        _require_replaceable(path)
        self.path, self.scratch = path, scratch
        self.counts: Counter[str] = Counter()
        self.seconds = 0.0

    def add(self, path: Path, result: Result) -> None:
        folder, name = printable(path.parent.as_posix()), printable(path.name)
        case = Element("testcase", classname=folder, name=name, time=f"{result.seconds:.3f}")
        case.set("file", printable(path.as_posix()))
        kind = (
            "system-out"
            if result.passes
            else "error"
            if result.state is State.FAILED
            else "failure"
        )
        if result.state is not State.UNCHANGED:
            labels = (
                {} if result.passes else {"type": result.state.value, "message": result.state.value}
            )
            SubElement(case, kind, labels).text = description(path, result)
        self.counts[kind] += 1
        self.seconds += result.seconds
        self.scratch.write(tostring(case) + b"\n")

    def write(self) -> None:
        counts = self.counts
        totals = (
            f'tests="{counts.total()}" failures="{counts["failure"]}" errors="{counts["error"]}"'
        )
        head = (
            f'<?xml version="1.0" encoding="utf-8"?>\n<testsuites {totals}>\n'
            f'<testsuite name="exactpde regress" {totals} skipped="0" time="{self.seconds:.3f}">\n'
        )
        self.scratch.seek(0)
        self.path.parent.mkdir(parents=True, exist_ok=True)
        tail = b"</testsuite>\n</testsuites>\n"
        write_atomically(self.path, chain([head.encode()], self.scratch, [tail]))


def _require_replaceable(path: Path) -> None:
    """A slip such as `--junitxml a.toml` must not cost a file."""
    if not path.exists():
        return
    if not path.is_file():
        raise InputError(f"cannot write {path}: it is not a regular file")
    with path.open("rb") as file:
        start = file.read(1000)
    if start and path.suffix.lower() != ".xml" and not _OPENING.match(start):
        raise InputError(f"{path} exists and is not a JUnit report; it was left alone")
