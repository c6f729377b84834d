"""Ball mode: choosing a witness by cost and width, and trying until the checker agrees."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from math import comb
from typing import Any

from exactpde import solvers
from exactpde.algebra.tower import Generator
from exactpde.certify.certified import Certified, certify
from exactpde.certify.elimination import elimination_enclosure
from exactpde.certify.formula import formula_enclosure, with_imaginary_unit
from exactpde.certify.writer import certificate
from exactpde.errors import LimitError, UndecidedError, limit
from exactpde.problem import Problem, Solution
from exactpde.solvers.balls import UNDETERMINED, NoPivotError
from exactpde.solvers.obstructions import IncompatibleError

_ATTEMPTS = 4
# Terms that a formula may have. It is worth more where it keeps a few intervals tight.
_BUDGET, _TIGHT_BUDGET, _LAST_BUDGET = 20_000, 400_000, 5_000_000


def enclose(problem: Problem) -> tuple[Solution, Certified]:
    if not _can_eliminate(problem):
        return _by_formula(problem, solvers.solve(problem))
    intervals = [g for g in problem.tower.generators if g.kind == "interval"]
    budget = _TIGHT_BUDGET if 1 <= len(intervals) <= 3 else _BUDGET
    if exact := _formula_within(problem, budget):
        return _by_formula(problem, exact)
    try:
        return _by_elimination(problem)
    except (NoPivotError, IncompatibleError, UndecidedError) as error:
        reason = str(error) if isinstance(error, UndecidedError) else "the equations are dependent"
    if exact := _formula_within(problem, _LAST_BUDGET):
        return _by_formula(problem, exact)
    names = ", ".join(g.name for g in intervals)
    advice = f"narrow the intervals of {names}, or lower the degree" if names else "use exact mode"
    raise UndecidedError(f"the formula is too large, and elimination fails: {reason}; {advice}")


def _can_eliminate(problem: Problem) -> bool:
    data = problem.sources() + [condition.equation.source for condition in problem.surfaces]
    is_plain = problem.find == "solution" and problem.candidate is problem.degrees is None
    return is_plain and not problem.interval and any(data) and all(f.is_polynomial() for f in data)


def _inexact(problem: Problem) -> set[Generator]:
    """The constants that a formula's denominators would hold."""
    equations = problem.equations + [condition.equation for condition in problem.surfaces]
    parts = [c for equation in equations for c in equation.terms.values()]
    parts += [condition.surface for condition in problem.surfaces]
    return {g for part in parts for g in part.generators() if g.kind not in ("variable", "i")}


def _formula_within(problem: Problem, budget: int) -> Solution | None:
    """The exact solution, unless it is expected or found to have more terms than this."""
    count = len(_inexact(problem))
    if count and _expected_terms(problem, count) > budget:
        return None
    problem.tower.term_cap = min(budget, limit("terms")) if count else limit("terms")
    try:
        return solvers.solve(problem)
    except LimitError:
        if not count:
            raise
        return None
    finally:
        problem.tower.term_cap = limit("terms")


def _expected_terms(problem: Problem, count: int) -> int:
    """A rough size, for the cases in which merely trying would take long."""
    dimension = len(problem.variables)
    degree = max(source.degree() for source in problem.sources())
    if (
        len(problem.surfaces) == len(problem.fields) == 1
        and problem.surfaces[0].surface.degree() == 2
    ):
        condition = problem.surfaces[0]
        is_diagonal = all(e % 2 == 0 for monomial in condition.surface.terms() for e in monomial)
        half = max(degree + 2, condition.equation.source.degree()) // (1 + is_diagonal)
        # The denominator is a product of determinants, one for each degree.
        height = comb(half + dimension - 1, dimension)
        return comb(height + min(count, 8), min(count, 8)) * comb(half + dimension, dimension) // 8
    if count > 6 and not problem.surfaces:
        return comb(max(degree, 0) + len(problem.fields) + count, count)
    return 0


def _until_accepted(build: Callable[[int], dict[str, Any]]) -> Certified:
    for effort in range(_ATTEMPTS - 1):
        document = build(effort)
        try:
            return certify(document)
        except (UndecidedError, LimitError):
            continue
    return certify(build(_ATTEMPTS - 1))


def _by_elimination(problem: Problem) -> tuple[Solution, Certified]:
    found = []

    def build(effort: int) -> dict[str, Any]:
        solution, document = elimination_enclosure(problem, problem.bits or 0, effort)
        found.append(solution)
        return document

    certified = _until_accepted(build)
    if any(g.kind == "interval" for g in problem.tower.generators):
        found[-1].notes.append("Enclosed by elimination: the intervals may be far from tight.")
    if found[-1].method.startswith(UNDETERMINED):
        found[-1].notes.append("This is one solution; elimination does not look for others.")
    return found[-1], certified


def _by_formula(problem: Problem, solution: Solution) -> tuple[Solution, Certified]:
    exact = certify(certificate(problem, solution))
    if solution.claim not in ("solution", "basis", "green"):
        return solution, exact  # it has no coefficients, and holds on the whole box as it is
    exact = with_imaginary_unit(exact)
    certified = _until_accepted(lambda effort: formula_enclosure(exact, problem.bits or 0, effort))
    return replace(solution, claim="enclosure"), certified
