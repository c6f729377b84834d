"""The solvers, and the choice between them."""

from dataclasses import replace

from exactpde.problems.problem import ODEProblem, Problem
from exactpde.problems.questions import CheckCandidate, FindSeries
from exactpde.problems.results import Result
from exactpde.solvers.candidates import checking
from exactpde.solvers.systems import solving


def solve(problem: Problem) -> Result:
    """An exact result, in which interval parameters are symbols.

    A problem that asks for its source must first go through `checking.with_derived_sources`.
    """
    result = _dispatch(problem)
    positive = list(result.positive)
    for assumed in problem.premises.positive:
        if assumed not in positive:
            positive.append(assumed)
    return replace(result, positive=positive) if len(positive) > len(result.positive) else result


def _dispatch(problem: Problem) -> Result:
    if isinstance(problem, ODEProblem):
        from exactpde.solvers import ode

        return ode.solve(problem)
    if isinstance(problem.question, CheckCandidate):
        return checking.check_candidate(problem, problem.question)
    if isinstance(problem.question, FindSeries):
        from exactpde.solvers.systems import series

        return series.solve(problem, problem.question.tolerance)
    if problem.conditions or problem.periodic:
        from exactpde.solvers import surfaces

        return surfaces.solve(problem)
    return solving.solve(problem)
