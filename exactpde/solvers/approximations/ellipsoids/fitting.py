"""Replace the source and the data by polynomials of enough degree, and solve that problem."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from math import ceil
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq, fmpq_mpoly, fmpz

from exactpde.solvers.approximations.ellipsoids.basis import Basis, Index, peak, projection
from exactpde.solvers.approximations.ellipsoids.fischer import laplacian, vanishing_solution
from exactpde.solvers.approximations.ellipsoids.frames import Field, Frame, binary_digits

# The highest degrees that are tried: of Faber polynomials, and else by the number of coordinates
# that a function is sampled in.
_MOST_HARMONIC = 499
_MOST_DEGREE = {1: 110, 2: 110, 3: 44}
_MOST_ON_SPHERE = 70
_MOST_ON_ELLIPSOID = 48
_TAIL = 4  # degrees whose terms must all be small, since a symmetry may leave some out


class Fit(NamedTuple):
    """The coefficients are whole multiples of the unit."""

    unit: fmpq
    polynomial: dict[Index, fmpz]
    harmonic: list[tuple[fmpz, fmpz]]  # of the Faber polynomials, in the plane
    misfit: arb  # an estimate of the error


class Fitter:
    """`tolerance` is for the function's values, and `bits` is the precision that they need."""

    def __init__(self, frame: Frame, tolerance: fmpq, bits: int, least_degree: int) -> None:
        self.frame, self.tolerance, self.bits, self.least = frame, tolerance, bits, least_degree
        self.count, self.tails = len(frame.centre), arb(0)
        self.basis = Basis(self.count)
        self.metric = [1 / square for square in reversed(frame.squares())]

    def fit(self, source: Field, data: Field, has_harmonic: bool) -> Fit:
        """Without `has_harmonic`, all of it is in the orthogonal polynomials of the ball."""
        is_faber = has_harmonic and self.count == 2
        outer = self.basis.zero if is_faber else self._on_surface(data)
        barrier = 1 / (2 * sum(self.metric, fmpq(0)))
        inner = self._projected(
            lambda s: self.frame.pulled_back(source)(s) * barrier,
            self.count,
            _MOST_DEGREE[self.count],
        )
        rest = inner / barrier - laplacian(outer, self.metric)
        degree = max(int(rest.total_degree()), 0) + 2
        with ctx.workprec(self.bits + 3 * degree):
            terms = self.basis.terms(outer + vanishing_solution(rest, self.metric))
        # A term's Laplacian may be degree^4 times as large as the term.
        small = self.tolerance / degree**4 * min(self.metric) / max(self.metric)
        harmonic = self._faber(data) if is_faber else []
        unit = fmpq(2) ** binary_digits(small / (len(terms) + len(harmonic) + 1))
        kept = {index: c for index, c in terms.items() if abs(arb(c)) * peak(index) > 16 * unit}
        pairs = [(_whole(c.real, unit), _whole(c.imag, unit)) for c in harmonic]
        return Fit(unit, {index: _whole(c, unit) for index, c in kept.items()}, pairs, self.tails)

    def _on_surface(self, data: Field) -> fmpq_mpoly:
        """The parts that are even and odd in the last coordinate are smooth in the others."""
        is_round = len(set(self.metric)) == 1
        most = _MOST_ON_SPHERE if is_round else _MOST_ON_ELLIPSOID
        most = most if self.count == 3 else _MOST_DEGREE[1]

        def part(s: Sequence[arb], sign: int) -> arb:
            last, field = (1 - sum((t * t for t in s), arb(0))).sqrt(), self.frame.pulled_back(data)
            both = field([*s, last]) + sign * field([*s, -last])
            return both / (2 if sign > 0 else 2 * last)

        even = self._projected(lambda s: part(s, 1), self.count - 1, most)
        odd = self._projected(lambda s: part(s, -1), self.count - 1, most)
        return even + odd * self.basis.s[-1]

    def _projected(self, field: Field, count: int, most: int) -> fmpq_mpoly:
        terms = self._resolved(lambda n: projection(field, count, n), most)
        return self.basis.expanded({index: c.real.fmpq() for index, c in terms.items()})

    def _faber(self, data: Field) -> list[acb]:
        """On the ellipse, F(k) is z^k + (m/z)^k. So each pair of Fourier coefficients gives one."""

        def fourier(degree: int) -> dict[Index, acb]:
            count, field = 2 * degree + 2, self.frame.pulled_back(data)
            waves = (arb.sin_cos_pi_fmpq(fmpq(2 * k, count)) for k in range(count))
            sums = acb.dft([acb(field([cos, sin]).mid()) for sin, cos in waves])
            return {(k,): sums[k] * (2 if k else 1) / count for k in range(degree + 1)}

        terms, found = self._resolved(fourier, _MOST_HARMONIC), []
        with ctx.workprec(self.bits + 64):
            (a, b), (c, d) = self.frame.axes
            m = acb(a - d, c + b) / acb(a + d, c - b)
            for k in range(max(terms, default=(-1,))[0] + 1):
                own, power = terms.get((k,), acb(0)), m**k
                rest = own - (power * own).conjugate()
                found.append(rest / (1 - power * power.conjugate()) if k else own / 2)
        return found

    def _resolved(
        self, expand: Callable[[int], Mapping[Index, arb | acb]], most: int
    ) -> dict[Index, acb]:
        """Raise the degree until the last terms are small, and then drop the smallest."""
        degree = min(self.least, most)
        while True:
            with ctx.workprec(self.bits + 32 + degree * (most != _MOST_HARMONIC) * 2):
                terms = {index: acb(c).mid() for index, c in expand(degree).items()}
            sizes = {index: (abs(c) * peak(index)).mid() for index, c in terms.items()}
            count = len(next(iter(terms)))
            tail = sum((size for i, size in sizes.items() if sum(i) > degree - _TAIL), arb(0))
            # With hardly a digit at a third of the degrees, the rest are not worth their cost.
            is_hopeless = count > 1 and 3 * degree > most and 30 * tail > sum(sizes.values())
            if tail < self.tolerance or degree == most or is_hopeless:
                break
            degree = min(ceil(degree * 1.4), most)
        self.tails += tail
        dropped = arb(0)
        for index in sorted(sizes, key=sizes.__getitem__):
            if not (dropped := dropped + sizes[index]) < self.tolerance:
                break
            del terms[index]
        return terms


def _whole(value: arb | fmpq, unit: fmpq) -> fmpz:
    exact = value if isinstance(value, fmpq) else value.mid().fmpq()
    return (exact / unit + fmpq(1, 2)).floor()
