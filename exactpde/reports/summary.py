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
from exactpde.problems.equations import Vector
from exactpde.problems.problem import ODEProblem, PDEProblem, Problem
from exactpde.problems.questions import DeriveSource, FindBasis
from exactpde.problems.results import (
    Residual,
    Result,
    Solution,
    families_of,
    has_rounded_basis,
    values_of,
)
from exactpde.problems.witnesses import Quotient, SurfaceWitness

T = TypeVar("T")


def by_unknown(
    problem: Problem, vector: Iterable[Any], show: Callable[[Any], T]
) -> dict[str, T | list[T]]:
    parts = map(show, vector)
    return {
        name: next(parts) if length is None else [next(parts) for _ in range(length)]
        for name, length in problem.unknowns.items()
    }


def basis_vectors(result: Result) -> list[Vector] | None:
    """The homogeneous solutions that come with an answer, exponentials included."""
    if families := families_of(result):
        from exactpde.solvers.systems.bases import functions

        return functions(families, joins_conjugates=not has_rounded_basis(result))
    return list(result.directions) if isinstance(result, Solution) and result.directions else None


def summary(problem: Problem, result: Result) -> dict[str, Any]:
    """The keys of `solve --json` that hold the answer."""
    found: dict[str, Any] = {}
    if values := values_of(result):
        found["solution"] = by_unknown(problem, values, text)
    if (basis := basis_vectors(result)) is not None:
        found["basis"] = [by_unknown(problem, vector, text) for vector in basis]
    if isinstance(problem.question, DeriveSource):
        found["source"] = [text(source) for source in problem.sources()]
    if isinstance(result, Residual):
        found["residual"] = [text(part) for part in result.residual]
    if isinstance(problem, ODEProblem):
        from exactpde.reports import ode_text

        found |= ode_text.summary(problem, result)
    return found


def lines(problem: Problem, result: Result, enclosure: Certified | None) -> Iterator[str]:
    """The answer as text. Given an enclosure, its intervals stand in for the coefficients."""
    question, values = problem.question, values_of(result)
    enclosed = _enclosed(enclosure) if enclosure else {}
    if enclosed and values:
        yield from (f"{name} = {enclosed[name]}" for name in problem.fields)
    else:
        yield from (f"{name} = {text(v)}" for name, v in zip(problem.fields, values))
        if isinstance(problem, PDEProblem) and isinstance(result, Solution):
            yield from _decomposition(problem, result)
    if isinstance(question, DeriveSource):
        several = len(problem.equations) > 1
        for k, source in enumerate(problem.sources(), 1):
            yield f"{f'right side of equation {k}' if several else 'f'} = {text(source)}"
    if isinstance(result, Residual):
        yield from (f"residual {k} = {text(r)}" for k, r in enumerate(result.residual, 1))
        yield f"No coefficient of the residual is larger than {_short(result.tolerance)}."
    if (basis := basis_vectors(result)) is not None:
        start = "Add any combination of" if values else "A basis has"
        count = f"{start} {len(basis)} element{'s' * (len(basis) != 1)}:"
        yield count if basis else _only_zero(result)
        if not basis and isinstance(question, FindBasis) and not question.exponent:
            yield "For plane waves and the like, give `exponential`, such as exp(2*i*x)."
        for k, vector in enumerate(basis):
            words: Iterable[str] = map(text, vector)
            if has_rounded_basis(result):
                words = (enclosed[f"basis[{k}].{name}"] for name in problem.fields)
            parts = by_unknown(problem, words, str).items()
            yield "  " + ", ".join(f"{name} = {_listed(value)}" for name, value in parts)
    if isinstance(problem, ODEProblem):
        from exactpde.reports import ode_text

        yield from ode_text.lines(problem, result)
    yield from result.notes


def _only_zero(result: Result) -> str:
    """Only the exponentials of the source, or the one that was asked for, are searched."""
    exponents = [family.exponent for family in families_of(result)]
    if not any(exponents):
        return "Up to this degree, only zero solves the homogeneous equations."
    factors = " or ".join(text(exp(exponent)) for exponent in exponents)
    return (
        f"Among polynomials up to this degree times {factors}, the homogeneous equations have no "
        "solution but zero. Other exponents were not searched."
    )


def _listed(value: str | list[str]) -> str:
    return value if isinstance(value, str) else f"[{', '.join(value)}]"


def _decomposition(problem: PDEProblem, solution: Solution) -> Iterator[str]:
    """The boundary data as p = h + q*w, for a Dirichlet condition on one curved surface."""
    proofs = solution.witness.proofs if isinstance(solution.witness, SurfaceWitness) else []
    if len(proofs) == len(problem.fields) == 1 and isinstance(proof := proofs[0], Quotient):
        condition, origin = problem.conditions[0], (0,) * len(problem.variables)
        is_dirichlet = condition.equation.terms == {(0, origin): 1}
        if is_dirichlet and condition.surface.degree() > 1 and condition.equation.source:
            yield f"The boundary data are {problem.fields[0]} + ({text(condition.surface)})*w, with"
            yield f"w = {text(-proof.quotient)}"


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
