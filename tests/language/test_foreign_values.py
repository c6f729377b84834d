"""Matrices and very long numbers from other libraries."""

from fractions import Fraction

import numpy as np
import pytest
import sympy

import exactpde

pytestmark = pytest.mark.filterwarnings("ignore:the matrix subclass:PendingDeprecationWarning")
LONG = 10**5000 + 1
x = sympy.Symbol("x")


@pytest.mark.parametrize(
    ("equation", "matrix", "plain"),
    [
        ("div(A*grad(u)) = x*y", [[2, 0.5], [0.5, 3]], [[2, "1/2"], ["1/2", 3]]),
        ("dot(A, grad(u)) = x*y", [[2], [3]], [2, 3]),
        ("dot(A, grad(u)) = x*y", [[2, 3]], [2, 3]),
    ],
)
def test_a_numpy_matrix_as_a_parameter(equation, matrix, plain):
    found, expected = (
        exactpde.solve(equation, parameters={"A": value}) for value in (np.matrix(matrix), plain)
    )
    assert found.digest == expected.digest


@pytest.mark.parametrize("matrix", [np.matrix, sympy.Matrix])
def test_a_matrix_as_values_of_symbols_and_as_a_point(matrix):
    symbols = {"A": [["symbol", 0], [0, "symbol"]]}
    u = exactpde.solve("div(A*grad(u)) + u = x^2 + y^2", parameters=symbols)["u"]
    values = {"A": matrix([[2, 0], [0, 3]])}
    assert u.at(matrix([1, 2]), parameters=values) == -5
    assert u(1, 2, parameters=values) == -5


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("(10^5000 + 1)*x", LONG * x),
        ("-x/(10^5000 + 1) + 1/3", -x / LONG + sympy.Rational(1, 3)),
        ("sin(x)*(10^5000 + 1)/7", sympy.sin(x) * LONG / 7),
        ("(10^5000 + 1)*x^2", sympy.Poly(LONG * x**2)),
    ],
    ids=["factor", "divisor", "function", "polynomial"],
)
def test_long_numbers_in_sympy(text, value):
    u = exactpde.solve(f"u = {text}")["u"]
    assert u == value and u == u.to_sympy() and u != value + 1
    assert exactpde.solve(f"u = {text}", candidate=value)["u"] == u


def test_a_long_float():
    with pytest.warns(UserWarning, match="looks rounded"):
        u = exactpde.Expression.from_sympy(sympy.Rational(1, 3).n(5000))
    assert 0 < abs(u.at(0) - Fraction(1, 3)) < Fraction(1, 10**4999)


@pytest.mark.parametrize("exponent", [LONG, -LONG], ids=["positive", "negative"])
def test_a_long_exponent_is_refused(exponent):
    with pytest.raises(exactpde.LimitError, match="an exponent of source"):
        exactpde.solve(model="poisson", source={(exponent, 0): 1})


def test_a_float_exponent_is_refused_after_an_equal_integer():
    with pytest.raises(exactpde.InputError, match="not a tuple of exponents"):
        exactpde.solve(model="poisson", source={(1, 0): 1, (1.0, 2): 1})
