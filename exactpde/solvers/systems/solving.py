"""Systems without conditions: a solution, a basis, or a proof of none."""

from __future__ import annotations

from exactpde.problems.equations import Vector
from exactpde.problems.problem import PDEProblem, Problem
from exactpde.problems.questions import FindBasis, FindGeneral, FindWithinDegrees
from exactpde.problems.results import Basis, Family, NoSolution, Result, Solution, SolutionWithBasis
from exactpde.problems.witnesses import StandardBasis
from exactpde.solvers.systems.obstructions import IncompatibleError, no_solution, row_beyond_degrees
from exactpde.solvers.systems.particular import (
    SystemSolver,
    Wave,
    particular_solution,
    shifted,
    waves,
    within_degrees,
)


def solve(problem: PDEProblem) -> Result:
    """A particular solution, or all the solutions up to the degrees if the problem gives them."""
    try:
        if isinstance(problem.question, FindGeneral):
            return _general_solution(problem)
        if not problem.degrees:
            values, method = particular_solution(problem)
            return Solution(values, method=method)
        return _whole_family(problem)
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


def _general_solution(problem: PDEProblem) -> Result:
    from exactpde.solvers.systems.general import all_families

    values, method = particular_solution(problem)  # first, as there may be no solution at all
    families, witness = all_families(problem)
    if any(problem.sources()):
        return SolutionWithBasis(values, families=families, method=method, witness=witness)
    return Basis(families, method="Groebner basis", witness=witness)


def _whole_family(problem: PDEProblem) -> Result:
    from exactpde.solvers.systems import bases, variable

    found, exponents, question = (
        waves(problem.sources()),
        family_exponents(problem),
        problem.question,
    )
    if problem.has_constant_coefficients:
        family, (values, method) = bases.family, _within_degrees(problem, found, exponents)
    else:
        family, method = variable.family, "linear algebra"
        values = variable.particular(problem, found, exponents)
    if isinstance(values, NoSolution):
        return values
    proved = [family(problem, exponent) for exponent in exponents]
    families, witness = [basis for basis, _ in proved], StandardBasis([rows for _, rows in proved])
    if isinstance(question, FindBasis):
        families = [_refined(basis, question) for basis in families]
        if not found:
            method = "Gram-Schmidt" if question.solid else "reduced echelon form"
            return Basis(families, method=method, witness=witness)
    return SolutionWithBasis(values, families=families, method=method, witness=witness)


def _refined(basis: Family, question: FindBasis) -> Family:
    """Orthogonal first, so that what is kept is orthogonal to the lower degrees as well."""
    from exactpde.solvers.systems.bases import from_degree

    if question.solid:
        from exactpde.solvers.systems.orthogonal import orthogonalised

        basis = orthogonalised(basis, question.solid)
    return from_degree(basis, question.lowest, question.degrees) if question.lowest else basis


def _within_degrees(
    problem: PDEProblem, found: list[Wave], exponents: Vector
) -> tuple[Vector | NoSolution, str]:
    """One solution within the degrees or the proof that there is none, and the method."""
    solver, degrees = SystemSolver(problem, lambda polynomial: polynomial), problem.degrees
    # All waves first: an incompatibility proves more than a degree that is too low.
    answers = [solver.solve(wave) for wave in found]
    values: Vector = [problem.zero] * len(degrees)
    for wave, parts in zip(found, answers):
        if any(part.degree() > degree for part, degree in zip(parts, degrees)):
            symbols, solver.method = shifted(solver.symbols, wave.exponent), "linear algebra"
            if not (parts := within_degrees(symbols, wave.sources, degrees) or []):
                others = [other for other in exponents if other != wave.exponent]
                row = row_beyond_degrees(problem, symbols, wave.sources, wave.exponent, others)
                return no_solution(problem, row, exponents), solver.method
        values = [value + part * wave.factor for value, part in zip(values, parts)]
    return values, solver.method
