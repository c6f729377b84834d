"""The stored function of a polygon, as a tree."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import fmpq

from exactpde.symbolic.building import add, multiply, negate, power
from exactpde.symbolic.tree import ZERO, Name, Number, Piecewise, Tree, call


def stored_tree(function: dict[str, Any], nodes: Sequence[Tree], variables: Sequence[str]) -> Tree:
    """The function of a record that the checker has accepted, in real terms."""
    unit, (x, y) = fmpq(function["unit"]), map(Name, variables)
    parts = [nodes[function["formula"]]]
    parts += [_series_tree(entry, unit, x, y) for entry in function["series"]]
    for entry in function["singular"]:
        a, b = (nodes[k] for k in function["corners"][int(entry["corner"])])
        parts.append(_corner_tree(entry, unit, add(x, negate(a)), add(y, negate(b))))
    return add(*parts)


def _series_tree(entry: dict[str, Any], unit: fmpq, x: Tree, y: Tree) -> Tree:
    """The real and imaginary parts of the powers are shared nodes."""
    scale = Number(fmpq(entry["scale"]))
    u, v = (scale * add(t, Number(-fmpq(c))) for t, c in zip((x, y), entry["centre"]))
    if entry["kind"] == "pole":
        inverse = power(u**2 + v**2, -1)
        u, v = u * inverse, -v * inverse
    pairs = zip(entry["real"], entry["imaginary"])
    (first, _), *rest = ((fmpq(a) * unit, fmpq(b) * unit) for a, b in pairs)
    if not any(a or b for a, b in rest):
        return Number(first)
    return add(
        Number(first),
        *(
            term
            for (a, b), (real, imaginary) in zip(rest, _complex_powers(u, v, len(rest)))
            for term in (Number(a) * real, Number(-b) * imaginary)
            if a or b
        ),
    )


def _complex_powers(u: Tree, v: Tree, count: int) -> list[tuple[Tree, Tree]]:
    """Each is the product of two of half its degree, so the trees are shallow."""
    found = [(u, v)]
    for n in range(2, count + 1):
        (a, b), (c, d) = found[n // 2 - 1], found[n - n // 2 - 1]
        found.append((a * c - b * d, a * d + b * c))
    return found


def _corner_tree(entry: dict[str, Any], unit: fmpq, x: Tree, y: Tree) -> Tree:
    a, b = map(fmpq, entry["scale"])
    u, v = (add(multiply(Number(p), x), multiply(Number(q), y)) for p, q in ((a, -b), (b, a)))
    square = multiply(Number(a * a + b * b), add(power(x, 2), power(y, 2)))
    depth = multiply(Number(fmpq(1, 2)), call("log", square))
    angle = add(call("atan2", v, u), Number(fmpq(entry["phase"])))
    terms = []
    for key, rate in (("powers", entry["exponent"]), ("logs", entry["step"])):
        for j, c in enumerate(map(fmpq, entry[key]), 1):
            m = Number(j * fmpq(rate))
            sine, size = call("sin", m * angle), call("exp", m * depth)
            wave = sine if key == "powers" else depth * sine + angle * call("cos", m * angle)
            terms += [Number(c * unit) * size * wave] if c else []
    return Piecewise(ZERO, square, add(*terms), ZERO) if terms else ZERO
