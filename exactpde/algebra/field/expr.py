"""Exact expressions: quotients of FLINT polynomials in the generators of a tower."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import reduce
from math import prod
from typing import TypeAlias

from flint import fmpq, fmpq_mpoly, fmpz

from exactpde.algebra.field.content import coarse_factors
from exactpde.algebra.field.enclose import require_nonzero
from exactpde.algebra.field.tower import Generator, Kind, Tower
from exactpde.algebra.polynomials import mpoly
from exactpde.algebra.polynomials.coefficients import Scalar, as_rational
from exactpde.algebra.polynomials.interface import Monomial, pairwise_sum
from exactpde.errors import LimitError, UndecidedError, require_within

Operand: TypeAlias = "Expr | int | fmpz | fmpq"
_RATIONAL = (int, fmpz, fmpq)
# A norm over a larger field costs more than the cancellations that it finds.
_LARGEST_NORM = 64


class Expr:
    """An exact number, polynomial or elementary function.

    The numerator is reduced by the tower's relations, so zero is recognised by algebra. The
    denominator is not, so that common factors of two denominators stay visible. One that is the
    tower's own `unit` marks a polynomial that is up to date, for which there are short cuts.
    """

    __slots__ = ("_den", "_epoch", "_num", "_used", "tower")

    def __init__(self, tower: Tower, num: fmpq_mpoly, den: fmpq_mpoly | None = None) -> None:
        self.tower = tower
        self._num = num
        self._den = tower.unit if den is None else den
        self._epoch = tower.epoch
        self._used: list[Generator] | None = None  # its generators, once they are asked for

    @classmethod
    def number(cls, tower: Tower, value: Operand) -> Expr:
        """A rational as an expression; an expression as it is."""
        return value if isinstance(value, Expr) else cls(tower, tower.context.constant(fmpq(value)))

    @classmethod
    def of(cls, tower: Tower, generator: Generator) -> Expr:
        """A generator as an expression."""
        return cls(tower, tower.context.gen(tower.slot(generator)))

    @classmethod
    def quotient(cls, tower: Tower, num: fmpq_mpoly, den: fmpq_mpoly) -> Expr:
        """num/den cancelled, for a reduced numerator and a denominator that is not zero."""
        if den.is_one() or num.is_zero():
            return cls(tower, num)
        if len(num) > tower.term_cap:
            raise LimitError("a formula grows past the limit on terms")
        if not den.is_constant():
            num, den = cancel(tower, num, den)
        lead = den.coefficient(0)
        return cls(tower, num / lead, None if den.is_constant() else den / lead)

    def _catch_up(self) -> None:
        tower = self.tower
        self._num = tower.carry(self._num, self._epoch)
        self._den = tower.unit if self._den.is_one() else tower.carry(self._den, self._epoch)
        self._epoch, self._used = tower.epoch, None

    @property
    def num(self) -> fmpq_mpoly:
        if self._epoch != self.tower.epoch:
            self._catch_up()
        return self._num

    @property
    def den(self) -> fmpq_mpoly:
        if self._epoch != self.tower.epoch:
            self._catch_up()
        return self._den

    def __add__(self, other: Operand) -> Expr:
        if isinstance(other, Expr) and self._den is other._den is self.tower.unit:
            return Expr(self.tower, self._num + other._num)
        num, den = self.num, self._den
        if isinstance(other, _RATIONAL):
            return Expr(self.tower, num + self.tower.reduce(den * other), den)
        if den == other.den:
            return Expr.quotient(self.tower, num + other._num, den)
        mine, theirs = cancel(self.tower, den, other._den)
        total = self._times(num, theirs) + self._times(other._num, mine)
        return Expr.quotient(self.tower, total, den * theirs)

    __radd__ = __add__

    def __neg__(self) -> Expr:
        return Expr(self.tower, -self.num, self._den)

    def __sub__(self, other: Operand) -> Expr:
        if isinstance(other, Expr) and self._den is other._den is self.tower.unit:
            return Expr(self.tower, self._num - other._num)
        if isinstance(other, Expr) and self.den == other.den:
            return Expr.quotient(self.tower, self._num - other._num, self._den)
        return self + -other

    def __rsub__(self, other: Operand) -> Expr:
        return -self + other

    def _times(self, left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
        if (pairs := len(left) * len(right)) > 20_000:
            terms = mpoly.product_terms(left, right)
            mpoly.require_size(terms, mpoly.digits(left) + mpoly.digits(right), "a product")
            require_within("work", pairs, "a product")
        return self.tower.reduce(left * right)

    def __mul__(self, other: Scalar) -> Expr:
        if isinstance(other, _RATIONAL):
            return Expr(self.tower, self.num * other, self._den if other else None)
        if not isinstance(other, Expr):
            return NotImplemented
        num = self._times(self.num, other.num)
        if self._den.is_one() and other._den.is_one():
            return Expr(self.tower, num)
        return Expr.quotient(self.tower, num, self._den * other._den)

    __rmul__ = __mul__

    def __truediv__(self, other: Operand) -> Expr:
        return self * (1 / fmpq(other) if isinstance(other, _RATIONAL) else other.inverse())

    def __rtruediv__(self, other: Operand) -> Expr:
        return self.inverse() * other

    def __pow__(self, exponent: int) -> Expr:
        if exponent < 0:
            return self.inverse() ** -exponent
        if exponent == 1:
            return self
        mpoly.require_power(self.num, exponent)
        if not self._den.is_one():
            mpoly.require_power(self._den, exponent)
        used = self.tower.used(self._num) if self.tower.algebraic else []
        if exponent < 2 or not any(g.degree for g in used):
            den = None if self._den.is_one() else self._den**exponent
            return Expr(self.tower, self._num**exponent, den)
        half = self ** (exponent // 2)
        require_within("digits", 2 * mpoly.digits(half.num), "this power")
        return half * half * self if exponent % 2 else half * half

    def inverse(self) -> Expr:
        """1/self. The divisor is shown not to be zero by an enclosure, at sample inputs."""
        tower = self.tower
        if self.is_zero():
            raise ZeroDivisionError("division by zero")
        num, den = tower.reduce(self.den), self._num
        if not den.is_constant():
            require_nonzero(self)
        if any(g.degree for g in tower.used(den)):
            content, factors = coarse_factors(tower, den)
            den = tower.unit * content
            for factor, power in factors:
                cofactor, norm = _rationalize(tower, factor)
                num, den = tower.reduce(num * cofactor**power), den * norm**power
        return Expr.quotient(tower, num, den)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, (Expr, *_RATIONAL)):
            return NotImplemented
        return (self - other).is_zero()

    def __bool__(self) -> bool:
        return not self._num.is_zero()

    def __repr__(self) -> str:
        return f"Expr({self.num}, {self.den})"

    def is_zero(self) -> bool:
        return self._num.is_zero()

    def rational(self) -> fmpq | None:
        """The value, if it is a rational number."""
        if not (self._den.is_one() and mpoly.is_constant(self._num)):
            return None
        return self._num.coefficient(0) if self else fmpq(0)

    def generators(self) -> list[Generator]:
        """The generators that occur in the numerator or the denominator."""
        num = self.num
        if self._used is None:
            found = self.tower.used(num)
            if not self._den.is_one():
                found += [g for g in self.tower.used(self._den) if g not in found]
            self._used = found
        return self._used.copy()

    def inputs(self) -> frozenset[Generator]:
        """The variables, symbols and intervals that the value depends on."""
        return frozenset().union(*(generator.inputs for generator in self.generators()))

    def inputs_of(self, kind: Kind) -> list[Generator]:
        """Those of one kind, oldest first."""
        return sorted((g for g in self.inputs() if g.kind == kind), key=lambda g: g.order)

    def is_plain(self) -> bool:
        """Whether only rationals and variables occur."""
        return all(generator.kind == "variable" for generator in self.generators())

    def is_constant(self) -> bool:
        """Whether no variable occurs."""
        if mpoly.is_constant(self._num) and self._den.is_one():
            return True
        return not any(generator.varies for generator in self.generators())

    def is_polynomial(self) -> bool:
        """Whether this is a polynomial in the variables, with any constants as coefficients."""
        if self._den is self.tower.unit and not self.tower.first_variable:
            return True
        used = self.tower.used
        return not any(g.varies for g in used(self.den)) and not any(
            g.varies and g not in self.tower.variables for g in used(self._num)
        )

    def diff(self, index: int, order: int = 1) -> Expr:
        """A derivative by the variable with this index."""
        tower = self.tower
        if self._den is tower.unit and not tower.functions:
            num, slot = self._num, tower.first_variable + index
            for _ in range(order):
                num = num.derivative(slot)
            return Expr(tower, num)
        return reduce(Expr.derive, [tower.variables[index]] * order, self)

    def derive(self, by: Generator) -> Expr:
        """The derivative by a variable."""
        tower = self.tower
        if self.den.is_one() and not tower.functions:
            return Expr(tower, self._num.derivative(tower.slot(by)))
        top = _chain_rule(tower, self._num, by)
        if self._den.is_one():
            return top
        # A constant factor of the denominator would only swell in the quotient rule.
        moving = self._den.term_content()
        if any(by in g.inputs for g in tower.used(self._den / moving)):
            moving = self._den
        if bottom := _chain_rule(tower, moving, by):
            top -= Expr(tower, self._num) * (bottom * Expr(tower, tower.unit, moving))
        return top * Expr(tower, tower.unit, self._den)

    # The rest is the solvers' polynomial interface; it presumes `is_polynomial()`.

    def integral(self, index: int) -> Expr:
        slot = self.tower.slot(self.tower.variables[index])
        return Expr(self.tower, self.num.integral(slot), self._den)

    def degree(self) -> int:
        first = self.tower.first_variable
        if not first or all(g.kind == "variable" for g in self.tower.used(self.num)):
            return int(self.num.total_degree())
        return max(int(sum(exponents[first:])) for exponents in self._num.monoms())

    def homogeneous_parts(self) -> dict[int, Expr]:
        parts = mpoly.by_degree(self.num, len(self.tower.variables))
        return {n: Expr.quotient(self.tower, part, self._den) for n, part in parts.items()}

    def by_power(self, index: int) -> dict[int, Expr]:
        parts = mpoly.by_power(self.num, self.tower.slot(self.tower.variables[index]))
        return {n: Expr.quotient(self.tower, part, self._den) for n, part in parts.items()}

    def terms(self) -> dict[Monomial, fmpq | Expr]:
        tower, num = self.tower, self.num
        first = tower.first_variable
        if self._den.is_one() and not any(degree > 0 for degree in num.degrees()[:first]):
            return {tuple(map(int, m[first:])): c for m, c in zip(num.monoms(), num.coeffs())}
        parts = mpoly.by_monomial(num, first)
        return {m: Expr.quotient(tower, part, self._den).scalar() for m, part in parts.items()}

    def scalar(self) -> fmpq | Expr:
        """A constant as a coefficient: a bare rational where it is one."""
        value = self.rational()
        return self if value is None else value

    def from_terms(self, terms: Mapping[Monomial, Scalar]) -> Expr:
        tower = self.tower
        padding = (0,) * tower.first_variable
        plain = {padding + m: as_rational(c) for m, c in terms.items() if not isinstance(c, Expr)}
        parts = [Expr(tower, tower.context.from_dict(plain))]
        for m, c in terms.items():
            if isinstance(c, Expr) and c:
                parts.append(Expr(tower, c.num * tower.context.from_dict({padding + m: 1}), c.den))
        return total(tower, parts)


def cancel(tower: Tower, first: fmpq_mpoly, second: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    """Both without their common factor, unless that fills them with powers of an exponential.

    A thorough tower makes (g^254 - 1)/(g^2 - 1) of exp(2.54) and exp(0.02), which is best left so.
    """
    common = first.gcd(second)
    if common.is_constant():
        return first, second
    top, bottom = first / common, second / common
    if len(top) + len(bottom) > 16 + 2 * (len(first) + len(second)):
        lowest = common.term_content()
        used = tower.used(common / lowest)
        if all(not g.varies for g in used) and any(g.kind == "exp" for g in used):
            return first / lowest, second / lowest
    return top, bottom


def as_exact(value: Scalar) -> Operand:
    """The same coefficient, where the computation is known to be exact."""
    if isinstance(value, (fmpq, Expr, int, fmpz)):
        return value
    raise TypeError(f"{value!r} is not an exact number")


def total(tower: Tower, parts: Iterable[Expr]) -> Expr:
    """The sum of any number of parts."""
    return pairwise_sum([part for part in parts if part] or [Expr.number(tower, 0)])


def plain_value(tower: Tower, generator: Generator) -> Expr:
    """The radical or root itself, without the generator's scale."""
    value = Expr.of(tower, generator)
    return value if generator.scale is None else value / generator.scale


def _chain_rule(tower: Tower, polynomial: fmpq_mpoly, by: Generator) -> Expr:
    result = Expr(tower, tower.reduce(polynomial.derivative(tower.slot(by))))
    for generator in tower.used(polynomial) if tower.functions else ():
        if generator is not by and by in generator.inputs:
            outer = Expr(tower, tower.reduce(polynomial.derivative(tower.slot(generator))))
            result += outer * _slope(tower, generator, by)
    return result


def _slope(tower: Tower, generator: Generator, by: Generator) -> Expr:
    argument, value = generator.operand, Expr.of(tower, generator)
    if generator.kind == "exp":
        return value * argument.derive(by)
    if generator.kind == "log":
        return argument.derive(by) / argument
    if generator.slope is not None:
        return generator.slope * argument.derive(by)
    power = value**generator.degree
    return value * power.derive(by) / (power * generator.degree)


def _rationalize(tower: Tower, factor: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    """(c, n) with factor*c = n, and n free of algebraic generators where that is cheap."""
    cofactor, used = tower.unit, tower.used(factor)
    if len(factor) > 1 and any(g.kind == "exp" or g.varies for g in used):
        return cofactor, factor
    if len(factor) > 1 and prod(g.degree or 1 for g in used) > _LARGEST_NORM:
        return cofactor, factor
    if len(factor) > 1 and any(s.kind == "interval" for g in used for s in g.inputs):
        # Only the complex conjugate is sure to bring no new zero into the intervals.
        unreal = [g for g in used if not g.real]
        if [g.kind for g in unreal] == ["i"]:
            cofactor = _conjugate_product(tower, factor, unreal[0])
        return cofactor, tower.reduce(factor * cofactor)
    while top := next((g for g in tower.used(factor) if g.degree), None):
        conjugates = _conjugate_product(tower, factor, top)
        cofactor, factor = tower.reduce(cofactor * conjugates), tower.reduce(factor * conjugates)
    if factor.is_zero():
        raise UndecidedError(
            "a divisor vanishes on one branch of a root; write it without the root"
        )
    return cofactor, factor


def _conjugate_product(tower: Tower, value: fmpq_mpoly, top: Generator) -> fmpq_mpoly:
    """The product of the other conjugates over `top`, by the Faddeev-LeVerrier recurrence."""
    slot = tower.slot(top)
    generator, zero = tower.context.gen(slot), tower.unit * 0
    if len(value) == 1 and top.kind != "root":
        return generator ** (top.degree - value.degrees()[slot])
    result = tower.unit
    for step in range(1, top.degree):
        result = tower.reduce(result * value)
        trace = zero
        for power in range(top.degree):
            trace += mpoly.by_power(tower.reduce(result * generator**power), slot).get(power, zero)
        result -= trace / step
    return result
