"""The typed problem beside the expanded one, part by part and point by point."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence, Sized
from functools import partial
from typing import NamedTuple

from flint import acb, ctx, fmpq

from exactpde.certify.guard import stated as expanded
from exactpde.certify.guard.probe import Probe, TypedValues, integral
from exactpde.certify.guard.stated import Row, Stated
from exactpde.certify.read.certified import Certified
from exactpde.errors import ExactPDEError
from exactpde.problems.problem import Problem
from exactpde.problems.questions import DeriveSource, OperatorQuestion
from exactpde.problems.typed import Typed, TypedOnSurface
from exactpde.symbolic.balls import Ball, Balls
from exactpde.symbolic.tree import Call, Power, Tree, rational

_PRECISIONS = (192, 768, 3072)
_AGREEMENT = 2.0**-80  # two values agree once their enclosures are this narrow, for their size
_LARGE = 2000  # terms; such a statement is compared at one point, as each takes a while


class Pair(NamedTuple):
    what: str
    typed: Ball
    stated: Ball
    parts: Sequence[Ball] = ()  # of a sum, the smallest of which must not be lost in rounding


def confirm_statement(problem: Problem, certified: Certified) -> None:
    """Raise unless the certificate states the problem as it was typed."""
    if typed := problem.typed:
        _confirm(problem, typed, expanded.of_certificate(certified, bool(typed.candidate)))


def confirm_reading(problem: Problem) -> None:
    """The same for a problem that is only compared with a certificate, and not solved."""
    if typed := problem.typed:
        _confirm(problem, typed, expanded.of_problem(problem))


def _confirm(problem: Problem, typed: Typed, stated: Stated) -> None:
    has_parameters = len(problem.tower.by_name) > len(problem.variables) + bool(stated.interval)
    is_large = stated.size > _LARGE
    for turn in range(1 if is_large else 2 + has_parameters):
        # Many terms tend to cancel, and a second pass over them costs far more than more bits do.
        for bits in _PRECISIONS[is_large:]:
            with ctx.workprec(bits):
                sample = _Sample(problem, typed, stated, turn)
                if sample.is_settled():
                    break
        if not (has_parameters or sample.may_have_branches()):
            return  # a second point is there for the other side of a branch cut


def _fault(what: str) -> ExactPDEError:
    return ExactPDEError(
        f"{what} is not the same after expansion as it was typed, so nothing is proved about it; "
        "this is a fault in exactpde"
    )


def _require_as_many(typed: Sized, stated: Sized, what: str) -> None:
    if len(typed) != len(stated):
        raise _fault(f"the number of {what}")


class _Sample:
    """One point and one value of each parameter. `turn` says which."""

    def __init__(self, problem: Problem, typed: Typed, stated: Stated, turn: int) -> None:
        self.problem, self.typed, self.stated, self.turn = problem, typed, stated, turn
        self.variables, self.is_passed_over = problem.variables, True

    def is_settled(self) -> bool:
        """False if more precision may tell more. A difference raises."""
        is_settled = True
        try:
            if not self._place():
                return True
        except ZeroDivisionError:
            return True
        self.is_passed_over = False
        for compare in self._comparisons():
            try:
                what, typed, stated, parts = compare()
            except ZeroDivisionError:
                self.is_passed_over = True  # this point is a singular one
                continue
            gap = acb(typed - stated)
            if not gap.contains(0):
                raise _fault(what)
            if gap.is_finite() and not gap.is_exact():
                sizes = [abs(p) for p in map(acb, parts or [stated]) if not p.contains(0)]
                is_settled &= all(gap.rad() < size * _AGREEMENT for size in sizes)
        return is_settled

    def may_have_branches(self) -> bool:
        """Whether this point was passed over, or met a function or a power that is not whole."""
        if self.is_passed_over or len(self.problem.tower.slots) > len(self.variables):
            return True
        exponents = (rational(n.exponent) for n in self.tree.known if type(n) is Power)
        has_root = any(exponent is None or exponent.q > 1 for exponent in exponents)
        return has_root or Call in map(type, self.tree.known)

    def _place(self) -> bool:
        """Choose the values. False if they break an assumption."""
        turn, values = self.turn, dict[str, Ball]()
        for k, g in enumerate(self.problem.tower.of_kind("symbol")):
            sample = self.stated.samples.get(g.name, g.sample)
            values[g.name] = (sample, -3 * sample, acb(sample, 5 + k))[turn]
        for k, (name, ends) in enumerate(self.typed.parameters.items()):
            values[name] = Balls({})(ends[(0, 1, k % 2)[turn]])
        for k, name in enumerate(self.variables):
            values[name] = fmpq((79 + 28 * k + 64 * turn) * (-1) ** (turn * (k + 1) + k // 2), 128)
        value = self.stated.values(values, False)
        assumed = (acb(value(p)) for p in self.stated.positive)
        if not all(p.real > 0 and p.imag.contains(0) for p in assumed):
            return False
        if self.stated.interval:
            start, end = map(value, self.stated.interval)
            length = fmpq(1, 2**30) if acb(end - start).contains(0) else end - start
            values[self.variables[0]] = start + length * fmpq(23 + 37 * turn, 128)
            value = self.stated.values(values, False)
        self.probe = Probe(values, self.variables)
        self.value, self.tree = value, TypedValues(self.probe)
        return True

    def _comparisons(self) -> Iterator[Callable[[], Pair]]:
        typed, stated = self.typed, self.stated
        _require_as_many(typed.equations, stated.equations, "equations")
        for k, pair in enumerate(zip(typed.equations, stated.equations), 1):
            yield partial(self._equation, f"equation {k}", *pair)
        yield from self._conditions()
        lists = {
            "the interval": (typed.interval, stated.interval[: len(typed.interval)]),
            "the exceptional space": (typed.exceptional, stated.exceptional),
            "the candidate": (typed.candidate, stated.candidate),
        }
        for what, (trees, parts) in lists.items():
            if trees or parts:
                _require_as_many(trees, parts, f"parts of {what}")
                yield from (partial(self._plain, what, *pair) for pair in zip(trees, parts))
        numbers = [(*p, "the tolerance") for p in zip(typed.tolerance, stated.tolerance or ())]
        if stated.tolerance is not None:
            _require_as_many(typed.tolerance, stated.tolerance, "tolerances")
        for name, ends in stated.ends.items():
            numbers += [
                (*pair, f"the interval {name}") for pair in zip(typed.parameters[name], ends)
            ]
        numbers += [(tree, fmpq(0), "a root or a normal") for tree in typed.identities]
        yield from (partial(self._number, *entry) for entry in numbers)
        if stated.exponents is not None:
            yield from (partial(self._exponential, t, stated.exponents) for t in typed.exponential)

    def _conditions(self) -> Iterator[Callable[[], Pair]]:
        typed, stated = self.typed, self.stated
        # In one variable, a condition on a surface may have been restated at a point.
        given: list[Tree | TypedOnSurface] = [*typed.at_points, *typed.on_surfaces]
        _require_as_many(given, [*stated.at_points, *stated.on_surfaces], "conditions")
        for at_points, pair in zip(given, stated.at_points):
            yield partial(self._at_points, at_points, *pair)
        for (condition, surface), row in zip(typed.on_surfaces, stated.on_surfaces):
            yield partial(self._row, "a condition", condition, row)
            yield partial(self._plain, "a surface", surface, row.surface)
        yield from (partial(self._at_points, condition, (), None) for condition in typed.left_out)

    def _plain(self, what: str, tree: Tree, part: object) -> Pair:
        return Pair(what, self.tree(tree), self.value(part))

    def _number(self, tree: Tree, number: fmpq, what: str) -> Pair:
        return Pair(what, self.tree(tree), number)

    def _operator(self, row: Row) -> Ball:
        terms = (self.value(c) * self.probe.derivative(k, orders) for k, orders, c in row.terms)
        return sum(terms, fmpq(0))

    def _row(self, what: str, tree: Tree, row: Row) -> Pair:
        left, right = self._operator(row), self.value(row.source)
        return Pair(what, self.tree(tree), right - left, (left, right))

    def _equation(self, what: str, tree: Tree, row: Row) -> Pair:
        question, count = self.problem.question, len(self.problem.fields)
        if isinstance(question, DeriveSource):  # whatever was typed as its source is replaced
            silent = TypedValues(self.probe, dict.fromkeys(range(count), fmpq(0)))
            return Pair(what, silent(tree) - self.tree(tree), self._operator(row))
        if isinstance(question, OperatorQuestion) and not self.problem.model:
            source = self._operator(row)
            return Pair(what, TypedValues(self.probe, {count: source})(tree), fmpq(0), (source,))
        return self._row(what, tree, row)

    def _at_points(
        self,
        condition: Tree | TypedOnSurface,
        readings: Sequence[tuple[int, object, object, object]],
        value: object,
    ) -> Pair:
        x = self.variables[0]
        if isinstance(condition, TypedOnSurface):
            first, second = (self.tree.at(x, fmpq(k))(condition.surface) for k in (0, 1))
            typed = self.tree.at(x, first / (first - second))(condition.condition)
        else:
            typed = self.tree(condition)
        left = sum((self._reading(*reading) for reading in readings), fmpq(0))
        right = fmpq(0) if value is None else self.value(value)
        has_integral = any(end is not None for *_, end in readings)  # quadrature has fewer digits
        return Pair(
            "a condition", typed, right - left, [fmpq(0)] if has_integral else (left, right)
        )

    def _reading(self, order: int, weight: object, start: object, end: object) -> Ball:
        def term(x: Ball, analytic: bool) -> Ball:
            probe = self.probe.moved(self.variables[0], x)
            return self.stated.values(probe.values, analytic)(weight) * probe.derivative(0, [order])

        if end is None:
            return term(self.value(start), False)
        return integral(term, self.value(start), self.value(end))

    def _exponential(self, tree: Tree, exponents: Sequence[object]) -> Pair:
        """Its ratio to its value at the origin is the exponential of a stated exponent."""
        origin = Probe(
            {**self.probe.values, **dict.fromkeys(self.variables, fmpq(0))}, self.variables
        )
        ratio = self.tree(tree) / TypedValues(origin)(tree)
        options = [acb(self.value(exponent)).exp() for exponent in exponents]
        return Pair(
            "the exponential",
            ratio,
            next((o for o in options if o.overlaps(acb(ratio))), options[0]),
        )
