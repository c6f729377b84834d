"""Each elimination against SymPy's reduced echelon form."""

from random import Random

import pytest
import sympy as sp
from flint import arb, fmpq
from judge import read
from sympy.polys.matrices import DomainMatrix

from exactpde.algebra import linear
from exactpde.algebra.field import constants, radicals
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.text import text
from exactpde.algebra.linear.echelon import large_primes
from exactpde.errors import UndecidedError

SYMBOLS = sp.symbols("a b")
DOMAINS = {
    "rational": sp.QQ,
    "radical": sp.QQ.algebraic_field(sp.sqrt(2)),
    "symbols": sp.QQ.frac_field(*SYMBOLS),
    "Gaussian": sp.QQ_I.frac_field(SYMBOLS[0]),
}


def numbers(kind):
    tower = Tower(["x"])
    a, b = (constants.symbol(tower, name) for name in "ab")
    return {
        "rational": [],
        "radical": [radicals.sqrt(Expr.number(tower, 2)) + 1],
        "symbols": [a, b + 1, 1 / a],
        "Gaussian": [a, constants.imaginary_unit(tower)],
    }[kind] + [fmpq(1), fmpq(-2), fmpq(3, 5)]


def as_sympy(entry):
    return read(text(entry) if isinstance(entry, Expr) else entry)


@pytest.mark.parametrize("kind", DOMAINS)
@pytest.mark.parametrize("seed", range(8))
def test_solutions_and_kernels(kind, seed):
    random, pool, domain = Random(seed), numbers(kind), DOMAINS[kind]
    height, width, share = (12, 14, 0.12) if seed % 2 else (3, 4, 0.8)
    rows = [
        [random.choice(pool) if random.random() < share else fmpq(0) for _ in range(width + 1)]
        for _ in range(height)
    ]
    rows.append([first + second for first, second in zip(*rows[:2])])
    rows[-1][-1] += seed % 4 == 0
    *columns, right = [{r: c for r, c in enumerate(column) if c} for column in zip(*rows)]
    entries = [[domain.from_sympy(as_sympy(entry)) for entry in row] for row in rows]
    echelon, pivots = DomainMatrix(entries, (height + 1, width + 1), domain).rref()

    def agrees(found, column, sign):
        values = [domain.from_sympy(sign * as_sympy(found.get(pivot, 0))) for pivot in pivots]
        return not any(value - echelon[r, column].element for r, value in enumerate(values))

    solved = linear.solve(columns, right, kernel=True)
    assert solved.pivots == set(pivots) - {width}
    assert sorted(solved.kernel) == sorted(set(range(width)) - set(pivots))
    assert all(agrees(vector, free, -1) for free, vector in solved.kernel.items())
    assert solved.particular == linear.solve(columns, right).particular
    if width in pivots:
        dual = linear.separating_vector(columns, right, int)
        pairings = [sum(dual.get(r, 0) * c for r, c in side.items()) for side in (*columns, right)]
        assert (solved.particular, pairings) == (None, [0] * width + [1])
    else:
        assert agrees(solved.particular, width, 1)


@pytest.mark.parametrize("kind", DOMAINS)
def test_scaled_solutions_satisfy_the_system(kind):
    random, pool = Random(1), numbers(kind)
    rows = [[random.choice(pool) + 9 * (j == k) for k in range(4)] for j in range(4)]
    right = {k: random.choice(numbers("rational") + pool) for k in range(3)}
    values, scale = linear.solve_scaled([dict(enumerate(c)) for c in zip(*rows)], right)
    assert scale
    for k, row in enumerate(rows):
        assert sum(row[j] * value for j, value in values.items()) == scale * right.get(k, 0)


def test_an_entry_that_the_first_prime_divides():
    prime = fmpq(next(large_primes()))
    columns, right = [{0: fmpq(1), 1: fmpq(1)}, {0: fmpq(1), 1: prime + 1}], {1: fmpq(1)}
    expected = {0: -1 / prime, 1: 1 / prime}
    assert linear.solve(columns, right).particular == expected
    assert linear.solve(columns, right, kernel=True).particular == expected


def test_balls_do_not_take_dependent_equations_for_contradictory_ones():
    with pytest.raises(UndecidedError, match="dependent"):
        linear.solve([{0: arb.pi(), 1: arb.pi()}], {0: arb(1), 1: arb(1)})
    assert linear.solve([{0: arb.pi(), 1: arb.pi()}], {0: arb(1), 1: arb(2)}).particular is None
