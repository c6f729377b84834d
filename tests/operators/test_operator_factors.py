"""Factors along a chosen factorisation, and compositions of singular problems."""

from functools import reduce
from operator import mul

import pytest

from exactpde import InputError, UndecidedError
from exactpde.operators import BoundaryProblem, D, evaluation, function, integral

A, E = integral(), evaluation
DIRICHLET, CLAMPED = [E(0), E(1)], [E(0), E(1), E(0) * D, E(1) * D]
NEUMANN = BoundaryProblem(D**2, [E(0) * D, E(1) * D, E(1) * A], exceptional=[1])
WEIGHT = function("exp(-sin(x))")


@pytest.mark.parametrize(
    ("operators", "conditions"),
    [
        ([D - 1, D + 1], DIRICHLET),
        ([D + 1, D - 1], DIRICHLET),
        ([D / 2, 2 * D], [E(0) + E(1) * D, E(1) * A]),
        ([D + "1/(x + 1)", D - "1/(x + 1)"], DIRICHLET),
        ([D - "i", D + "i"], DIRICHLET),
        ([D**2 + 1, D - 1, D + 1], CLAMPED),
        ([D**2 - 2 * D + 2, D**2 + 2 * D + 2], CLAMPED),
        ([D**2 - 1, WEIGHT * (D - "cos(x)")], [E(0), E(0) * D, E(1)]),
    ],
)
def test_factors_compose_to_the_problem(operators, conditions):
    problem = BoundaryProblem(reduce(mul, operators), conditions)
    factors = problem.factors(*operators)
    assert [factor.operator for factor in factors] == operators
    assert all(factor.is_regular() for factor in factors)
    assert reduce(mul, factors) == problem
    green = reduce(mul, (factor.green() for factor in reversed(factors)))
    assert problem.operator * green == 1
    assert not any(condition * green for condition in conditions)


def test_a_single_operator_is_the_right_factor():
    left, right = BoundaryProblem(D**2, DIRICHLET).factors(D - "1/(x + 1)")
    assert left == BoundaryProblem(D + "1/(x + 1)", [E(1) * A * "1/(x + 1)"])
    assert right == BoundaryProblem(D - "1/(x + 1)", [E(0)])


@pytest.mark.parametrize(
    ("operators", "error", "words"),
    [
        ([D + 1], InputError, "not a right factor of D\\^2: it leaves 1"),
        ([D, D + 1], InputError, "product of these factors is D\\^2 \\+ D"),
        ([D**2], InputError, "lower order"),
        ([D**3, A], InputError, "not a differential operator"),
        ([D - "1/(x - 1/2)"], UndecidedError, "singular points"),
    ],
)
def test_wrong_factors(operators, error, words):
    with pytest.raises(error, match=words):
        BoundaryProblem(D**2, DIRICHLET).factors(*operators)


@pytest.mark.parametrize(
    ("left", "right", "count"),
    [
        (NEUMANN, BoundaryProblem(D, [E(0)]), 1),
        (NEUMANN, BoundaryProblem(D**2 - 1, DIRICHLET), 1),
        (NEUMANN, NEUMANN, 1),
        (BoundaryProblem(D**2, DIRICHLET), NEUMANN, 0),
        (BoundaryProblem(D - 1, [E(0) - E(1)]), NEUMANN, 1),
    ],
)
def test_singular_compositions_obey_the_reverse_order_law(left, right, count):
    whole = left * right
    assert len(whole.exceptional) == count
    assert whole.is_regular()
    assert whole.green() == right.green() * left.green()


def test_the_law_fails_if_the_reversed_product_is_no_generalised_inverse():
    left = BoundaryProblem(D**2 - 1, DIRICHLET)
    whole, product = left * NEUMANN, NEUMANN.green() * left.green()
    assert product * whole.operator * product != product
    assert whole.is_regular()
    assert whole.green() != product


def test_factors_whose_analysis_needs_more_than_elementary_antiderivatives():
    problem = BoundaryProblem((D - "exp(x)" - 1) * D, DIRICHLET)
    left, right = problem.factors(D)
    assert left.is_regular()
    assert left * right == problem
    overdetermined = BoundaryProblem(D, [E(0), E(1) * A * "exp(x^2)"])
    weight = function("integral(exp(s^2), s, x, 1)")
    (condition,) = overdetermined.compatibility()
    assert BoundaryProblem(D, [condition]) == BoundaryProblem(D, [E(1) * A * weight])
