"""The values of functions at the points where the checker will take them, each with its reason."""

from __future__ import annotations

from math import lcm
from typing import Any

from flint import fmpq

from exactpde.algebra.field import exponentials, radicals
from exactpde.algebra.field.constants import imaginary_unit, pi
from exactpde.algebra.field.expr import Expr, plain_value
from exactpde.algebra.field.substitution import Substitution
from exactpde.algebra.field.tower import Generator
from exactpde.certify.write.encoding import Definition, Encoder
from exactpde.certify.write.naming import Combination


def identities(encoder: Encoder, substitutions: list[dict[Generator, Expr]]) -> list[Any]:
    """An identity for each function encoded so far, or met on the way, under each substitution."""
    maps = [Substitution(encoder.tower, values) for values in substitutions]
    done: set[Definition] = set()
    seen: list[tuple[str, int, Expr]] = []
    found: list[Any] = []
    while maps and (new := [d for d in encoder.definitions.values() if d.varies and d not in done]):
        done.update(new)
        wanted = []
        for d in new:
            for change in maps:
                if d.argument is not None and not change.replaced.isdisjoint(d.inputs):
                    # A later product may bring either sign of an exponential.
                    moved, degree = change(d.argument), d.fields.get("degree", 0)
                    for argument in (moved, -moved) if d.kind == "exp" else (moved,):
                        if (d.kind, degree, argument) not in seen:
                            seen.append((d.kind, degree, argument))
                            wanted.append(seen[-1])
        # Values come first: making them may grow the tower, and that restarts the encoding.
        values = [_value(*entry) for entry in wanted]
        for (kind, degree, argument), value in zip(wanted, values):
            if not _is_definition(kind, degree, argument, value):
                found.append(_identity(encoder, kind, degree, argument, value))
            else:
                encoder.plain(value)
    return found


def _value(kind: str, degree: int, argument: Expr) -> Expr:
    if kind == "radical":
        return radicals.rational_power(argument, fmpq(1, degree))
    if kind == "log":
        exponentials.pieces(value := exponentials.log(argument))
        return value
    return exponentials.exp(argument) if kind == "exp" else argument.inverse()


def _is_definition(kind: str, degree: int, argument: Expr, value: Expr) -> bool:
    return any(
        (g.kind, g.degree) == (kind, degree)
        and g.operand == argument
        and value == plain_value(value.tower, g)
        for g in value.generators()
    )


def _identity(encoder: Encoder, kind: str, degree: int, argument: Expr, value: Expr) -> Any:
    entry: dict[str, Any] = {"kind": kind, "argument": argument, "value": value}
    if kind == "radical":
        entry["degree"] = degree
    elif kind != "reciprocal":
        pieces = exponentials.pieces(argument if kind == "exp" else value)
        entry["degree"] = degree = lcm(*(int(piece.multiple.q) for piece in pieces))
        multiples: dict[Definition, int] = {}
        for piece in pieces:
            definition = encoder.generator(_generator_of(encoder, piece))
            multiples[definition] = multiples.get(definition, 0) + int(piece.multiple * degree)
        entry["combination"] = Combination(multiples)
    return entry | {"argument": encoder.plain(argument), "value": encoder.plain(value)}


def _generator_of(encoder: Encoder, piece: exponentials.Piece) -> Generator:
    tower = encoder.tower
    if piece.is_turn:
        encoder.plain(imaginary_unit(tower))
        return pi(tower).generators()[0]
    matches = (g for g in piece.value.generators() if g.kind == "exp" and g.operand == piece.base)
    return next(matches, None) or piece.base.generators()[0]
