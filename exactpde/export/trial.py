"""A trial run of exported code, against Arb, where the problem lives, for a range of symbols."""

from __future__ import annotations

import cmath
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from math import inf, nan, prod
from typing import NamedTuple

from flint import acb, ctx, fmpq

from exactpde.errors import ExactPDEError
from exactpde.evaluation import inputs, points
from exactpde.evaluation.conditioning import TOLERANCE
from exactpde.evaluation.function import Function
from exactpde.evaluation.program import Atom, OutOfRangeError, Program, Terms, lower
from exactpde.evaluation.region import Region
from exactpde.export.contents import Guard
from exactpde.symbolic.balls import Ball, Balls, in_doubles
from exactpde.symbolic.tree import Integral, Number, names_in, walk

Symbols = dict[str, fmpq]
_POINTS, _FEW_POINTS = 12, 4  # with the symbols near 1, and with one of them far from it
_GOOD = 1e-13  # with a smaller error than this, no other form is tried
_USUAL, _EXTREME = (-1, 1, -2, 2, -3, 3), (-5, 5, -8, 8)  # the powers of ten that a symbol takes
_BITS = 128
_MOST_WORK = 4000  # symbols times terms; past it fewer of those powers are tried


class Part(NamedTuple):
    function: Function
    guards: Sequence[Guard] = ()  # of its piece

    def holds_at(self, balls: Balls) -> bool:
        with suppress(ZeroDivisionError), ctx.workprec(_BITS):
            gaps = ((acb(balls(g.right.tree) - balls(g.left.tree)).real, g) for g in self.guards)
            return all(gap > 0 if guard.is_strict else gap >= 0 for gap, guard in gaps)
        return False


class Loss(NamedTuple):
    """A setting of the symbols at which the code has fewer than six correct digits."""

    setting: list[str]  # such as "k = 0.001"; empty if all symbols are near 1
    region: Region
    is_usual: bool


class Trial:
    """`region_for` gives the problem's region for some values of the symbols."""

    def __init__(
        self, parts: Sequence[Part], region_for: Callable[[Mapping[str, Ball]], Region]
    ) -> None:
        self.parts, self.region_for = parts, region_for
        self.functions = [part.function for part in parts]
        setting = self.functions[0].setting
        assumed = names_in(*(assumption.tree for assumption in setting.assumptions))
        symbols = {name: value for name, value in setting.symbols.items() if name in assumed}
        symbols |= {name: value for f in self.functions for name, value in f.symbols.items()}
        self.samples = dict(sorted(symbols.items()))
        self.middles = {n: v for f in self.functions for n, v in points.middles(f).items()}
        work = len(symbols) and len(symbols) * sum(f.size + 1 for f in self.functions)
        self.powers: tuple[int, ...] = _USUAL + _EXTREME if work < _MOST_WORK else _USUAL[-2:]
        if any(isinstance(node, Integral) for node in walk(f.tree for f in self.functions)):
            self.powers = _USUAL[:2]  # Arb would take minutes over a steep integrand
        if work > 5 * _MOST_WORK:
            self.powers = ()

    def tried_range(self) -> str:
        """A sentence for the head of the code, if it has symbols."""
        if not self.samples:
            return ""
        top = max(self.powers, default=0)
        sizes = f"one at a time from 1e-{top} to 1e{top} in size" if top else "near 1 only"
        return f"The accuracy of this code was tried with the symbols {sizes}."

    def best_program(self, forms: Sequence[Function]) -> tuple[Program, list[Loss]]:
        """The plain form if it is accurate, and otherwise the better of it and a centred one.

        `forms` are the same functions, as the language spells them.
        """
        region = self.region_for(self.samples)
        truth = self._truth(self.samples, region, _POINTS)
        tried: list[tuple[float, Program]] = []
        for window in (None, region.window()):
            try:
                program = lower(forms, {}, is_factored=True, window=window)
            except OutOfRangeError:
                if window and not tried:
                    raise
                continue
            tried.append((self._error(program, self.samples, truth), program))
            if tried[-1][0] < _GOOD:
                break
        error, program = min(tried, key=lambda pair: pair[0])
        losses = [Loss([], region, True)] if error > TOLERANCE else list(self._losses(program))
        return program, losses

    def _losses(self, program: Program) -> Iterator[Loss]:
        """For each symbol, the size nearest to 1, on either side, at which the code fails."""
        for name, sample in self.samples.items():
            for side in (-1, 1):
                for power in (n for n in self.powers if n * side > 0):
                    symbols = self.samples | {name: sample * fmpq(10) ** power}
                    region = self.region_for(symbols)
                    truth = self._truth(symbols, region, _FEW_POINTS)
                    if self._error(program, symbols, truth) > TOLERANCE:
                        setting = [f"{name} = {_double(symbols[name]):.1g}"]
                        yield Loss(setting, region, power in _USUAL)
                        break

    def _truth(
        self, symbols: Symbols, region: Region, count: int
    ) -> list[tuple[list[float], list[complex]]]:
        """Points, each with every function's value there. NaN is one that does not count."""
        given = {name: fmpq(*_double(value).as_integer_ratio()) for name, value in symbols.items()}
        try:
            inputs.require_assumptions(self.functions[0], given)
        except ExactPDEError:
            return []
        return [(point, list(self._values(point, given))) for point in region.points(count)]

    def _values(self, point: list[float], symbols: Symbols) -> Iterator[complex]:
        variables = self.functions[0].variables
        given = symbols | {v: fmpq(*x.as_integer_ratio()) for v, x in zip(variables, point)}
        shared = Balls(self.middles | given)
        for part in self.parts:
            yield _true_value(part.function, given, shared) if part.holds_at(shared) else nan

    def _error(
        self, program: Program, symbols: Symbols, truth: list[tuple[list[float], list[complex]]]
    ) -> float:
        """The largest error, as a share of the largest value of its function."""
        values = {name: _double(value) for name, value in (self.middles | symbols).items()}
        errors, sizes = ([0.0] * len(self.parts) for _ in range(2))
        for point, expected in truth:
            found = _run(program, values | dict(zip(self.functions[0].variables, point)))
            for k, (got, due) in enumerate(zip(found, expected)):
                if cmath.isfinite(due) and not (
                    program.is_real and abs(due.imag) > abs(due) / 2**30
                ):
                    errors[k] = max(errors[k], abs(got - due) if cmath.isfinite(got) else inf)
                    sizes[k] = max(sizes[k], abs(due))
        return max((error / size for error, size in zip(errors, sizes) if size), default=0)


def _double(value: fmpq) -> float:
    return int(value.p) / int(value.q)


def _true_value(function: Function, given: Symbols, shared: Balls) -> complex:
    """`shared` remembers the parts that functions have in common, and mostly has digits enough."""
    with suppress(ExactPDEError, ZeroDivisionError), ctx.workprec(_BITS):
        ball = acb(shared(function.tree))
        if ball.rel_accuracy_bits() < 53:
            ball = acb(points.central_ball(function, given, 53))
        return 0 if ball.contains(0) else complex(ball) if abs(ball) < 1e300 else nan
    return nan


def _run(program: Program, values: Mapping[str, float]) -> list[complex]:
    atoms: dict[int, complex] = {}
    for index in program.needed(program.outputs):
        atom = program.atoms[index]
        arguments = (_sum(terms, atoms) for terms in atom.arguments)
        if atom.integrand:
            atoms[index] = _integral(atom.integrand.function, values, *arguments)
        else:
            atoms[index] = values[atom.name] if atom.name else _applied(atom, *arguments)
    return [_sum(output, atoms) for output in program.outputs]


def _integral(integrand: Function, values: Mapping[str, float], *ends: complex) -> complex:
    if not all(map(cmath.isfinite, ends)):
        return inf
    end, start = (Number(fmpq(*float(x.real).as_integer_ratio())) for x in ends)
    whole = Integral(integrand.tree, integrand.variables[0], start, end)
    with ctx.workprec(64):
        return complex(acb(Balls({name: acb(x) for name, x in values.items()})(whole)))


def _applied(atom: Atom, argument: complex, *others: complex) -> complex:
    try:
        if atom.function == "power":
            value: complex = argument ** (float if atom.has_cut else int)(atom.exponent)
        elif atom.function == "abs" or hasattr(cmath, atom.function):
            value = getattr(cmath, atom.function, abs)(argument)
        else:
            order = () if atom.order is None else (atom.order,)
            value = in_doubles(atom.function, *order, argument, *others)
    except (ArithmeticError, ValueError):
        return inf
    return value if value.imag else value.real


def _sum(polynomial: Terms, atoms: Mapping[int, complex]) -> complex:
    try:
        return sum(c * prod(atoms[k] ** n for k, n in monomial) for monomial, c in polynomial)
    except OverflowError:
        return inf
