"""The expanded problem, as a certificate states it or as the solvers get it, evaluated in Arb."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from flint import acb, fmpq

from exactpde.algebra.field.enclose import Evaluator
from exactpde.algebra.field.expr import Expr
from exactpde.certify.guard.probe import off_the_cut
from exactpde.certify.rationals import rational
from exactpde.certify.read.certified import Certified
from exactpde.checker.core.polynomial import HALF, RADIX, Poly
from exactpde.checker.core.ring import Ring
from exactpde.problems.problem import ODEProblem, Problem
from exactpde.problems.questions import CheckCandidate, ResidualQuestion
from exactpde.symbolic.balls import Ball, rational_power, root_in_box

Part = Any  # a polynomial of the checker's or an exact expression, as `values` takes them
Values = Callable[[Part], Ball]


class Row(NamedTuple):
    terms: Sequence[tuple[int, tuple[int, ...], Part]]  # a field, a derivative and a coefficient
    source: Part
    surface: Part


class Stated(NamedTuple):
    """`values` takes the values of the names, and whether to give NaN on a branch cut."""

    values: Callable[[Mapping[str, Ball], bool], Values]
    equations: Sequence[Row]
    on_surfaces: Sequence[Row]
    at_points: Sequence[tuple[Sequence[tuple[int, Part, Part, Part]], Part]]  # readings, a value
    interval: Sequence[Part]
    exceptional: Sequence[Part]
    exponents: Sequence[Part] | None  # None where there is no space to compare
    candidate: Sequence[Part]
    tolerance: Sequence[fmpq] | None  # None where there is no solution, whatever the tolerance
    positive: Sequence[Part]
    samples: dict[str, fmpq]  # of the symbols
    ends: dict[str, Sequence[fmpq]]  # of the interval parameters
    size: int  # in terms


def of_certificate(certified: Certified, has_candidate: bool) -> Stated:
    s, ring = certified.proof.statement, certified.proof.statement.ring
    candidate = []
    if has_candidate and certified.claim == "enclosure":
        candidate = [ring.read(certified.inner[1]["values"][name]) for name in s.unknowns]
    elif has_candidate:
        candidate = [certified.proof.finding.parts[name] for name in s.unknowns]
    tolerance = [] if s.tolerance is None else [rational(s.tolerance)]
    boxes = {g.name: list(map(rational, g.box[0])) for g in ring.generators if g.box and g.inputs}
    kinds = {g.name: g.kind for g in ring.generators}
    return Stated(
        lambda values, analytic: _RingValues(ring, values, analytic),
        [Row(*equation) for equation in s.equations],
        [Row(*condition) for condition in s.surfaces],
        s.conditions,
        ring.domain,
        s.exceptional,
        s.space.exponents if s.space else None,
        candidate,
        None if certified.claim == "no-solution" else tolerance,
        s.positive,
        {name: box[0] for name, box in boxes.items() if kinds[name] == "symbol"},
        {name: box for name, box in boxes.items() if kinds[name] == "interval"},
        sum(len(row.source.terms) for row in (*s.equations, *s.surfaces)),
    )


class _RingValues:
    """The checker's polynomials in Arb, straight from the definitions of their generators."""

    def __init__(self, ring: Ring, values: Mapping[str, Ball], analytic: bool) -> None:
        self.ring, self.values, self.analytic = ring, values, analytic
        self.generators: dict[int, Ball] = {}
        self.powers: dict[int, dict[int, Ball]] = {}  # of each generator, by the digit

    def __call__(self, p: Poly) -> Ball:
        """The generators get their values one by one, and like terms are collected after each."""
        terms: dict[int, Ball | int] = dict(zip(p.terms, map(int, p.terms.values())))
        index = 0
        while any(terms):
            terms, index = self._substituted(terms, index), index + 1
        return terms.get(0, 0) / fmpq(int(p.den))

    def _substituted(self, terms: dict[int, Ball | int], index: int) -> dict[int, Ball | int]:
        """The lowest digit of each monomial is its exponent of the generator with this index."""
        powers = self.powers.setdefault(index, {})
        collected: dict[int, Ball | int] = {}
        for monomial, term in terms.items():
            rest, digit = divmod(monomial + HALF, RADIX)
            if digit != HALF:
                if digit not in powers:
                    powers[digit] = rational_power(self._generator(index), fmpq(digit - HALF))
                term = powers[digit] * term
            collected[rest] = collected[rest] + term if rest in collected else term
        return collected

    def _generator(self, index: int) -> Ball:
        if index not in self.generators:
            self.generators[index] = self._defined(index)
        return self.generators[index]

    def _defined(self, index: int) -> Ball:
        g = self.ring.generators[index]
        match g.kind:
            case "variable" | "symbol" | "interval":
                return acb(self.values[g.name])
            case "i" | "pi":
                return acb(0, 1) if g.kind == "i" else acb.pi()
            case "root":
                ends = [rational(end) for pair in g.box for end in pair]
                return root_in_box([*map(self, g.relation), fmpq(1)], ends)
            case "reciprocal":
                return 1 / self(g.argument)
            case "radical":
                base = off_the_cut(self(g.argument), self.analytic)
                return rational_power(base, fmpq(1, len(g.relation)))
            case "log":
                return acb(off_the_cut(self(g.argument), self.analytic)).log()
        value: acb = getattr(acb(self(g.argument)), g.kind)()
        return value


def of_problem(problem: Problem) -> Stated:
    tower, question = problem.tower, problem.question

    def values(given: Mapping[str, Ball], analytic: bool) -> Values:
        inputs = {g: acb(given[g.name]) for g in tower.inputs() if g.name in given}
        evaluate = Evaluator(tower, inputs)

        def value(part: Expr) -> Ball:
            cuts = (g for g in part.generators() if analytic and g.kind in ("log", "radical"))
            arguments = (off_the_cut(evaluate(g.operand), True) for g in cuts if g.varies)
            return evaluate(part) if all(acb(a).is_finite() for a in arguments) else acb("nan")

        return value

    rows = [Row([(*key, c) for key, c in e.terms.items()], e.source, None) for e in problem.rows()]
    count, is_ode = len(problem.equations), isinstance(problem, ODEProblem)
    surfaces = [] if isinstance(problem, ODEProblem) else [c.surface for c in problem.conditions]
    return Stated(
        values,
        rows[:count],
        [row._replace(surface=surface) for row, surface in zip(rows[count:], surfaces)],
        [(c.readings, c.value) for c in problem.conditions] if is_ode else [],  # type: ignore[union-attr]
        problem.interval if isinstance(problem, ODEProblem) else [],
        problem.exceptional or [] if isinstance(problem, ODEProblem) else [],
        None,
        question.values if isinstance(question, CheckCandidate) else [],
        [question.tolerance] if isinstance(question, ResidualQuestion) else [],
        problem.premises.positive,
        {},
        {g.name: g.bounds for g in tower.of_kind("interval")},
        sum(len(source.num) for source in problem.data()),
    )
