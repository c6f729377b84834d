"""Polynomials on cells, at a precision that suits the accuracy and the conditioning."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from math import ceil, floor, log10
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx, fmpq, fmpz

from exactpde.errors import UndecidedError, limit
from exactpde.progress import steps
from exactpde.solvers.approximations.odes.joining import Joined, join
from exactpde.solvers.approximations.odes.marching import Cell, cells, degree_for, size
from exactpde.solvers.approximations.odes.posing import Posed
from exactpde.solvers.ode.pieces.linear import Slot

_SPARE_BITS = 24  # the checker's bound is some millions of times the true error
_USUAL_GAIN = 16  # bits; a problem that loses no more than this is solved in one pass
_MOST_GAIN = 1000  # a problem that loses more bits is taken to be singular
_MOST_TERMS = 400_000  # in all cells together
_MOST_HALVINGS = 24  # of a cell, to bound a candidate's distance tightly


class Stored(NamedTuple):
    """A cell as a certificate holds it. Each polynomial has real and perhaps imaginary parts."""

    end: fmpq
    unit: fmpq
    polynomials: list[list[list[fmpz]]]  # by field, in units


class Fit(NamedTuple):
    pieces: list[list[Stored]]
    order: int  # and bits, for the checker's Taylor models
    bits: int
    farthest: tuple[int, fmpq, int] | None  # where a candidate is too far: piece, share and field


class _Part(NamedTuple):
    """Polynomials in t on a part of a cell."""

    start: fmpq
    end: fmpq
    values: list[acb_poly]
    gaps: list[acb_poly]  # between those and a candidate

    def halves(self) -> Iterator[_Part]:
        middle = (self.start + self.end) / 2
        for start, end, side in ((self.start, middle, -1), (middle, self.end, 1)):
            t = acb_poly([fmpq(side, 2), fmpq(1, 2)])
            yield _Part(start, end, [p(t) for p in self.values], [p(t) for p in self.gaps])


@contextmanager
def _working(bits: int) -> Iterator[None]:
    before, ctx.cap = ctx.cap, degree_for(bits)
    try:
        with ctx.workprec(bits + ctx.cap + 64):
            yield
    finally:
        ctx.cap = before


def fit(posed: Posed, digits: int, allowed: fmpq) -> Fit:
    """Aim at an error of 2^-digits. A candidate is `allowed` to be this far from the result."""
    aim = max(digits, 8) + _SPARE_BITS
    bits = aim + _USUAL_GAIN
    while True:
        if degree_for(bits) * 5 // 4 > limit("degree"):
            raise UndecidedError("the polynomials would be past the limit on the degree")
        with _working(bits):
            pieces = _march(posed, bits)
            joined = join(posed, pieces)
            needed = aim + joined.gain + joined.largest
            if needed <= bits:
                return _fit(posed, pieces, joined, bits, allowed)
        if joined.gain < bits - _SPARE_BITS:
            bits = ceil(needed) + 4
        elif bits < _MOST_GAIN:  # rounding hides how large the gain is
            bits = min(3 * bits, _MOST_GAIN + _SPARE_BITS)
        else:
            raise UndecidedError(
                "the problem seems to be singular: with zero data it has a solution other than "
                f"zero, to {floor(bits * log10(2)) - 10} digits"
            )


def _march(posed: Posed, bits: int) -> list[list[Cell]]:
    pieces: list[list[Cell]] = [[] for _ in posed.equations]
    found = ((k, cell) for k in range(len(pieces)) for cell in cells(posed, k, bits))
    for count, (k, cell) in enumerate(steps(found, "expanding on cells"), 1):
        pieces[k].append(cell)
        most = 2 * _MOST_TERMS // (ctx.cap * max(len(cell.state), 2))
        if count > most or _projected(pieces[k]) > 100 * most:
            raise UndecidedError(f"the solution varies so fast that {most} cells do not hold it")
    return pieces


def _projected(cells: list[Cell]) -> fmpq:
    """How many more a piece would need, if the last hundred have kept their length."""
    first, last = (cell.end - cell.start for cell in (cells[-100:][0], cells[-1]))
    is_steady = len(cells) >= 100 and 15 * first <= 16 * last <= 17 * first
    return (1 - cells[-1].end) / last if is_steady else fmpq(0)


def _fit(posed: Posed, pieces: list[list[Cell]], joined: Joined, bits: int, allowed: fmpq) -> Fit:
    found: list[list[Stored]] = [[] for _ in pieces]
    farthest, worst = None, arb(allowed)
    for k, cell in ((k, cell) for k, piece in enumerate(pieces) for cell in piece):
        values = [_polynomial(cell, j, joined.weights[cell]) for j in cell.orders]
        gaps = [p - acb_poly(series.coeffs()) for p, series in zip(values, cell.candidate)]
        for part in _parts(_Part(cell.start, cell.end, values, gaps), arb(allowed)):
            radius = cell.radius * (part.end - part.start) / (cell.end - cell.start)
            # A rounding error grows with each derivative that is taken of it.
            lost = max(cell.orders.values()) * max(size(ctx.cap / radius), 0)
            found[k].append(_stored(part, bits - joined.largest + lost))
            for field, gap in enumerate(part.gaps):
                if (distance := abs(gap[0]).mid()) > worst:
                    farthest, worst = (k, (part.start + part.end) / 2, field), distance
    top = max(order for k in range(len(pieces)) for order in posed.orders(k).values())
    return Fit(found, ctx.cap * 9 // 8 + top + 4, bits + 32, farthest)


def _polynomial(cell: Cell, field: int, weights: dict[Slot | None, acb]) -> acb_poly:
    """It is integrated up from the highest derivative, so that no derivative loses terms."""
    terms = (cell.solutions[s][Slot(field, cell.orders[field])] * w for s, w in weights.items())
    found = sum(terms, acb_poly([]))
    for order in reversed(range(cell.orders[field])):
        found = found.integral() * cell.radius + weights[Slot(field, order)]
    return found


def _parts(part: _Part, allowed: arb, depth: int = 0) -> Iterator[_Part]:
    """Halve until the sum of the coefficients shows that a candidate is near, or it is not."""
    sums = (sum((abs(c) for c in gap.coeffs()), arb(0)).mid() for gap in part.gaps)
    is_near = all(total < allowed for total in sums)
    if is_near or depth == _MOST_HALVINGS or any(abs(gap[0]).mid() > allowed for gap in part.gaps):
        yield part
    else:
        for half in part.halves():
            yield from _parts(half, allowed, depth + 1)


def _stored(part: _Part, bits: float) -> Stored:
    unit = fmpq(10) ** -ceil(bits * log10(2))

    def whole(values: list[arb]) -> list[fmpz]:
        found = [fmpz((v / unit + fmpq(1, 2)).mid().floor().mid().fmpz()) for v in values]
        while found and not found[-1]:
            found.pop()
        return found

    polynomials = []
    for coefficients in (p.coeffs() for p in part.values):
        real = whole([c.real for c in coefficients])
        imaginary = whole([c.imag for c in coefficients])
        polynomials.append([real, imaginary] if imaginary else [real])
    return Stored(part.end, unit, polynomials)
