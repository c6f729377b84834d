"""Constant-coefficient systems without conditions: a solution, a basis, or a proof of none."""

from __future__ import annotations

from exactpde.problems.equations import Vector
from exactpde.problems.problem import PDEProblem, Problem
from exactpde.problems.questions import FindBasis, FindWithinDegrees
from exactpde.problems.results import Basis, Result, Solution, SolutionWithBasis
from exactpde.problems.witnesses import StandardBasis
from exactpde.solvers.systems.obstructions import IncompatibleError, no_solution, row_beyond_degrees
from exactpde.solvers.systems.particular import (
    SystemSolver,
    particular_solution,
    shifted,
    waves,
    within_degrees,
)


def solve(problem: PDEProblem) -> Result:
    """A particular solution, or all the solutions up to the degrees if the problem gives them."""
    try:
        if not problem.degrees:
            values, method = particular_solution(problem)
            return Solution(values, method=method)
        return _whole_family(problem, problem.degrees)
    except IncompatibleError as error:
        return no_solution(problem, error.row)


def family_exponents(problem: Problem) -> Vector:
    """The exponents of the data's exponentials, and the one that the question adds."""
    question = problem.question
    asked = question.exponent if isinstance(question, FindWithinDegrees) else problem.zero
    exponents = [wave.exponent for wave in waves(problem.data())]
    if not exponents or (asked and asked not in exponents):
        exponents.append(asked)
    return exponents


def _whole_family(problem: PDEProblem, degrees: list[int]) -> Result:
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
    families, witness = [basis for basis, _ in bases], StandardBasis([rows for _, rows in bases])
    if isinstance(problem.question, FindBasis) and not found:
        return Basis(families, method="reduced echelon form", witness=witness)
    return SolutionWithBasis(values, families=families, method=solver.method, witness=witness)
