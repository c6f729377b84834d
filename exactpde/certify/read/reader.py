"""A certificate that the checker accepted, as expressions and a problem again."""

from __future__ import annotations

from functools import cache
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from exactpde.algebra.field import constants, exponentials, radicals
from exactpde.algebra.field.composition import compose
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.substitution import isolated_root
from exactpde.algebra.field.tower import Tower
from exactpde.certify.rationals import rational
from exactpde.checker import statement as checked
from exactpde.checker.core.polynomial import Poly, exponents
from exactpde.checker.core.ring import Ring
from exactpde.errors import InputError
from exactpde.problems.equations import Equation, PointCondition, Reading, SurfaceCondition, Vector
from exactpde.problems.problem import BaseProblem, ODEProblem, PDEProblem, Problem
from exactpde.problems.questions import (
    Cuboid,
    Ellipsoid,
    FindBasis,
    FindFactors,
    FindGeneral,
    FindGreen,
    FindSolution,
    FindWithinDegrees,
    ODEQuestion,
    PDEQuestion,
    Solid,
)


class Reader:
    """Rebuilds the checker's polynomials, in a new tower or in one with the same variables."""

    def __init__(self, statement: checked.Statement, tower: Tower | None = None) -> None:
        self.statement = statement
        self.ring: Ring = statement.ring
        self.tower = tower or Tower(statement.variables)
        self.generator = cache(self._generator)

    def __call__(self, value: Poly | dict[str, str]) -> Expr:
        """A polynomial of the checker's, or its JSON data."""
        p = value if isinstance(value, Poly) else self.ring.read(value)
        terms = {tuple(exponents(monomial)): int(c) for monomial, c in p.terms.items()}
        used = sorted({(index, e < 0) for monomial in terms for index, e in monomial})
        place, rows = {key: k for k, key in enumerate(used)}, {}
        for monomial, c in terms.items():
            row = [0] * len(used)
            for index, e in monomial:
                row[place[index, e < 0]] = abs(e)
            rows[tuple(row)] = c
        images = [self.generator(index) ** (-1 if inverted else 1) for index, inverted in used]
        context = fmpq_mpoly_ctx.get(tuple(f"g{k}" for k in range(len(used))), "lex")
        return compose(context.from_dict(rows) / int(p.den), images, self.tower)

    def _generator(self, index: int) -> Expr:
        g, tower = self.ring.generators[index], self.tower
        box = [rational(end) for pair in g.box for end in pair]
        match g.kind:
            case "i":
                return constants.imaginary_unit(tower)
            case "pi":
                return constants.pi(tower)
            case "variable":
                return Expr.of(tower, constants.named(tower, "variable", g.name))
            case "symbol":
                if tower.find("symbol", g.name) is None:
                    constants.named(tower, "symbol", g.name).sample = box[0]
                return constants.symbol(tower, g.name)
            case "interval":
                return constants.interval(tower, g.name, *box)
            case "root":
                return isolated_root([*map(self, g.relation), Expr.number(tower, 1)], box)
            case "radical":
                return radicals.rational_power(self(g.argument), fmpq(1, len(g.relation)))
            case "reciprocal":
                return self(g.argument).inverse()
        value: Expr = getattr(exponentials, g.kind)(self(g.argument))
        return value

    def equation(self, equation: checked.Equation) -> Equation:
        terms = {(index, orders): self(c) for index, orders, c in equation.terms}
        return Equation({key: c for key, c in terms.items() if c}, self(equation.source))

    def condition(self, condition: checked.Condition) -> PointCondition:
        readings = [
            Reading(order, self(weight), self(start), None if end is None else self(end))
            for order, weight, start, end in condition.readings
        ]
        return PointCondition(readings, self(condition.value))

    def vector(self, data: dict[str, Any]) -> Vector:
        return [self(data[name]) for name in self.statement.unknowns]

    def problem(self, claim: str) -> Problem:
        s = self.statement
        unknowns: dict[str, int | None] = {}
        for name, bracket, _ in (field.partition("[") for field in s.unknowns):
            unknowns[name] = (unknowns.get(name) or 0) + 1 if bracket else None
        equations = [self.equation(e) for e in s.equations]
        if BaseProblem(self.tower, unknowns, equations, FindSolution()).fields != s.unknowns:
            raise InputError("the components of a vector unknown are not listed in order")
        if self.ring.domain:
            return self._ode_problem(claim, unknowns, equations)
        surfaces = [SurfaceCondition(self.equation(e), self(e.surface or {})) for e in s.surfaces]
        return PDEProblem(self.tower, unknowns, equations, self._question(claim), surfaces)

    def _question(self, claim: str) -> PDEQuestion:
        space, zero = self.statement.space, Expr.number(self.tower, 0)
        if space is None or space.is_general:
            return FindGeneral() if space else FindSolution()
        if claim == "basis" or space.lowest or space.region:
            return FindBasis(space.degrees, zero, space.lowest, self._solid(space.region))
        return FindWithinDegrees(space.degrees, zero)

    def _solid(self, region: checked.Cuboid | checked.Ellipsoid | None) -> Solid | None:
        if isinstance(region, checked.Cuboid):
            return Cuboid([(self(low), self(high)) for low, high in region.ends])
        return region and Ellipsoid([*map(self, region.centres)], [*map(self, region.radii)])

    def _ode_problem(
        self, claim: str, unknowns: dict[str, int | None], equations: list[Equation]
    ) -> ODEProblem:
        s = self.statement
        questions: dict[str, ODEQuestion] = {"green": FindGreen(), "factors": FindFactors()}
        return ODEProblem(
            self.tower,
            unknowns,
            equations,
            questions.get(claim, FindSolution()),
            [self.condition(condition) for condition in s.conditions],
            (self(self.ring.domain[0]), self(self.ring.domain[1])),
            [self(function) for function in s.exceptional] if "exceptional" in s.given else None,
        )
