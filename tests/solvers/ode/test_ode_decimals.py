"""Decimal points and rates, judged by putting the answer into the equation."""

import mpmath
import pytest

import exactpde


@pytest.mark.parametrize("mode", ["exact", "ball"])
@pytest.mark.parametrize(("damping", "stiffness"), [("1.23", "0"), ("0", "1")])
def test_decimal_points_and_rates(damping, stiffness, mode):
    equation = f"u'' + {damping}*u' + {stiffness}*u = exp(0.01*x)"
    answer = exactpde.solve(equation, conditions=["u(0.1) = 0", "u(2.54) = 1"], mode=mode)
    with mpmath.workdps(40):
        u = [answer["u"].diff(*"x" * order).mpmath(1) for order in range(3)]
        left = u[2] + mpmath.mpf(damping) * u[1] + mpmath.mpf(stiffness) * u[0]
        assert abs(left - mpmath.exp("0.01")) < 1e-30
        assert abs(answer["u"].mpmath("0.1")) + abs(answer["u"].mpmath("2.54") - 1) < 1e-30
