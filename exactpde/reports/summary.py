"""An answer as `solve` prints it: as JSON data, and as lines of text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import starmap, zip_longest
from typing import Any, TypeVar

from flint import acb, ctx

from exactpde.algebra.field.enclose import Evaluator
from exactpde.algebra.field.exponentials import exp
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.readable import readable
from exactpde.algebra.forms.text import text
from exactpde.certify.forms import Forms
from exactpde.certify.read.certified import Certified
from exactpde.errors import ExactPDEError
from exactpde.problems.equations import Vector
from exactpde.problems.problem import ODEProblem, PDEProblem, Problem
from exactpde.problems.questions import DeriveSource, FindBasis, FindGeneral, FindSolution
from exactpde.problems.results import (
    CompleteSolution,
    Residual,
    Result,
    Solution,
    families_of,
    has_rounded_basis,
    norms_of,
    values_of,
)
from exactpde.problems.witnesses import Quotient, SurfaceWitness
from exactpde.reports.enclosed import enclosed_parts, scientific
from exactpde.reports.style import LONG, NamingStyle, Style
from exactpde.solvers.systems import sizes
from exactpde.symbolic import printing
from exactpde.symbolic.balls import Balls
from exactpde.symbolic.tree import Tree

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


def _formulas(problem: Problem, result: Result, forms: Forms, style: Style) -> list[str]:
    """The solution, by field."""
    values = values_of(result)
    if isinstance(result, CompleteSolution) and result.with_constants and not style.digits:
        normal = readable(values[0])
        if len(printing.text(normal)) > LONG and not values[0].is_polynomial():
            options = normal, _confirmed(result.with_constants(), values[0])
            normal = min(options, key=lambda tree: style.length(tree, problem.variables))
        return [style(values[0], normal)]
    return list(starmap(style, zip_longest(values, forms.values)))


def _confirmed(form: Tree, value: Expr) -> Tree:
    """A solver's own formula is outside the certificate, so it is compared at one point."""
    with ctx.workprec(512):
        samples = {g.name: g.sample for g in value.tower.inputs()}
        if not Evaluator(value.tower)(value).overlaps(acb(Balls(samples)(form))):
            raise ExactPDEError("the formula for the constants differs from the proved solution")
    return form


def _sources(problem: Problem, forms: Forms, style: Style) -> list[str]:
    return list(starmap(style, zip_longest(problem.sources(), forms.sources)))


def summary(problem: Problem, result: Result, forms: Forms, style: Style) -> dict[str, Any]:
    """The keys of `solve --json` that hold the answer."""
    found: dict[str, Any] = {}
    if values_of(result):
        found["solution"] = by_unknown(problem, _formulas(problem, result, forms, style), str)
    if (basis := basis_vectors(result)) is not None:
        found["basis"] = [by_unknown(problem, vector, style) for vector in basis]
    if isinstance(problem.question, FindBasis) and problem.question.solid:
        found["squared_norms"] = list(map(style, norms_of(result)))
    if isinstance(problem.question, DeriveSource):
        found["source"] = _sources(problem, forms, style)
    if isinstance(result, Residual):
        found["residual"] = [style(part) for part in result.residual]
    if isinstance(problem, ODEProblem):
        from exactpde.reports import ode_text

        found |= ode_text.summary(problem, result, style)
    return found


def lines(
    problem: Problem, result: Result, forms: Forms, enclosure: Certified | None, digits: int | None
) -> list[str]:
    """The answer as text. Given an enclosure, its intervals stand in for the coefficients."""
    style = NamingStyle(digits, problem.bits)
    enclosed = enclosed_parts(enclosure, problem.bits, digits) if enclosure else {}
    found = _lines(problem, result, forms, enclosed, style)
    taken = [*problem.unknowns, *problem.tower.by_name]
    return style.finished(found, [*problem.variables, "xi"], taken)


def _lines(
    problem: Problem, result: Result, forms: Forms, enclosed: dict[str, str], style: Style
) -> Iterator[str]:
    question, values = problem.question, values_of(result)
    if enclosed and values:
        yield from (f"{name} = {enclosed[name]}" for name in problem.fields)
    else:
        yield from map("{} = {}".format, problem.fields, _formulas(problem, result, forms, style))
        if isinstance(problem, PDEProblem) and isinstance(result, Solution):
            yield from _decomposition(problem, result, style)
    if isinstance(question, DeriveSource):
        several = len(problem.equations) > 1
        for k, source in enumerate(_sources(problem, forms, style), 1):
            yield f"{f'right side of equation {k}' if several else 'f'} = {source}"
    if isinstance(result, Residual):
        yield from (f"residual {k} = {style(r)}" for k, r in enumerate(result.residual, 1))
        yield f"No coefficient of the residual is larger than {scientific(result.tolerance)}."
    if (basis := basis_vectors(result)) is not None:
        yield from _heading(problem, result, len(basis)) if basis else _no_elements(problem, result)
        norms = [f"  (squared norm {style(norm)})" for norm in norms_of(result)] or [""] * len(
            basis
        )
        for k, vector in enumerate(basis):
            words: Iterable[str] = map(style, vector)
            if has_rounded_basis(result):
                words = (enclosed[f"basis[{k}].{name}"] for name in problem.fields)
            parts = by_unknown(problem, words, str).items()
            yield "  " + ", ".join(f"{name} = {_listed(value)}" for name, value in parts) + norms[k]
        if basis and isinstance(question, FindGeneral):
            yield "There are no other smooth solutions."
    if isinstance(problem, ODEProblem):
        from exactpde.reports import ode_text

        yield from ode_text.lines(problem, result, style)
    yield from notes(problem, result)


def notes(problem: Problem, result: Result) -> list[str]:
    """The solver's own, and advice if a homogeneous ODE got only zero or doubles will not do."""
    is_ode = isinstance(problem, PDEProblem) and len(problem.variables) == 1
    is_open = is_ode and type(problem.question) is FindSolution and not problem.conditions
    is_zero = isinstance(result, Solution) and not any((*result.values, *problem.sources()))
    is_determined = len(problem.equations) >= len(problem.fields)
    advice = 'This is one solution. For all of them, use find = "general" (--find general).'
    found = [*result.notes, *[advice] * (is_open and is_zero and is_determined)]
    digits = type(problem.question) is FindSolution and sizes.lost_digits(problem, result)
    return [*found, sizes.advice(digits)] if digits else found


def _heading(problem: Problem, result: Result, count: int) -> Iterator[str]:
    start = "Add any combination of" if values_of(result) else "A basis has"
    question, ending = problem.question, ""
    if isinstance(question, FindBasis):
        ending += f" of degree {question.lowest} or more" * bool(question.lowest)
        ending += ", orthogonal on the domain" * bool(question.solid)
    yield f"{start} {count} element{'s' * (count != 1)}{ending}:"


def _no_elements(problem: Problem, result: Result) -> Iterator[str]:
    question = problem.question
    if isinstance(question, FindGeneral):
        yield "Only zero solves the homogeneous equations."
    elif isinstance(question, FindBasis) and question.lowest:
        yield f"The basis has no element of degree {question.lowest} or more."
    else:
        yield _only_zero(result)
        if isinstance(question, FindBasis) and not (question.exponent or question.solid):
            yield "For plane waves and the like, give `exponential`, such as exp(2*i*x)."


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


def _decomposition(problem: PDEProblem, solution: Solution, style: Style) -> Iterator[str]:
    """The boundary data as p = h + q*w, for a Dirichlet condition on one curved surface."""
    proofs = solution.witness.proofs if isinstance(solution.witness, SurfaceWitness) else []
    if len(proofs) == len(problem.fields) == 1 and isinstance(proof := proofs[0], Quotient):
        condition, origin = problem.conditions[0], (0,) * len(problem.variables)
        is_dirichlet = condition.equation.terms == {(0, origin): 1}
        if is_dirichlet and condition.surface.degree() > 1 and condition.equation.source:
            yield f"The boundary data are {problem.fields[0]} + ({text(condition.surface)})*w, with"
            yield f"w = {style(-proof.quotient)}"
