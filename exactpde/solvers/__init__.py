"""The solvers, and the choice between them."""

from exactpde.problem import Problem, Solution
from exactpde.solvers.candidates import checking
from exactpde.solvers.systems import solving


def solve(problem: Problem) -> Solution:
    """An exact answer; interval parameters are symbols in it. With find = "source", the
    problem's right-hand sides are filled in.
    """
    if problem.find == "source":
        problem.equations = checking.with_manufactured_sources(problem).equations
    solution = _dispatch(problem)
    for assumed in problem.premises.positive:
        if assumed not in solution.positive:
            solution.positive.append(assumed)
    return solution


def _dispatch(problem: Problem) -> Solution:
    if problem.interval:
        from exactpde.solvers import ode

        return ode.solve(problem)
    if problem.candidate is not None:
        return checking.check_candidate(problem)
    if problem.surfaces:
        from exactpde.solvers import surfaces

        return surfaces.solve(problem)
    return solving.solve(problem)
