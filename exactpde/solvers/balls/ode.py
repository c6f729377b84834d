"""A boundary problem with constant coefficients as one linear system, for solving in balls.

Each root of a characteristic factor of degree above 2 is a separate generator. No relation between
two roots is needed, so the equation may have any order.
"""

from __future__ import annotations

from typing import NamedTuple

from exactpde.algebra.field import characteristic, exponentials, factoring, radicals
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.shapes import shape_value
from exactpde.problems.equations import Vector
from exactpde.problems.problem import ODEProblem
from exactpde.problems.questions import FindSolution
from exactpde.problems.witnesses import Calculus
from exactpde.solvers.balls.carriers import Carriers, carriers
from exactpde.solvers.ode.setting import Setting, coefficients_of
from exactpde.solvers.systems.matrix import Cell


class LinearSystem(NamedTuple):
    groups: list[Carriers]
    readings: dict[Cell, list[Expr]]  # the conditions applied to a carrier times a power of x
    calculus: Calculus  # what the checker needs to take those readings
    positive: Vector  # the assumptions that put the points in order on the interval


def is_suitable(problem: ODEProblem) -> bool:
    (equation,) = problem.equations
    return (
        isinstance(problem.question, FindSolution)
        and not (problem.exceptional or problem.fundamental_system)
        and len(problem.conditions) == equation.order
        and all(coefficient.is_constant() for coefficient in equation.terms.values())
        and exponentials.is_exponential_polynomial(equation.source)
    )


def characteristic_factors(problem: ODEProblem) -> list[tuple[factoring.Univariate, int]]:
    return factoring.rational_factors(coefficients_of(problem.equations[0]))


def linear_system(problem: ODEProblem) -> LinearSystem:
    setting, x = Setting(problem), variable(problem.tower, 0)
    roots = [
        (root, times)
        for factor, times in characteristic_factors(problem)
        for root in (
            radicals.separate_roots(factor)
            if len(factor) > 3
            else [root for root, _ in characteristic.roots(factor)]
        )
    ]
    # Further rows bring in the carriers of the kernel, and say how many powers of x each needs.
    kernel = [exponentials.exp(root * x) * x ** (times - 1) for root, times in roots]
    groups, readings, first = [], dict[Cell, list[Expr]](), 0
    for group in carriers([problem.equations[0].source, *kernel]):
        driven, *free = (max(p.degree() for p in row) + 1 for row in zip(*group.sources))
        groups.append(group._replace(sources=[vector[:1] for vector in group.sources]))
        for index, shape in enumerate(group.shapes, first):
            for power in range(driven + max(free)):
                function = shape_value(problem.tower, shape) * x**power
                readings[index, (power,)] = setting.measure(setting.conditions, function, keep=True)
        first += len(group.shapes)
    return LinearSystem(groups, readings, setting.calculus(), setting.domain.positive)
