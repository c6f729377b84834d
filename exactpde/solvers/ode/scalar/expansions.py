"""The expansion of a function at a point or at infinity, from those of its generators."""

from __future__ import annotations

from functools import cache
from math import factorial, prod

from flint import fmpq, fmpq_mpoly

from exactpde.algebra.field import exponentials, radicals
from exactpde.algebra.field.collecting import collect
from exactpde.algebra.field.constants import imaginary_unit, named, pi, variable
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.mirror import has_real_values
from exactpde.algebra.field.special import special
from exactpde.algebra.field.substitution import at
from exactpde.algebra.field.tower import BOUND_NAME, Generator
from exactpde.solvers.ode.scalar.series import ONE, Limit, NoExpansionError, Series, Term

_RECIPROCAL, _HALF = fmpq(-1), fmpq(1, 2)


def has_unnamed_constant(value: Expr) -> bool:
    """Whether a coefficient holds a number that no expression can state, such as Euler's."""
    return any(generator.name == BOUND_NAME for generator in value.inputs())


class Expander:
    """Expands functions in t, where x = point + side*t, or x = side/t if there is no point."""

    def __init__(self, limit: Limit, point: Expr | None, side: int) -> None:
        self.limit, self.tower, self.point, self.side = limit, limit.tower, point, side
        x = limit.single(side, Term(power=fmpq(-1 if point is None else 1)))
        self.x = x if point is None else x + limit.single(point)
        self.known: dict[tuple[Generator, int], Series] = {}

    def __call__(self, function: Expr) -> Series:
        tower = self.tower
        # Exponentials are expanded in products, which may be small where a factor is not.
        lowest = function.den.term_content().monomial(0)
        exponents = [n if g.kind == "exp" else 0 for g, n in zip(tower.slots, lowest)]
        waves: fmpq_mpoly = tower.context.from_dict({tuple(exponents): 1})
        top, bottom = Expr(tower, function.num, waves), Expr(tower, function.den / waves)
        if bottom.is_constant():
            return self._polynomial(function)
        return self._polynomial(top) * self._polynomial(bottom).power(_RECIPROCAL)

    def _polynomial(self, value: Expr) -> Series:
        result = self.limit.single(0)
        for exponent, _, factor in exponentials.split(value):
            generators = [g for g in factor.generators() if g.varies]
            part = self.limit.single(0)
            for key, c in collect(factor, generators).items():
                part += prod(map(self._power, generators, key), start=self.limit.single(c))
            result += part * self(exponent).exp() if exponent else part
        return result

    def _power(self, generator: Generator, n: int) -> Series:
        if n == 0:
            return self.limit.single(1)
        if (generator, n) not in self.known:
            self.known[generator, n] = (
                self._generator(generator)
                if n == 1
                else self._power(generator, n // 2) * self._power(generator, n - n // 2)
            )
        return self.known[generator, n]

    def _generator(self, generator: Generator) -> Series:
        if generator.kind == "variable":
            return self.x
        if generator.kind == "integral":
            return self._integral(generator)
        z = self(generator.operand)
        if generator.kind == "log":
            return z.log()
        if generator.kind == "radical":
            root = z.power(fmpq(1, generator.degree))
            return root * self(generator.scale) if generator.scale else root
        large, small = z.apart() if self.limit.trend(z.leading()[0]) <= 0 else (None, z)
        if large is None:
            return self._far(generator, z)
        if large.keys() - {ONE}:
            raise NoExpansionError(f"the argument of {generator.name} oscillates")
        if large or generator.name == "erf":
            return self._regular(generator, large.get(ONE, Expr.number(self.tower, 0)), small)
        return self._near_zero(generator, z)

    def _integral(self, generator: Generator) -> Series:
        if self.point is None:
            raise NoExpansionError("the limit of an integral without a closed form is not known")
        value = Expr.of(self.tower, generator)
        change = (self(value.diff(0)) * self.side).integral()
        if all(self.limit.trend(size) < 0 for size in change.sizes()):
            return change + self.limit.single(at(value, self.tower.variables[0], self.point))
        finite_part = self.tower.adjoin(Generator("symbol", BOUND_NAME))
        return change + self.limit.single(Expr.of(self.tower, finite_part))

    def _regular(self, generator: Generator, centre: Expr, offset: Series) -> Series:
        derivatives = [special(generator.name, *generator.orders, variable(self.tower, 0))]

        def coefficient(n: int) -> Expr:
            while len(derivatives) <= n:
                derivatives.append(derivatives[-1].diff(0) / len(derivatives))
            return at(derivatives[n], self.tower.variables[0], centre)

        return offset.into(coefficient)

    def _near_zero(self, generator: Generator, z: Series) -> Series:
        """The ascending series of Ei, and of the Bessel functions of orders 0 and 1."""
        name = generator.name

        def logarithm(argument: Series) -> Series:
            euler = Expr.of(self.tower, named(self.tower, "symbol", BOUND_NAME))
            return argument.log() + self.limit.single(euler)

        if name == "Ei":
            size = z * self.limit.real_sign(z.leading()[1])
            return logarithm(size) + z.into(lambda k: fmpq(1, k * factorial(k)) if k else 0)
        (n,) = generator.orders
        square = z * z * fmpq(-1 if name in ("besselj", "bessely") else 1, 4)
        front = z * _HALF if n else self.limit.single(1)

        def weight(k: int) -> fmpq:
            return fmpq(1, factorial(k) * factorial(n + k))

        regular = front * square.into(weight)
        if name in ("besselj", "besseli"):
            return regular
        tail = front * square.into(lambda k: weight(k) * (_harmonic(k) + _harmonic(n + k)) / 2)
        main, pole = logarithm(z * _HALF) * regular - tail, z.power(_RECIPROCAL) * n
        if name == "bessely":
            return (main - pole) * (2 / pi(self.tower))
        return main * (1 if n else -1) + pole

    def _far(self, generator: Generator, z: Series) -> Series:
        """The asymptotic series for a large real argument."""
        name, limit, c = generator.name, self.limit, z.leading()[1]
        side = limit.real_sign(c)
        if not has_real_values(generator.operand) or (side < 0 and name in ("bessely", "besselk")):
            raise NoExpansionError(f"the argument of {name} is not positive")
        w, root_pi = z.power(_RECIPROCAL), radicals.sqrt(pi(self.tower))
        if name == "Ei":
            return z.exp() * w * w.into(factorial)
        if name == "erf":
            tail = (w * w * -_HALF).into(lambda k: prod(range(1, 2 * k, 2)))
            return limit.single(side) - (z * z * -1).exp() * w * tail * root_pi.inverse()
        (n,) = generator.orders
        z, w = z * side, w * side

        def wave(rate: Expr | int) -> Series:
            """exp(rate*z) times Hankel's series."""
            factor = Expr.number(self.tower, rate)
            return (z * factor).exp() * (w * -factor.inverse()).into(lambda k: _hankel(n, k))

        size = (w * _HALF).power(_HALF) * (side if n else 1)
        if name in ("besseli", "besselk"):
            return size * (wave(1) * root_pi.inverse() if name == "besseli" else wave(-1) * root_pi)
        i = imaginary_unit(self.tower)
        turn = radicals.root_of_unity(self.tower, fmpq(-2 * n - (1 if name == "besselj" else 3), 8))
        return size * (wave(i) * turn + wave(-i) * turn.inverse()) * root_pi.inverse()


@cache
def _harmonic(n: int) -> fmpq:
    return sum((fmpq(1, k) for k in range(1, n + 1)), fmpq(0))


def _hankel(order: int, k: int) -> fmpq:
    factors = (fmpq(4 * order**2 - (2 * j - 1) ** 2, 8 * j) for j in range(1, k + 1))
    return prod(factors, start=fmpq(1))
