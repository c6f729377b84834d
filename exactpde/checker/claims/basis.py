"""The claim `basis`: elements that solve, are independent, and leave nothing out.

exp(a)*p solves the equations when p solves them with each derivative shifted by the slope of a.
A cell is an unknown and a monomial. Cells are ordered so that multiplying by a monomial keeps
their order.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations, pairwise
from math import comb
from operator import ge
from typing import Any, TypeVar

from exactpde.checker.claims.matrix import Place, by_place, columns_of
from exactpde.checker.claims.orthogonality import require_orthogonal
from exactpde.checker.core.budget import spend
from exactpde.checker.core.polynomial import ONE, ZERO, Poly, exponents, total
from exactpde.checker.core.reading import array, record
from exactpde.checker.core.refusals import MalformedError, expect, require
from exactpde.checker.core.ring import Ring
from exactpde.checker.numbers.bisection import establish
from exactpde.checker.numbers.existence import goal
from exactpde.checker.numbers.intervals import Box
from exactpde.checker.numbers.substitution import substitute
from exactpde.checker.statement import Equation, Finding, Space, Statement

T = TypeVar("T")
Cell = tuple[int, int, tuple[int, ...]]  # level (degree less bound), unknown, negated exponents
Corner = tuple[int, list[int]]  # an unknown and the orders of a derivative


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
    expect(statement.has_constant_coefficients, "this claim needs constant coefficients")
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


def _corners(
    statement: Statement,
    matrix: list[list[Poly]],
    rows: Any,
    degrees: list[int],
    end: Callable[[Iterable[Cell]], Cell],
) -> list[Corner]:
    """Give the first or the last cell of L*B for each row L. Its coefficient must be 1."""
    corners, term = [], "lowest" if end is min else "highest"
    for entry in array(rows, "completeness"):
        found = cells(statement, combine(read_row(statement, entry), matrix), degrees)
        require(found, "a row for completeness gives the zero operator")
        statement.ring.require_equal(found[end(found)], ONE, f"the {term} term for completeness")
        corners.append((end(found)[1], [-e for e in end(found)[2]]))
    return corners


def _is_free(corners: list[Corner], k: int, powers: tuple[int, ...]) -> bool:
    return not any(unknown == k and all(map(ge, powers, corner)) for unknown, corner in corners)


def _free_by_operators(
    statement: Statement, matrix: list[list[Poly]], rows: Any, degrees: list[int]
) -> list[int]:
    """Give the level of each cell that no row L determines.

    If the first cell of L*B has coefficient 1, then L*B*p = 0 fixes the coefficient of p there from
    later ones, and its derivatives do so for each multiple of that cell.
    """
    corners = _corners(statement, matrix, rows, degrees, min)
    spend(2 * len(corners) * sum(comb(n + len(statement.variables), n) for n in degrees))
    return [
        sum(powers) - degree
        for k, degree in enumerate(degrees)
        for powers in monomials(len(statement.variables), degree)
        if _is_free(corners, k, powers)
    ]


def _free_by_functionals(
    statement: Statement, equations: list[Equation], rows: Any, degrees: list[int]
) -> list[int]:
    """The same for polynomial coefficients, where a row determines one cell and not its multiples.

    A row weighs the coefficients of B*p. That sum is zero, and is linear in the coefficients of p.
    """
    ring, levels = statement.ring, {}
    transposed: dict[Place, list[tuple[int, Poly]]] = {}
    for (k, m), column in columns_of(statement, equations, places(statement, degrees)):
        levels[k, m] = sum(ring.powers(m)) - degrees[k]
        for place, c in column.items():
            transposed.setdefault(place, []).append((k, c * Poly.monomial(m)))
    for entry in array(rows, "completeness"):
        weights = by_place(ring, read_row(statement, entry)).items()
        terms = [(k, w * p) for place, w in weights for k, p in transposed.get(place, [])]
        sums = [total(p for k, p in terms if k == index) for index in range(len(degrees))]
        found = cells(statement, sums, degrees)
        require(found, "a row for completeness gives the zero functional")
        ring.require_equal(found[min(found)], ONE, "the lowest term for completeness")
        levels.pop((min(found)[1], ring.packed([-e for e in min(found)[2]])), None)
    return list(levels.values())


def _smooth_dimension_bound(statement: Statement, rows: Any) -> int:
    """Count the derivatives that are no multiple of the last cell of any L*B.

    The rows write each other derivative of a solution in earlier ones, and so in these. Along any
    line, these then solve a linear system of ODEs, and their values at one point fix the solution.
    """
    count, matrix = len(statement.variables), [symbols(statement, e) for e in statement.equations]
    corners = _corners(statement, matrix, rows, [0] * len(statement.unknowns), max)
    for k, name in enumerate(statement.unknowns):
        for j, variable in enumerate(statement.variables):
            spend(count * len(corners))
            is_bounded = any(u == k and sum(c) == c[j] for u, c in corners)
            require(is_bounded, f"the rows leave free every derivative of {name} by {variable}")
    bound, layer = 0, {(k, (0,) * count) for k in range(len(statement.unknowns))}
    while layer:  # a free derivative of the next order is a derivative of a free one
        spend(len(layer) * count * (count + len(corners)))
        free = [cell for cell in layer if _is_free(corners, *cell)]
        bound += len(free)
        layer = {(k, (*p[:j], p[j] + 1, *p[j + 1 :])) for k, p in free for j in range(count)}
    return bound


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


def keys(space: Space) -> list[str]:
    """Name what `solution` holds about a basis."""
    return ["basis", "norms"] if space.region else ["basis"]


def _shifted(statement: Statement, equation: Equation, exponent: Poly) -> Equation:
    """Give the homogeneous equation for p that exp(exponent)*p must solve."""
    terms = []
    for k, orders, c in equation.terms:
        symbol = shift(statement, [statement.ring.power_product(orders)], exponent)
        terms += [(k, lower, c * w) for _, lower, w in as_equation(statement, symbol).terms]
    return Equation(terms, ZERO)


def _read_family(
    statement: Statement, space: Space, exponent: Poly, data: Any
) -> tuple[list[list[Poly]], list[Equation]]:
    """Show that the elements solve, are independent and have the stated degrees."""
    if statement.has_constant_coefficients:  # like terms are collected first
        matrix = [shift(statement, symbols(statement, e), exponent) for e in statement.equations]
        equations = [as_equation(statement, row) for row in matrix]
    else:
        equations = [_shifted(statement, e, exponent) for e in statement.equations]
    vectors = [statement.vector(entry, "an element") for entry in array(data, "a basis")]
    for k, vector in enumerate(vectors):
        for number, equation in enumerate(equations, 1):
            left = statement.apply(equation, vector)
            statement.ring.require_equal(left, ZERO, f"element {k}, equation {number}")
    levels = [lead[0] for lead in require_echelon(statement, vectors, space.degrees)]
    require(all(level <= 0 for level in levels), "an element is past the stated degree")
    least = space.lowest - max(space.degrees)
    require(all(level >= least for level in levels), "an element is below the lowest degree")
    return vectors, equations


def _prove_general(statement: Statement, space: Space, families: list[Any], data: Any) -> Finding:
    """Families with different exponents are independent of each other."""
    given = record(data, "completeness", ("rows", "distinct"))
    ring, count = statement.ring, comb(len(space.exponents), 2)
    probes = ring.read_list(given["distinct"], "distinct", count)
    for (a, b), probe in zip(combinations(space.exponents, 2), probes):
        gap = statement.apply(as_equation(statement, [probe]), [a - b])
        if ring.inputs(gap):
            ring.require_equal(gap, ONE, "the probe on a difference of exponents")
        else:
            establish(ring, [goal(ring, gap, Box.excludes_zero, "two exponents may be equal")])
    found = (_read_family(statement, space, a, f)[0] for a, f in zip(space.exponents, families))
    vectors = [vector for family in found for vector in family]
    bound = _smooth_dimension_bound(statement, given["rows"])
    require(len(vectors) == bound, f"the basis has {len(vectors)} elements, not {bound}")
    meaning = "the stored elements, times their factors, are a basis of all smooth homogeneous"
    return Finding(f"{meaning} solutions (dimension {bound})", named_parts(statement, vectors))


def prove_families(statement: Statement, solution: dict[str, Any], completeness: Any) -> Finding:
    """Show for each exponent that the elements solve, are independent, and are enough.

    The last cell of a solution is one that no row determines. If each such cell from the lowest
    degree on is the last of an element, subtracting elements takes any solution below that degree.
    """
    if (space := statement.space) is None:
        raise MalformedError("a basis needs a space")
    ring, degrees = statement.ring, space.degrees
    families = array(solution["basis"], "basis", len(space.exponents))
    if space.is_general:
        return _prove_general(statement, space, families, completeness)
    proofs = array(completeness, "completeness", len(families))
    everything, sizes = [], []
    for exponent, family, rows in zip(space.exponents, families, proofs):
        vectors, equations = _read_family(statement, space, exponent, family)
        if statement.has_constant_coefficients:
            matrix = [symbols(statement, equation) for equation in equations]
            levels = _free_by_operators(statement, matrix, rows, degrees)
        else:
            levels = _free_by_functionals(statement, equations, rows, degrees)
        bound = sum(level >= space.lowest - max(degrees) for level in levels)
        require(len(vectors) == bound, f"the basis has {len(vectors)} elements, not {bound}")
        everything += vectors
        factor = f" for the factor exp({ring.argument_text(exponent)})" if exponent else ""
        sizes.append(f"{bound}{factor}")
    meaning = "the stored elements are a basis of the homogeneous solutions" + scope(space)
    meaning += ", modulo those below the lowest degree" * bool(space.lowest)
    finding = Finding(
        f"{meaning} (dimension {', '.join(sizes)})", named_parts(statement, everything)
    )
    if space.region:
        finding.norms = ring.read_list(solution["norms"], "norms", len(everything))
        tables = [by_place(ring, vector) for vector in everything]
        require_orthogonal(statement, space.region, tables, finding.norms)
        finding.meaning += "; they are orthogonal there, with these squared norms"
    return finding


def prove_basis(statement: Statement, solution: Any, witness: Any) -> Finding:
    statement.allow("space")
    require_homogeneous(statement)
    given = record(
        solution, "the solution", keys(statement.space) if statement.space else ["basis"]
    )
    completeness = record(witness, "the witness", ["completeness"])["completeness"]
    return prove_families(statement, given, completeness)
