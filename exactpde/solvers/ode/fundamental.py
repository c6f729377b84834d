"""Fundamental systems, and the fundamental right inverse (Korporal et al., formula (3)).

That inverse is variation of constants: the sum of u_i times the integral of f d_i/d. Here d is the
Wronskian of the fundamental system u_i, and d_i is the same determinant with its i-th column
replaced by the last unit vector.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import factorial

from exactpde.algebra.calculus.domain import Domain
from exactpde.algebra.calculus.integration import antiderivative
from exactpde.algebra.calculus.operators import Operator, in_dummy, on_diagonal, separated
from exactpde.algebra.field import characteristic, exponentials, factoring
from exactpde.algebra.field.constants import is_real, real_and_imaginary, variable
from exactpde.algebra.field.enclose import require_nonzero, sign
from exactpde.algebra.field.exponents import steep_sign
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.factoring import Univariate
from exactpde.algebra.field.substitution import at, shifted_symbol
from exactpde.algebra.forms.text import brief
from exactpde.algebra.linear import Minors
from exactpde.errors import InputError, UndecidedError
from exactpde.solvers.particular.scalar import right_inverse


class UnknownSystemError(UndecidedError):
    """The operator is of no kind whose fundamental system can be found here."""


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


def wronskian_matrix(functions: list[Expr], rows: int) -> list[list[Expr]]:
    matrix = [functions]
    while len(matrix) < rows:
        matrix.append([function.diff(0) for function in matrix[-1]])
    return matrix


class System:
    """A differential operator without singular points on an interval, and a basis of its kernel."""

    def __init__(self, coefficients: list[Expr], domain: Domain, given: list[Expr] | None) -> None:
        self.coefficients, self.domain, self.tower = coefficients, domain, domain.start.tower
        self.order, self.operator = len(coefficients) - 1, Operator.differential(coefficients)
        domain.require_smooth(coefficients)
        domain.require_no_zero(coefficients[-1], "the leading coefficient's factor")
        self.reciprocal = coefficients[-1].inverse()
        self.form: Characteristic | None = None
        if given is not None:
            self.basis = given
            self._verify()
        elif form := recognise(coefficients, domain):
            domain.require_no_zero(form.multiplier, "the distance to the singular point,")
            self.form, self.basis = form, form.solutions(form.roots)
            domain.require_smooth(self.basis)
        else:
            raise UnknownSystemError(
                "the coefficients are neither constant nor of Cauchy-Euler type; it would help to "
                f"give a fundamental_system: {self.order} independent solution"
                f"{'s' * (self.order > 1)} of the homogeneous equation"
            )

    def _verify(self) -> None:
        """Refuse a given fundamental system unless it is a basis of the kernel."""
        if len(self.basis) != self.order:
            raise InputError(
                f"fundamental_system needs {self.order} function{'s' * (self.order > 1)}, as many "
                f"as the order of the equation, not {len(self.basis)}"
            )
        for function in self.basis:
            if residual := self.operator(function):
                require_nonzero(residual)
                raise InputError(
                    f"{brief(function)} in fundamental_system does not solve the homogeneous "
                    f"equation: it leaves {brief(residual)}"
                )
        self.domain.require_smooth(self.basis)
        if self.wronskian.is_zero():
            raise InputError(
                "the functions in fundamental_system are linearly dependent: "
                "their Wronskian is zero"
            )

    @cached_property
    def _minors(self) -> Minors[Expr]:
        return Minors(wronskian_matrix(self.basis, self.order), Expr.number(self.tower, 1))

    @property
    def wronskian(self) -> Expr:
        return self._minors.determinant()

    @cached_property
    def kernel(self) -> Expr:
        """The K(x, xi) of formula (3): the integral of K*f up to x solves T u = f."""
        if self.form:
            return self.form.kernel() * in_dummy(self.reciprocal)
        indices, scale = tuple(range(self.order)), self.reciprocal / self.wronskian
        # Up to its sign, each weight is d_i/d over the leading coefficient.
        weights = [
            self._minors(indices[:-1], indices[:k] + indices[k + 1 :]) * scale for k in indices
        ]
        self.domain.require_smooth(weights)
        signed = (w * (-1) ** (self.order - 1 - k) for k, w in enumerate(weights))
        return total(self.tower, (u * in_dummy(w) for u, w in zip(self.basis, signed)))

    @cached_property
    def right_inverse(self) -> Operator:
        """The fundamental right inverse, which gives the solution with zero initial values."""
        return Operator.integral(self.kernel, self.domain.start)

    def particular(self, source: Expr) -> Expr:
        """A solution of T u = source, without regard to the conditions."""
        tower, x = self.tower, self.tower.variables[0]
        self.domain.require_smooth([source])
        if source.is_zero():
            return source
        scaled = source * self.reciprocal
        if (
            self.form
            and self.form.multiplier == 1
            and exponentials.is_exponential_polynomial(scaled)
        ):
            powers = (c * variable(tower, 0) ** k for k, c in enumerate(self.form.polynomial))
            symbol = total(tower, powers)
            parts = [
                right_inverse(shifted_symbol(symbol, exponent))(factor) * wave
                for exponent, wave, factor in exponentials.split(scaled)
            ]
        else:
            parts = [
                outer * antiderivative(on_diagonal(inner) * source, self.domain.start)
                for outer, inner in separated(self.kernel, x)
            ]
        self.domain.require_smooth([result := total(tower, parts)])
        return result
