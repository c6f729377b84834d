"""Estimates of a coefficient's range over the parameter box. The checker proves them or not."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from itertools import product

from flint import acb, arb, ctx, fmpq

from exactpde.algebra.enclose import Evaluator, ends, exact_value
from exactpde.algebra.expr import Expr
from exactpde.algebra.tower import Generator, Tower
from exactpde.certify.rounding import Stated
from exactpde.errors import UndecidedError, require_within

Point = tuple[fmpq, ...]  # a share of each parameter's interval
Range = tuple[fmpq, fmpq, fmpq]  # the least and the greatest sample, and the room to leave
_GRID = {1: 32, 2: 8, 3: 2}
_REFINEMENTS = 6


class Ranges:
    """`effort` counts the attempts that failed: each brings more samples, room and precision."""

    def __init__(self, tower: Tower, bits: int, effort: int) -> None:
        self.tower, self.bits, self.effort = tower, bits, effort
        self.precision = (bits + 64) << effort
        self._evaluator = cache(lambda precision, inputs: Evaluator(tower, _balls(inputs)))
        self._known: dict[object, list[Range]] = {}

    def __call__(self, value: Expr, is_real: bool) -> tuple[Stated, Stated]:
        """Intervals for the real and the imaginary part."""
        if (number := value.rational()) is not None:
            return Stated.exact(number), Stated.exact(0)
        if not value.inputs():
            return self._sharp(value, is_real)
        # Coefficients often differ only by a rational factor.
        factor = value.num.coefficient(0)
        value /= factor
        key = (is_real, *(tuple(p.terms()) for p in (value.num, value.den)))
        if key not in self._known:
            self._known[key] = self._sampled(value, is_real)
        stated = []
        for *found, room in self._known[key]:
            low, high = sorted(end * factor for end in found)
            stated.append(Stated.around(low, high, room * abs(factor), keep_sign=not self.effort))
        return stated[0], Stated.exact(0) if is_real else stated[1]

    def _raise_precision(self) -> None:
        self.precision *= 2
        require_within("bits", self.precision, "the working precision")

    def _at(self, value: Expr, inputs: tuple[tuple[Generator, fmpq], ...]) -> acb:
        numbers: dict[str | int, fmpq] = {f"g{g.order}": number for g, number in inputs}
        with ctx.workprec(self.precision):
            evaluate = self._evaluator(self.precision, inputs)
            top, bottom = (p.subs(numbers) if numbers else p for p in (value.num, value.den))
            return evaluate.polynomial(top) / evaluate.polynomial(bottom)

    def _sharp(self, value: Expr, is_real: bool) -> tuple[Stated, Stated]:
        target = fmpq(1, 2) ** (self.bits + 3)
        while True:
            ball = self._at(value, ())
            # A zero that algebra missed never gains relative accuracy.
            is_lost = self.precision > 32 * (self.bits + 64) and ball.contains(0)
            if ball.is_finite() and (is_lost or ball.rel_accuracy_bits() > self.bits + 24):
                break
            self._raise_precision()
        size = max(abs(end) for part in (ball.real, ball.imag) for end in ends(part))
        real, imaginary = (
            Stated.around(*ends(part), size * (2**20 if is_lost else target))
            for part in (ball.real, ball.imag)
        )
        return real, Stated.exact(0) if is_real else imaginary

    def _sampled(self, value: Expr, is_real: bool) -> list[Range]:
        parameters = sorted(value.inputs(), key=lambda g: g.name)
        for _ in range(5):
            samples = _Samples(lambda point: self._at(value, _inputs(parameters, point)))
            parts = ("real",) if is_real else ("real", "imag")
            found = [samples.extremes(part, len(parameters), self.effort) for part in parts]
            widest = max(high - low for low, high in found)
            if samples.error() * 2**24 < widest:
                break
            self._raise_precision()
        share = fmpq(2 if len(parameters) < 3 else 8, 100) * (1, 2, 16, 128)[self.effort]
        floor = max(widest / 10**4, samples.error() * 2**24)
        return [(low, high, max(high - low, floor) * share) for low, high in found]


def _inputs(parameters: list[Generator], point: Point) -> tuple[tuple[Generator, fmpq], ...]:
    return tuple(
        (g, g.bounds[0] + (g.bounds[1] - g.bounds[0]) * t) for g, t in zip(parameters, point)
    )


def _balls(inputs: tuple[tuple[Generator, fmpq], ...]) -> dict[Generator, acb]:
    return {g: acb(number) for g, number in inputs}


class _Samples:
    def __init__(self, function: Callable[[Point], acb]) -> None:
        self.function = function
        self.values: dict[Point, acb] = {}

    def at(self, point: Point, part: str) -> arb:
        if point not in self.values:
            self.values[point] = self.function(point)
            if not self.values[point].is_finite():
                raise UndecidedError("a divisor cannot be separated from zero in the intervals")
        found: arb = getattr(self.values[point], part)
        return found.mid()

    def error(self) -> fmpq:
        return max(exact_value(ball.rad()) for ball in self.values.values())

    def extremes(self, part: str, count: int, effort: int) -> tuple[fmpq, fmpq]:
        """The best points of a grid, improved by a search along each axis."""
        steps = _GRID.get(count, 0) << (effort * 2 // count + bool(effort))
        axis = [fmpq(k, steps) for k in range(steps + 1)] if steps else [fmpq(1, 2)]
        grid = list(product(axis, repeat=count))
        found = []
        for choose in (min, max):
            best, step = choose(grid, key=lambda p: self.at(p, part)), fmpq(1, 2 * steps or 2)
            for _ in range(_REFINEMENTS):
                for k in range(count):
                    moves = [best[k] + d for d in (step, -step) if 0 <= best[k] + d <= 1]
                    near = [(*best[:k], t, *best[k + 1 :]) for t in moves]
                    best = choose([best, *near], key=lambda p: self.at(p, part))
                step /= 2
            found.append(exact_value(self.at(best, part)))
        return found[0], found[1]
