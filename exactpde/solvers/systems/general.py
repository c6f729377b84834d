"""All solutions of a system with constant coefficients, where they are finitely many.

They are polynomials times exp(lambda.x) for the common zeros lambda of the symbols (Zakharov,
Proposition 4.5). The paper takes the zeros as given. Here a Groebner basis gives the number of
solutions, and the zeros one coordinate at a time.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, count

from flint import ctx, fmpq, fmpq_poly

from exactpde.algebra import linear
from exactpde.algebra.field import characteristic, factoring, named_roots
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.enclose import Evaluator
from exactpde.algebra.field.expr import Expr, as_exact
from exactpde.algebra.linear.echelon import pivot_cost
from exactpde.errors import InputError
from exactpde.problems.problem import PDEProblem
from exactpde.problems.results import Family
from exactpde.problems.witnesses import FiniteType
from exactpde.solvers.systems import matrix
from exactpde.solvers.systems.bases import kernel
from exactpde.solvers.systems.groebner import Consequence, GroebnerBasis
from exactpde.solvers.systems.matrix import Column

_LARGEST_FIELD = 8  # in a field of higher degree, radicals are longer and slower than names


def all_families(problem: PDEProblem) -> tuple[list[Family], FiniteType]:
    """A family for each exponent, and the proof that there are no other smooth solutions."""
    sizes, zero = (len(problem.fields), len(problem.variables)), problem.zero
    basis = GroebnerBasis(
        Consequence(matrix.as_column(row), {(k, (0,) * sizes[1]): fmpq(1)})
        for k, row in enumerate(problem.symbols())
    )
    if not basis.is_finite(*sizes):
        raise InputError(
            "the homogeneous equations have infinitely many independent solutions, so "
            'find = "general" cannot list them; find = "basis" with a degree '
            "(--find basis --degree N) lists the polynomial ones up to that degree"
        )
    dimension = len(basis.free(*sizes))
    exponents = list(_exponents(problem, basis, 0)) if dimension else [zero]
    families = [_family(problem, exponent) for exponent in exponents]
    rows = [
        matrix.as_vector(dict(enumerate(row.values())), list(row), len(problem.equations), zero)
        for _, row in basis.rows.values()
    ]
    return families, FiniteType(rows, [_probe(a - b) for a, b in combinations(exponents, 2)])


def _exponents(problem: PDEProblem, basis: GroebnerBasis, axis: int) -> Iterator[Expr]:
    """The parts of the exponents in the variables from this one on.

    For each slope, the next variable is asked only about the solutions that have that slope.
    """
    if axis == len(problem.variables):
        yield problem.zero
        return
    for slope in sorted(_roots(_minimal_polynomial(problem, basis, axis)), key=_position):
        rows = [row.operator for row in basis.rows.values()]
        factor = (variable(problem.tower, axis) - slope).terms()
        rows += [{(k, m): c for m, c in factor.items()} for k in range(len(problem.fields))]
        narrower = GroebnerBasis(Consequence(row, {}) for row in rows)
        for rest in _exponents(problem, narrower, axis + 1):
            yield slope * variable(problem.tower, axis) + rest


def _roots(polynomial: list[Expr]) -> list[Expr]:
    """In radicals where those exist and stay short, and otherwise by name."""
    found: list[Expr] = []
    for factor, _ in factoring.factor(polynomial):
        numbers = [number for c in factor if (number := c.rational()) is not None]
        is_named = len(numbers) == len(factor) > 3 and (
            named_roots.are_named(factor)
            or not 0 < (characteristic.radical_degree(fmpq_poly(numbers)) or 0) <= _LARGEST_FIELD
        )
        found += (named_roots.roots if is_named else characteristic.roots_of_irreducible)(factor)
    return found


def _position(slope: Expr) -> list[float]:
    """Small slopes come first. Of two conjugates the lower one does, which gives cos and +sin."""
    with ctx.workprec(128):
        z = complex(Evaluator(slope.tower)(slope).mid())
    return [round(part, 9) for part in (abs(z), abs(z.imag), -z.real, z.imag)]


def _minimal_polynomial(problem: PDEProblem, basis: GroebnerBasis, axis: int) -> list[Expr]:
    """The ODE of least order in one variable that every field of every solution satisfies."""
    origin = (0,) * len(problem.variables)
    derivatives: list[Column] = [{(k, origin): fmpq(1)} for k in range(len(problem.fields))]
    columns = []
    for _ in range(len(basis.free(len(derivatives), len(origin))) + 1):
        forms = [basis.reduced(Consequence(row, {})).operator for row in derivatives]
        columns.append({(k, cell): c for k, form in enumerate(forms) for cell, c in form.items()})
        derivatives = [
            {(k, (*m[:axis], m[axis] + 1, *m[axis + 1 :])): c for (k, m), c in form.items()}
            for form in forms
        ]
    relations = linear.solve(columns, {}, kernel=True).kernel
    order = min(relations)
    return [problem.zero + as_exact(relations[order].get(n, 0)) for n in range(order + 1)]


def _family(problem: PDEProblem, exponent: Expr) -> Family:
    """Derivatives of solutions solve too, so the first degree that adds nothing is the last."""
    known = Family(exponent, [])
    for degree in count():
        wider = kernel(problem, exponent, [degree] * len(problem.fields))[0]
        if len(wider.elements) == len(known.elements):
            break
        known = wider
    return known


def _probe(difference: Expr) -> Expr:
    """An operator that takes a linear form to its plainest slope, or to 1 if that has symbols."""
    orders, slope = min(difference.terms().items(), key=lambda term: pivot_cost(term[1]))
    derivative = difference.from_terms({orders: 1})
    return derivative / slope if isinstance(slope, Expr) and slope.inputs() else derivative
