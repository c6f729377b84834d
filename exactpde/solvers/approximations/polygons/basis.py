"""Harmonic functions on a polygon: their values for a fit, and their records.

A level sets how many functions each part has. It is about the number of digits that they give.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate, repeat
from math import ceil, inf, pi
from operator import mul
from typing import Any

from flint import acb, arb, fmpq

from exactpde.solvers.approximations.polygons.sizes import rounded, unit_below

_LARGEST_STEP = 60


def _powers(w: acb, count: int) -> Iterator[acb]:
    return accumulate(repeat(w, count), mul)


class Series:
    """The powers of scale*(z - centre), or of its inverse. They are at most 1 on the polygon."""

    corner = None

    def __init__(
        self, centre: acb, radius: float, is_pole: bool, weight: float = 1, delay: float = 0
    ) -> None:
        unit, self.weight, self.delay = unit_below(radius, 8), weight, delay
        self.centre = [rounded(centre.real, unit), rounded(centre.imag, unit)]
        self.scale, self.is_pole = rounded(1 / radius, unit_below(1 / radius, 8)), is_pole
        self.point = acb(*self.centre)

    def degree(self, level: int) -> int:
        return max(ceil((level - self.delay) * self.weight / (3 if self.is_pole else 2)), 0)

    def length(self, level: int) -> int:
        return 2 * self.degree(level) + (not self.is_pole)

    def values(self, z: acb, level: int) -> list[arb]:
        w = (z - self.point) * self.scale
        powers = _powers(1 / w if self.is_pole else w, self.degree(level))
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
            return self.degree(level) * max(float(((size + radius) * self.scale).log()), 0)
        if not radius < 0.9 * size:
            return inf
        return self.degree(level) * max(-float(((size - radius) * self.scale).log()), 0)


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

    def degree(self, level: int) -> int:
        return level

    def length(self, level: int) -> int:
        return ceil(level * self.angle / pi - 1e-9)

    def _is_whole(self, j: int) -> bool:
        return bool(self.period) and j % self.period == 0

    def values(self, z: acb, level: int) -> list[arb]:
        turned = ((z - self.point) * self.scale).log() + acb(0, self.phase)
        powers = enumerate(_powers((turned * self.exponent).exp(), self.length(level)), 1)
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
        return level * max(float(((size + radius) * abs(self.scale)).log()), 0)


Part = Series | Corner
