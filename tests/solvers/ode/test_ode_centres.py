"""Cauchy-Euler operators about irrational points."""

import pytest
import sympy as sp

import exactpde

x = sp.Symbol("x")


@pytest.mark.parametrize(
    "line", [x + sp.sqrt(2), sp.sqrt(2) * x + 1, x + sp.cbrt(2), sp.sqrt(7) - x]
)
@pytest.mark.parametrize("weights", [(0, -2), (1, 0)])
def test_the_centre_may_be_algebraic(line, weights):
    first, zeroth = weights[0] * line * line.diff(x), weights[1] * line.diff(x) ** 2
    equation = f"({line})^2*u'' + ({first})*u' + ({zeroth})*u = 1"
    u = exactpde.solve(equation, conditions=["u(1) = 0", "u(2) = 0"])["u"].to_sympy()
    residual = line**2 * u.diff(x, 2) + first * u.diff(x) + zeroth * u - 1
    for value in (residual.subs(x, sp.Rational(4, 3)), u.subs(x, 1), u.subs(x, 2)):
        assert abs(value.evalf(40)) < 1e-30
