"""All solutions of the homogeneous equations up to a degree, with a proof that none is missing.

They are the kernel of the operator's matrix (Zakharov, Theorem 4.1 and Proposition 4.5). The basis
is the reduced echelon one: each element has one leading monomial, with coefficient 1, that no other
element has. The proof is a standard basis: rows L such that the lowest terms of L B determine every
other coefficient.
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from exactpde.algebra import linear
from exactpde.algebra.field.conjugation import conjugate
from exactpde.algebra.field.constants import imaginary_unit
from exactpde.algebra.field.exponentials import exp
from exactpde.algebra.field.expr import Expr
from exactpde.problems.equations import Vector
from exactpde.problems.problem import PDEProblem
from exactpde.problems.results import Family
from exactpde.solvers.systems import matrix
from exactpde.solvers.systems.matrix import Cell
from exactpde.solvers.systems.particular import shifted


def kernel(problem: PDEProblem, exponent: Expr, degrees: list[int]) -> tuple[Family, set[int]]:
    """The basis for one exponential, and the places of the cells that lead no element."""
    symbols = shifted(problem.symbols(), exponent)
    unknowns = matrix.cells(len(problem.variables), degrees)
    columns = matrix.images([matrix.stencil_of(row) for row in symbols], unknowns)
    solved = linear.solve(columns, {}, kernel=True)
    elements = [
        matrix.as_vector(entries, unknowns, len(degrees), problem.zero)
        for entries in solved.kernel.values()
    ]
    return Family(exponent, elements), solved.pivots


def family(problem: PDEProblem, exponent: Expr) -> tuple[Family, list[Vector]]:
    """The basis for one exponential, and the rows that prove it complete."""
    basis, pivots = kernel(problem, exponent, problem.degrees)
    symbols = shifted(problem.symbols(), exponent)
    unknowns = matrix.cells(len(problem.variables), problem.degrees)
    corners: list[int] = []
    for pivot in sorted(pivots):
        if not any(matrix.divides(unknowns[corner], unknowns[pivot]) for corner in corners):
            corners.append(pivot)
    rows = [_row_with_lowest_term(problem, symbols, unknowns[: corner + 1]) for corner in corners]
    return basis, rows


def from_degree(basis: Family, lowest: int, degrees: list[int]) -> Family:
    """Without the elements below a degree. A field of lower bound counts that much higher."""
    kept = [
        k
        for k, element in enumerate(basis.elements)
        if any(
            part and part.degree() - n >= lowest - max(degrees) for part, n in zip(element, degrees)
        )
    ]
    norms = [basis.norms[k] for k in kept if basis.norms]
    return basis._replace(elements=[basis.elements[k] for k in kept], norms=norms)


def _row_with_lowest_term(
    problem: PDEProblem, symbols: list[Vector], upto: Sequence[Cell]
) -> Vector:
    """A row L such that L B has coefficient 1 at the last of these cells, and 0 at the others."""
    order, wanted = max(sum(monomial) for _, monomial in upto), set(upto)
    multipliers = matrix.cells(len(problem.variables), [order] * len(symbols))
    columns = [
        {cell: entry for cell, entry in column.items() if cell in wanted}
        for column in matrix.products(symbols, multipliers)
    ]
    entries = linear.solve(columns, {upto[-1]: fmpq(1)}).particular or {}
    return matrix.as_vector(entries, multipliers, len(symbols), problem.zero)


def functions(families: Sequence[Family], joins_conjugates: bool) -> list[Vector]:
    """The basis elements times their exponentials.

    With `joins_conjugates`, two conjugate families are replaced by real and imaginary parts.
    """
    pending = [
        [[part * exp(basis.exponent) for part in element] for element in basis.elements]
        if basis.exponent
        else basis.elements
        for basis in reversed(families)
    ]
    found: list[Vector] = []
    while pending:
        vectors = pending.pop()
        mirror = (
            [list(map(conjugate, vector)) for vector in vectors]
            if pending and joins_conjugates
            else None
        )
        twin = next((k for k, other in enumerate(pending) if other == mirror), None)
        if twin is None or not vectors:
            found += vectors
            continue
        turn = imaginary_unit(vectors[0][0].tower) / 2
        for vector, other in zip(vectors, pending.pop(twin)):
            found.append([(a + b) / 2 for a, b in zip(vector, other)])
            found.append([(a - b) * turn for a, b in zip(vector, other)])
    return found
