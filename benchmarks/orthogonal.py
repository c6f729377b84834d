"""The orthogonal harmonic basis on a cube, beside Gram-Schmidt on SymPy's polynomials."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from functools import cache, partial
from math import prod
from pathlib import Path
from typing import Any

import sympy

import exactpde
from benchmarks.measure import Row, faster, race, require_agreement, timed

DEGREE = 10
_RING = sympy.ring("x, y, z", sympy.QQ)[0]
_HARMONIC: dict[str, Any] = {"variables": "x y z", "find": "basis", "degree": DEGREE}


@cache
def _moment(monomial: tuple[int, ...]) -> Any:
    return prod(sympy.QQ(0 if n % 2 else 2, n + 1) for n in monomial)


def _by_moments(product: Any) -> Any:
    """For an element of a sparse ring, from a table of the monomials' integrals."""
    return sum(c * _moment(monomial) for monomial, c in product.items())


def _by_antiderivatives(product: Any) -> Any:
    """For a `Poly`, by its own methods."""
    for name in product.gens:
        primitive = product.integrate(name)
        product = primitive.eval(name, 1) - primitive.eval(name, -1)
    return product


def _gram_schmidt(elements: list[Any], integral: Callable[[Any], Any]) -> list[str]:
    """The squared norms. SymPy is given the harmonic basis, and need not find it."""
    done: list[tuple[Any, Any]] = []
    for given in elements:
        new = given
        for other, norm in done:
            if product := integral(given * other):
                new -= other * (product / norm)
        done.append((new, integral(new * new)))
    return [str(norm) for _, norm in done]


def _certified() -> exactpde.Answer:
    cube = [f"-1 < {name} < 1" for name in "xyz"]
    return exactpde.solve("lap(u) = 0", orthogonal=True, domain=cube, **_HARMONIC)


def orthogonal(folder: Path) -> Iterator[Row]:
    plain = [sympy.sympify(str(e["u"])) for e in exactpde.solve("lap(u) = 0", **_HARMONIC).basis]
    dense = [sympy.Poly(element, *_RING.symbols, domain=sympy.QQ) for element in plain]
    peers = {
        "SymPy Poly": partial(_gram_schmidt, dense, _by_antiderivatives),
        "SymPy ring": partial(_gram_schmidt, list(map(_RING, plain)), _by_moments),
    }
    for peer, run in peers.items():
        require_agreement(peer, run(), list(map(str, _certified().squared_norms)))
    timers = (timed(run, time.process_time) for run in (_certified, *peers.values()))
    ours, *theirs = race(*timers, rounds=3)
    work = f"orthogonal harmonic basis to degree {DEGREE} on a cube, certified (CPU time)"
    for peer, seconds, target in zip(peers, theirs, (20, 0)):
        yield faster(work, ours, peer, seconds, target)
