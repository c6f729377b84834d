"""Boundary conditions on polynomial surfaces q = 0.

`quadric` and `fischer` follow Axler, Gorkin and Voss, "The Dirichlet problem on quadratic surfaces"
(2004): Theorems 2.5 and 2.8, and the algorithm of section 3. Problems outside those theorems go to
a Taylor series (`initial`) or to undetermined coefficients (`ansatz` and `exponential`), which are
not in the paper.
"""

from __future__ import annotations

from contextlib import suppress
from math import comb

from exactpde.errors import LimitError, UndecidedError
from exactpde.problems.equations import Vector
from exactpde.problems.problem import PDEProblem
from exactpde.problems.results import NoSolutionWithinDegrees, Solution
from exactpde.problems.witnesses import DualVector, Quotient, SurfaceWitness
from exactpde.solvers.surfaces import notes
from exactpde.solvers.surfaces.ansatz import Ansatz
from exactpde.solvers.surfaces.division import Divisor, divide
from exactpde.solvers.surfaces.initial import taylor_solution
from exactpde.solvers.surfaces.quadric import dirichlet_problems, exact_solution
from exactpde.solvers.systems.particular import Wave

__all__ = ["default_degrees", "divide", "general_solution", "solve"]

# A failed search is repeated at twice the degree, if that stays within so many coefficients.
_SMALL_RATIONAL, _SMALL_OTHER = 2500, 250


def solve(problem: PDEProblem) -> Solution | NoSolutionWithinDegrees:
    """An exact solution, or a proof that there is no polynomial one up to a degree."""
    try:
        return _solve(problem)
    except LimitError as error:
        if _is_rational(problem) or problem.bits:
            raise
        raise LimitError(f'{error}; with numbers for any symbols, try mode = "ball"') from None


def _solve(problem: PDEProblem) -> Solution | NoSolutionWithinDegrees:
    if problem.periodic:
        return _joining_places(problem)
    if not all(part.is_polynomial() for part in problem.data()):
        return _with_exponentials(problem)
    direct = _on_quadrics(problem) or _from_initial_data(problem)
    if direct is None or any(
        value.degree() > degree for value, degree in zip(direct.values, problem.degrees)
    ):
        return general_solution(problem)
    return direct


def _joining_places(problem: PDEProblem) -> Solution:
    """For conditions such as u(0, y) = u(1, y). The answer is then checked as a formula."""
    found = _with_exponentials(problem)
    note = notes.also_free(problem, found.directions)
    return Solution(found.values, method=found.method, notes=[note])


def _on_quadrics(problem: PDEProblem) -> Solution | None:
    if (parts := dirichlet_problems(problem)) is None:
        return None
    values, quotients = exact_solution(parts)
    witness = SurfaceWitness(list(map(Quotient, quotients)))
    said = [notes.uniqueness(parts), *notes.beside_domain(problem, parts)]
    return Solution(values, method="Fischer decomposition", witness=witness, notes=said)


def _from_initial_data(problem: PDEProblem) -> Solution | None:
    if (values := taylor_solution(problem)) is None:
        return None
    return _proved(problem, "Taylor series", values, []).with_notes([notes.initial(problem)])


def _is_rational(problem: PDEProblem) -> bool:
    """Whether the operators and surfaces have rational coefficients, whatever the data have."""
    return all(part.is_plain() for part in problem.operator_parts())


def _search_degrees(problem: PDEProblem) -> list[int]:
    """The degrees to search in turn: 2 more than the data need, then up to twice that."""
    first = 2 + max(max(e.source.degree(), 0) + e.order for e in problem.rows())
    room, count = _SMALL_RATIONAL if _is_rational(problem) else _SMALL_OTHER, len(problem.variables)
    size = len(problem.fields)
    fitting = [n for n in range(first + 1, 2 * first + 1) if size * comb(n + count, count) <= room]
    return [first, *fitting[-1:]]


def default_degrees(problem: PDEProblem) -> list[int]:
    """The degrees that a proof of no solution covers by default. The certificate states the last.

    With parameters only the first is kept, since the proof for a higher degree is much longer and
    assumes more about them.
    """
    return _search_degrees(problem)[: None if _is_rational(problem) else 1]


def general_solution(problem: PDEProblem) -> Solution | NoSolutionWithinDegrees:
    """The solution of lowest degree for polynomial data, with its free directions.

    If there is none within the degrees, the result proves that, unless a domain lets exponentials
    be tried and they succeed.
    """
    is_default, size = not problem.degrees, len(problem.fields)
    ladder = (
        [problem.degrees] if problem.degrees else [[n] * size for n in _search_degrees(problem)]
    )
    failed: list[Ansatz] = []
    for degrees in ladder:
        ansatz = Ansatz(problem, [Wave(problem.zero, problem.zero + 1, problem.sources())], degrees)
        if found := ansatz.solve(with_directions=True):
            solution = _proved(problem, "undetermined coefficients", *found)
            note = notes.search(problem, degrees, is_default, len(found.directions))
            return solution.with_notes([note])
        failed.append(ansatz)
    if is_default and problem.domain and notes.has_plane(problem):
        with suppress(UndecidedError, LimitError):
            return _with_exponentials(problem)
    ansatz = failed[len(default_degrees(problem)) - 1 if is_default else 0]
    return NoSolutionWithinDegrees(
        ansatz.degrees,
        [problem.zero],
        method="dual vector",
        witness=DualVector(ansatz.dual()),
        notes=[notes.no_solution(problem, ansatz.degrees, is_default), *notes.wider(problem)],
    )


def _proved(problem: PDEProblem, method: str, values: Vector, directions: list[Vector]) -> Solution:
    """The solution, with a proof of each condition for the values and for the directions."""
    proofs = [divide(condition, values)[0] for condition in problem.conditions]
    pairs = [(c.equation, Divisor(c.surface)) for c in problem.conditions] if directions else []
    homogeneous = [
        [divisor.prove(equation.apply(direction))[0] for equation, divisor in pairs]
        for direction in directions
    ]
    return Solution(values, directions, method=method, witness=SurfaceWitness(proofs, homogeneous))


def _with_exponentials(problem: PDEProblem) -> Solution:
    from exactpde.solvers.surfaces.exponential import exponential_solution

    values = exponential_solution(problem)
    order = max(equation.order for equation in problem.equations)
    degrees = problem.degrees or [order + 2] * len(problem.fields)
    unforced = Wave(problem.zero, problem.zero + 1, [problem.zero] * len(problem.equations))
    directions = Ansatz(problem, [unforced], degrees).directions()
    solution = _proved(problem, "undetermined coefficients with exponentials", values, directions)
    return solution.with_notes([notes.exponential(problem, degrees, len(directions))])
