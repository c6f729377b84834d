"""The Fischer decomposition p = h + q*w with A h = 0 (Axler, Gorkin and Voss, section 3).

The operator A is homogeneous of order 2, and the paper writes f for w. With q = q2 + q1 + q0 in
homogeneous parts, the system (3.1) gives w from the top degree down. Each of its equations has the
form (3.2), p = h + q2*w, and needs one regular linear system for each parity class in p.

The paper's unknowns are the coefficients of w. The Cauchy data of h are usually fewer, and are used
instead, except in many variables or in balls.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from math import comb, log10
from operator import xor
from typing import Generic

from flint import fmpq

from exactpde.algebra import linear
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.polynomials.coefficients import Scalar, is_ball, reciprocal
from exactpde.algebra.polynomials.interface import (
    Monomial,
    P,
    monomials,
    operator,
    unit,
    with_power,
)
from exactpde.algebra.polynomials.mpoly import digits, require_size
from exactpde.errors import LimitError, require_within
from exactpde.progress import steps
from exactpde.solvers.systems import matrix
from exactpde.solvers.systems.pivoting import eliminate, linear_rows

_LONG_SCALE = 30  # from this many terms on, a scale multiplies one coefficient at a time


class ParityClasses:
    """The classes of monomials into which the paper splits its system (3.5).

    There, two monomials are in one class if their exponents have the same parities. A cross term
    such as x*y links its variables into a group, and then only the group's total degree counts.
    """

    def __init__(self, count: int, terms: Sequence[Monomial]) -> None:
        links = [{k: 1} for k in range(count)]
        links += [{k: 1 for k, power in enumerate(term) if power} for term in terms]
        groups = linear.blocks(dict(enumerate(links)))
        self.count, self.groups = count, [[k for k in group if k < count] for group in groups]

    def of(self, monomial: Monomial) -> Monomial:
        """The class of a monomial: the parity of its degree in each group."""
        return tuple([sum([monomial[k] for k in group]) % 2 for group in self.groups])

    def members(self, parity: Monomial, degree: int, without: int = -1) -> Iterator[Monomial]:
        """The monomials of one class and degree, perhaps without one of the variables."""
        groups = [[k for k in group if k != without] for group in self.groups]
        shares = [(group, odd) for group, odd in zip(groups, parity) if group]
        spare = degree - sum(parity)
        if spare < 0 or sum(odd for _, odd in shares) < sum(parity):
            return
        order = [k for group, _ in shares for k in group]
        for halves in monomials(len(shares), spare // 2):
            options = (monomials(len(g), 2 * half + odd) for (g, odd), half in zip(shares, halves))
            for parts in product(*options):
                powers = dict(zip(order, sum(parts, ())))
                yield tuple([powers.get(k, 0) for k in range(self.count)])


class Fischer(Generic[P]):
    """Decomposes polynomials for one operator and one quadric.

    The pivot is a variable whose square occurs in both. The layers of a polynomial are the
    coefficients of the powers of the pivot.
    """

    def __init__(self, symbol: P, surface: P, pivot: int) -> None:
        self.symbol, self.surface, self.pivot = symbol, surface, pivot
        self.zero, self.parts = surface * 0, surface.homogeneous_parts()
        self.q2, self.count = self.parts[2], len(next(iter(symbol.terms())))
        self.classes = ParityClasses(self.count, [*symbol.terms(), *self.q2.terms()])
        entries = (*symbol.terms().values(), *self.q2.terms().values())
        self.is_inexact = any(map(is_ball, entries))
        square = unit(self.count, pivot, 2)
        self.scale: Scalar = reciprocal(self.q2.terms()[square])
        self.reducers = (self.q2 * self.scale).by_power(pivot)
        self.monic = symbol * reciprocal(symbol.terms()[square])
        slopes = (-self.monic).by_power(pivot)
        self.across = {power: operator(slopes[power]) for power in (0, 1) if power in slopes}

    def quotient(self, data: P) -> tuple[P, Scalar]:
        """Solve the system (3.1). The result is (w*d, d), for a common denominator d."""
        parts, q1, q0 = data.homogeneous_parts(), *map(self.parts.get, (1, 0))
        found: list[tuple[P, Scalar]] = []
        w_before = w_last = self.zero  # the parts of w that the last two steps found
        common: Scalar = 1
        size = self.least_terms(max(data.degree(), 0))
        for degree in steps(range(data.degree(), 1, -1), "degrees"):
            part = parts[degree] * common if degree in parts else self.zero
            for factor, known in ((q1, w_last), (q0, w_before)):
                if factor is not None and not known.is_zero():
                    part = part - factor * known
            if isinstance(common, fmpq) and not part.is_zero():
                require_size(size, common.height_bits() * log10(2), "the answer")
            w_next, scale = self.step(part, degree)
            found.append((w_next, scale))
            w_before, w_last, common = _scaled(w_last, scale), w_next, common * scale
        return _gathered(found) if found else (self.zero, 1)

    def step(self, part: P, degree: int) -> tuple[P, Scalar]:
        """Solve (3.2) for a homogeneous polynomial. The result is (w*d, d), as for `quotient`."""
        if part.is_zero():
            return part, 1
        # In balls, the paper's system loses a few bits at each degree and that for Cauchy data 15.
        if self.is_inexact or self.count > max(2, degree // 2 + 1):
            return self.by_quotient(part, degree)
        return self.by_cauchy_data(part, degree)

    def least_terms(self, degree: int) -> int:
        """The usual number of terms in an answer of this degree, if the data are one monomial."""
        count = sum(map(any, zip(*self.q2.terms())))
        return comb(degree // 2 + count, count)

    def require_room(self, degree: int, cells: int) -> None:
        """Refuse a large matrix, and a formula in several parameters that would grow too long.

        The degree of its denominator is about the number of coefficients of w.
        """
        require_within("terms", cells // 10, f"the linear system of degree {degree}")
        entries = [*self.monic.terms().values(), *(self.q2 * self.scale).terms().values()]
        free = [
            e for e in entries if isinstance(e, Expr) and not all(g.degree for g in e.generators())
        ]
        distinct = [e for k, e in enumerate(free) if not any((e / o).rational() for o in free[:k])]
        used = {g for entry in distinct for g in entry.generators() if not g.degree}
        if (parameters := min(len(distinct), len(used))) > 1:
            terms = comb(self.least_terms(degree - 2) + parameters, parameters)
            if terms * self.least_terms(degree) > 4 * distinct[0].tower.term_cap:
                raise LimitError(f"the formula at degree {degree} would pass the limit on terms")

    @cached_property
    def product_stencil(self) -> matrix.Stencil:
        """The operator that takes w to A(q2*w), expanded by Leibniz's rule."""
        slopes = [(self.symbol.diff(k), unit(self.count, k)) for k in range(self.count)]
        parts = [(operator(slope)(self.q2), orders) for slope, orders in slopes]
        parts.append((operator(self.symbol)(self.q2), (0,) * self.count))
        parts += [(self.q2 * c, orders) for orders, c in self.symbol.terms().items()]
        return [(0, orders, m, c) for part, orders in parts for m, c in part.terms().items()]

    def by_quotient(self, part: P, degree: int) -> tuple[P, Scalar]:
        """Solve the paper's equation (3.3), A(q2*w) = A p, for the coefficients of w."""
        right = matrix.as_column([operator(self.symbol)(part)])
        if not right:
            return self.zero, 1
        present = sorted({self.classes.of(monomial) for _, monomial in right})
        unknowns = [m for parity in present for m in self.classes.members(parity, degree - 2)]
        self.require_room(degree, len(unknowns) ** 2 // len(present))
        cells = [(0, m) for m in unknowns]
        if self.is_inexact:
            rows = linear_rows([self.product_stencil], right, cells)
            solved = eliminate(rows, dict.fromkeys(cells, fmpq(0)), diagonal={0: 0})
            return part.from_terms({m: w for (_, m), w in solved.values().items()}), 1
        entries, scale = linear.solve_scaled(matrix.images([self.product_stencil], cells), right)
        return part.from_terms({unknowns[k]: entry for k, entry in entries.items()}), scale

    def by_cauchy_data(self, part: P, degree: int) -> tuple[P, Scalar]:
        """Solve for the Cauchy data of h, and then find w by dividing p - h by q2.

        The Cauchy data are the first two layers of h, and determine it. The equations say that h
        and p have the same remainder modulo q2.
        """
        powers = part.by_power(self.pivot)
        layers = self.divided([powers.get(k, self.zero) for k in range(degree + 1)])
        right = matrix.as_column(layers[:2])
        scale: Scalar = 1
        if right:
            present = sorted(
                {self.classes.of(self.with_pivot_power(m, layer)) for layer, m in right}
            )
            unknowns = [m for parity in present for m in self.cauchy_data(parity, degree)]
            self.require_room(degree, len(unknowns) ** 2 // len(present))
            entries, scale = linear.solve_scaled(self.remainders(unknowns, degree), right)
            data = {unknowns[k]: entry for k, entry in entries.items()}
            known = self.divided(self.extended([(m, 0, c) for m, c in data.items()], degree))
            layers = [_scaled(p, scale) - h for p, h in zip(layers, known)]
        result = self.zero
        for power, layer in enumerate(layers[2:]):
            if not layer.is_zero():
                result = result + layer * part.from_terms({unit(self.count, self.pivot, power): 1})
        return result * self.scale, scale

    def cauchy_data(self, parity: Monomial, degree: int) -> Iterator[Monomial]:
        """The monomials of a class and degree in which the pivot has the power 0 or 1."""
        for power in (0, 1):
            start = self.classes.of(unit(self.count, self.pivot, power))
            rest = tuple(map(xor, parity, start))
            for monomial in self.classes.members(rest, degree - power, without=self.pivot):
                yield self.with_pivot_power(monomial, power)

    def with_pivot_power(self, monomial: Monomial, power: int) -> Monomial:
        return with_power(monomial, self.pivot, power)

    def remainders(self, unknowns: list[Monomial], degree: int) -> list[matrix.Column]:
        """For each monomial, the remainder modulo q2 of the h with that monomial as Cauchy data.

        All are found in one computation. Layers are free of the pivot, so its exponent can carry
        the number of the column.
        """
        starts = [(monomial, k, fmpq(1)) for k, monomial in enumerate(unknowns)]
        columns: list[matrix.Column] = [{} for _ in unknowns]
        for layer, remainder in enumerate(self.divided(self.extended(starts, degree))[:2]):
            for monomial, entry in remainder.terms().items():
                columns[monomial[self.pivot]][layer, self.with_pivot_power(monomial, 0)] = entry
        return columns

    def extended(self, starts: Sequence[tuple[Monomial, int, Scalar]], degree: int) -> list[P]:
        """The layers of the solution of A h = 0 with the given Cauchy data.

        Each term of the data is a monomial, the number of its column (see `remainders`) and a
        coefficient.
        """
        layers = [
            self.zero.from_terms(
                {self.with_pivot_power(m, n): c for m, n, c in starts if m[self.pivot] == k}
            )
            for k in (0, 1)
        ]
        for k in range(degree - 1):
            layer = self.zero
            for power, apply in self.across.items():
                if not layers[k + power].is_zero():
                    term = apply(layers[k + power]) * fmpq(1, (k + 2) * (1 if power else k + 1))
                    layer = term if layer.is_zero() else layer + term
            layers.append(layer)
        return layers

    def divided(self, layers: list[P]) -> list[P]:
        """Divide by q2, made monic, in place. The remainder's two layers precede the quotient's."""
        for k in range(len(layers) - 1, 1, -1):
            for power in (0, 1):
                if power in self.reducers and not layers[k].is_zero():
                    layers[k - 2 + power] = layers[k - 2 + power] - layers[k] * self.reducers[power]
        return layers


def _gathered(parts: list[tuple[P, Scalar]]) -> tuple[P, Scalar]:
    """Add fractions over one denominator, and return the numerator and that denominator.

    Each pair holds a numerator and a scale. Its denominator is the product of the scales up to and
    including its own.
    """
    if len(parts) == 1:
        return parts[0]
    (upper, first), (lower, second) = map(
        _gathered, (parts[: len(parts) // 2], parts[len(parts) // 2 :])
    )
    return _scaled(upper, second) + lower, first * second


def _scaled(polynomial: P, scale: Scalar) -> P:
    if not isinstance(scale, Expr):
        return polynomial if scale == 1 else polynomial * scale
    if len(scale.num) < _LONG_SCALE:
        return polynomial * scale
    # Determinants are often homogeneous in the parameters, so the general bound on the size of a
    # product is far too high and would refuse it. The true size is added up instead.
    size, found = 0, {}
    for monomial, coefficient in polynomial.terms().items():
        found[monomial] = scale * coefficient
        size += len(found[monomial].num)
        require_size(size, digits(found[monomial].num), "the formula")
    return polynomial.from_terms(found)
