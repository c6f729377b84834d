"""The decomposition p = h + q*w with A h = 0, from the top degree down (Axler, Gorkin, Voss).

A is homogeneous of order 2. Each degree needs one regular linear system for each parity class
that occurs in it. Its unknowns are the Cauchy data of h, or the coefficients of w if those are
fewer, as they are in many variables, or if balls would widen less.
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

# In balls the paper's system loses about 2 bits a degree and the smaller one 15, so the former is
# used while a class has no more monomials than this.
_LARGEST_STABLE = 150
_LONG_SCALE = 30  # terms


class ParityClasses:
    """Monomials by the parity of their degree in each group of variables that cross terms link."""

    def __init__(self, count: int, terms: Sequence[Monomial]) -> None:
        links = [{k: 1} for k in range(count)]
        links += [{k: 1 for k, power in enumerate(term) if power} for term in terms]
        groups = linear.blocks(dict(enumerate(links)))
        self.count, self.groups = count, [[k for k in group if k < count] for group in groups]

    def of(self, monomial: Monomial) -> Monomial:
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
    """Decomposes polynomials for one operator and quadric, which both hold the pivot's square."""

    def __init__(self, symbol: P, surface: P, pivot: int) -> None:
        self.symbol, self.surface, self.pivot = symbol, surface, pivot
        self.zero, self.parts = surface * 0, surface.homogeneous_parts()
        self.form, self.count = self.parts[2], len(next(iter(symbol.terms())))
        self.classes = ParityClasses(self.count, [*symbol.terms(), *self.form.terms()])
        entries = (*symbol.terms().values(), *self.form.terms().values())
        self.is_inexact = any(map(is_ball, entries))
        square = unit(self.count, pivot, 2)
        self.scale: Scalar = reciprocal(self.form.terms()[square])
        self.reducers = (self.form * self.scale).by_power(pivot)
        self.monic = symbol * reciprocal(symbol.terms()[square])
        slopes = (-self.monic).by_power(pivot)
        self.across = {power: operator(slopes[power]) for power in (0, 1) if power in slopes}

    def quotient(self, data: P) -> tuple[P, Scalar]:
        """(w*d, d): denominators that hold parameters are collected in d."""
        parts, linear_part, constant = data.homogeneous_parts(), *map(self.parts.get, (1, 0))
        found: list[tuple[P, Scalar]] = []
        upper = middle = self.zero
        common: Scalar = 1
        size = self.least_terms(max(data.degree(), 0))
        for degree in steps(range(data.degree(), 1, -1), "degrees"):
            part = parts[degree] * common if degree in parts else self.zero
            for factor, known in ((linear_part, middle), (constant, upper)):
                if factor is not None and not known.is_zero():
                    part = part - factor * known
            if isinstance(common, fmpq) and not part.is_zero():
                require_size(size, common.height_bits() * log10(2), "the answer")
            lower, scale = self.step(part, degree)
            found.append((lower, scale))
            upper, middle, common = _scaled(middle, scale), lower, common * scale
        return _gathered(found) if found else (self.zero, 1)

    def step(self, part: P, degree: int) -> tuple[P, Scalar]:
        """(w*d, d) for a homogeneous polynomial and the quadratic part of the surface."""
        if part.is_zero():
            return part, 1
        if self.count > max(2, degree // 2 + 1):
            return self.by_quotient(part, degree)
        if self.is_inexact:
            size = comb(degree - 3 + self.count, self.count - 1) >> len(self.classes.groups) - 1
            if size <= _LARGEST_STABLE:
                return self.by_quotient(part, degree)
        return self.by_cauchy_data(part, degree)

    def least_terms(self, degree: int) -> int:
        """How many terms an answer of this degree has, as a rule, for a single monomial as data."""
        count = sum(map(any, zip(*self.form.terms())))
        return comb(degree // 2 + count, count)

    def require_room(self, degree: int, cells: int) -> None:
        """Refuse a large matrix, and a formula in several parameters that would grow too long.

        The degree of its denominator is about the number of coefficients of w.
        """
        require_within("terms", cells // 10, f"the linear system of degree {degree}")
        entries = [*self.monic.terms().values(), *(self.form * self.scale).terms().values()]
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
        """w to A(q w) by Leibniz's rule; the symbol's derivatives act on q."""
        slopes = [(self.symbol.diff(k), unit(self.count, k)) for k in range(self.count)]
        parts = [(operator(slope)(self.form), orders) for slope, orders in slopes]
        parts.append((operator(self.symbol)(self.form), (0,) * self.count))
        parts += [(self.form * c, orders) for orders, c in self.symbol.terms().items()]
        return [(0, orders, m, c) for part, orders in parts for m, c in part.terms().items()]

    def by_quotient(self, part: P, degree: int) -> tuple[P, Scalar]:
        """The paper's system, A(q w) = A p."""
        right = matrix.as_column([operator(self.symbol)(part)])
        if not right:
            return self.zero, 1
        present = sorted({self.classes.of(monomial) for _, monomial in right})
        unknowns = [m for parity in present for m in self.classes.members(parity, degree - 2)]
        self.require_room(degree, len(unknowns) ** 2 // len(present))
        columns = matrix.images([self.product_stencil], [(0, m) for m in unknowns])
        entries, scale = linear.solve_scaled(columns, right)
        return part.from_terms({unknowns[k]: entry for k, entry in entries.items()}), scale

    def by_cauchy_data(self, part: P, degree: int) -> tuple[P, Scalar]:
        """h has the remainder of p, and its first two powers of the pivot determine it."""
        powers = part.by_power(self.pivot)
        layers = self.divided([powers.get(k, self.zero) for k in range(degree + 1)])
        right = matrix.as_column(layers[:2])
        scale: Scalar = 1
        if right:
            present = sorted({self.classes.of(self.moved(m, layer)) for layer, m in right})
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
        """The monomials of a class that hold the pivot at most once."""
        for power in (0, 1):
            start = self.classes.of(unit(self.count, self.pivot, power))
            rest = tuple(map(xor, parity, start))
            for monomial in self.classes.members(rest, degree - power, without=self.pivot):
                yield self.moved(monomial, power)

    def moved(self, monomial: Monomial, power: int) -> Monomial:
        return with_power(monomial, self.pivot, power)

    def remainders(self, unknowns: list[Monomial], degree: int) -> list[matrix.Column]:
        """The remainder of the solution that each monomial starts, all in one computation.

        Layers are free of the pivot, so its exponent can carry the number of the column.
        """
        starts = [(monomial, k, fmpq(1)) for k, monomial in enumerate(unknowns)]
        columns: list[matrix.Column] = [{} for _ in unknowns]
        for layer, remainder in enumerate(self.divided(self.extended(starts, degree))[:2]):
            for monomial, entry in remainder.terms().items():
                columns[monomial[self.pivot]][layer, self.moved(monomial, 0)] = entry
        return columns

    def extended(self, starts: Sequence[tuple[Monomial, int, Scalar]], degree: int) -> list[P]:
        """The layers, by power of the pivot, of the solution with these first terms and marks."""
        layers = [
            self.zero.from_terms({self.moved(m, n): c for m, n, c in starts if m[self.pivot] == k})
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
        """Synthetic division by the monic form: two layers of remainder, then the quotient."""
        for k in range(len(layers) - 1, 1, -1):
            for power in (0, 1):
                if power in self.reducers and not layers[k].is_zero():
                    layers[k - 2 + power] = layers[k - 2 + power] - layers[k] * self.reducers[power]
        return layers


def _gathered(parts: list[tuple[P, Scalar]]) -> tuple[P, Scalar]:
    """The sum of parts, each over the product of the scales so far, and the product of them all."""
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
    # The bound on the size of a whole product misses that determinants are often homogeneous.
    size, found = 0, {}
    for monomial, coefficient in polynomial.terms().items():
        found[monomial] = scale * coefficient
        size += len(found[monomial].num)
        require_size(size, digits(found[monomial].num), "the formula")
    return polynomial.from_terms(found)
