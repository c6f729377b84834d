"""The claim `basis`: elements that solve, are independent, and leave nothing out.

exp(a)*p solves the equations when p solves them with each derivative shifted by the slope of a.
A cell is an unknown and a monomial. Cells are ordered so that multiplying by a monomial keeps
their order.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, pairwise
from math import comb
from operator import ge
from typing import Any, TypeVar

from exactpde.checker.core.budget import spend
from exactpde.checker.core.polynomial import ONE, ZERO, Poly, exponents, total
from exactpde.checker.core.reading import array, record
from exactpde.checker.core.refusals import MalformedError, expect, require
from exactpde.checker.core.ring import Ring
from exactpde.checker.numbers.substitution import substitute
from exactpde.checker.statement import Equation, Finding, Space, Statement

T = TypeVar("T")
Cell = tuple[int, int, tuple[int, ...]]  # degree minus the bound, unknown, negated exponents


def monomials(count: int, degree: int) -> Iterator[tuple[int, ...]]:
    """List the exponents of all monomials in `count` variables, up to a total degree."""
    spend(comb(max(degree, 0) + count, count) * (8 + 2 * count))
    # Stars and bars: the exponents are the gaps between `count` bars.
    for bars in combinations(range(degree + count), count):
        yield tuple(right - left - 1 for left, right in pairwise((-1, *bars)))


def places(statement: Statement, degrees: list[int]) -> Iterator[tuple[int, int]]:
    """Pair the index of each unknown with each monomial up to its degree."""
    for k, degree in enumerate(degrees):
        for powers in monomials(len(statement.variables), degree):
            yield k, statement.ring.packed(powers)


def cells(statement: Statement, vector: list[Poly], degrees: list[int]) -> dict[Cell, Poly]:
    """Map each cell of a vector to its coefficient, unless algebra shows that to be zero."""
    ring, found = statement.ring, {}
    for k, part in enumerate(vector):
        for monomial, c in ring.coefficients(part).items():
            if c.last() < 0 or not ring.is_zero(c):
                powers = ring.powers(monomial)
                found[sum(powers) - degrees[k], k, tuple(-e for e in powers)] = c
    return found


def symbols(statement: Statement, equation: Equation) -> list[Poly]:
    """Give the operator's symbol on each unknown, in which a variable stands for its derivative."""
    terms = [(k, c * statement.ring.power_product(orders)) for k, orders, c in equation.terms]
    return [total(p for k, p in terms if k == index) for index in range(len(statement.unknowns))]


def shift(statement: Statement, row: list[Poly], exponent: Poly) -> list[Poly]:
    """Give the symbols that act on p as the row acts on exp(exponent)*p."""
    ring = statement.ring
    moved = {k: Poly.generator(k) + ring.derivative(exponent, k) for k in ring.variables}
    return [substitute(ring, symbol, moved) for symbol in row] if exponent else row


def as_equation(statement: Statement, row: list[Poly]) -> Equation:
    """Turn a row of symbols back into an equation, with the source zero."""
    ring = statement.ring
    terms = [
        (k, ring.powers(m), c) for k, p in enumerate(row) for m, c in ring.coefficients(p).items()
    ]
    return Equation(terms, ZERO)


def read_row(statement: Statement, data: Any) -> list[Poly]:
    """Read the symbol of a constant-coefficient operator for each equation."""
    row = statement.ring.read_list(data, "a row", len(statement.equations))
    expect(all(map(statement.ring.is_polynomial, row)), "a row must hold polynomials")
    return row


def combine(row: list[Poly], matrix: list[list[Poly]]) -> list[Poly]:
    """Multiply a row by a matrix."""
    return [total(a * b for a, b in zip(row, column)) for column in zip(*matrix)]


def require_echelon(
    statement: Statement, vectors: list[list[Poly]], degrees: list[int]
) -> list[Cell]:
    """Vectors whose last cells differ, and have coefficient 1, are independent."""
    leads = []
    for k, vector in enumerate(vectors):
        found = cells(statement, vector, degrees)
        require(found, f"element {k} is zero")
        statement.ring.require_equal(found[max(found)], ONE, f"the leading term of element {k}")
        leads.append(max(found))
    require(len(set(leads)) == len(leads), "two elements have the same leading term")
    return leads


def _dimension_bound(
    statement: Statement, matrix: list[list[Poly]], rows: Any, degrees: list[int]
) -> int:
    """Bound the dimension of the solutions by counting the cells that no row L determines.

    If the first cell of L*B has coefficient 1, then L*B*p = 0 fixes the coefficient of p there from
    later ones, and its derivatives do so for each multiple of that cell.
    """
    corners = []
    for entry in array(rows, "completeness"):
        found = cells(statement, combine(read_row(statement, entry), matrix), degrees)
        require(found, "a row for completeness gives the zero operator")
        statement.ring.require_equal(found[min(found)], ONE, "the lowest term for completeness")
        corners.append((min(found)[1], [-e for e in min(found)[2]]))
    spend(2 * len(corners) * sum(comb(n + len(statement.variables), n) for n in degrees))
    return sum(
        not any(unknown == k and all(map(ge, powers, corner)) for unknown, corner in corners)
        for k, degree in enumerate(degrees)
        for powers in monomials(len(statement.variables), degree)
    )


def named_parts(statement: Statement, vectors: list[list[T]]) -> dict[str, T]:
    return {
        f"basis[{k}].{name}": part
        for k, vector in enumerate(vectors)
        for name, part in zip(statement.unknowns, vector)
    }


def require_homogeneous(statement: Statement) -> None:
    for k, equation in enumerate(statement.equations, 1):
        statement.ring.require_equal(equation.source, ZERO, f"the source of equation {k}")


def require_in_space(ring: Ring, space: Space, k: int, value: Poly, name: str) -> None:
    """Show that a value of the k-th unknown has only the space's exponents, within its degree."""
    for monomial, c in ring.coefficients(ring.eliminate(value, ring.functions)).items():
        size = sum(e for index, e in exponents(monomial) if index in ring.variables)
        exponent = ring.exponent(monomial)
        fits = size <= space.degrees[k] and any(ring.is_zero(exponent - a) for a in space.exponents)
        require(fits or ring.is_zero(c), f"{name} does not lie in the stated space")


def scope(space: Space) -> str:
    """Word the claim for each factor alone, as two exponents may coincide for some parameters."""
    return " in this space" + ", for each factor on its own" * (len(space.exponents) > 1)


def prove_families(statement: Statement, data: Any, completeness: Any) -> Finding:
    """Show for each exponent that the elements solve, are independent, and are enough."""
    if statement.space is None:
        raise MalformedError("a basis needs a space")
    (degrees, factors), ring = statement.space, statement.ring
    families = array(data, "basis", len(factors))
    proofs = array(completeness, "completeness", len(factors))
    everything, sizes = [], []
    for exponent, family, rows in zip(factors, families, proofs):
        matrix = [shift(statement, symbols(statement, e), exponent) for e in statement.equations]
        equations = [as_equation(statement, row) for row in matrix]
        vectors = [statement.vector(entry, "an element") for entry in array(family, "a basis")]
        for k, vector in enumerate(vectors):
            for number, equation in enumerate(equations, 1):
                left = statement.apply(equation, vector)
                ring.require_equal(left, ZERO, f"element {k}, equation {number}")
        leads = require_echelon(statement, vectors, degrees)
        require(all(lead[0] <= 0 for lead in leads), "an element is past the stated degree")
        bound = _dimension_bound(statement, matrix, rows, degrees)
        require(len(vectors) == bound, f"the basis has {len(vectors)} elements, not {bound}")
        everything += vectors
        factor = f" for the factor exp({ring.argument_text(exponent)})" if exponent else ""
        sizes.append(f"{bound}{factor}")
    meaning = "the stored elements are a basis of the homogeneous solutions"
    meaning += scope(statement.space)
    return Finding(f"{meaning} (dimension {', '.join(sizes)})", named_parts(statement, everything))


def prove_basis(statement: Statement, solution: Any, witness: Any) -> Finding:
    statement.allow("space")
    require_homogeneous(statement)
    elements = record(solution, "the solution", ["basis"])["basis"]
    completeness = record(witness, "the witness", ["completeness"])["completeness"]
    return prove_families(statement, elements, completeness)
