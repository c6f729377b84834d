"""A basis and particular solutions for a normal form with constant coefficients."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from math import comb, perm

from exactpde.algebra import linear
from exactpde.algebra.calculus.span import Span
from exactpde.algebra.field import exponentials, factoring, named_roots
from exactpde.algebra.field.constants import imaginary_unit, real_and_imaginary, variable
from exactpde.algebra.field.enclose import sign
from exactpde.algebra.field.exponents import steep_sign
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.substitution import at
from exactpde.algebra.polynomials.coefficients import Scalar
from exactpde.errors import UndecidedError
from exactpde.problems.equations import Vector
from exactpde.solvers.ode.scalar.spans import primitive_on
from exactpde.solvers.ode.systems import spectrum
from exactpde.solvers.ode.systems.modes import Ansatz, Mode, exact
from exactpde.solvers.ode.systems.rows import Row, orders_of
from exactpde.solvers.ode.systems.spectrum import Factor


class ConstantSystem:
    """The coefficients are constant when D is the derivative by `clock`, which is x by default."""

    def __init__(self, normal: Sequence[Row], span: Span, clock: Expr | None = None) -> None:
        self.tower = tower = span.anchor.tower
        self.span, self.orders = span, orders_of(normal)
        self.clock = variable(tower, 0) if clock is None else clock
        self.zero = Expr.number(tower, 0)
        self.ansatz = Ansatz(tower, normal)
        self.factors = spectrum.factors(tower, normal)
        self.modes = [self.ansatz.kernel(f.polynomial, f.multiplicity) for f in self.factors]
        self.basis = [
            vector
            for factor, modes in zip(self.factors, self.modes)
            for vector in (self._sums if factor.weights else self._waves)(factor, modes)
        ]

    def _polynomials(self, mode: Mode, root: Expr, time: Expr) -> Vector:
        vector, monomials = [self.zero] * len(self.orders), dict[tuple[int, int], Expr]()
        for (degree, j, power), coefficient in mode.items():
            if (degree, power) not in monomials:
                monomials[degree, power] = time**degree * root**power
            vector[j] += coefficient * monomials[degree, power]
        return vector

    def _waves(self, factor: Factor, modes: list[Mode]) -> Iterator[Vector]:
        """The solutions for each root, with cosines and sines for a conjugate pair."""
        for root in factor.roots:
            parts = _parts_if_paired(root, factor)
            if parts is None:
                growth = self._growth(root)
                for mode in modes:
                    yield [p * growth for p in self._polynomials(mode, root, self.clock)]
            elif sign(parts[1]) == 1:
                growth, angle = self._growth(parts[0]), parts[1] * self.clock
                cos, sin = growth * exponentials.cos(angle), growth * exponentials.sin(angle)
                half = imaginary_unit(self.tower) / -2
                for mode in modes:
                    upper = self._polynomials(mode, root, self.clock)
                    lower = self._polynomials(mode, parts[0] * 2 - root, self.clock)
                    pairs = [((a + b) / 2, (a - b) * half) for a, b in zip(upper, lower)]
                    yield [real * cos - imaginary * sin for real, imaginary in pairs]
                    yield [real * sin + imaginary * cos for real, imaginary in pairs]

    def _growth(self, rate: Expr) -> Expr:
        """The function exp(rate*clock). A thin boundary layer is scaled to be at most 1."""
        exponent = rate * self.clock
        if rate and self.clock == variable(self.tower, 0):
            end = self.span.end if sign(rate) == 1 else self.span.start
            peak = rate * (self.span.anchor if end is None else end)
            exponent -= peak if steep_sign(peak) else 0
        return exponentials.exp(exponent)

    def _sums(self, factor: Factor, modes: list[Mode]) -> Iterator[Vector]:
        """The sums of r^k times a solution over the roots r, which start from rational values."""
        time = self.clock - at(self.clock, self.tower.variables[0], self.span.anchor)
        waves = [exponentials.exp(root * time) for root in factor.roots]
        weights = factor.weights
        if len(weights) == 2:  # these give a cosine and a sine, or their hyperbolic kin
            waves = [wave / 2 for wave in waves]
            weights = [weight - total(self.tower, weights) / 2 for weight in weights]
        for mode in modes:
            vectors = [self._polynomials(mode, root, time) for root in factor.roots]
            for k in range(len(weights)):
                if k:
                    vectors = [[p * w for p in vector] for vector, w in zip(vectors, weights)]
                yield [total(self.tower, map(Expr.__mul__, ps, waves)) for ps in zip(*vectors)]

    def particular(self, sources: Vector) -> Vector:
        """Exponential polynomials by shifting the symbol, the rest by variation of constants."""
        waves: list[tuple[Expr, Expr, Vector]] = []
        rest = [self.zero] * len(sources)
        for i, source in enumerate(sources):
            for exponent, wave, factor in exponentials.split(source):
                if not (factor.is_polynomial() and (rate := exponent.diff(0)).is_constant()):
                    rest[i] += factor * wave
                    continue
                if all(wave != known for known, _, _ in waves):
                    waves.append((wave, rate, [self.zero] * len(sources)))
                next(factors for known, _, factors in waves if known == wave)[i] = factor
        parts = [self.varied(rest)]
        for wave, rate, factors in waves:
            resonant = (f for f in self.factors if not factoring.shifted(f.polynomial, rate)[0])
            mode = self.ansatz.particular(rate, sum(f.multiplicity for f in resonant), factors)
            parts.append([p * wave for p in self._polynomials(mode, rate, self.clock)])
        return [total(self.tower, entries) for entries in zip(*parts)]

    def varied(self, sources: Vector) -> Vector:
        """The integral by x of each source times the response to an impulse in its row."""
        parts = [[self.zero if order else f for f, order in zip(sources, self.orders)]]
        for row, source in enumerate(sources):
            if source and self.orders[row]:
                for factor, response in zip(self.factors, self._response(row)):
                    parts += self._convolutions(factor, response, source)
        return [total(self.tower, entries) for entries in zip(*parts)]

    def _convolutions(self, factor: Factor, response: Mode, source: Expr) -> Iterator[Vector]:
        """The terms of the integral of response(x - t)*exp(s*(x - t))*source(t), for all s."""
        for root in factor.roots if response else ():
            for k in range(max(response).degree + 1):
                # The part of the binomial expansion that goes with (-t)^k.
                outer = {
                    place._replace(degree=place.degree - k): c * comb(place.degree, k)
                    for place, c in response.items()
                    if place.degree >= k
                }
                moment = self._moment(root, factor, source * (-self.clock) ** k)
                yield [p * moment for p in self._polynomials(outer, root, self.clock)]

    def _moment(self, root: Expr, factor: Factor, function: Expr) -> Expr:
        """The integral of function(t)*exp(root*(x - t)), made of real ones for a conjugate pair."""
        span, parts = self.span, _parts_if_paired(root, factor)
        # The tower may not see that exp(a + i*b) is a product, if a and b have other denominators.
        growth = exponentials.exp((root if parts is None else parts[0]) * self.clock)
        if parts is None:
            return primitive_on(function / growth, span) * growth
        side = sign(parts[1]) or 1
        angle, unit = parts[1] * side * self.clock, imaginary_unit(self.tower) * side
        cos, sin = exponentials.cos(angle), exponentials.sin(angle)
        even, odd = (primitive_on(function * wave / growth, span) for wave in (cos, sin))
        return (even - odd * unit) * (cos + sin * unit) * growth

    def _response(self, row: int) -> list[Mode]:
        """For each factor, the mode whose sum over the roots is its share of an impulse response.

        That is the solution which starts from rest, but for a 1 in the row's highest state.
        """
        keys, columns = self._starts
        one = Expr.number(self.tower, 1)
        weights = linear.solve(columns, {(row, self.orders[row] - 1): one.scalar()}).particular
        if weights is None:
            raise UndecidedError("the solutions of the system cannot be shown to be independent")
        responses: list[Mode] = [{} for _ in self.factors]
        for k, weight in weights.items():
            index, mode, shift = keys[k]
            response, scale = responses[index], exact(self.tower, weight)
            for place, coefficient in mode.items():
                moved = place._replace(power=place.power + shift)
                response[moved] = response.get(moved, self.zero) + coefficient * scale
        return responses

    @cached_property
    def _starts(self) -> tuple[list[tuple[int, Mode, int]], list[dict[tuple[int, int], Scalar]]]:
        """The derivatives at 0 of the sum over the roots s of s^shift times each mode."""
        keys, columns = [], []
        for index, (factor, modes) in enumerate(zip(self.factors, self.modes)):
            size = len(factor.roots)
            sums = named_roots.power_sums(factor.polynomial, 2 * size + max(self.orders))
            for mode, shift in ((mode, shift) for mode in modes for shift in range(size)):
                start: Row = {}
                for (degree, j, power), coefficient in mode.items():
                    for m in range(degree, self.orders[j]):
                        term = coefficient * sums[power + shift + m - degree] * perm(m, degree)
                        start[j, m] = start.get((j, m), self.zero) + term
                keys.append((index, mode, shift))
                columns.append(
                    dict[tuple[int, int], Scalar]((k, c.scalar()) for k, c in start.items())
                )
        return keys, columns


def _parts_if_paired(root: Expr, factor: Factor) -> tuple[Expr, Expr] | None:
    """The real and imaginary parts of a root whose conjugate is another root of the factor."""
    parts = real_and_imaginary(root)
    is_paired = parts and sign(parts[1]) and parts[0] * 2 - root in factor.roots
    return parts if is_paired else None
