"""Other people's answers: checking a candidate, and turning a chosen solution into its source."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import islice, product

from flint import acb, arb, ctx, fmpq

from exactpde.algebra import shapes
from exactpde.algebra.enclose import PRECISIONS, Evaluator, is_separated
from exactpde.algebra.expr import Expr
from exactpde.algebra.printing import brief, shorten, text
from exactpde.errors import InputError, RefutedError, UndecidedError
from exactpde.problem import Equation, Problem, Solution, Vector


def with_manufactured_sources(problem: Problem) -> Problem:
    """The problem whose right-hand sides are what the operator makes of the candidate."""
    values = problem.candidate or []
    equations = [Equation(e.terms, e.apply(values)) for e in problem.equations]
    return replace(problem, equations=equations)


def check_candidate(problem: Problem) -> Solution:
    values = problem.candidate or []
    solution = Solution("solution", "given candidate", values)
    residual = [equation.apply(values) - equation.source for equation in problem.equations]
    labels = [f"equation {k + 1}" for k in range(len(residual))]
    if problem.surfaces:
        from exactpde.solvers.surfaces import divide

        solution.witness["surfaces"] = []
        for k, condition in enumerate(problem.surfaces, 1):
            entry, remainder, substitutions = divide(condition, values)
            solution.witness["surfaces"].append(entry)
            solution.substitutions += substitutions
            residual.append(remainder)
            labels.append(f"condition {k}")
    if problem.tolerance is not None:
        require_within_tolerance(dict(zip(labels, residual)), problem.tolerance)
        solution.claim, solution.residual = "residual", residual
    elif any(residual):
        refute(dict(zip(labels, residual)), scaling_hint(problem, values))
    return solution


def _listing(residuals: Mapping[str, Expr]) -> str:
    lines = (f"\n  {label}: {shorten(text(r), 2000)}" for label, r in residuals.items() if r)
    return "the residual, left side minus right side, is" + "".join(lines)


def refute(residuals: Mapping[str, Expr], hint: str = "") -> None:
    """Raise for residuals, by label, that are not all zero."""
    if not any(is_separated(r) for r in residuals.values() if r):
        raise UndecidedError(
            f"the candidate's residual cannot be separated from zero; {_listing(residuals)}"
        )
    raise RefutedError(f"the candidate is wrong: {_listing(residuals)}" + (hint and f"\n{hint}"))


def scaling_hint(problem: Problem, values: Vector) -> str:
    """Says so if a constant factor on all unknowns, or on one, would satisfy the equations."""
    residual = [equation.apply(values) - equation.source for equation in problem.equations]
    groups = {"it": list(problem.unknowns)}
    groups |= {name: [name] for name in problem.unknowns if len(problem.unknowns) > 1}
    factors = {}
    for label, names in groups.items():
        part = [v if name in names else v * 0 for v, (name, _) in zip(values, problem.components)]
        images = [equation.apply(part) for equation in problem.equations]
        share = next((r / image for r, image in zip(residual, images) if r and image), None)
        if share and share.is_constant() and all(r == share * b for r, b in zip(residual, images)):
            factors[label] = 1 - share
    if label := next((label for label, factor in factors.items() if factor == -1), ""):
        return f"Only the sign is wrong: negate {label}, and the equations hold."
    if label := next((label for label, factor in factors.items() if factor), ""):
        fix = f"multiply {label} by {brief(factors[label])}"
        number = factors[label].rational()
        is_close = number is not None and abs(number - 1) < fmpq(1, 100)
        rounded = " For rounded coefficients, give a tolerance." * is_close
        return f"It is off by a constant factor: {fix}, and the equations hold.{rounded}"
    return ""


def _samples(value: Expr) -> list[Evaluator]:
    """The usual sample of the intervals, and some corners of their box."""
    intervals = value.inputs_of("interval")
    corners = islice(product(*(g.bounds for g in intervals)), 16 if intervals else 0)
    points = [{}, *(dict(zip(intervals, map(acb, corner))) for corner in corners)]
    return [Evaluator(value.tower, point) for point in points]


def require_within_tolerance(residuals: Mapping[str, Expr], tolerance: fmpq) -> None:
    """Refute a coefficient that is certainly larger; the checker proves the bound."""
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
