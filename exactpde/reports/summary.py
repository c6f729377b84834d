"""An answer as `solve` prints it: as JSON data, and as lines of text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from flint import fmpq

from exactpde.algebra.field.exponentials import exp
from exactpde.algebra.forms.notation import Text, Written, decimal
from exactpde.algebra.forms.printing import text
from exactpde.certify.read.certified import Certified
from exactpde.certify.rounding import magnitude, power_of_ten_below
from exactpde.problem import Problem, Solution, Vector

T = TypeVar("T")


def by_unknown(
    problem: Problem, vector: Iterable[Any], show: Callable[[Any], T]
) -> dict[str, T | list[T]]:
    parts = map(show, vector)
    return {
        name: next(parts) if length is None else [next(parts) for _ in range(length)]
        for name, length in problem.unknowns.items()
    }


def basis_vectors(solution: Solution) -> list[Vector] | None:
    """The homogeneous solutions that come with an answer, exponentials included."""
    if solution.families is None:
        return solution.directions or None
    from exactpde.solvers.systems.bases import functions

    return functions(solution.families, joins_conjugates=not solution.has_rounded_basis)


def summary(problem: Problem, solution: Solution) -> dict[str, Any]:
    """The keys of `solve --json` that hold the answer."""
    found: dict[str, Any] = {}
    if solution.values is not None:
        found["solution"] = by_unknown(problem, solution.values, text)
    if (basis := basis_vectors(solution)) is not None:
        found["basis"] = [by_unknown(problem, vector, text) for vector in basis]
    if problem.find == "source":
        found["source"] = [text(source) for source in problem.sources()]
    if solution.claim == "residual":
        found["residual"] = [text(part) for part in solution.residual or []]
    if problem.interval:
        from exactpde.reports import ode_text

        found |= ode_text.summary(problem, solution)
    return found


def lines(problem: Problem, solution: Solution, enclosure: Certified | None) -> Iterator[str]:
    has_midpoints = solution.values is not None or solution.has_rounded_basis
    enclosed = _enclosed(enclosure) if enclosure and has_midpoints else {}
    if enclosed and solution.values is not None:
        yield from (f"{name} = {enclosed[name]}" for name in problem.fields)
    elif solution.values is not None:
        yield from (f"{name} = {text(v)}" for name, v in zip(problem.fields, solution.values))
        yield from _decomposition(problem, solution)
    if problem.find == "source":
        several = len(problem.equations) > 1
        for k, source in enumerate(problem.sources(), 1):
            yield f"{f'right side of equation {k}' if several else 'f'} = {text(source)}"
    if solution.claim == "residual":
        yield from (f"residual {k} = {text(r)}" for k, r in enumerate(solution.residual or [], 1))
        tolerance = _short(problem.tolerance or fmpq())
        yield f"No coefficient of the residual is larger than {tolerance}."
    if (basis := basis_vectors(solution)) is not None:
        start = "A basis has" if solution.values is None else "Add any combination of"
        count = f"{start} {len(basis)} element{'s' * (len(basis) != 1)}:"
        yield count if basis else _only_zero(solution)
        if not basis and problem.find == "basis" and not problem.exponent:
            yield "For plane waves and the like, give `exponential`, such as exp(2*i*x)."
        for k, vector in enumerate(basis):
            words: Iterable[str] = map(text, vector)
            if solution.has_rounded_basis:
                words = (enclosed[f"basis[{k}].{name}"] for name in problem.fields)
            parts = by_unknown(problem, words, str).items()
            yield "  " + ", ".join(f"{name} = {_listed(value)}" for name, value in parts)
    if solution.claim == "no-solution" and problem.interval:
        yield "No solution."
    if problem.interval:
        from exactpde.reports import ode_text

        yield from ode_text.lines(problem, solution)
    yield from solution.notes


def _only_zero(solution: Solution) -> str:
    """Only the exponentials of the source, or the one that was asked for, are searched."""
    exponents = [family.exponent for family in solution.families or ()]
    if not any(exponents):
        return "Up to this degree, only zero solves the homogeneous equations."
    factors = " or ".join(text(exp(exponent)) for exponent in exponents)
    return (
        f"Among polynomials up to this degree times {factors}, the homogeneous equations have no "
        "solution but zero. Other exponents were not searched."
    )


def _listed(value: str | list[str]) -> str:
    return value if isinstance(value, str) else f"[{', '.join(value)}]"


def _decomposition(problem: Problem, solution: Solution) -> Iterator[str]:
    """p = h + q*w, for a Dirichlet condition on one surface."""
    entries = solution.witness.get("surfaces", [])
    if len(entries) == len(problem.fields) == 1 and "quotient" in entries[0]:
        condition, origin = problem.surfaces[0], (0,) * len(problem.variables)
        is_dirichlet = condition.equation.terms == {(0, origin): 1}
        is_curved = condition.surface.degree() > 1
        if (
            is_dirichlet
            and is_curved
            and condition.equation.source
            and solution.claim == "solution"
        ):
            yield f"The boundary data are {problem.fields[0]} + ({text(condition.surface)})*w, with"
            yield f"w = {text(-entries[0]['quotient'])}"


def _enclosed(certified: Certified) -> dict[str, str]:
    """By part, each coefficient as a centre and a radius that hold its proved interval."""
    from exactpde.reports.intervals.bounds import bounds
    from exactpde.reports.intervals.labels import Labels

    notation, names = Text(), certified.proof.finding.parts
    labels = Labels(certified.reader, notation)
    terms: dict[str, list[Written]] = {name: [] for name in names}
    for bound in bounds(certified, 0):
        above, below = labels.factors(bound)
        for (low, high), unit in ((bound.real, []), (bound.imag, [Written("i", 3)])):
            if low or high:
                size = [] if low == high else [Written(_centre_and_radius(low, high), 0)]
                term = notation.term(fmpq(1) if size else low, [*size, *unit, *above], below)
                is_alone = size and not (unit or above or below)
                terms[bound.part].append(Written(f"({term.text})", 3) if is_alone else term)
    return {name: notation.sum(parts).text if parts else "0" for name, parts in terms.items()}


def _centre_and_radius(low: fmpq, high: fmpq) -> str:
    unit = power_of_ten_below((high - low) / 20)
    centre = ((low + high + unit) / 2 / unit).floor() * unit
    radius = (max(high - centre, centre - low) / unit).ceil() * unit
    return f"{_short(centre)} +/- {_short(radius)}"


def _short(number: fmpq) -> str:
    """A decimal where there is one, with an exponent if it is very small or large."""
    if not number or fmpq(1, 10**4) <= abs(number) < 10**7:
        return decimal(number)
    power = power_of_ten_below(abs(number))
    digits = decimal(number / power)
    return str(number) if "/" in digits else f"{digits}e{magnitude(power)}"
