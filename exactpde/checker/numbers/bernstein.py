"""Ranges of rational functions from Bernstein coefficients, which beat Taylor models on wide cells.

On a cell, N = sum of n_j*B_j and D = sum of d_j*B_j for the same polynomials B_j, which are not
negative and have no common zero. If the d_j are real and of one sign, N/D is a weighted mean of the
control values n_j/d_j. The control value at a corner is the value of N/D there. Any other real
generator that depends on the parameters may count as one more parameter, over its own range; a
corner then need not be a value of the function.
"""

from __future__ import annotations

from functools import reduce
from itertools import accumulate, product
from math import comb, gcd, prod
from operator import mul

from gmpy2 import get_exp, lcm, mpq, mpz

from exactpde.checker.core.budget import spend
from exactpde.checker.core.polynomial import RADIX, Poly, exponents
from exactpde.checker.core.ring import Ring
from exactpde.checker.numbers.intervals import Box
from exactpde.checker.numbers.numeric import Evaluator

Table = dict[tuple[int, ...], mpz]  # coefficients, by an index for each parameter
_MOST_PRODUCTS, _MOST_IF_IRRATIONAL = 3_000_000, 20_000


class Controls:
    """Control values by their index j. Their hull encloses the function on the cell."""

    def __init__(self, boxes: dict[tuple[int, ...], Box], degrees: dict[int, int]) -> None:
        self.boxes, self.degrees = boxes, degrees

    def range(self) -> Box:
        return Box.hull(self.boxes.values())

    def bend(self, index: int) -> int:
        """Estimate the curvature along a parameter: count the extremes that are not at its ends."""
        axis, boxes = list(self.degrees).index(index), self.boxes
        sides = (lambda j: boxes[j].re.low, lambda j: boxes[j].im.low)
        extremes = (choose(boxes, key=side) for side in sides for choose in (min, max))
        return sum(0 < place[axis] < self.degrees[index] for place in extremes)


def is_rational(ring: Ring, p: Poly) -> bool:
    """Tell whether p is a rational function of the interval parameters."""
    moving = (g for k in p.generators() if (g := ring.generators[k]).inputs)
    return all(
        g.kind == "interval" or (g.kind == "reciprocal" and is_rational(ring, g.argument))
        for g in moving
    )


class Quotient:
    """A polynomial written as N/D, where no divisor in N or D depends on the parameters."""

    def __init__(self, ring: Ring, p: Poly) -> None:
        spare = len(ring.generators)
        divisors = [k for k, g in enumerate(ring.generators) if g.kind == "reciprocal" and g.inputs]
        both = ring.eliminate(p + Poly.generator(spare), divisors)  # N + spare*D
        moving = {k for k in both.generators() - {spare} if ring.generators[k].inputs}
        axes = sorted(moving | ring.inputs(p))
        spend(8 * len(both.terms))
        # For N and for D, by monomial in the constants that depend on no parameter.
        self.sides: tuple[dict[int, Table], dict[int, Table]] = ({}, {})
        # A common factor clears the negative powers of exponentials.
        kinds = {k: ring.generators[k].kind for k in axes}
        lowest = {k: min(0, *both.by_power(k)) if kinds[k] == "exp" else 0 for k in axes}
        for monomial, c in both.terms.items():
            found = dict(exponents(monomial))
            side, powers = found.pop(spare, 0), tuple(found.pop(k, 0) - lowest[k] for k in axes)
            fixed = sum(e * RADIX**k for k, e in found.items())
            self.sides[side].setdefault(fixed, {})[powers] = c
        tables = [table for side in self.sides for table in side.values()]
        columns = list(zip(*(powers for table in tables for powers in table)))
        # A polynomial in a^2 is taken as one of half the degree.
        self.strides = {k: gcd(*column) or 1 for k, column in zip(axes, columns)}
        self.degrees = {k: max(column) // self.strides[k] for k, column in zip(axes, columns)}
        sizes = [degree + 1 for degree in self.degrees.values()]
        products = len(tables) * prod(sizes) * sum(sizes)
        most = _MOST_PRODUCTS if set(kinds.values()) <= {"interval"} else _MOST_IF_IRRATIONAL
        self.is_usable = all(self.sides) and products < most

    def controls(self, evaluate: Evaluator) -> Controls:
        """Compute the control values on a cell, or just the extreme ones and the corners."""
        bases = [_basis(*_ends(evaluate, k), self.strides[k], n) for k, n in self.degrees.items()]

        def converted(side: int) -> dict[int, Table]:
            return {m: reduce(_converted, bases, table) for m, table in self.sides[side].items()}

        if self.sides[0].keys() == self.sides[1].keys() == {0}:
            bottom = converted(1)[0]
            _require_one_sign([(d, d) for d in bottom.values()])
            values = {j: mpq(n, bottom[j]) for j, n in converted(0)[0].items()}
            places = [choose(values, key=values.__getitem__) for choose in (min, max)]
            places += product(*({0, degree} for degree in self.degrees.values()))
            return Controls({j: evaluate.rounding.number(values[j]) for j in places}, self.degrees)
        below = _enclosed(converted(1), evaluate)
        _require_one_sign([(0, 0) if d.im else (d.re.low, d.re.high) for d in below.values()])
        above = _enclosed(converted(0), evaluate)
        return Controls({j: above[j] * d.inverse() for j, d in below.items()}, self.degrees)


def _ends(evaluate: Evaluator, index: int) -> tuple[mpq, mpq]:
    if evaluate.ring.generators[index].kind == "interval":
        return evaluate.cell[index]
    box = evaluate.plain.power(index, 1).range()
    if box.im or max(abs(get_exp(end)) for end in (box.re.low, box.re.high)) > 2**17:
        raise OverflowError  # not real, or too long as a fraction
    return mpq(box.re.low), mpq(box.re.high)


def _require_one_sign(intervals: list[tuple[mpz, mpz]]) -> None:
    if min(low for low, _ in intervals) <= 0 <= max(high for _, high in intervals):
        raise ZeroDivisionError


def _basis(low: mpq, high: mpq, stride: int, degree: int) -> dict[int, list[mpz]]:
    """Write each power of a parameter in the basis B_j = t^j*(1 - t)^(degree - j).

    The parameter to the power `stride` is low*(1 - t) + high*t, for the ends of its own range. All
    rows are scaled by one positive number, to make them integers.
    """
    size = max(abs(end.numerator) + end.denominator for end in (low, high)).bit_length()
    spend(4 * (degree + 1) ** 2, 2 * size * stride * max(degree, 1))
    ends = [low**stride, high**stride] + [mpq(0)] * (low < 0 < high)
    scale = lcm(*(end.denominator for end in ends))
    low, high = mpz(min(ends) * scale), mpz(max(ends) * scale)
    rows = {0: [comb(degree, j) * scale**degree for j in range(degree + 1)]}
    for e in range(degree):
        # Take out one factor (1 - t) + t, and put in the parameter.
        rest = list(accumulate(rows[e * stride][:-1], lambda before, c: c - before))
        pairs = zip([*rest, 0], [0, *rest])
        rows[(e + 1) * stride] = [(low * a + high * b) // scale for a, b in pairs]
    return rows


def _converted(table: Table, basis: dict[int, list[mpz]]) -> Table:
    """Change the first parameter from powers to the basis B_j, and move its index to the end."""
    extremes = (table.values(), basis[0] + basis[max(basis)])
    bits = sum(max(map(abs, numbers)).bit_length() for numbers in extremes)
    spend(len(table) * (2 + len(basis)), bits)
    lines: dict[tuple[int, ...], dict[int, mpz]] = {}
    for powers, c in table.items():
        lines.setdefault(powers[1:], {})[powers[0]] = c
    return {
        (*others, j): sum(map(mul, line.values(), column))
        for others, line in lines.items()
        for j, column in enumerate(zip(*(basis[e] for e in line)))
    }


def _enclosed(side: dict[int, Table], evaluate: Evaluator) -> dict[tuple[int, ...], Box]:
    """Add up the tables of one side, each times an enclosure of its constant monomial."""
    number, found = evaluate.rounding.number, dict[tuple[int, ...], Box]()
    zero = number(0)
    for fixed, table in side.items():
        factor = evaluate(Poly.monomial(fixed)).range()
        found = {j: found.get(j, zero).plus_product(number(c), factor) for j, c in table.items()}
    return found
