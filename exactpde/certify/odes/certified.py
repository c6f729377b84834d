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
    interval_domain,
)
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.tree import INFINITY, Name, Tree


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
        points = [start, *(tidy(trees[k]) for k in finding.breaks), end]
        kernels = [
            Kernel(source, low, high, vector(values))
            for low, high, own in zip(points, points[1:], finding.kernels)
            for source, values in zip(statement.sources, own)
        ]
        basis = None if finding.basis is None else list(map(vector, finding.basis))
        return IntervalSolution(
            **vars(replace(plain, problem=problem)), basis=basis, kernels=kernels
        )
