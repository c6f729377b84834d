"""Certificates on disk. A write is atomic, and replaces nothing but a certificate."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from exactpde.checker.verify import FORMAT
from exactpde.errors import InputError

SUFFIX = ".cert.json"
_PLAIN = bytes(range(ord(" "), ord("~") + 1)).translate(None, b'"\\')  # JSON leaves these alone
_BATCH = 128  # terms; short pieces of text stay in the processor's cache
_HEADER = re.compile(rf'(?<!\\)"format"\s*:\s*"{FORMAT}"')


def beside(problem_file: Path) -> Path:
    """NAME.cert.json for NAME.toml."""
    return problem_file.with_name(problem_file.stem + SUFFIX)


def chunks(value: Any, indent: str = "\n") -> Iterator[str]:
    """JSON text with one term on each line."""
    entries = list(value.values()) if isinstance(value, dict) else value
    inner = indent + " "
    if not isinstance(entries, list) or {str}.issuperset(map(type, entries)):
        if isinstance(value, dict) and len(value) > 1:
            keys = list(value)
            for k in range(0, len(keys), _BATCH):
                yield ("," if k else "{") + inner
                yield _members(keys[k : k + _BATCH], entries[k : k + _BATCH], "," + inner)
            yield indent + "}"
        else:
            yield json.dumps(value)
        return
    is_object = isinstance(value, dict)
    labels = [f"{json.dumps(key)}: " for key in value] if is_object else [""] * len(entries)
    for k, (label, entry) in enumerate(zip(labels, entries)):
        yield ("," if k else "{" if is_object else "[") + inner + label
        yield from chunks(entry, inner)
    yield indent + ("}" if is_object else "]")


def _members(keys: list[str], texts: list[str], separator: str) -> str:
    """Terms have nothing to escape, and seeing that is far quicker than the escaping itself."""
    letters = "".join(keys + texts)
    if not letters.isascii() or letters.encode().translate(None, _PLAIN):
        return json.dumps(dict(zip(keys, texts)), separators=(separator, ": "))[1:-1]
    return separator.join([f'"{key}": "{text}"' for key, text in zip(keys, texts)])


def is_certificate(path: Path) -> bool:
    """Whether a file is meant as a certificate, valid or not."""
    data = path.read_bytes()
    text = data.decode(json.detect_encoding(data), "replace")
    if not (header := _HEADER.search(text)):
        return False
    if re.fullmatch(r"\s*\{\s*", text[: header.start()]):
        return True
    try:
        document = json.loads(text, parse_int=str)
    except (ValueError, RecursionError):  # cut short, or with the marks of a merge conflict
        return text.lstrip().startswith(("{", "<<<<<<<"))
    return isinstance(document, dict) and document.get("format") == FORMAT


def require_replaceable(path: Path) -> None:
    try:
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: the folder does not exist")
        if path.exists() and not (
            path.is_file() and (path.stat().st_size == 0 or is_certificate(path))
        ):
            raise InputError(f"{path} exists and is not a certificate; it was left alone")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def encoded(document: dict[str, Any]) -> bytes:
    """The content of a certificate's file."""
    return b"".join(_parts(document))


def _parts(document: dict[str, Any]) -> Iterator[bytes]:
    return (chunk.encode() for part in (chunks(document), "\n") for chunk in part)


def write_certificate(path: Path, content: dict[str, Any] | bytes) -> None:
    """Write a document, or what `encoded` made of one."""
    require_replaceable(path)
    write_atomically(path, [content] if isinstance(content, bytes) else _parts(content))


def write_atomically(path: Path, parts: Iterable[bytes]) -> None:
    """The file has its old content or its new one, whatever happens on the way."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:100]}.{os.urandom(6).hex()}.tmp")
    try:
        try:
            with draft.open("xb") as file:
                file.writelines(parts)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                if not target.is_file():
                    raise InputError(f"cannot write {path}: it is not a regular file")
                draft.chmod(target.stat().st_mode & 0o777)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
