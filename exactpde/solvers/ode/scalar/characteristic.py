"""Operators that have a characteristic polynomial: constant and Cauchy-Euler coefficients."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import factorial

from exactpde.algebra.calculus.domain import Domain
from exactpde.algebra.calculus.operators import in_dummy
from exactpde.algebra.field import characteristic, exponentials, factoring
from exactpde.algebra.field.constants import is_real, real_and_imaginary, variable
from exactpde.algebra.field.enclose import sign
from exactpde.algebra.field.exponents import steep_sign
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.factoring import Univariate
from exactpde.algebra.field.substitution import at


@dataclass
class Characteristic:
    """An operator that is a function times p(m*D), for its characteristic polynomial p.

    The multiplier m is 1 for constant coefficients, and linear for a Cauchy-Euler operator.
    """

    polynomial: Univariate
    multiplier: Expr  # 1, or a linear function that is positive on the interval
    domain: Domain

    @cached_property
    def canonical_variable(self) -> Expr:
        """The variable t with m*D = d/dt, so that exp(root*t) is a solution: x, or log(m)/m'."""
        m, slope = self.multiplier, self.multiplier.diff(0)
        return exponentials.log(m) / slope if slope else variable(m.tower, 0)

    @cached_property
    def roots(self) -> list[tuple[Expr, int]]:
        return characteristic.roots(self.polynomial)

    def solutions(self, roots: list[tuple[Expr, int]]) -> list[Expr]:
        """The solutions for these roots, with a cosine and a sine for a conjugate pair."""
        found: list[Expr] = []
        paired: list[tuple[Expr, int]] = []
        # A repeated root brings powers of t, from which a constant factor is left out.
        is_euler = bool(self.multiplier.diff(0))
        secular = exponentials.log(self.multiplier) if is_euler else self.canonical_variable
        for root, times in roots:
            if (root, times) in paired:
                continue
            waves = [self._growth(root)]
            if (other := paired_root(root)) is not None and (other, times) in roots:
                paired.append((other, times))
                real, imaginary = real_and_imaginary(root) or (root, root)
                angle = imaginary * self.canonical_variable * (sign(imaginary) or 1)
                size = self._growth(real)
                waves = [size * exponentials.cos(angle), size * exponentials.sin(angle)]
            found += [wave * secular**k for k in range(times) for wave in waves]
        return found

    def _growth(self, rate: Expr) -> Expr:
        """The function exp(rate*t). A thin boundary layer is scaled to be at most 1."""
        exponent, x = rate * self.canonical_variable, rate.tower.variables[0]
        if self.multiplier == 1:
            end = self.domain.end if sign(rate) == 1 else self.domain.start
            peak = at(exponent, x, end)
            exponent -= peak if steep_sign(peak) else 0
        return exponentials.exp(exponent)

    def kernel(self) -> Expr:
        """The kernel of the right inverse of the monic operator.

        It is m(xi)^(order - 1) times the sum of the residues of exp(s*(t(x) - t(xi)))/p(s).
        """
        t = self.canonical_variable
        elapsed, parts = t - in_dummy(t), []
        for root, times in self.roots:
            rest = factoring.shifted(self.polynomial, root)[times:]
            series = [rest[0].inverse()]  # of 1/rest
            for _ in range(1, times):
                products = map(Expr.__mul__, rest[1:], reversed(series))
                series.append(-total(root.tower, products) * series[0])
            powers = (c * elapsed**k / factorial(k) for k, c in enumerate(reversed(series)))
            parts.append(total(root.tower, powers) * exponentials.exp(root * elapsed))
        return total(elapsed.tower, parts) * in_dummy(self.multiplier) ** (len(self.polynomial) - 2)


def paired_root(root: Expr) -> Expr | None:
    """The conjugate of a number that is not real, where it can be read off."""
    parts = None if is_real(root) else real_and_imaginary(root)
    return None if parts is None else parts[0] * 2 - root


def recognise(coefficients: list[Expr], domain: Domain) -> Characteristic | None:
    """The operator in terms of its characteristic polynomial, or None if it has none."""
    monic, order = factoring.monic(coefficients), len(coefficients) - 1
    inside, tower, one = domain.start, domain.start.tower, monic[-1]
    x = tower.variables[0]
    if not any(coefficient.diff(0) for coefficient in monic):
        return Characteristic([at(coefficient, x, inside) for coefficient in monic], one, domain)
    k, first = next((k, c) for k, c in enumerate(monic) if c.diff(0))
    # If first = c/(x - a)^(order - k), this ratio is x - a. Quotients with radicals in them do not
    # cancel, so a is read off at one point and then confirmed.
    ratio = first * (k - order) / first.diff(0)
    try:
        distance = Expr.of(tower, x) - inside + at(ratio, x, inside)
    except ZeroDivisionError:
        return None
    if ratio != distance:
        return None
    factors = (Expr(tower, part) for part, _ in distance.num.factor()[1])
    multiplier = next(factor for factor in factors if not factor.is_constant())
    multiplier *= sign(at(multiplier, x, inside)) or 1
    scaled = [c * multiplier ** (order - k) for k, c in enumerate(monic)]
    if any(coefficient.diff(0) for coefficient in scaled):
        return None
    scaled = [at(coefficient, x, inside) for coefficient in scaled]
    # For the multiplier m with slope b, and s = m*D: m^k D^k = s (s - b) ... (s - (k - 1) b).
    polynomial = [one]
    for k in reversed(range(order)):
        step = multiplier.diff(0) * k
        polynomial = [
            a - b * step for a, b in zip([scaled[k], *polynomial], [*polynomial, one * 0])
        ]
    return Characteristic(polynomial, multiplier, domain)
