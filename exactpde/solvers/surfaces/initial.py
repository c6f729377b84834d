"""Initial data on a coordinate plane, by the recurrence for the Taylor coefficients across it."""

from __future__ import annotations

from math import factorial

from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.substitution import at
from exactpde.algebra.polynomials.interface import derivatives, unit, with_power
from exactpde.problems.equations import Equation, Vector
from exactpde.problems.problem import PDEProblem
from exactpde.solvers.surfaces.division import Divisor


def taylor_solution(problem: PDEProblem) -> Vector | None:
    """The power series solution, or None unless this is a Cauchy problem whose series ends."""
    tower, plane = problem.tower, Divisor(problem.conditions[0].surface)
    if not (plane.is_plane and plane.image.is_constant()):
        return None
    index = tower.variables.index(plane.variable)
    if (layers := _initial_layers(problem, plane, index)) is None:
        return None
    orders = [len(known) for known in layers]
    solved = [_solved_for(equation, orders, index) for equation in problem.equations]
    if sorted(solved) != list(range(len(orders))):
        return None
    position = Expr.of(tower, plane.variable)
    sources = [at(f, plane.variable, position + plane.image) for f in problem.sources()]
    powers = [source.by_power(index) for source in sources]
    degree = max(part.degree() for part in (*sources, *(p for known in layers for p in known)))
    # If the series ends, the degree of its coefficients falls at least once in sum(orders) steps.
    for step in range((max(degree, 0) + 2) * (sum(orders) + 1)):
        if step > degree and not any(part for known in layers for part in known[step:]):
            return [_summed(known, position - plane.image) for known in layers]
        for equation, source, field in zip(problem.equations, powers, solved):
            lead = field, unit(len(tower.variables), index, orders[field])
            rest = source.get(step, problem.zero) * factorial(step)
            for (k, term), c in equation.terms.items():
                if (k, term) != lead and (known := layers[k][step + term[index]]):
                    rest -= c * derivatives(known)(with_power(term, index, 0))
            layers[field].append(rest / equation.terms[lead])
    return None


def _initial_layers(problem: PDEProblem, plane: Divisor, index: int) -> list[Vector] | None:
    """Each field's normal derivatives on the plane, from order 0 up.

    The result is None unless the conditions give exactly these, without a gap.
    """
    given: list[dict[int, Expr]] = [{} for _ in problem.fields]
    for condition in problem.conditions:
        if len(condition.equation.terms) != 1:
            return None
        (((field, orders), weight),) = condition.equation.terms.items()
        is_plain = weight.is_constant() and sum(orders) == orders[index]
        is_same = condition.surface.degree() == 1 and not plane.remainder(condition.surface)
        if not (is_plain and is_same) or orders[index] in given[field]:
            return None
        given[field][orders[index]] = plane.remainder(condition.equation.source) / weight
    if any(sorted(known) != list(range(len(known))) for known in given):
        return None
    return [[known[k] for k in range(len(known))] for known in given]


def _solved_for(equation: Equation, orders: list[int], index: int) -> int:
    """The field whose next normal derivative the equation gives, or -1 if there is none."""
    leads = [(field, term) for field, term in equation.terms if term[index] >= orders[field]]
    if len(leads) != 1:
        return -1
    ((field, term),) = leads
    return field if sum(term) == term[index] == orders[field] else -1


def _summed(layers: Vector, distance: Expr) -> Expr:
    terms = (layer * distance**k / factorial(k) for k, layer in enumerate(layers) if layer)
    return total(distance.tower, terms)
