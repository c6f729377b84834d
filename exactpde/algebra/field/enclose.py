"""Arb enclosures of exact expressions."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator, Mapping
from operator import itemgetter
from typing import TYPE_CHECKING

from flint import acb, arb, ctx, fmpq, fmpq_mpoly, fmpz

from exactpde.algebra.field.literal import literal_tree
from exactpde.algebra.field.tower import Generator, Tower
from exactpde.algebra.polynomials.balls import BallPolynomial
from exactpde.algebra.polynomials.coefficients import Ball, Rational
from exactpde.errors import UndecidedError, require_within
from exactpde.symbolic.balls import Balls, hull, root_in_box, whole_power
from exactpde.symbolic.functions import FUNCTIONS
from exactpde.symbolic.printing import shorten, text
from exactpde.symbolic.quadrature import continued, off_cut, quadrature
from exactpde.symbolic.tree import Name, number

if TYPE_CHECKING:
    from exactpde.algebra.field.expr import Expr

PRECISIONS = (64, 256, 1024, 8192)
_QUADRATURE_PRECISIONS = (40, 128)  # each further bit costs a nested integral dearly


def exact_value(point: arb) -> fmpq:
    """The rational that an exact ball is."""
    _, exponent = point.man_exp()
    require_within("digits", abs(int(exponent)) // 3, "the size of a number")
    return point.fmpq()


def ends(ball: arb) -> tuple[fmpq, fmpq]:
    """The exact ends of a finite ball."""
    middle, radius = exact_value(ball.mid()), exact_value(ball.rad())
    return middle - radius, middle + radius


class Evaluator:
    """Encloses expressions at the precision in force. Inputs not given take their samples."""

    def __init__(self, tower: Tower, inputs: Mapping[Generator, acb] | None = None) -> None:
        self.tower = tower
        self.values: dict[Generator, acb] = dict(inputs or {})
        self.powers: dict[tuple[Generator, int], acb] = {}
        # Inside an integrand: the values that inner integrals had at earlier points, in order.
        self.milestones: dict[Generator, list[tuple[arb, acb]]] | None = None

    @classmethod
    def over_intervals(cls, tower: Tower) -> Evaluator:
        """An evaluator in which each interval parameter is its whole interval."""
        return cls(tower, {g: acb(hull(*g.bounds)) for g in tower.of_kind("interval")})

    def __call__(self, value: Expr | fmpq | int) -> acb:
        if isinstance(value, (int, fmpz, fmpq)):
            return acb(value)
        top = self.polynomial(value.num)
        return top if value.den.is_one() else top / self.polynomial(value.den)

    def polynomial(self, polynomial: fmpq_mpoly) -> acb:
        result = acb(0)
        used = [(self.tower.slot(g), g) for g in self.tower.used(polynomial)]
        for exponents, coefficient in zip(polynomial.monoms(), polynomial.coeffs()):
            term = acb(coefficient)
            for slot, generator in used:
                if exponents[slot]:
                    key = (generator, int(exponents[slot]))
                    if key not in self.powers:
                        self.powers[key] = whole_power(self.generator(generator), key[1])
                    term *= self.powers[key]
            result += term
        return result

    def generator(self, generator: Generator) -> acb:
        if generator not in self.values:
            value = self._define(generator)
            if generator.kind in ("special", "integral") and self._is_real(generator, value):
                value = acb(value.real)
            self.values[generator] = value * self(generator.scale) if generator.scale else value
        return self.values[generator]

    def _is_real(self, generator: Generator, value: acb) -> bool:
        """Whether the imaginary part is only rounding, from a sine that is written with i."""
        is_flat = generator.real and value.is_finite() and value.imag.contains(0)
        return is_flat and all(self.generator(g).imag.is_zero() for g in generator.inputs)

    def _define(self, generator: Generator) -> acb:
        match generator.kind:
            case "i":
                return acb(0, 1)
            case "pi":
                return acb.pi()
            case "exp":
                return self(generator.operand).exp()
            case "log":
                return self(generator.operand).log()
            case "special":
                orders = map(acb, generator.orders)
                return FUNCTIONS[generator.name].ball(*orders, self(generator.operand))
            case "integral":
                return self.integral(generator)
            case "radical":
                return self(generator.operand).root(generator.degree)
            case "root":
                return root_in_box([self(c) for c in generator.coefficients], generator.bounds)
        return acb(generator.sample)

    def integral(self, generator: Generator, is_analytic: bool = False) -> acb:
        integrand, start, end = generator.integral
        x = self.tower.variables[0]
        for inner in _constants_in(integrand, x):
            self.generator(inner)
        fixed = {g: value for g, value in self.values.items() if x not in g.inputs}

        def at(point: acb, must_be_analytic: bool) -> acb:
            kind = _AnalyticEvaluator if must_be_analytic else Evaluator
            inner = kind(self.tower, fixed | {x: point})
            inner.milestones = milestones
            return inner(integrand)

        milestones = {} if self.milestones is None else self.milestones
        first, last = self(start), self(end)
        if self.milestones is None or not (first.imag.contains(0) and last.imag.contains(0)):
            return quadrature(at, first, last, is_analytic)
        if not last.is_finite():
            return last
        # A short step from the nearest known value is far cheaper than the whole way.
        known, point = milestones.setdefault(generator, []), last.real.mid()
        place = bisect(known, point, key=itemgetter(0))
        near = known[max(place - 1, 0) : place + 1]
        source, value = min(near, key=lambda m: abs(m[0] - point).mid(), default=(first, acb(0)))
        value += quadrature(at, acb(source), acb(point))
        if value.is_finite():
            known.insert(place, (point, value))
        return value + quadrature(at, acb(point), last, is_analytic)


class _AnalyticEvaluator(Evaluator):
    """Gives no finite value where a function of the first variable may meet a cut."""

    def _define(self, generator: Generator) -> acb:
        if generator.kind == "integral":
            return self.integral(generator, generator.varies)
        if generator.varies and generator.argument is not None and generator.kind != "exp":
            argument = self(generator.argument)
            cuts = [argument]
            if generator.kind == "special":
                names = (*map(number, generator.orders), Name("z"))
                formulas = (cut(*names) for cut in FUNCTIONS[generator.name].cuts)
                cuts = [acb(Balls({"z": argument})(formula)) for formula in formulas]
            if not all(map(off_cut, cuts)):
                return acb("nan", "nan")
            if generator.kind == "special":
                return continued(generator.name, *map(acb, generator.orders), argument)
        return super()._define(generator)


def _constants_in(value: Expr, variable: Generator) -> Iterator[Generator]:
    for generator in value.generators():
        if variable not in generator.inputs:
            yield generator
        elif generator.argument is not None:
            yield from _constants_in(generator.argument, variable)


def precisions(value: Expr) -> tuple[int, ...]:
    """The numbers of bits that are worth trying, in turn."""
    has_integral = any(generator.has_integral for generator in value.generators())
    return _QUADRATURE_PRECISIONS if has_integral else PRECISIONS


def ball(value: Expr | Rational, evaluate: Evaluator) -> Rational | Ball:
    """An exact coefficient as an arb, or an acb if it is not real. Rationals stay exact."""
    if isinstance(value, (int, fmpz, fmpq)):
        return value
    enclosure = evaluate(value)
    return enclosure.real if enclosure.imag.is_zero() else enclosure


def enclosing(polynomial: Expr, evaluate: Evaluator) -> BallPolynomial:
    return BallPolynomial({m: ball(c, evaluate) for m, c in polynomial.terms().items()})


def is_separated(value: Expr) -> bool:
    """Whether an enclosure shows that the value is not zero, at the sample inputs or near them."""
    inputs = sorted(value.inputs(), key=lambda generator: generator.order)
    for attempt, bits in enumerate(precisions(value)):
        with ctx.workprec(bits):
            # A sample may happen to be a zero; the function is not zero because of that.
            moved = {g: acb(_near_sample(g, attempt * (k + 2))) for k, g in enumerate(inputs)}
            ball = Evaluator(value.tower, moved)(value)
            if ball.is_finite() and not ball.contains(0):
                return True
    return False


def _near_sample(generator: Generator, step: int) -> fmpq:
    room = generator.bounds[1] - generator.sample if generator.bounds else fmpq(1, 16)
    return generator.sample + room * fmpq(step, step + 97)


def require_nonzero(value: Expr) -> None:
    """Give up on a value that is not zero by algebra and that no enclosure separates from zero."""
    if not is_separated(value):
        raise UndecidedError(
            f"{shorten(text(literal_tree(value)))} cannot be separated from zero, nor shown to be "
            "zero; if it is zero, simplify the constants in the problem"
        )


def is_nonzero(value: Expr) -> bool:
    """False if algebra shows zero, and True if an enclosure excludes it at some point."""
    if (exact := value.rational()) is not None:
        return exact != 0
    if all(generator.inputs == {generator} for generator in value.generators()):
        return True  # a quotient of polynomials in independent names
    free = sorted((g for g in value.inputs() if not g.bounds), key=lambda g: g.order)
    # Branches part far from the samples, as sqrt(x^2) and x do. A symbol may be complex.
    # An integral need not exist so far away.
    for turn in range(1, 8 if free and precisions(value) is PRECISIONS else 0):
        with ctx.workprec(PRECISIONS[1]):
            point = {
                g: acb((-1) ** (turn >> k % 3) * turn, 4 * turn * (g.kind == "symbol")) * g.sample
                for k, g in enumerate(free)
            }
            if not Evaluator(value.tower, point)(value).contains(0):
                return True
    require_nonzero(value)
    return True


def real_sign(
    value: Expr, point: Mapping[Generator, fmpq] | None = None, *, everywhere: bool = False
) -> int | None:
    """The sign of the real part at the samples, at a point, or for all inputs. None if unclear."""
    if (exact := value.rational()) is not None:
        return (exact > 0) - (exact < 0)
    if everywhere and value.inputs_of("symbol"):
        return None
    for bits in precisions(value):
        with ctx.workprec(bits):
            evaluate = (Evaluator.over_intervals if everywhere else Evaluator)(value.tower)
            evaluate.values |= {generator: acb(at) for generator, at in (point or {}).items()}
            if (ball := evaluate(value).real) > 0 or ball < 0:
                return 1 if ball > 0 else -1
    return None


def sign(value: Expr) -> int | None:
    """The sign at the sample inputs; None if the value is not real there, or too close to call."""
    if (exact := value.rational()) is not None:
        return (exact > 0) - (exact < 0)
    for bits in precisions(value):
        with ctx.workprec(bits):
            ball = Evaluator(value.tower)(value)
            if ball.imag.is_zero() and (ball.real > 0 or ball.real < 0):
                return 1 if ball.real > 0 else -1
            if not ball.imag.contains(0):
                return None
    return None
