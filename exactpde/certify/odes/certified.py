"""A certificate of version 2 about an ODE on an interval, with the checker's proof of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from exactpde.certify.formulas.certified import CertifiedFormulas
from exactpde.problems.formulas import (
    Face,
    IntervalProblem,
    IntervalSolution,
    Kernel,
    Row,
    interval_domain,
)
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.tree import INFINITY, ZERO, Name, Tree


class CertifiedInterval(CertifiedFormulas):
    @cached_property
    def solution(self) -> IntervalSolution:
        statement, finding, trees = self.proof.statement, self.proof.finding, self._trees
        plain, tidy, x = self._solution(), Calculus().tidy, Name(statement.variables[0])

        def vector(values: Mapping[str, int]) -> list[Tree]:
            return [tidy(trees[values[name]]) for name in statement.unknowns]

        pairs = zip(statement.ends, (-INFINITY, INFINITY))
        start, end = (infinite if k is None else tidy(trees[k]) for k, infinite in pairs)
        conditions = [
            row._replace(face=Face(x, end if own.towards > 0 else start)) if own.towards else row
            for row, own in zip(plain.problem.conditions, statement.conditions)
        ]
        problem = IntervalProblem(
            **vars(replace(plain.problem, conditions=conditions)),
            ends=(start, end),
            sources=statement.sources,
            smooth_at=statement.smooth_at,
        )
        problem = replace(
            problem, setting=replace(problem.setting, domain=interval_domain(problem))
        )
        points = [start, *self.breaks, end]
        kernels = [
            Kernel(source, low, high, vector(values))
            for low, high, own in zip(points, points[1:], finding.kernels)
            for source, values in zip(statement.sources, own)
        ]
        basis = None if finding.basis is None else list(map(vector, finding.basis))
        is_linear = basis is not None or self.claim == "no-solution"
        sources = _sources(problem) if is_linear else plain.sources
        return IntervalSolution(
            **vars(replace(plain, problem=problem, sources=sources)),
            basis=basis,
            kernels=kernels,
            clashing=self._clashing(problem),
        )

    @cached_property
    def breaks(self) -> list[Tree]:
        """The inner points at which the interval is cut, in ascending order."""
        return [Calculus().tidy(self._trees[k]) for k in self.proof.finding.breaks]

    def _clashing(self, problem: IntervalProblem) -> list[Row]:
        witness = self.document["witness"]
        if self.claim != "no-solution":
            return []
        if "contradiction" in witness:
            used = {int(entry[0]) for entry in witness["contradiction"]["multipliers"]}
            return [problem.equations[k] for k in sorted(used)]
        names = witness["weights"][-1]
        # A row for the jump of a value does not say which condition takes that value.
        needs_all = any(name.startswith("jump of") for name in names)
        has_growth = any(piece["growing"] for piece in witness["pieces"])
        conditions = [
            row
            for k, row in enumerate(problem.conditions, 1)
            if needs_all or f"condition {k}" in names or (row.face and has_growth)
        ]
        return [*problem.equations, *conditions]


def _sources(problem: IntervalProblem) -> list[Tree]:
    """The part of each linear equation that has no unknown, moved to the right."""
    tidy = Calculus(fields=[ZERO] * (len(problem.fields) + len(problem.sources))).tidy
    return [tidy(row.right - row.left) for row in problem.equations]
