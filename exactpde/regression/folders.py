"""The problems and certificates under a folder, in an order that is the same on every system."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from exactpde.certify.write.storage import SUFFIX, beside, is_certificate
from exactpde.errors import InputError

_SETTINGS = {"pyproject.toml", "pytest.toml", "ruff.toml", "uv.toml", "pixi.toml"}
_SETTINGS |= {"Cargo.toml", "Project.toml", "Manifest.toml", "fpm.toml"}


class Entry(NamedTuple):
    """A problem file and the place of its certificate, or a certificate without a problem."""

    problem: Path | None
    certificate: Path

    @property
    def path(self) -> Path:
        return self.problem or self.certificate


def _listing(folder: Path) -> tuple[list[str], list[str]]:
    """The names of the files and of the subfolders. A link to a folder is not followed."""
    files: list[str] = []
    subfolders: list[str] = []
    try:
        with os.scandir(folder) as found:
            for entry in found:
                (subfolders if entry.is_dir(follow_symlinks=False) else files).append(entry.name)
    except OSError as error:
        raise InputError(f"cannot read the folder {folder}: {error.strerror}") from None
    return sorted(files), sorted(subfolders)


def certificates(folder: Path) -> Iterator[Path]:
    """Every NAME.cert.json."""
    files, subfolders = _listing(folder)
    yield from (folder / name for name in files if name.endswith(SUFFIX))
    for name in subfolders:
        yield from certificates(folder / name)


def _is_problem(path: Path) -> bool:
    is_toml = path.name.lower().endswith(".toml")
    return is_toml and (path.name not in _SETTINGS or beside(path).exists())


def mistaken_for_certificate(path: Path) -> str | None:
    """What to say of a folder or a problem file that was given in place of a certificate."""
    if os.path.isdir(path):
        return "it is a folder; give one certificate (NAME.cert.json)"
    if not (path.name.lower().endswith(".toml") and os.path.isfile(path)):
        return None
    with suppress(OSError):
        if is_certificate(path):
            return None
    own = printable(beside(path))
    if os.path.exists(beside(path)):
        return f"it is a problem file; its certificate is {own}"
    return f"it is a problem file; `exactpde solve {printable(path)}` writes its certificate, {own}"


def entries(folder: Path) -> Iterator[Entry]:
    """Hidden files and folders are passed over, as are other tools' settings.

    So are certificates that never have a problem file: the pytest fixture's, and a table's.
    A problem file stands for itself.
    """
    if not folder.is_dir() and _is_problem(folder):
        yield Entry(folder, beside(folder))
        return
    files, subfolders = _listing(folder)
    problems = {beside(Path(name)).name for name in files if name.lower().endswith(".toml")}
    for name in (name for name in files if not name.startswith(".")):
        path = folder / name
        if _is_problem(path):
            yield Entry(path, beside(path))
        elif name.endswith(SUFFIX) and name not in problems and "table.json" not in files:
            yield Entry(None, path)
    for name in subfolders:
        if not (name.startswith(".") or name.endswith(".certificates")):
            yield from entries(folder / name)


def count_entries(folder: Path) -> int:
    """Refuses a folder without a problem, in which a run would pass by doing nothing."""
    if not folder.exists():
        raise InputError(f"{folder} does not exist")
    if not (folder.is_dir() or _is_problem(folder)):
        raise InputError(f"{folder} is neither a folder nor a problem file")
    count, has_problem = 0, False
    for entry in entries(folder):
        count, has_problem = count + 1, has_problem or entry.problem is not None
    if not has_problem:
        raise InputError(f"there is no problem file (NAME.toml) under {folder}")
    return count


def printable(name: str | Path) -> str:
    """A file's name cannot start a line of its own, and so cannot pass for a verdict."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(name))
