"""Cells on which Taylor series converge, with all solutions of the equations on each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count
from math import floor, inf, lgamma, log, log2
from operator import mul
from typing import TypeAlias

from flint import acb, acb_poly, acb_series, ctx, fmpq

from exactpde.errors import UndecidedError
from exactpde.solvers.approximations.odes.posing import Linear, Posed
from exactpde.solvers.approximations.odes.series import Series, inverse
from exactpde.solvers.ode.pieces.linear import Slot
from exactpde.symbolic.balls import Balls
from exactpde.symbolic.tree import Unknown

Rule: TypeAlias = dict[Slot | None, acb_series]
Terms: TypeAlias = dict[Slot | None, list[acb]]  # a rule's coefficients
Local: TypeAlias = dict[Slot | None, acb_poly]  # a solution's derivatives by x; None is 1 with data
_REACH = 6  # a cell holds exp(6*t) or cos(6*t); on a longer one, doubles would lose their digits
_SINGULAR_BITS = 64  # a cell that is shorter than this must change the solution very little


def degree_for(bits: int) -> int:
    return next(n for n in count(2 * _REACH) if lgamma(n + 1) - n * log(_REACH) > bits * log(2))


def size(value: acb) -> float:
    """The logarithm of the modulus, to base 2."""
    if not value.is_finite():
        return inf
    mantissa, exponent = abs(value.mid()).mid().man_exp()
    return log2(int(mantissa)) + int(exponent) if mantissa else -inf


class Cell:
    """The part of a piece between two shares of its length."""

    def __init__(self, posed: Posed, piece: int, start: fmpq, end: fmpq) -> None:
        self.start, self.end, self.orders = start, end, posed.orders(piece)
        left, right = map(Balls({}), posed.points[piece : piece + 2])
        middle = acb(left + (right - left) * (start + end) / 2)
        self.radius = acb((right - left) * (end - start) / 2)
        self.series = Series(posed.algebra.x.name, middle, self.radius, posed.parameters)
        self.state = [Slot(j, m) for j, top in self.orders.items() for m in range(top)]
        self.rules = self._rules(posed.equations[piece])
        self.candidate = list(map(self.series, posed.candidates[piece]))
        self.solutions: dict[Slot | None, Local] = {}  # by the part of the state that is 1 at t = 0

    def _rules(self, equations: Sequence[Linear]) -> dict[int, Rule]:
        """Each highest derivative in terms of the state, by Gauss-Jordan elimination."""
        rows = [{slot: self.series(c) for slot, c in row.items()} for row in equations]
        rules, zero = dict[int, Rule](), acb_series([])
        for top in (Slot(*pair) for pair in self.orders.items()):
            rows.sort(key=lambda row: size(row.get(top, zero)[0]))
            factor = -inverse(rows[-1].pop(top, zero))
            self.series.known[Unknown(top.field, ())] = factor  # its series must converge too
            rule = {slot: c * factor for slot, c in rows.pop().items()}
            for row in (*rows, *rules.values()):
                if (own := row.pop(top, None)) is not None:
                    row |= {slot: row.get(slot, zero) + own * c for slot, c in rule.items()}
            rules[top.field] = rule
        return rules

    def solve(self) -> None:
        rules = {
            field: {slot: [a.mid() for a in c.coeffs()] for slot, c in rule.items()}
            for field, rule in self.rules.items()
        }
        self.solutions = {start: self._solution(rules, start) for start in (None, *self.state)}

    def _solution(self, rules: dict[int, Terms], start: Slot | None) -> Local:
        zero, tops = acb(0), [Slot(*pair) for pair in self.orders.items()]
        # Each series is kept with its highest term first.
        series: dict[Slot | None, list[acb]] = {s: [acb(int(s == start))] for s in self.state}
        series |= {top: [] for top in tops} | {None: [acb(1)] * (start is None)}
        links = [(series[s], series[Slot(s.field, s.order + 1)]) for s in self.state]
        for k in range(ctx.cap):
            for top in tops:
                total = zero
                for slot, terms in rules[top.field].items():
                    if slot:
                        total = sum(map(mul, terms, series[slot]), total)
                    elif start is None and k < len(terms):
                        total += terms[k]
                series[top].insert(0, total.mid())
            step = self.radius / (k + 1)
            for own, slope in links:
                own.insert(0, slope[0] * step)
        return {slot: acb_poly(terms[::-1]) for slot, terms in series.items()}

    def change(self) -> float:
        """About how much the equations change the state across the cell, as a logarithm."""
        sizes = (size(c[0]) for rule in self.rules.values() for c in rule.values())
        return max(sizes, default=-inf) + size(self.radius)


def _room(terms: Sequence[acb], bits: float, least: float) -> float:
    """The logarithm of the factor by which the radius may grow until the last terms reach 2^-bits.

    That is relative to the series, or to 2^least if that is larger.
    """
    scale = max([least, *map(size, terms[: 2 * _REACH])])
    if scale == inf:
        return -1
    last = [k for k in range(ctx.cap // 2, len(terms)) if not terms[k].mid().is_zero()][-4:]
    return min(((scale - bits - size(terms[k])) / k for k in last), default=inf)


def cells(posed: Posed, piece: int, bits: int) -> Iterator[Cell]:
    """From left to right. `ctx.cap` is the number of terms."""
    start, width = fmpq(0), fmpq(1)
    while start < 1:
        width = min(width, 1 - start)
        cell, shortness = Cell(posed, piece, start, start + width), -size(acb(width))
        if shortness > _SINGULAR_BITS and cell.change() > -_SINGULAR_BITS / 4:
            raise UndecidedError(_singular(cell))
        # The checker expands each part of a formula, so each must converge, though less well on a
        # short cell. That lets the cells close in on an end at which sqrt(x) has no series.
        asked = max(bits - shortness, bits / 4)
        parts = cell.series.known.values()
        room = min((_room(part.coeffs(), asked, -inf) for part in parts), default=inf)
        if room >= 0 or shortness > bits:
            cell.solve()
            found = (local[slot] for local in cell.solutions.values() for slot in cell.state)
            room = min([max(room, 0), *(_room(own.coeffs(), bits, 0) for own in found)])
        if room >= 0 or shortness > bits:
            yield cell
            start += width
        width = _rounded(min(max(room, -8), 2) - shortness - 0.03)


def _rounded(logarithm: float) -> fmpq:
    """Down, to five binary digits."""
    exponent = floor(logarithm) - 4
    return floor(2 ** (logarithm - exponent)) * fmpq(2) ** exponent


def _singular(cell: Cell) -> str:
    place = float(cell.series.middle.real)
    return (
        f"the problem is not regular at {cell.series.x} = {round(place, 12) + 0:.8g}: a "
        "coefficient or a source is unbounded there, or the equations cannot be solved for the "
        "highest derivatives"
    )
