"""Samples of the symbols at which some constants are positive."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product

from flint import fmpq

from exactpde.algebra.field.enclose import sign
from exactpde.algebra.field.expr import Expr
from exactpde.solvers.ode.pieces.zeros import approximately

Affine = tuple[fmpq, ...]  # a constant, and then the coefficient of each symbol
_STEPS = 6  # of linearising again, for constants that are not linear in the symbols
_MOST_ROWS = 2000


def granted(needed: Sequence[Expr], wishes: Iterable[Expr]) -> list[Expr]:
    """The needed constants, and each wish in turn that can be positive together with those."""
    kept = list(needed)
    for wish in wishes:
        is_new = wish.inputs_of("symbol") and wish not in kept
        if is_new and (sign(wish) == 1 or make_positive([*kept, wish])):
            kept.append(wish)
    return kept


def can_be_positive(values: Sequence[Expr]) -> bool:
    before = {g: g.sample for value in values for g in value.inputs_of("symbol")}
    is_possible = make_positive(values)
    for symbol, sample in before.items():
        symbol.sample = sample
    return is_possible


def make_positive(values: Sequence[Expr]) -> bool:
    """Move the samples. If that fails, they stay as they were."""
    symbols = sorted({g for v in values for g in v.inputs_of("symbol")}, key=lambda g: g.order)
    before = [symbol.sample for symbol in symbols]
    for _ in range(_STEPS):
        if all(sign(value) == 1 for value in values):
            return True
        rows, samples = [], [symbol.sample for symbol in symbols]
        for value in values:
            slopes = [approximately(value.derive(symbol)) for symbol in symbols]
            rows.append((approximately(value) - _dot(slopes, samples), *slopes))
        if (found := _inner_point(rows, samples)) is None:
            break
        for symbol, sample in zip(symbols, found):
            symbol.sample = sample
    for symbol, sample in zip(symbols, before):
        symbol.sample = sample
    return False


def _dot(left: Iterable[fmpq], right: Iterable[fmpq]) -> fmpq:
    return sum((a * b for a, b in zip(left, right)), fmpq(0))


def _inner_point(rows: Sequence[Affine], preferred: Sequence[fmpq]) -> list[fmpq] | None:
    """A point where all rows are positive, by Fourier and Motzkin's elimination."""
    if not preferred:
        return [] if all(row[0] > 0 for row in rows) else None
    lower = [tuple(-c / row[-1] for c in row[:-1]) for row in rows if row[-1] > 0]
    upper = [tuple(-c / row[-1] for c in row[:-1]) for row in rows if row[-1] < 0]
    if len(lower) * len(upper) > _MOST_ROWS:
        return None
    rest = [row[:-1] for row in rows if not row[-1]]
    rest += [tuple(b - a for a, b in zip(low, high)) for low, high in product(lower, upper)]
    scaled = (tuple(c / (max(map(abs, row)) or 1) for c in row) for row in rest)
    if (point := _inner_point(list(dict.fromkeys(scaled)), preferred[:-1])) is None:
        return None
    lows, highs = ([_dot(row, [fmpq(1), *point]) for row in own] for own in (lower, upper))
    share = fmpq(41 + 7 * len(point) % 23, 103)  # no two symbols get related values by chance
    return [*point, _between(lows, highs, preferred[-1], share)]


def _between(lows: list[fmpq], highs: list[fmpq], preferred: fmpq, share: fmpq) -> fmpq:
    if all(low < preferred for low in lows) and all(preferred < high for high in highs):
        return preferred
    low = max(lows) if lows else min(highs) - 1
    high = min(highs) if highs else low + 1 + abs(low)
    scale = 1009
    while scale * (high - low) < 100:
        scale *= 11
    return fmpq(((low + (high - low) * share) * scale).floor(), scale)
