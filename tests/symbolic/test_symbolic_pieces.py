"""Piecewise functions, deltas and integrals in the passes over trees."""

import mpmath
import pytest
from flint import acb, arb, fmpq

from exactpde.symbolic.balls import Balls
from exactpde.symbolic.calculus import Calculus, tidy
from exactpde.symbolic.naming import name_repeated_parts
from exactpde.symbolic.printing import latex, text
from exactpde.symbolic.rounding import rounded
from exactpde.symbolic.storage import from_data, to_data
from exactpde.symbolic.tree import INFINITY, ONE, PI, ZERO, Integral, Name, Piecewise, call, number

x, a, s = map(Name, "xas")
CHAIN = tidy(Piecewise(x, ONE, x**2, Piecewise(x, PI, 1 / x, call("log", x - 3))))


def test_a_chain_is_printed_flat():
    assert text(CHAIN) == "piecewise(x < 1, x^2, x < pi, 1/x, log(x - 3))"
    assert latex(Piecewise(x, a, x, ONE)) == (
        r"\begin{cases} x & x < a \\ 1 & \text{otherwise} \end{cases}"
    )
    assert (text(-INFINITY), latex(-INFINITY)) == ("-inf", r"-\infty")


def test_each_branch_is_differentiated():
    slope = Calculus().derivative(CHAIN, "x")
    assert text(slope) == "piecewise(x < 1, 2*x, x < pi, -1/x^2, 1/(x - 3))"
    assert Calculus().derivative(Piecewise(x, a, ONE, ZERO) + call("delta", x), "x") is ZERO


@pytest.mark.parametrize(("point", "value"), [(0, "0"), (1, "1"), (3, "1/3"), (5, "log(2)")])
def test_a_comparison_of_numbers_chooses_the_branch(point, value):
    assert text(tidy(CHAIN, {"x": number(point)})) == value


def test_a_comparison_of_symbols_stays():
    step = Piecewise(x, a, ONE, ZERO)
    assert text(tidy(step, {"x": ONE})) == "piecewise(1 < a, 1, 0)"
    assert tidy(step, {"x": a - 1}) is ONE


def test_balls_evaluate_only_the_chosen_branch():
    assert Balls({"x": fmpq(0)})(CHAIN) == 0
    assert Balls({"x": fmpq(2)})(CHAIN) == fmpq(1, 2)


def test_an_undecided_comparison_gives_both_branches():
    ball = Balls({"x": acb(arb(1, 0.01))})(Piecewise(x, ONE, number(2), number(5)))
    assert ball.is_finite() and ball.contains(2) and ball.contains(5)


def test_a_delta_has_no_value_on_its_zero():
    assert Balls({"x": fmpq(1)})(call("delta", x)) == 0
    assert not Balls({"x": acb(arb(0.1, 0.2))})(call("delta", x)).is_finite()


def test_an_integral_across_a_jump_is_enclosed():
    ball = Balls({})(Integral(Piecewise(s, ONE / 3, s, call("exp", s)), "s", ZERO, ONE))
    with mpmath.workdps(30):
        truth = mpmath.mpf(1) / 18 + mpmath.e - mpmath.cbrt(mpmath.e)
        assert ball.contains(acb(str(truth))) and ball.rad() < 1e-10


@pytest.mark.parametrize("bound", [x, s])
def test_naming_leaves_the_bound_variable_in_its_integral(bound):
    def long(v):
        return call("exp", call("sin", 17 * v**2 + 12345 * v + 1) + call("cos", v / 1234567))

    inside = Integral(long(bound / 9999) * (long(bound / 9999) + 1), bound.name, ZERO, x)
    tree = tidy(inside * (inside + long(x / 9999)) + long(x / 9999))
    (short,), definitions = name_repeated_parts([tree], ["x"], [])
    values = {"x": fmpq(1, 2)}
    for name, part in definitions:
        values[name] = Balls(values)(part)
    found = Balls(values)(short)
    assert definitions and found.rad() < 1e-8 and found.overlaps(Balls(values)(tree))


def test_pieces_and_integrals_are_stored_and_rounded():
    gauss = call("exp", -(s**2))
    tree = tidy(Piecewise(x, ONE, x * Integral(gauss, "s", ZERO, ONE), Integral(gauss, "s", PI, x)))
    assert from_data(to_data([tree])) == [tree]
    assert text(rounded(tree, 4)) == "piecewise(x < 1, 0.7468*x, integral(exp(-s^2), s, 3.142, x))"
