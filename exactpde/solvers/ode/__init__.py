"""Boundary problems for one linear ODE."""

from exactpde.problem import Problem, Solution
from exactpde.solvers.ode import answers
from exactpde.solvers.ode.setting import Setting


def solve(problem: Problem) -> Solution:
    """The answer to a problem that has an interval."""
    setting = Setting(problem)
    if problem.find == "factors":
        from exactpde.solvers.ode.factors import factorise

        return factorise(setting)
    if problem.candidate is not None:
        from exactpde.solvers.ode.candidates import check_solution

        return check_solution(setting, problem.candidate[0])
    if problem.green_candidate is not None:
        from exactpde.solvers.ode.candidates import check_green

        return check_green(setting, problem.green_candidate)
    return answers.green(setting) if problem.find == "green" else answers.solution(setting)
