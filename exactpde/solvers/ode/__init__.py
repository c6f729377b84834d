"""Boundary problems for one linear ODE."""

from exactpde.problems.problem import ODEProblem
from exactpde.problems.questions import (
    CheckCandidate,
    CheckGreen,
    FindFactors,
    FindGreen,
    FindSolution,
)
from exactpde.problems.results import Result
from exactpde.solvers.ode import answers
from exactpde.solvers.ode.setting import Setting


def solve(problem: ODEProblem) -> Result:
    setting = Setting(problem)
    match problem.question:
        case FindSolution():
            return answers.solution(setting)
        case CheckCandidate() as question:
            from exactpde.solvers.ode.candidates import check_solution

            return check_solution(setting, question)
        case CheckGreen(pieces):
            from exactpde.solvers.ode.candidates import check_green

            return check_green(setting, pieces)
        case FindGreen():
            return answers.green(setting)
        case FindFactors():
            from exactpde.solvers.ode.factors import factorise

            return factorise(setting)
