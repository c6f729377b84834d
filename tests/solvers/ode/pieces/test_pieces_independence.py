"""The sparse elimination beside SymPy's, and what its pivots assume."""

import random

import pytest
import sympy as sp

import exactpde
from exactpde.algebra.field import constants
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Tower
from exactpde.solvers.ode.pieces.independence import triangle


@pytest.mark.parametrize("seed", range(30))
def test_a_random_system_is_solved_as_by_sympy(seed):
    rng, zero = random.Random(seed), Expr.number(Tower(["x"]), 0)
    height = 4 + seed % 2
    *columns, offset = ([rng.choice([0, 0, 1, -2, 3]) for _ in range(height)] for _ in range(5))
    matrix = sp.Matrix(columns).T
    found = triangle([[zero + entry for entry in column] for column in columns], height, [])
    assert (found is None) == (matrix.rank() < 4)
    if found:
        solution = found.solution([zero + entry for entry in offset], zero)
        ours = [] if solution is None else [tuple(sp.S(str(c.rational())) for c in solution)]
        assert ours == list(map(tuple, sp.linsolve((matrix, -sp.Matrix(offset)))))


def test_only_a_factor_of_a_divisor_is_a_pivot():
    tower = Tower(["x"])
    a, b = (constants.symbol(tower, name) for name in "ab")
    assert triangle([[a**2 * 3]], 1, [a * b]).weights == [{0: 1 / (a**2 * 3)}]
    assert triangle([[a * (a + b)]], 1, [a * b]) is None


def test_a_stiffness_and_the_determinant_are_all_that_is_assumed():
    answer = exactpde.solve(
        "k*u'' = q*delta(x - 1)",
        conditions=["u(0) = 0", "u'(2) + h*u(2) = 0"],
        parameters=dict.fromkeys("hkq", "symbol"),
    )
    assumed = {line for line in repr(answer).splitlines() if line.startswith("Assuming")}
    assert assumed == {"Assuming 2*h + 1 != 0.", "Assuming k != 0."}
