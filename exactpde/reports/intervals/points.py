"""The points of a report, read from text or from Python's values."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

from flint import fmpq

from exactpde.errors import InputError
from exactpde.evaluation.reading import read_formula
from exactpde.language.tokens import CONSTANTS, FUNCTIONS
from exactpde.language.values import entries
from exactpde.problems.formulas import Setting
from exactpde.reports.intervals.cells import Point
from exactpde.reports.intervals.ranging import enclosure
from exactpde.symbolic.printing import Latex, Text, brief, shorten
from exactpde.symbolic.tree import Name, Tree, names_in

_NAME = re.compile(r"(?<![\w.])[A-Za-z]\w*\b(?!\s*\()")


def read_points(at: Any, variables: list[str]) -> list[Point]:
    """Each point is text with commas, a sequence, a mapping, or in one variable a number."""
    listed = [at] if isinstance(at, (str, Mapping)) else _listed(at)
    if not listed:
        example = ", ".join("1" * len(variables))
        raise InputError(f'at must be a list of one point or more, such as ["{example}"]')
    return [
        {name: _coordinate(name, part, variables) for name, part in _parts(given, variables)}
        for given in listed
    ]


def point_label(point: Point, printer: Text) -> str:
    comma = r",\ " if isinstance(printer, Latex) else ", "
    return comma.join(f"{printer(Name(name))} = {printer(tree)}" for name, tree in point.items())


def _listed(value: Any) -> list[Any] | None:
    return list(value) if getattr(value, "ndim", 0) > 0 else entries(value)


def _parts(given: Any, variables: Sequence[str]) -> list[tuple[str, Any]]:
    """Either all coordinates are named, or they are in the order of the variables."""
    if isinstance(given, Mapping):
        named = list(given.items())
    elif isinstance(given, str) and "=" in given:
        pairs = (part.partition("=") for part in _split(given))
        named = [(name.strip(), value.strip()) for name, _, value in pairs]
    else:
        parts = _split(given) if isinstance(given, str) else _listed(given) or [given]
        named = list(zip([*variables, *[""] * len(parts)], parts))
    found = dict(named)
    if len(named) != len(variables) or found.keys() != set(variables):
        raise InputError(
            f"a point has one coordinate for each of {', '.join(variables)}, "
            f"and {shorten(repr(given), 60)} does not"
        )
    return [(name, found[name]) for name in variables]


def _split(text: str) -> list[str]:
    """At the commas outside brackets. One pair of brackets may hold the whole point."""
    text = text.strip()
    depths = list(accumulate((c in "([") - (c in ")]") for c in text))
    is_wrapped = int(text[:1] + text[-1:] in ("()", "[]") and all(depths[:-1]))
    commas = (k for k, c in enumerate(text) if c == "," and depths[k] == is_wrapped)
    cuts = [is_wrapped - 1, *commas, len(text) - is_wrapped]
    return [text[start + 1 : end].strip() for start, end in pairwise(cuts)]


def _coordinate(name: str, given: Any, variables: list[str]) -> Tree:
    label = f"the coordinate {name}"
    # Stray names are read as symbols, or the parser would advise options that only `solve` has.
    names = set(_NAME.findall(given)) if isinstance(given, str) else set()
    symbols = dict.fromkeys(names - {*CONSTANTS, *FUNCTIONS, *variables}, fmpq(1))
    tree = read_formula(given, Setting(variables, symbols, {}), label)[0]
    if symbols or names_in(tree):
        raise InputError(f"{label} must be one number, and {shorten(str(given))} is not")
    try:
        low, high = enclosure(tree, {}, {}, 64).imag
    except InputError as error:
        raise type(error)(f"{label}: {error}") from None
    if not low <= 0 <= high:
        raise InputError(f"{label} must be real, and {brief(tree)} is not")
    return tree
