"""Where a problem lives: the box around its interval, its surfaces or its domain."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from math import dist, frexp
from random import Random
from typing import TYPE_CHECKING, TypeAlias, cast

from flint import acb, arb, ctx, fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from exactpde.algebra.field.enclose import Evaluator, exact_value
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.polynomials.interface import monomials
from exactpde.symbolic.balls import Ball

if TYPE_CHECKING:
    from exactpde.problems.formulas import Setting

Window: TypeAlias = list[tuple[fmpq, fmpq]]  # the centre and the scale of each variable
_RIDGE = fmpq(1, 2**200)  # picks the centre nearest to the origin, where there are many
_PLAIN_SCALES = 16  # within 2^16 of 1, powers are far from overflow, and scaling gains nothing
_TRIES = 40  # for each point that is wanted in a domain


@dataclass(frozen=True)
class Region:
    """A range for each variable. If it is round, the corners of the box lie outside."""

    ranges: list[tuple[float, float]]
    is_round: bool = False
    allows: Callable[[Sequence[float]], bool] | None = None  # which points of the box are in it
    known: Sequence[list[float]] = ()  # some of its points, in case it fills too little of the box

    def window(self) -> Window:
        """Short binary numbers, so that x - centre is exact in doubles."""
        found = []
        for low, high in self.ranges:
            exponent = frexp(high - low)[1] - 1
            step = fmpq(2) ** (exponent - 8)
            centre = (_exact(low / 2 + high / 2) / step + fmpq(1, 2)).floor() * step
            found.append((centre, fmpq(2) ** (exponent * (abs(exponent) > _PLAIN_SCALES))))
        return found

    def points(self, count: int) -> Iterator[list[float]]:
        """Seeded points, and in one variable some at and near the ends, where layers are."""
        if self.allows is None:
            return self._in_box(count, with_ends=True)
        tried = chain(self._in_box(_TRIES * count, with_ends=False), self.known)
        found = islice(filter(self.allows, tried), count)
        return chain(found, filter(self.allows, self._in_box(0, with_ends=True)))

    def _in_box(self, count: int, with_ends: bool) -> Iterator[list[float]]:
        random = Random(0)
        shares = [[random.uniform(-1, 1) for _ in self.ranges] for _ in range(count)]
        if self.is_round:
            shares = [[s / max(1, dist(row, [0] * len(row))) for s in row] for row in shares]
        elif with_ends and len(self.ranges) == 1:
            shares += [[side * (1 - gap)] for side in (1, -1) for gap in (0, 1e-2, 1e-4)]
        for row in shares:
            pairs = zip(self.ranges, row)
            yield [(low * (1 - s) + high * (1 + s)) / 2 for (low, high), s in pairs]


def _exact(number: float) -> fmpq:
    return fmpq(*number.as_integer_ratio())


def _near(value: Expr | fmpq, values: Mapping[str, Ball]) -> fmpq:
    """A constant's real part, to about twice the digits of a double."""
    if not isinstance(value, Expr):
        return value
    with ctx.workprec(128):
        named = {g: acb(values[g.name]) for g in value.inputs() if g.name in values}
        ball = Evaluator(value.tower, named)(value).real
    return exact_value(ball.mid()) if ball.is_finite() and 1e-300 < abs(ball) < 1e300 else fmpq(0)


def of_interval(ends: Sequence[Expr], count: int, values: Mapping[str, Ball]) -> Region:
    """Initial values give a single point, which is taken as the start of a unit interval."""
    low, high = (float(arb(_near(end, values))) for end in ends)
    return Region([(low, high if low < high else low + 1)] * count)


def of_surfaces(surfaces: Sequence[Expr], count: int, values: Mapping[str, Ball]) -> Region:
    """The box about their common centre that reaches the surfaces along each axis.

    A variable that they do not bound runs over a unit interval from the centre.
    """
    context = fmpq_mpoly_ctx.get(("x", count), "lex")
    near = [{m: _near(c, values) for m, c in surface.terms().items()} for surface in surfaces]
    polynomials = [p for p in map(context.from_dict, near) if not p.is_constant()]
    centre, ranges = _centre(polynomials, count), []
    for axis, middle in enumerate(centre):
        line = [
            context.gen(0) + c if k == axis else context.constant(c) for k, c in enumerate(centre)
        ]
        cuts = [cut for p in polynomials for cut in _real_roots(p.compose(*line))]
        start = float(arb(middle))
        reach = max(map(abs, cuts), default=0)
        ranges.append(
            (start - reach, start + reach)
            if start + reach > start + 1e-30 * bool(start)
            else (start, start + 1)
        )
    return Region(ranges, any(p.total_degree() > 1 for p in polynomials))


def of_setting(
    setting: Setting, values: Mapping[str, Ball], point: Mapping[str, fmpq] | None = None
) -> Region:
    """Where the domain and the assumptions hold. A point that is known to lie there helps."""
    from exactpde.evaluation.extent import Extent

    extent = Extent(setting, values)
    ranges, known = extent.box(point or {})
    return Region(ranges, allows=extent.allows, known=known)


def _centre(polynomials: list[fmpq_mpoly], count: int) -> list[fmpq]:
    """The least-squares zero of all their derivatives of degree 1.

    That is the centre of a quadric, and the middle of a box or a triangle.
    """
    normal, right = fmpq_mat(count, count), fmpq_mat(count, 1)
    for polynomial in polynomials:
        for orders in monomials(count, int(polynomial.total_degree()) - 1):
            line = polynomial
            for axis in (k for k, order in enumerate(orders) for _ in range(order)):
                line = line.derivative(axis)
            origin = [0] * count
            slope = fmpq_mat([[line.derivative(k)(*origin)] for k in range(count)])
            if length := (slope.transpose() * slope)[0, 0]:
                normal += slope * slope.transpose() / length
                right -= slope * line(*origin) / length
    for k in range(count):
        normal[k, k] += _RIDGE
    return [_exact(float(arb(entry))) for entry in normal.solve(right).entries()]


def _real_roots(polynomial: fmpq_mpoly) -> list[float]:
    """Of a polynomial in the first variable."""
    terms = {int(m[0]): c for m, c in zip(polynomial.monoms(), polynomial.coeffs())}
    dense = fmpq_poly([terms.get(k, 0) for k in range(max(terms, default=0) + 1)])
    roots = cast(list[tuple[acb, int]], dense.complex_roots())  # the stubs omit the multiplicity
    return [float(root.real) for root, _ in roots if root.imag.is_zero() and abs(root) < 1e300]
