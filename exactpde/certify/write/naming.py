"""Encoded polynomials as JSON data, with canonical names and a canonical order of terms."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import count
from operator import index, itemgetter
from typing import Any, NamedTuple

from flint import fmpq

from exactpde.certify.write.coefficients import coefficient_texts, rational_texts
from exactpde.certify.write.encoding import Definition, Encoded, Piece, Powers, Product

_KINDS = ("i", "pi", "symbol", "interval", "radical", "root", "exp", "log", "cos", "sin")
_VARIABLES, _FUNCTIONS = 10**6, 2 * 10**6  # where their ranks start; constants come first


class Combination(NamedTuple):
    """Whole multiples of generators."""

    multiples: Powers


def name_definitions(
    definitions: Iterable[Definition], variables: list[str], taken: Collection[str]
) -> tuple[list[Any], list[Any]]:
    """Name everything, and return the statement's constants and functions."""
    pending = []
    for d in definitions:
        if d.kind == "variable":
            d.rank = _VARIABLES + [*variables, "xi"].index(d.name)
        else:
            pending.append(d)
    used = {*taken, *variables, *(d.name for d in pending)}
    fresh = [_fresh_names(prefix, used) for prefix in "cf"]
    lists: tuple[list[Any], list[Any]] = ([], [])
    while pending:
        ready = [d for d in pending if all(need.rank >= 0 for need in _needs(d.fields))]
        entries = [(d, as_data(d.fields)) for d in ready]
        for d, data in sorted(entries, key=_canonical_order):
            d.name = d.name or next(fresh[d.varies])
            d.rank = _FUNCTIONS * d.varies + len(lists[d.varies])
            lists[d.varies].append({"name": d.name, "kind": d.kind, **data})
        pending = [d for d in pending if d.rank < 0]
    return lists


def _fresh_names(prefix: str, used: set[str]) -> Iterator[str]:
    return (f"{prefix}{k}" for k in count(1) if f"{prefix}{k}" not in used)


def _canonical_order(entry: tuple[Definition, Any]) -> tuple[int, str, str]:
    d, data = entry
    return _KINDS.index(d.kind) if d.kind in _KINDS else len(_KINDS), d.name, json.dumps(data)


def _needs(value: Any) -> set[Definition]:
    if isinstance(value, Encoded):
        return value.definitions()
    if isinstance(value, Product):
        return set(value.powers)
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return set().union(*map(_needs, parts))


def as_data(value: Any) -> Any:
    """Plain JSON data, with numbers as strings."""
    if type(value) in (str, bool):
        return value
    if isinstance(value, Encoded):
        return _terms(value)
    if isinstance(value, Product):
        ordered = sorted(value.powers.items(), key=lambda entry: entry[0].rank)
        return monomial_text([d.name for d, _ in ordered], [e for _, e in ordered])
    if isinstance(value, Combination):
        return dict(sorted((d.name, str(times)) for d, times in value.multiples.items()))
    if isinstance(value, dict):
        return {key: as_data(entry) for key, entry in value.items()}
    if isinstance(value, (list, tuple)):
        return [as_data(entry) for entry in value]
    return str(value)


def monomial_text(names: Iterable[str], exponents: Iterable[int]) -> str:
    return "*".join([n if e == 1 else f"{n}^{e}" for n, e in zip(names, exponents) if e]) or "1"


def _terms(encoded: Encoded) -> dict[str, str]:
    if not encoded.pieces:
        return {}
    polynomial, slots, extra = encoded.pieces[0]
    is_one_piece = len(encoded.pieces) == 1 and not extra
    if is_one_piece and not slots:
        return {"1": str(polynomial.coefficient(0))}
    used = sorted(encoded.definitions(), key=lambda d: d.rank)
    first = sum(d.rank < _VARIABLES for d in used)
    if is_one_piece and not first and list(slots.values()) == used:  # already in this order
        keys = _monomial_texts(used, _columns(encoded.pieces[0], used))
        return dict(zip(keys, coefficient_texts(polynomial)))
    rows: dict[tuple[int, ...], fmpq] = {}
    for piece in encoded.pieces:
        powers = zip(*_columns(piece, used)) if used else [()]
        for row, c in zip(powers, piece.polynomial.coeffs()):
            rows[row] = rows[row] + c if row in rows else c
    ordered = sorted(filter(rows.get, rows), key=lambda row: (row[first:], row), reverse=True)
    keys = _monomial_texts(used, list(zip(*ordered))) if used else ["1"]
    return dict(zip(keys, rational_texts(rows[row] for row in ordered)))


def _columns(piece: Piece, used: list[Definition]) -> list[list[int]]:
    """For each generator, its exponent in each term."""
    monomials, slots = piece.polynomial.monoms(), {d: slot for slot, d in piece.slots.items()}
    columns = []
    for d in used:
        column = (
            map(index, map(itemgetter(slots[d]), monomials)) if d in slots else [0] * len(monomials)
        )
        columns.append([e + piece.extra[d] for e in column] if d in piece.extra else list(column))
    return columns


def _monomial_texts(used: list[Definition], columns: Sequence[Sequence[int]]) -> list[str]:
    factors = []
    for d, column in zip(used, columns):
        words = {e: f"*{d.name}^{e}" for e in set(column)} | {0: "", 1: f"*{d.name}"}
        factors.append(map(words.__getitem__, column))
    return ["".join(parts)[1:] or "1" for parts in zip(*factors)]
