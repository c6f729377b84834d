"""A rational problem near an inexact one, whose answer shows which coefficients are needed."""

from __future__ import annotations

from dataclasses import replace

from flint import ctx

from exactpde.algebra.field.constants import imaginary_unit
from exactpde.algebra.field.enclose import Evaluator, exact_value
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.polynomials.coefficients import Scalar
from exactpde.problems.equations import Equation, SurfaceCondition, Vector
from exactpde.problems.problem import PDEProblem
from exactpde.problems.results import Solution
from exactpde.problems.witnesses import Quotient, SurfaceWitness

_BITS = 24  # enough that no coefficient vanishes by chance, and few enough to stay quick


def solution(problem: PDEProblem) -> Vector | None:
    """The fields and then the quotients, for the problem with its constants rounded.

    The result is None if that problem has no solution. The data must be polynomials. Elimination in
    balls can then enclose the true coefficients of the same monomials.
    """
    from exactpde.solvers import surfaces

    nearby = replace(
        problem,
        equations=list(map(_rounded_equation, problem.equations)),
        conditions=[
            SurfaceCondition(_rounded_equation(condition.equation), rounded(condition.surface))
            for condition in problem.conditions
        ],
    )
    found = surfaces.solve(nearby)
    if not (isinstance(found, Solution) and isinstance(found.witness, SurfaceWitness)):
        return None
    return found.values + [p.quotient for p in found.witness.proofs if isinstance(p, Quotient)]


def _rounded_equation(equation: Equation) -> Equation:
    terms = {key: rounded(coefficient) for key, coefficient in equation.terms.items()}
    return Equation(terms, rounded(equation.source))


def rounded(polynomial: Expr) -> Expr:
    return polynomial.from_terms({m: _number(c) for m, c in polynomial.terms().items()})


def _number(value: Scalar) -> Scalar:
    if not isinstance(value, Expr):
        return value
    with ctx.workprec(256):
        ball = Evaluator(value.tower)(value)
    with ctx.workprec(_BITS):
        real, imaginary = (
            0 if part.contains(0) else exact_value((+part).mid()) for part in (ball.real, ball.imag)
        )
    return imaginary_unit(value.tower) * imaginary + real if imaginary else real
