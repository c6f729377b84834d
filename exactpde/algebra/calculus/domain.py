"""Whether a function of one variable is smooth on an interval."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from flint import acb, ctx, fmpq

from exactpde.algebra.calculus import ordering
from exactpde.algebra.field.collecting import varying_part
from exactpde.algebra.field.enclose import Evaluator, exact_value, sign
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.substitution import at
from exactpde.algebra.field.tower import Generator
from exactpde.algebra.forms.text import brief
from exactpde.errors import UndecidedError
from exactpde.symbolic.balls import hull
from exactpde.symbolic.functions import FUNCTIONS

# A bisection gives up after this many boxes, or at a box this narrow as a share of the whole.
_BOXES, _NARROWEST = 4000, fmpq(1, 2**90)


class Domain:
    """A closed interval, with what must be assumed of symbols for functions to be smooth on it."""

    def __init__(self, start: Expr, end: Expr, positive: list[Expr] | None = None) -> None:
        """`positive` lists the expressions assumed positive so far, and is extended in place."""
        self.start, self.end = start, end
        self.positive = [] if positive is None else positive
        self.smooth: set[Generator] = set()
        self.divisors: list[Expr] = []

    def __str__(self) -> str:
        return f"[{brief(self.start)}, {brief(self.end)}]"

    def place_samples(self) -> None:
        """Move the variables' samples into the interval, where tests for zero should look."""
        with ctx.workprec(128):
            evaluate = Evaluator(self.start.tower)
            start, end = (exact_value(evaluate(p).real.mid()) for p in (self.start, self.end))
        for k, variable in enumerate(self.start.tower.of_kind("variable")):
            variable.sample = start + (end - start) * fmpq(59, 101 + 52 * k)

    def require_smooth(self, values: Iterable[Expr]) -> None:
        """Give up unless all divisors, roots and logarithms in the values are smooth here."""
        for value in values:
            for generator in value.generators():
                is_function = generator.varies and generator.argument
                if (is_function or generator.has_integral) and generator not in self.smooth:
                    self.require_smooth([generator.operand])
                    self._require_defined(generator)
                    self.smooth.add(generator)
            if not value.den.is_one():
                self.require_no_zero(Expr(value.tower, value.den), "the divisor")

    def require_no_zero(self, value: Expr, role: str) -> None:
        """Give up unless each non-constant factor of the numerator has no zero on the interval.

        `role` says in the error message what the factor is.
        """
        tower = value.tower
        variables = set(value.inputs_of("variable"))
        if not variables or (len(value.num) == 1 and _are_exponentials(value)):
            return
        for part, _ in varying_part(tower, value.num, variables).factor()[1]:
            factor = Expr(tower, tower.reduce(part))
            if (len(part) == 1 and _are_exponentials(factor)) or factor in self.divisors:
                continue
            if _has_one_sign(factor):
                continue
            if not self._holds(factor, (1, -1), lambda ball: not ball.contains(0)):
                raise UndecidedError(
                    f"{role} {brief(factor)} cannot be separated from zero on {self}; "
                    "the interval must stay clear of singular points"
                )
            self.divisors.append(factor)

    def assume_positive(self, value: Expr) -> None:
        """Record that a constant with symbols is assumed positive, or prove it for intervals.

        The constant must be positive at the samples.
        """
        if _has_symbols(value):
            if value not in self.positive:
                self.positive.append(value)
        elif value.inputs() and not self._everywhere(value, lambda ball: ball.real > 0):
            raise UndecidedError(
                f"{brief(value)} cannot be separated from zero, so the order of the points is "
                "open; narrow the intervals"
            )

    def _require_defined(self, generator: Generator) -> None:
        argument = generator.operand
        if generator.kind == "integral":
            self._require_convergence(generator)
        elif not generator.varies or generator.kind == "exp":
            return
        elif generator.kind != "special":
            function = "logarithm" if generator.kind == "log" else "root"
            self._require_positive(argument, f"the argument of a {function}")
        elif generator.name == "Ei":
            self.require_no_zero(argument, "the argument of Ei, with its factor")
        elif generator.name == "asin":
            self._require_positive(1 - argument**2, "the square of the cosine of asin")
        elif FUNCTIONS[generator.name].cuts:
            self._require_positive(argument, f"the argument of {generator.name}")

    def _require_convergence(self, generator: Generator) -> None:
        integrand, start, end = generator.integral
        variables = end.inputs_of("variable")
        if len(variables) > 1 or any(not end.derive(g).is_constant() for g in variables):
            if not self._holds(Expr.of(end.tower, generator), (), acb.is_finite):
                raise UndecidedError(
                    f"the integral of {brief(integrand)} is not shown to exist on {self}; "
                    "the interval must stay clear of singular points"
                )
            return
        samples = {g: g.sample for g in end.tower.of_kind("variable")}
        for point in (self.start, self.end):
            reached = at(end, variables[0], point) if variables else end
            Domain(start, reached, self.positive).require_smooth([integrand])
        for variable, sample in samples.items():
            variable.sample = sample

    def _require_positive(self, value: Expr, role: str) -> None:
        if not self._holds(value, (1,), lambda ball: ball.real > 0):
            raise UndecidedError(
                f"{brief(value)}, {role}, is not shown to be "
                f"positive on {self}; the interval must stay clear of singular points"
            )

    def _holds(self, value: Expr, sides: tuple[int, ...], test: Callable[[acb], bool]) -> bool:
        """Whether the value passes the test on the whole interval.

        With symbols, the value must be linear. It is then assumed to have the same sign at both
        ends, which must be one of `sides`.
        """
        if not any(map(_has_symbols, (value, self.start, self.end))):
            return self._everywhere(value, test)
        variable, *others = value.inputs_of("variable")
        is_point = self.start == self.end
        if others or not (is_point or value.derive(variable).is_constant()):
            raise UndecidedError(
                f"the sign of {brief(value)} on {self} depends on symbols; give numbers for them"
            )
        ends = [at(value, variable, point) for point in (self.start, self.end)]

        def fitting_side() -> int | None:
            fits = (side for side in sides if all(sign(end) == side for end in ends))
            return next(fits, None) if all(sign(p) == 1 for p in self.positive) else None

        values = [*ends, *self.positive]
        if (side := ordering.search_samples(values, fitting_side)) is None:
            return False
        self.place_samples()
        for end in ends:
            self.assume_positive(end * side)
        return True

    def _everywhere(self, value: Expr, test: Callable[[acb], bool]) -> bool:
        """Whether bisection proves the test for all points and all interval parameters.

        Each coordinate of a box runs from 0 to 1, as a share of the way along its interval.
        """
        inputs = value.inputs() | self.start.inputs() | self.end.inputs()
        order = sorted((g for g in inputs if g.kind != "symbol"), key=lambda g: g.order)
        pending = [[(fmpq(0), fmpq(1))] * len(order)]
        with ctx.workprec(128):
            for _ in range(_BOXES):
                box = pending.pop()
                if (ball := self._enclose(value, dict(zip(order, box)))).is_finite() and test(ball):
                    if not pending:
                        return True
                    continue
                k = max(range(len(box)), key=lambda k: box[k][1] - box[k][0])
                low, high = box[k]
                if high - low < _NARROWEST:
                    break
                halves = (low, (low + high) / 2), ((low + high) / 2, high)
                pending += [[*box[:k], half, *box[k + 1 :]] for half in halves]
        return False

    def _enclose(self, value: Expr, shares: dict[Generator, tuple[fmpq, fmpq]]) -> acb:
        evaluate = Evaluator(value.tower)
        for generator, share in shares.items():
            if generator.bounds:
                low, high = generator.bounds
                evaluate.values[generator] = acb(hull(*(low + (high - low) * s for s in share)))
        start, length = evaluate(self.start), evaluate(self.end - self.start)
        for generator, share in shares.items():
            if not generator.bounds:
                evaluate.values[generator] = start + length * hull(*share)
        return evaluate(value)


def _has_symbols(value: Expr) -> bool:
    return bool(value.inputs_of("symbol"))


def _are_exponentials(value: Expr) -> bool:
    return all(g.kind == "exp" for g in value.tower.used(value.num) if g.varies)


def _has_one_sign(value: Expr) -> bool:
    """Whether it is like 1 + exp(400*x), whose ball would hold zero on all but tiny boxes."""
    is_real_growth = all(g.kind == "exp" and g.real for g in value.generators())
    return is_real_growth and len({c > 0 for c in value.num.coeffs()}) == 1
