"""Harmonic functions on a polygon: their values for a fit, their records, and their trees."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate, repeat
from math import ceil, inf, log, pi
from operator import mul
from typing import Any

from flint import acb, arb, fmpq

from exactpde.symbolic.building import add, multiply, negate, power
from exactpde.symbolic.tree import ZERO, Name, Number, Piecewise, Tree, call

_LARGEST_STEP = 60


def rounded(value: arb | float, unit: fmpq) -> fmpq:
    """A near multiple of the unit."""
    return (arb(value).mid().fmpq() / unit + fmpq(1, 2)).floor() * unit


def unit_below(size: float, bits: int) -> fmpq:
    return fmpq(2) ** (ceil(log(size, 2)) - bits)


def _powers(w: acb, count: int) -> Iterator[acb]:
    return accumulate(repeat(w, count), mul)


class Series:
    """The powers of scale*(z - centre), or of its inverse. They are at most 1 on the polygon."""

    corner = None

    def __init__(self, centre: complex, radius: float, is_pole: bool) -> None:
        unit = unit_below(radius, 8)
        self.centre = [rounded(centre.real, unit), rounded(centre.imag, unit)]
        self.scale, self.is_pole = rounded(1 / radius, unit_below(1 / radius, 8)), is_pole
        self.point = acb(*self.centre)

    def values(self, z: acb, level: int) -> list[arb]:
        w = (z - self.point) * self.scale
        powers = _powers(1 / w, ceil(level / 2)) if self.is_pole else _powers(w, level)
        parts = [part for p in powers for part in (p.real, -p.imag)]
        return parts if self.is_pole else [arb(1), *parts]

    def record(self, coefficients: list[fmpq]) -> dict[str, Any]:
        first, *rest = [fmpq(0)] * self.is_pole + coefficients
        return {
            "kind": "pole" if self.is_pole else "polynomial",
            "centre": self.centre,
            "scale": self.scale,
            "real": [first, *rest[::2]],
            "imaginary": [fmpq(0), *rest[1::2]],
        }

    def growth(self, z: acb, radius: arb, level: int) -> float:
        """The logarithm of the size of its highest term on a disc, or 0 if that is more."""
        size = abs(z - self.point)
        if not self.is_pole:
            return level * max(float(((size + radius) * self.scale).log()), 0)
        if not radius < 0.9 * size:
            return inf
        return ceil(level / 2) * max(-float(((size - radius) * self.scale).log()), 0)


class Corner:
    """Im w^(j*pi/angle), with a factor log(w) where the power is whole."""

    is_pole = False

    def __init__(
        self, corner: int, points: Sequence[acb], sides: Sequence[int], cut: complex, bits: int
    ) -> None:
        self.corner, self.point = corner, points[corner]
        reach = max(float(abs(z - self.point)) for z in points) * 1.01
        scale, unit = -1 / (cut * reach), unit_below(1 / reach, 16)
        self.parts = [rounded(scale.real, unit), rounded(scale.imag, unit)]
        self.scale, fine = acb(*self.parts), fmpq(1, 2**bits)
        start, end = (((points[k] - self.point) * self.scale).arg() for k in sides)
        self.phase, exponent = rounded(-start, fine), arb.pi() / (end - start)
        self.exponent, self.period, self.step = rounded(exponent, fine), 0, 1
        for period in range(1, _LARGEST_STEP):
            if (step := (exponent * period).unique_fmpz()) is not None:
                if step <= _LARGEST_STEP:
                    self.exponent, self.period, self.step = fmpq(step, period), period, int(step)
                break
        self.angle = float(end - start)

    def _count(self, level: int) -> int:
        return ceil(level * self.angle / (pi / 2) - 1e-9)

    def _is_whole(self, j: int) -> bool:
        return bool(self.period) and j % self.period == 0

    def values(self, z: acb, level: int) -> list[arb]:
        turned = ((z - self.point) * self.scale).log() + acb(0, self.phase)
        powers = enumerate(_powers((turned * self.exponent).exp(), self._count(level)), 1)
        return [(p * turned if self._is_whole(j) else p).imag for j, p in powers]

    def record(self, coefficients: list[fmpq]) -> dict[str, Any]:
        pairs = [(self._is_whole(j), c) for j, c in enumerate(coefficients, 1)]
        return {
            "corner": str(self.corner),
            "scale": self.parts,
            "phase": self.phase,
            "exponent": self.exponent,
            "powers": [] if self.period == 1 else [c * int(not whole) for whole, c in pairs],
            "step": str(self.step),
            "logs": [c for whole, c in pairs if whole],
        }

    def growth(self, z: acb, radius: arb, level: int) -> float:
        size = abs(z - self.point)
        if not radius < 0.8 * size:
            return inf
        return 2 * level * max(float(((size + radius) * abs(self.scale)).log()), 0)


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
