"""Writing a report or a picture, never over a certificate or a problem file."""

from __future__ import annotations

import os
from pathlib import Path

from exactpde.certify.write import storage
from exactpde.errors import InputError


def require_free(path: Path) -> None:
    try:
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: the folder does not exist")
        if not path.exists():
            return
        if not path.is_file():
            raise InputError(f"cannot write {path}: it is not a regular file")
        names = [path.name.lower(), os.path.realpath(path).lower()]
        if any(name.endswith(".toml") for name in names):
            raise InputError(f"{path} is a problem file; it was left alone")
        if any(name.endswith(storage.SUFFIX) for name in names) or storage.is_certificate(path):
            raise InputError(f"{path} is a certificate; it was left alone")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def write_output(path: Path, content: bytes) -> None:
    require_free(path)
    storage.write_atomically(path, [content])
