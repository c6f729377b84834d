"""Constant-coefficient systems without conditions: a solution, a basis, or a proof of none."""

from __future__ import annotations

from exactpde.problem import Problem, Solution, Vector
from exactpde.solvers.systems.obstructions import IncompatibleError, no_solution, row_beyond_degrees
from exactpde.solvers.systems.particular import (
    SystemSolver,
    particular_solution,
    shifted,
    waves,
    within_degrees,
)


def solve(problem: Problem) -> Solution:
    """A particular solution; with degrees, all solutions within them."""
    try:
        if problem.degrees is None:
            values, method = particular_solution(problem)
            return Solution("solution", method, values)
        return _whole_family(problem, problem.degrees)
    except IncompatibleError as error:
        return no_solution(problem, error.row)


def family_exponents(problem: Problem) -> Vector:
    """Those of the sources, and the one that is asked for."""
    exponents = [wave.exponent for wave in waves(problem.data())]
    if not exponents or (problem.exponent and problem.exponent not in exponents):
        exponents.append(problem.exponent or problem.zero)
    return exponents


def _whole_family(problem: Problem, degrees: list[int]) -> Solution:
    from exactpde.solvers.systems.bases import family

    found, exponents = waves(problem.sources()), family_exponents(problem)
    solver = SystemSolver(problem, lambda polynomial: polynomial)
    # All waves first: an incompatibility proves more than a degree that is too low.
    answers = [solver.solve(wave) for wave in found]
    values: Vector = [problem.zero] * len(degrees)
    for wave, parts in zip(found, answers):
        if any(part.degree() > degree for part, degree in zip(parts, degrees)):
            symbols, solver.method = shifted(solver.symbols, wave.exponent), "linear algebra"
            if not (parts := within_degrees(symbols, wave.sources, degrees) or []):
                others = [other for other in exponents if other != wave.exponent]
                row = row_beyond_degrees(problem, symbols, wave.sources, wave.exponent, others)
                return no_solution(problem, row, exponents)
        values = [value + part * wave.factor for value, part in zip(values, parts)]
    bases = [family(problem, exponent) for exponent in exponents]
    if problem.find == "basis" and not found:
        solution = Solution("basis", "reduced echelon form")
    else:
        solution = Solution("solution", solver.method, values)
    solution.families = [basis for basis, _ in bases]
    solution.witness = {"completeness": [rows for _, rows in bases]}
    return solution
