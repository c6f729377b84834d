"""Problem files, as editors on any system save them."""

from __future__ import annotations

import codecs
import re
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any

from exactpde.errors import InputError, require_within
from exactpde.language.tokens import require_short

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u200b\u2060\ufeff\x1a]")
# A string with any kind of quotes, a comment, or a Greek key or a minus sign outside both.
# No part scans a stretch twice, even if a quote is never closed.
_PIECE = re.compile(
    r"""\"\"\".*?\"\"\"|'''.*?'''|"(?:[^"\\\n]++|\\.)*+"?|'[^'\n]*'|\#[^\n]*"""
    r"""|[“”„«](?P<double>[^"“”„«»\n]*+)["“”»]"""
    r"""|[‘‚](?P<single>[^"\n]*?)[’‘'](?=\s*+(?:[,\]}#\n]|\Z))|[‘‚][^"\n]*"""
    r"""|(?P<key>\b(?=\w*?[µα-ωΑ-Ωϵϕϑϱ])\w++)(?=\s*+=)|(?P<minus>[−–])""",
    re.DOTALL,
)
_DOTTED = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){3,}+""")


def decode(data: bytes) -> str:
    """Text by its byte-order mark; without one UTF-16 by its zeros, UTF-8, or Windows-1252."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    for attempt in [encoding] if encoding else ["utf-8", "cp1252"]:
        try:
            return data.decode(attempt)
        except UnicodeDecodeError:
            continue
    raise InputError("the file is not text in UTF-8, UTF-16 or Windows-1252")


def _straighten(match: re.Match[str]) -> str:
    if match.lastgroup == "minus":
        return "-"
    return f'"{match[match.lastgroup]}"' if match.lastgroup else match[0]


def parse_toml(text: str) -> dict[str, Any]:
    text = _INVISIBLE.sub("", _SPACES.sub(" ", text)).replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = _PIECE.sub(_straighten, text)
    for key in _DOTTED.findall(text):  # tomllib's memory is quadratic in the parts of a key
        require_within("nesting", key.count("."), "a dotted key")
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except RecursionError:
        raise InputError("the file is nested past the limit on nesting") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(str(error), text)) from None
    except (ValueError, ArithmeticError):
        raise InputError("a bare number is past TOML's limit on digits; put it in quotes") from None


def _explain(message: str, text: str) -> str:
    place = re.search(r"line (\d+), column (\d+)", message)
    if place is None:
        return f"not valid TOML: {message}"
    line = text.split("\n")[int(place[1]) - 1]
    start = max(0, int(place[2]) - 60)
    excerpt = "".join(c if c.isprintable() else " " for c in line[start : start + 100])
    hint = "expressions and fractions go in quotes"
    if comma := re.search(r"=\s*(-?\d+),(\d+)", excerpt):
        hint = f"if {comma[1]},{comma[2]} has a decimal comma, write {comma[1]}.{comma[2]}"
    return f"not valid TOML: {message}; {hint}\n  {excerpt}"


def read_problem_file(path: Path) -> dict[str, Any]:
    """The keys of a problem file."""
    try:
        require_short(path.stat().st_size, str(path))
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    try:
        return parse_toml(decode(data))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
