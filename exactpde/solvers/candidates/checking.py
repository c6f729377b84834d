"""Other people's answers: checking a candidate, and turning a chosen solution into its source."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import islice, product

from flint import acb, arb, ctx, fmpq

from exactpde.algebra.field.enclose import PRECISIONS, Evaluator, is_separated
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms import shapes
from exactpde.algebra.forms.text import brief, text
from exactpde.errors import InputError, RefutedError, UndecidedError
from exactpde.problems.equations import Equation, SurfaceCondition, Vector
from exactpde.problems.problem import PDEProblem, Problem
from exactpde.problems.questions import (
    BoundResidual,
    CheckCandidate,
    DeriveSource,
    OperatorQuestion,
)
from exactpde.problems.results import Residual, Solution
from exactpde.problems.witnesses import SurfaceWitness
from exactpde.solvers.candidates.repairs import repair_hint
from exactpde.symbolic.printing import shorten

METHOD = "given candidate"


def with_derived_sources(problem: Problem) -> Problem:
    """The problem with the right-hand sides that its candidate gives, if it asks for them."""
    if not isinstance(question := problem.question, DeriveSource):
        return problem
    equations = [Equation(e.terms, e.apply(question.values)) for e in problem.equations]
    return replace(problem, equations=equations)


def check_candidate(problem: PDEProblem, question: CheckCandidate) -> Solution | Residual:
    values, witness = question.values, None
    residual = [equation.apply(values) - equation.source for equation in problem.equations]
    labels = [f"equation {k + 1}" for k in range(len(residual))]
    if problem.conditions:
        from exactpde.solvers.surfaces import divide

        proofs = []
        for k, condition in enumerate(problem.conditions, 1):
            proof, remainder = divide(condition, values)
            if remainder and condition.has_arbitrary_scale and isinstance(question, BoundResidual):
                raise UndecidedError(_no_unit_normal(problem, condition, k))
            proofs.append(proof)
            residual.append(remainder)
            labels.append(f"condition {k}")
        witness = SurfaceWitness(proofs)
    if isinstance(question, BoundResidual):
        require_within_tolerance(dict(zip(labels, residual)), question.tolerance)
        return Residual(values, residual, question.tolerance, method=METHOD, witness=witness)
    if any(residual):
        surfaces = {f"condition {k}": c.surface for k, c in enumerate(problem.conditions, 1)}
        refute(problem, dict(zip(labels, residual)), _hint(problem, values), surfaces)
    return Solution(values, method=METHOD, witness=witness)


def _no_unit_normal(problem: PDEProblem, condition: SurfaceCondition, number: int) -> str:
    slopes = (condition.surface.diff(k) for k, name in enumerate(problem.variables) if name != "t")
    return (
        f"condition {number} does not hold exactly, and a tolerance cannot measure dn where the "
        "unit normal is not a polynomial; choose a multiple of it, as in "
        f"dot([{', '.join(map(brief, slopes))}], grad(u)) = 0"
    )


def _hint(problem: PDEProblem, values: Vector) -> str:
    from exactpde.solvers.surfaces.division import Divisor

    divisors = [Divisor(condition.surface) for condition in problem.conditions]

    def restricted(rows: Vector) -> Vector:
        count = len(problem.equations)
        return rows[:count] + [d.remainder(row) for d, row in zip(divisors, rows[count:])]

    def left_sides(part: Vector) -> Vector:
        return restricted([row.apply(part) for row in problem.rows()])

    return repair_hint(problem, values, left_sides, restricted(problem.data()))


def _listing(residuals: Mapping[str, Expr]) -> str:
    lines = (f"\n  {label}: {shorten(text(r), 2000)}" for label, r in residuals.items() if r)
    return "the residual, left side minus right side, is" + "".join(lines)


class ResidualError(RefutedError):
    """Some residuals are not zero as formulas. A point at which one is not zero is still due."""

    def __init__(
        self,
        problem: Problem,
        residuals: Mapping[str, Expr],
        hint: str,
        surfaces: Mapping[str, Expr],
    ) -> None:
        super().__init__("the candidate is wrong")
        self.problem, self.hint, self.surfaces = problem, hint, surfaces
        self.residuals = {label: value for label, value in residuals.items() if value}


def refute(
    problem: Problem,
    residuals: Mapping[str, Expr],
    hint: str = "",
    surfaces: Mapping[str, Expr] | None = None,
) -> None:
    """Raise the error that reports non-zero residuals. They and their surfaces go by label."""
    if not any(is_separated(r) for r in residuals.values() if r):
        raise UndecidedError(
            f"the candidate's residual cannot be separated from zero; {_listing(residuals)}"
        )
    if isinstance(problem.question, OperatorQuestion):  # its residuals are parts of an operator
        raise RefutedError(
            f"the candidate is wrong: {_listing(residuals)}" + (hint and f"\n{hint}")
        )
    raise ResidualError(problem, residuals, hint, surfaces or {})


def _samples(value: Expr) -> list[Evaluator]:
    """Evaluators at the sample point of the interval parameters, and at corners of their box."""
    intervals = value.inputs_of("interval")
    corners = islice(product(*(g.bounds for g in intervals)), 16 if intervals else 0)
    points = [{}, *(dict(zip(intervals, map(acb, corner))) for corner in corners)]
    return [Evaluator(value.tower, point) for point in points]


def require_within_tolerance(residuals: Mapping[str, Expr], tolerance: fmpq) -> None:
    """Refute the candidate if a residual's coefficient certainly exceeds the tolerance.

    Passing proves nothing: it is the checker that proves the bound.
    """
    if any(r.inputs_of("symbol") for r in residuals.values()):
        raise InputError("a tolerance needs a number or an interval for each symbol")
    for label, residual in residuals.items():
        samples = _samples(residual)
        for c in (c for _, part in shapes.separate(residual) for c in part.terms().values()):
            with ctx.workprec(PRECISIONS[1]):
                size = max((abs(at(c)) for at in samples), key=arb.lower)
                if abs(c) > tolerance if isinstance(c, fmpq) else size > tolerance:
                    raise RefutedError(
                        f"the candidate is not within the tolerance: {label} leaves a coefficient "
                        f"of size {size.str(3, radius=False)}; {_listing(residuals)}"
                    )
