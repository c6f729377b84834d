"""Boundary problems T u = f, beta_i(u) = g_i, for one linear ODE.

This follows Korporal, Regensburger and Rosenkranz, "Regular and Singular Boundary Problems in
Maple" (2011). `fundamental` has the right inverse (3), `boundary` the evaluation matrix (4) and the
singular problems of section 4, and `factors` the composition (5). The operators of section 2 are in
`algebra.calculus.operators`.
"""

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
