"""The polynomial with a given Laplacian that vanishes on an ellipsoid, in floating point."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

from flint import arb, arb_mat, fmpq, fmpq_mpoly

from exactpde.progress import steps
from exactpde.solvers.approximations.ellipsoids.basis import Index


def laplacian(polynomial: fmpq_mpoly, metric: Sequence[fmpq]) -> fmpq_mpoly:
    """The metric has the weight of each coordinate's second derivative, in the context's order."""
    parts = (polynomial.derivative(k).derivative(k) * g for k, g in enumerate(metric))
    return sum(parts, polynomial * 0)


def vanishing_solution(source: fmpq_mpoly, metric: Sequence[fmpq]) -> fmpq_mpoly:
    """It is (|s|^2 - 1)*w, and each homogeneous part of w follows from the one two degrees up."""
    ring = source.context()
    zero, layers = source * 0, defaultdict[int, dict[Index, fmpq]](dict)
    square = sum((s * s for s in ring.gens()), zero)
    for exponents, c in source.terms():
        layers[int(sum(exponents))][tuple(map(int, exponents))] = c
    parts = [zero, zero]
    for degree in steps(range(max(layers, default=-1), -1, -1), "solving"):
        target = ring.from_dict(layers[degree]) + laplacian(parts[-2], metric)
        if len(set(metric)) == 1:
            parts.append(_in_ball(target / metric[0], square, degree))
        else:
            parts.append(ring.from_dict(_by_elimination(target, metric, degree)))
    return (square - 1) * sum(parts, zero)


def _in_ball(target: fmpq_mpoly, square: fmpq_mpoly, degree: int, j: int = 0) -> fmpq_mpoly:
    """w is a sum of multiples of |s|^(2*j) times the j-th Laplacian of the target."""
    if target.is_zero():
        return target
    count = target.context().nvars()
    rest = _in_ball(laplacian(target, [fmpq(1)] * count), square, degree, j + 1)
    return (target - square * rest) / ((2 * j + 2) * (count + 2 * degree - 2 * j))


def _by_elimination(target: fmpq_mpoly, metric: Sequence[fmpq], degree: int) -> dict[Index, fmpq]:
    """Monomials whose exponents differ in parity do not meet, so each class has its own system."""
    given = {tuple(map(int, exponents)): c for exponents, c in target.terms()}
    weights, found = list(map(arb, metric)), dict[Index, fmpq]()
    for parity in {tuple(e % 2 for e in key) for key in given}:
        starts = product(*(range(odd, degree + 1, 2) for odd in parity[1:]))
        keys = [(degree - sum(rest), *rest) for rest in starts if sum(rest) <= degree]
        places, matrix = {key: k for k, key in enumerate(keys)}, arb_mat(len(keys), len(keys))
        for key, up, down in product(keys, range(len(metric)), range(len(metric))):
            image = list(key)
            image[up] += 2
            if factor := image[down] * (image[down] - 1):
                image[down] -= 2
                matrix[places[tuple(image)], places[key]] += factor * weights[down]
        right = arb_mat(len(keys), 1, [given.get(key, 0) for key in keys])
        values = matrix.solve(right, algorithm="approx").entries()
        found |= {key: value.mid().fmpq() for key, value in zip(keys, values)}
    return found
