"""Conditions on polynomial surfaces."""

from __future__ import annotations

from math import comb

from exactpde.errors import LimitError
from exactpde.problem import Problem, Solution, Vector
from exactpde.solvers.surfaces import notes
from exactpde.solvers.surfaces.ansatz import Ansatz
from exactpde.solvers.surfaces.division import Divisor, divide
from exactpde.solvers.surfaces.initial import taylor_solution
from exactpde.solvers.surfaces.quadric import dirichlet_problems, exact_solution
from exactpde.solvers.systems.particular import Wave

__all__ = ["default_degrees", "divide", "general_solution", "solve"]

# A failed search is repeated at twice the degree, if that stays within so many coefficients.
_SMALL_RATIONAL, _SMALL_OTHER = 2500, 250


def solve(problem: Problem) -> Solution:
    """An exact solution, or a proof that there is no polynomial one up to a degree."""
    try:
        return _solve(problem)
    except LimitError as error:
        if _is_rational(problem) or problem.bits:
            raise
        raise LimitError(f'{error}; with numbers for any symbols, try mode = "ball"') from None


def _solve(problem: Problem) -> Solution:
    if not all(part.is_polynomial() for part in problem.data()):
        return _with_exponentials(problem)
    direct = _on_quadrics(problem) or _from_initial_data(problem)
    if direct is None or any(
        value.degree() > degree for value, degree in zip(direct.values or (), problem.degrees or ())
    ):
        return general_solution(problem)
    return direct


def _on_quadrics(problem: Problem) -> Solution | None:
    if (parts := dirichlet_problems(problem)) is None:
        return None
    values, quotients = exact_solution(parts)
    solution = Solution("solution", "Fischer decomposition", values)
    solution.witness = {"surfaces": [{"quotient": quotient} for quotient in quotients]}
    solution.notes = [notes.uniqueness(parts)]
    return solution


def _from_initial_data(problem: Problem) -> Solution | None:
    if (values := taylor_solution(problem)) is None:
        return None
    solution = _proved(problem, "Taylor series", values, [])
    solution.notes = [notes.initial(problem)]
    return solution


def _is_rational(problem: Problem) -> bool:
    """Whether the matrices are; the data may hold any constants."""
    return all(part.is_plain() for part in problem.operator_parts())


def _search_degrees(problem: Problem) -> list[int]:
    """The degrees to search in turn: 2 more than the data need, then twice that if it is small."""
    first = 2 + max(max(e.source.degree(), 0) + e.order for e in problem.rows())
    room, count = _SMALL_RATIONAL if _is_rational(problem) else _SMALL_OTHER, len(problem.variables)
    size = len(problem.fields)
    fitting = [n for n in range(first + 1, 2 * first + 1) if size * comb(n + count, count) <= room]
    return [first, *fitting[-1:]]


def default_degrees(problem: Problem) -> list[int]:
    """Those of the searches whose failure is proved; the certificate states the last.

    With parameters, the proof for a higher degree is much longer and assumes more of them.
    """
    return _search_degrees(problem)[: None if _is_rational(problem) else 1]


def general_solution(problem: Problem) -> Solution:
    """For polynomial data: the solution of lowest degree with the free directions, if any."""
    is_default, size = problem.degrees is None, len(problem.fields)
    ladder = (
        [problem.degrees] if problem.degrees else [[n] * size for n in _search_degrees(problem)]
    )
    failed: list[Ansatz] = []
    for degrees in ladder:
        ansatz = Ansatz(problem, [Wave(problem.zero, problem.zero + 1, problem.sources())], degrees)
        if found := ansatz.solve(with_directions=True):
            solution = _proved(problem, "undetermined coefficients", *found)
            solution.notes = [notes.search(problem, degrees, is_default, len(found.directions))]
            return solution
        failed.append(ansatz)
    ansatz = failed[len(default_degrees(problem)) - 1 if is_default else 0]
    problem.degrees = degrees = ansatz.degrees
    solution = Solution("no-solution", "dual vector", witness={"dual": ansatz.dual()})
    solution.notes = [notes.no_solution(problem, degrees, is_default)]
    return solution


def _proved(problem: Problem, method: str, values: Vector, directions: list[Vector]) -> Solution:
    proofs = [divide(condition, values) for condition in problem.surfaces]
    solution = Solution("solution", method, values, directions=directions or None)
    solution.witness = {"surfaces": [entry for entry, _, _ in proofs]}
    solution.substitutions = [step for _, _, needed in proofs for step in needed]
    if directions:
        pairs = [(c.equation, Divisor(c.surface)) for c in problem.surfaces]
        solution.witness["directions"] = [
            [divisor.prove(equation.apply(direction))[0] for equation, divisor in pairs]
            for direction in directions
        ]
    return solution


def _with_exponentials(problem: Problem) -> Solution:
    from exactpde.solvers.surfaces.exponential import exponential_solution

    values = exponential_solution(problem)
    order = max(equation.order for equation in problem.equations)
    degrees = problem.degrees or [order + 2] * len(problem.fields)
    silent = Wave(problem.zero, problem.zero + 1, [problem.zero] * len(problem.equations))
    directions = Ansatz(problem, [silent], degrees).directions()
    solution = _proved(problem, "undetermined coefficients with exponentials", values, directions)
    solution.notes = [notes.exponential(problem, degrees, len(directions))]
    return solution
