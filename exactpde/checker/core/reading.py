"""Strict JSON, and the shapes of its values. No library sees a number before the grammar does."""

import json
import re
from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import Any, NoReturn

from gmpy2 import mpq, mpz

from exactpde.checker.core.budget import earn
from exactpde.checker.core.limits import limit
from exactpde.checker.core.refusals import MalformedError, PastLimitError, expect, within

NAME = r"[A-Za-z][A-Za-z0-9_]{0,59}"
_NUMBER = re.compile(r"(0|-?[1-9][0-9]*)(?:/([1-9][0-9]*))?")
_compiled = cache(re.compile)


def quoted(value: object) -> str:
    """Make a value from the file short and safe to print."""
    return ascii(value[:60]) if isinstance(value, str) else f"a JSON {type(value).__name__}"


def read_bytes(path: Path) -> bytes:
    try:
        within("bytes", path.stat().st_size, "the file")
        with path.open("rb") as file:
            return file.read() if path.is_file() else file.read(limit("bytes") + 1)
    except OSError as error:
        raise MalformedError(f"cannot read the file: {error.strerror}") from None


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    expect(len(found) == len(pairs), "an object has a duplicate key")
    return found


def _refuse_constant(word: str) -> NoReturn:
    raise MalformedError(f"{word} is not a number")


def parse(data: bytes) -> Any:
    within("bytes", len(data), "the file")
    within("terms", sum(map(data.count, (b",", b"[", b"{"))), "the number of values in the file")
    try:
        return json.loads(
            data, object_pairs_hook=_without_duplicates, parse_constant=_refuse_constant
        )
    except RecursionError:
        raise PastLimitError("the file is past the limit on nesting") from None
    except ValueError as error:
        raise MalformedError(f"not valid JSON: {str(error)[:200]}") from None


def table(value: Any, what: str) -> dict[str, Any]:
    """Read a JSON object with any keys."""
    expect(isinstance(value, dict), f"{what} must be an object")
    return dict(value)


def record(
    value: Any, what: str, keys: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    """Read a JSON object that has all of `keys`, and no others but the optional ones."""
    found = table(value, what)
    for key in found:
        expect(key in keys or key in optional, f"{what} has the unknown key {quoted(key)}")
    for key in keys:
        expect(key in found, f"{what} lacks the key {key}")
    return found


def array(value: Any, what: str, length: int | None = None) -> list[Any]:
    expect(isinstance(value, list), f"{what} must be a list")
    expect(length in (None, len(value)), f"{what} must have {length} entries, not {len(value)}")
    return list(value)


def word(value: Any, what: str, pattern: str = NAME) -> str:
    """Read a string that matches the pattern as a whole."""
    if not (isinstance(value, str) and _compiled(pattern).fullmatch(value)):
        raise MalformedError(f"bad {what}: {quoted(value)}")
    return value


def fractions(values: Collection[Any]) -> tuple[list[str], list[str]]:
    """Give the digits of each number's numerator, and those of each denominator."""
    digits: list[str] = []
    for value in values:
        if not (isinstance(value, str) and (match := _NUMBER.fullmatch(value))):
            bad = quoted(value)
            raise MalformedError(f'{bad} is not a number: write "p" or "p/q", no zero denominator')
        digits += match.groups("1")
    lengths = list(map(len, digits))
    within("digits", max(lengths, default=0), "a number")
    earn(len(values), sum(lengths))
    return digits[::2], digits[1::2]


def rationals(values: list[Any]) -> list[mpq]:
    return [mpq(mpz(top), mpz(bottom)) for top, bottom in zip(*fractions(values))]


def number(value: Any) -> mpq:
    return rationals([value])[0]


def whole(value: Any, what: str, limit_name: str = "degree", least: int = 0) -> int:
    """Read an integer that is at least `least`, and within the named limit."""
    found = int(word(value, what, r"0|-?[1-9][0-9]{0,17}"))
    expect(found >= least, f"{what} must be at least {least}")
    within(limit_name, abs(found), what)
    return found


def ends(value: Any, what: str, count: int = 1) -> list[tuple[mpq, mpq]]:
    """Read `count` intervals from one flat list of their ends."""
    numbers = rationals(array(value, what, 2 * count))
    pairs = list(zip(numbers[::2], numbers[1::2]))
    expect(all(low <= high for low, high in pairs), f"{what} has its upper end first")
    return pairs
