"""The centre and the principal axes of an ellipsoid, from its inequality."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple, TypeAlias

from flint import arb, arb_mat, ctx, fmpq

from exactpde.errors import UndecidedError

Field: TypeAlias = Callable[[Sequence[arb]], arb]
_SWEEPS = 12  # of Jacobi's method, each of which doubles the digits


class Frame(NamedTuple):
    """The ellipsoid is the centre plus `axes` times the unit ball. Each column is a semi-axis."""

    centre: list[fmpq]
    axes: list[list[fmpq]]

    def pulled_back(self, field: Field) -> Field:
        """The same function, of a point of the unit ball."""
        rows = [(arb(c), list(map(arb, row))) for c, row in zip(self.centre, self.axes)]
        return lambda s: field([sum((a * t for a, t in zip(row, s)), c) for c, row in rows])

    def rounded(self, bits: int) -> Frame:
        """Numbers that are not short fractions keep `bits` bits of the shortest axis."""
        unit = fmpq(2) ** (binary_digits(min(self.squares())) // 2 - bits)
        centre, *axes = ([_rounded(c, unit) for c in row] for row in (self.centre, *self.axes))
        return Frame(centre, axes)

    def squares(self) -> list[fmpq]:
        """Of the lengths of the semi-axes."""
        return [sum((a * a for a in column), fmpq(0)) for column in zip(*self.axes)]


def frame_of(inside: Field, count: int, bits: int) -> Frame:
    """`inside` is positive in the domain."""
    with ctx.workprec(2 * bits + 200):
        form, slope, constant = _quadratic(inside, count)
        turn = _diagonalised(form)
        curvatures = [(turn.transpose() * form * turn)[k, k] for k in range(count)]
        if not all(c > max(map(abs, curvatures)) * arb(2) ** -bits for c in curvatures):
            raise UndecidedError("the domain is a quadric that is not bounded")
        centre = form.solve(slope) / 2
        height = constant + (slope.transpose() * centre)[0, 0] / 2
        if not height > 0:
            raise UndecidedError("the domain is empty")
        lengths = [(height / c).sqrt() for c in curvatures]
        axes = [
            [(turn[j, k] * lengths[k]).mid().fmpq() for k in range(count)] for j in range(count)
        ]
        return Frame([c.mid().fmpq() for c in centre.entries()], axes).rounded(bits)


def binary_digits(value: arb | fmpq) -> int:
    """The least n with |value| < 2^n."""
    mantissa, exponent = arb(value).mid().man_exp()
    return int(mantissa.bit_length() + exponent)


def _quadratic(inside: Field, count: int) -> tuple[arb_mat, arb_mat, arb]:
    """A, b and c in c + b.x - x.A.x, from a few values."""

    def at(*places: int, size: int = 1) -> arb:
        return inside([arb(size * places.count(k)) for k in range(count)])

    ks, c = range(count), at()
    form = [[(at(j) + at(k) - at(j, k) - c) / 2 for k in ks] for j in ks]
    slope = [(at(k) - at(k, size=-1)) / 2 for k in ks]
    x = [arb(fmpq(3 + 2 * k, 7 * (-1) ** k)) for k in ks]
    fitted = c + sum(x[j] * (slope[j] - sum(form[j][k] * x[k] for k in ks)) for j in ks)
    if not (fitted.is_finite() and fitted.overlaps(inside(x))):
        raise UndecidedError(
            "an error bound needs a polygon, or one inequality of degree 2 such as x^2 + y^2 < 1"
        )
    return arb_mat(form).mid(), arb_mat(count, 1, slope), c


def _diagonalised(form: arb_mat) -> arb_mat:
    """A rotation to the eigenvectors, by Jacobi's method."""
    count = form.nrows()
    identity = arb_mat([[int(j == k) for k in range(count)] for j in range(count)])
    turn, small = identity, sum(map(abs, form.entries())) * arb(2) ** (40 - ctx.prec)
    for j, k in list(combinations(range(count), 2)) * _SWEEPS:
        now = (turn.transpose() * form * turn).mid()
        if abs(now[j, k]) > small:
            gap = (now[j, j] - now[k, k]).mid()
            angle = (2 * now[j, k] / gap).atan() / 2 if gap != 0 else arb.pi() / 4
            step = arb_mat(identity)
            step[k, j], step[j, j] = angle.sin_cos()
            step[j, k], step[k, k] = -step[k, j], step[j, j]
            turn = (turn * step).mid()
    return turn


def _rounded(value: fmpq, unit: fmpq) -> fmpq:
    short = Fraction(int(value.p), int(value.q)).limit_denominator(10**6)
    simple = fmpq(short.numerator, short.denominator)
    return simple if abs(simple - value) <= unit else (value / unit).floor() * unit
