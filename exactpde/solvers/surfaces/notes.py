"""What users should know about an answer, in words that claim no more than is known."""

from __future__ import annotations

from collections.abc import Sequence

from exactpde.algebra.calculus.quadrics import definite_rank, real_points
from exactpde.algebra.field.enclose import real_sign
from exactpde.algebra.forms.expansion import Expansion
from exactpde.algebra.forms.text import brief
from exactpde.problems.equations import Vector
from exactpde.problems.problem import PDEProblem
from exactpde.solvers.surfaces.quadric import Dirichlet

_ONLY_POLYNOMIAL = "This is the only polynomial solution; nothing is claimed about other functions."


def uniqueness(parts: list[Dirichlet]) -> str:
    """The note on uniqueness, from Theorem 2.12 of Axler et al. and the maximum principle."""
    count = len(parts[0].surface.tower.variables)
    forms = [form for part in parts for form in (part.symbol, part.surface)]
    points = {real_points(part.surface) for part in parts}
    if "thin" in points:
        return (
            "The surface's polynomial does not change sign, so the condition does not make the "
            "solution unique."
        )
    is_bounded = all(definite_rank(form) == count for form in forms)
    if points == {"surface"} and all(definite_rank(form, everywhere=True) for form in forms):
        if is_bounded:
            return "This is the only solution inside the surface."
        return _ONLY_POLYNOMIAL
    if is_bounded:
        return (
            "This is the only solution inside the surface for those values of the parameters "
            "that make it an ellipsoid and the equation elliptic."
        )
    return (
        "This is the only polynomial solution for those values of the parameters at which the "
        "surface's polynomial changes sign, and neither it nor the equation is hyperbolic."
    )


def beside_domain(problem: PDEProblem, parts: list[Dirichlet]) -> list[str]:
    """A note if a domain is given that is not the inside of the surface."""
    if (domain := problem.domain) is None:
        return []
    if len(domain.positive) == 1 and not domain.polygon:
        # The inequality has the surface as a face, and does not hold far outside it.
        expand, surface = Expansion(problem.tower), parts[0].surface
        inside = expand(domain.positive[0])
        if (inside / surface).is_constant() and real_sign(inside.diff(0).diff(0)) != 1:
            return []
    return ["Nothing is claimed about other solutions in the domain."]


def initial(problem: PDEProblem) -> str:
    """The note on uniqueness for a Cauchy problem.

    The Taylor recurrence divides by the coefficients of the normal derivatives, so the claim is
    weaker if these have parameters.
    """
    surface = problem.conditions[0].surface
    along = [k for k in range(len(problem.variables)) if not surface.diff(k)]
    equations = problem.rows()
    across = (c for e in equations for (_, o), c in e.terms.items() if not any(o[k] for k in along))
    if any(coefficient.inputs() for coefficient in across):
        return "This is the only polynomial solution, unless a coefficient vanishes."
    return _ONLY_POLYNOMIAL


def _degree_text(problem: PDEProblem, degrees: list[int], is_default: bool) -> str:
    if len(set(degrees)) == 1:
        return f"degree {degrees[0]}" + (" (the default; set degree to change it)" * is_default)
    by_name = {name: degree for (name, _), degree in zip(problem.components, degrees)}
    return "degree " + ", ".join(f"{degree} in {name}" for name, degree in by_name.items())


def search(problem: PDEProblem, degrees: list[int], is_default: bool, free: int) -> str:
    """The note for a solution that undetermined coefficients found."""
    start = f"Polynomials up to {_degree_text(problem, degrees, is_default)} were searched"
    if not free:
        return f"{start}; solutions of higher degree, or that are not polynomials, may also exist."
    return f"{start}, and the solution is not unique."


def no_solution(problem: PDEProblem, degrees: list[int], is_default: bool) -> str:
    bound = _degree_text(problem, degrees, is_default)
    if all(real_points(condition.surface) == "surface" for condition in problem.conditions):
        return (
            f"There is no polynomial solution up to {bound}. "
            "One of higher degree, or one that is not a polynomial, may exist."
        )
    return (
        f"No polynomial up to {bound} solves the equations and makes the two sides of each "
        "condition differ by a multiple of its surface's polynomial. A solution of another kind "
        "may exist."
    )


def has_plane(problem: PDEProblem) -> bool:
    return any(condition.surface.degree() == 1 for condition in problem.conditions)


def wider(problem: PDEProblem) -> list[str]:
    """What a domain would add to a search that found no polynomial."""
    if problem.domain or problem.degrees:
        return []
    return [
        "A domain (--domain) widens the search: to exponentials for data on a plane, as with "
        "t > 0, and to powers of r and log(r) outside a ball or between spheres."
    ]


def exponential(problem: PDEProblem, degrees: list[int], free: int) -> str:
    if not free:
        return "Other solutions may also exist."
    return (
        "The solution is not unique. The free directions given are the polynomial ones up to "
        f"{_degree_text(problem, degrees, not problem.degrees)}."
    )


def also_free(problem: PDEProblem, directions: Sequence[Vector]) -> str:
    """The note for free directions that the certificate does not hold."""
    if not directions:
        return "Other solutions may also exist."
    first = ", ".join(f"{name} = {brief(v)}" for name, v in zip(problem.fields, directions[0]) if v)
    return f"The solution is not unique: any multiple of {first} may be added, for example."
