"""A candidate for a Green's function: a table by side, or a list of pieces as `solve` prints."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from exactpde.errors import InputError
from exactpde.language.keys import choose
from exactpde.language.parsed import Parsed
from exactpde.problems.formulas import GivenPiece
from exactpde.symbolic.tree import Name

_USAGE = 'a candidate Green\'s function is { "xi<=x" = ..., "x<=xi" = ... } or a list of pieces'
_KEYS = {"side", "value", "xi", "unknown", "source"}


def green_pieces(parsed: Parsed, sources: Sequence[str]) -> Iterator[GivenPiece]:
    given = parsed.keys.candidate
    if isinstance(given, Mapping):
        given = given.get("green_function") or [{"side": s, "value": v} for s, v in given.items()]
    if not isinstance(given, (list, tuple)) or not all(
        isinstance(piece, Mapping) and {"side", "value"} <= piece.keys() <= _KEYS for piece in given
    ):
        raise InputError(_USAGE)
    scope = parsed.scope.with_names({"xi": Name("xi")})
    vocabulary = replace(parsed.vocabulary, functions=(), names={*parsed.vocabulary.names, "xi"})
    fields = [name if size is None else f"{name}[0]" for name, size in parsed.lengths.items()]
    for piece in given:
        ends = []
        if "xi" in piece:
            ends = parsed.functions(parsed.parse(parsed.written(piece["xi"], "xi"), "xi"), 2)
        side = choose(str(piece["side"]).replace(" ", ""), ("xi<=x", "x<=xi"), "side")
        node = parsed.parse(parsed.written(piece["value"], side), f"candidate {side}", vocabulary)
        field, source = _named(piece, "unknown", fields), _named(piece, "source", sources)
        yield GivenPiece(field, source, ends, side, scope.function(node))


def _named(piece: Mapping[str, Any], key: str, names: Sequence[str]) -> str:
    if (name := piece.get(key, names[0] if len(names) == 1 else None)) not in names:
        raise InputError(f"each piece of a Green's matrix needs its {key}: {' or '.join(names)}")
    return str(name)
