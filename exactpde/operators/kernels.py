"""Boundary problems beyond elementary functions, which are solved and certified on pieces."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from exactpde.algebra.calculus.operators import dummy
from exactpde.algebra.field import constants
from exactpde.algebra.field.relations import Effort
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.expansion import SpecialExpansion
from exactpde.algebra.forms.text import text
from exactpde.errors import UndecidedError
from exactpde.language.describe import condition_text, equation_text
from exactpde.operators.algebra import Operator
from exactpde.problems.equations import GreenPiece
from exactpde.problems.formulas import IntervalProblem
from exactpde.problems.problem import ODEProblem
from exactpde.problems.questions import FindGreen
from exactpde.reports.interval_text import entries
from exactpde.solvers.ode import green_function

if TYPE_CHECKING:
    from exactpde.answer import Answer


def on_interval(problem: ODEProblem) -> IntervalProblem:
    """The problem as its file would be read for the route on pieces."""
    from exactpde.language.formulas.odes import build_interval_problem

    given: dict[str, Any] = {
        "equations": [equation_text(problem.equations[0], problem)],
        "conditions": [condition_text(condition, problem) for condition in problem.conditions],
        "variables": ["x"],
        "parameters": {g.name: "symbol" for g in problem.tower.of_kind("symbol")},
        "find": "green" if isinstance(problem.question, FindGreen) else "solution",
        "exceptional": list(map(text, problem.exceptional or ())),
        "fundamental_system": list(map(text, problem.fundamental_system or ())),
        "interval": list(map(text, problem.interval))
        * (problem.interval[0] != problem.interval[1]),
    }
    return build_interval_problem({key: value for key, value in given.items() if value})


def operator_of(answer: Answer, failure: UndecidedError) -> Operator:
    """The operator whose kernel was proved. The failure is raised if it has no normal form."""
    from exactpde.answer.intervals import IntervalAnswer

    if not isinstance(answer, IntervalAnswer):
        raise failure
    solution, tower = answer._found, Tower(["x"], Effort(is_thorough=True))
    pieces = [entry for entry in entries(solution) if entry.field == "u"]
    for name in solution.problem.setting.symbols:
        constants.symbol(tower, name)
    dummy(tower)
    exact = SpecialExpansion(tower)
    given = [GreenPiece(exact(p.start), exact(p.end), p.side, exact(p.value)) for p in pieces]
    return Operator(green_function.operator_of(given, (given[0].start, given[-1].end)))
