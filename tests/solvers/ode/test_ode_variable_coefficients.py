"""Boundary problems whose fundamental system is found, and is elementary."""

import pytest
import sympy as sp
from ode_helpers import DIRICHLET, XI, X, green, is_small, solve

from exactpde.errors import UndecidedError

KUMMER = "x*u'' - (x + 1)*u' + u"


@pytest.mark.parametrize(
    ("equation", "conditions", "expected"),
    [
        ("u' + 2*x*u = x*exp(-x^2)", "u(0) = 1", "(1 + x**2/2)*exp(-x**2)"),
        ("(1/9 + x^2)*u'' + 4*x*u' + 2*u = 0", "u(-1) = 9/10; u(1) = 9/10", "1/(1/9 + x**2)"),
        ("x*u'' + 2*u' + x*u = 0", "u(1) = sin(1); u(2) = sin(2)/2", "sin(x)/x"),
        (f"{KUMMER} = x^2", "u(1) = -1; u(2) = -4", "-x**2"),
        ("u'' = 2*u/cos(x)^2", "u(0) = 1; u'(0) = 0", "1 + x*tan(x)"),
        ("u' = -u/((1 + x^2)*atan(x))", "u(1) = 4/pi", "1/atan(x)"),
    ],
)
def test_solutions(equation, conditions, expected):
    found = solve(equation, conditions)["u"].to_sympy()
    assert is_small(found - sp.sympify(expected, rational=True), x="6/5")


def test_a_greens_function_is_that_of_the_given_system():
    problem = (f"{KUMMER} = f", "u(1) = 0; u(2) = 0")
    given = green(*problem, fundamental_system=["exp(x)", "x + 1"]).as_dict()["green_function"]
    for found, wanted in zip(green(*problem).as_dict()["green_function"], given, strict=True):
        difference = sp.sympify(found["value"]) - sp.sympify(wanted["value"])
        assert is_small(difference.subs({X: sp.Rational(5, 4), XI: sp.Rational(3, 2)}))


def test_singular_problems_and_factors():
    neumann = ("diff((1 + x^2)*u', x) = 1", "u'(0) = 0; u'(1) = 0")
    assert solve(*neumann).claim == "no-solution"
    assert solve(f"{KUMMER} = f", "u(1) = 0; u(2) = 0", find="factors").claim == "factors"


def test_factors_need_an_elementary_system():
    with pytest.raises(UndecidedError, match=r"not elementary.*fundamental_system"):
        solve("u'' + x*u' = f", DIRICHLET, find="factors")
