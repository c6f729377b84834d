"""The stored function on an ellipsoid as a tree, by recurrences that keep their digits."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

from flint import fmpq, fmpq_mat

from exactpde.symbolic.building import joined
from exactpde.symbolic.tree import ONE, ZERO, Name, Number, Product, Tree, number

Pair = tuple[Tree, Tree]  # a real and an imaginary part


def stored_tree(function: dict[str, Any], nodes: Sequence[Tree], variables: Sequence[str]) -> Tree:
    """From a record that the checker has accepted."""
    unit, axes = fmpq(function["unit"]), [list(map(fmpq, r)) for r in function["axes"]]
    centre = map(fmpq, function["centre"])
    offsets = [_sum(Name(x), Number(-c)) for x, c in zip(variables, centre)]
    s = [_combined(row, offsets) for row in fmpq_mat(axes).inv().tolist()]
    formula = nodes[function["formula"]] if "formula" in function else ZERO
    harmonic = (
        _harmonic(function["harmonic"], unit, axes, offsets) if "harmonic" in function else ZERO
    )
    return _sum(formula, _orthogonal(function["polynomial"], unit, s), harmonic)


def _sum(*terms: Tree) -> Tree:
    return joined([term for term in terms if term is not ZERO])


def _product(*factors: Tree) -> Tree:
    kept = tuple(factor for factor in factors if factor is not ONE)
    return ZERO if ZERO in kept else Product(kept) if kept[1:] else kept[0] if kept else ONE


def _combined(weights: Sequence[fmpq], trees: Sequence[Tree]) -> Tree:
    return _sum(*(_product(Number(weight), tree) for weight, tree in zip(weights, trees)))


def _orthogonal(entries: list[Any], unit: fmpq, s: Sequence[Tree], weight: int = 0) -> Tree:
    *earlier, last = s
    h = _sum(ONE, *(_product(number(-1), t, t) for t in earlier))
    factors = [ONE, last]
    for n in range(1, len(entries) - 1):
        b = fmpq(n, n + weight)
        rise, fall = (
            _product(Number(1 + b), last, factors[n]),
            _product(Number(-b), h, factors[n - 1]),
        )
        factors.append(rise + fall)
    parts = (
        _orthogonal(own, unit, earlier, weight + 2 * n + 1) if earlier else Number(unit * fmpq(own))
        for n, own in enumerate(entries)
    )
    return _sum(*map(_product, parts, factors))


def _times(a: Pair, b: Pair) -> Pair:
    real = _sum(_product(a[0], b[0]), _product(number(-1), a[1], b[1]))
    return real, _sum(_product(a[0], b[1]), _product(a[1], b[0]))


def _harmonic(
    entries: list[list[str]], unit: fmpq, axes: list[list[fmpq]], offsets: Sequence[Tree]
) -> Tree:
    """F(j + k) = F(j)*F(k) - m^j*F(k - j), which reaches a high degree in a few steps."""
    (a, b), (c, d) = axes
    norm = (a + d) ** 2 + (c - b) ** 2
    m = Number((a * a + c * c - b * b - d * d) / norm), Number(2 * (a * b + c * d) / norm)
    p, q = 2 * (a + d) / norm, 2 * (c - b) / norm
    first: list[Pair] = [
        (number(2), ZERO),
        (_combined([p, q], offsets), _combined([-q, p], offsets)),
    ]

    @cache
    def power(k: int) -> Pair:
        return _times(power(k // 2), power(k - k // 2)) if k > 1 else m

    @cache
    def faber(k: int) -> Pair:
        if k < 2:
            return first[k]
        whole, rest = _times(faber(k // 2), faber(k - k // 2)), _times(power(k // 2), first[k % 2])
        real, imaginary = (_sum(w, _product(number(-1), r)) for w, r in zip(whole, rest))
        return real, imaginary

    weights = ([unit * fmpq(real), -unit * fmpq(imaginary)] for real, imaginary in entries)
    return _sum(*(_combined(pair, faber(k)) for k, pair in enumerate(weights)))
