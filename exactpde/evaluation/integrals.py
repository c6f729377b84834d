"""Integrals in doubles, at many ends at once.

A mesh of Gauss-Legendre panels is refined until it resolves the integrand, and is compared with
Arb, which cannot overlook a narrow peak. Each point then costs one partial panel.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import acb

from exactpde.errors import InputError
from exactpde.evaluation.coordinates import Array, warn_caller

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_FIRST_PANELS = (2, 64, 2048)  # each count is tried if the one before has missed something
_MOST_PANELS, _MOST_ROUNDS = 20_000, 60
_LOCAL, _GLOBAL = 1e-13, 1e-17  # a panel's error, as a share of its own size or of all before it
_LARGEST = 1e300
_WARNED = 1e-11  # the error, as a share of the integral of the absolute value
_UNCONFIRMED = 1e-6  # an enclosure that is wider, as a share of the same, may hide a peak


class _Mesh(NamedTuple):
    edges: Array  # from the anchor outward
    totals: Array  # the integral from the anchor to each edge
    size: float  # of the integral of the absolute value
    error: float


class Primitive:
    """`enclosure` is the integral between two numbers in Arb. Meshes are kept for later calls."""

    def __init__(
        self, integrand: Callable[[Array], Array], enclosure: Callable[[float, float], acb]
    ) -> None:
        self.integrand, self.enclosure = integrand, enclosure
        self.meshes: dict[int, _Mesh] = {}  # on each side of the last anchor

    def between(self, start: Array, end: Array) -> Array:
        if any(np.iscomplexobj(part) and part.imag.any() for part in (start, end)):
            raise InputError("an integral takes real ends")
        start, end = start.real, end.real
        fixed = end if (end == end[0]).all() and (start != start[0]).any() else start
        anchor = float(next(iter(fixed[np.isfinite(fixed)]), 0.0))
        found: Array = self._from(anchor, end) - self._from(anchor, start)
        return found

    def _from(self, anchor: float, ends: Array) -> Array:
        found = np.where(ends == anchor, 0.0, np.nan)
        for side in (1, -1):
            if (is_there := np.isfinite(ends) & (side * ends > side * anchor)).any():
                own = ends[is_there]
                edges, totals, *_ = self._reaching(anchor, side * (side * own).max(), side)
                panel = np.searchsorted(side * edges, side * own) - 1
                values = totals[panel] + self._rule(edges[panel], own)[0]
                values[np.isinf(totals[panel + 1])] = np.inf
                found = found.astype(np.result_type(found, values))
                found[is_there] = values
        return found

    def _reaching(self, anchor: float, end: float, side: int) -> _Mesh:
        last = self.meshes.get(side)
        if last and last.edges[0] == anchor and side * last.edges[-1] >= side * end:
            return last
        truth = self.enclosure(anchor, end)
        for count in _FIRST_PANELS:
            mesh = self._refined(np.linspace(anchor, end, count + 1))
            miss = 0.0
            if truth.is_finite() and np.isfinite(mesh.totals[-1]):
                miss = abs(complex(truth) - mesh.totals[-1]) - float(truth.rad())
            if not miss > max(_WARNED * mesh.size, 2 * mesh.error):
                break
        if truth.is_finite() and not abs(mesh.totals[-1]) < _LARGEST:
            # An overflow must show as one, so that such points are computed again in balls.
            mesh = mesh._replace(totals=np.where(abs(mesh.totals) < _LARGEST, mesh.totals, np.inf))
            miss = 0.0
        elif truth.is_finite() and float(truth.rad()) > _UNCONFIRMED * mesh.size:
            miss = float(truth.rad())
        if (error := max(miss, mesh.error)) > _WARNED * mesh.size:
            warn_caller(f"in doubles an integral may be off by {error:.0e}; use the method mpmath")
        else:
            self.meshes[side] = mesh
        return mesh

    def _refined(self, edges: Array) -> _Mesh:
        """Each panel is compared with its halves, which are kept."""
        for _ in range(_MOST_ROUNDS):
            middles = edges[:-1] / 2 + edges[1:] / 2
            fine = np.insert(edges, np.arange(1, len(edges)), middles)
            halves, masses = self._rule(fine[:-1], fine[1:])
            errors = np.abs(self._rule(edges[:-1], edges[1:])[0] - halves[::2] - halves[1::2])
            sizes = masses[::2] + masses[1::2]
            is_coarse = errors > _LOCAL * sizes + _GLOBAL * np.cumsum(sizes)
            is_coarse[np.flatnonzero(~np.isfinite(errors))[:1]] = True  # where its values end
            if not is_coarse.any() or len(edges) > _MOST_PANELS:
                break
            edges = np.insert(edges, np.flatnonzero(is_coarse) + 1, middles[is_coarse])
        totals = np.cumsum(np.append(0, halves))
        is_known = np.isfinite(errors) & (np.cumsum(sizes) < _LARGEST)
        return _Mesh(fine, totals, sizes[is_known].sum(), errors[is_known].sum())

    def _rule(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        """The integral over each panel, and that of the absolute value."""
        half = (ends - starts) / 2
        values = self.integrand(starts[:, None] + half[:, None] * (1 + _NODES))
        return values @ _WEIGHTS * half, np.abs(values) @ _WEIGHTS * np.abs(half)
