"""Derivatives, values in Arb, and rounding."""

import random
from decimal import Context, Decimal

import mpmath
import pytest
import sympy as sp
from flint import acb, ctx, fmpq, fmpq_mpoly_ctx
from formula_cases import navier_stokes_sources, operations
from printed_judge import DIGITS, agree, parsed, value
from symbolic_cases import POINT, X, Y, random_pairs

from exactpde.symbolic import building
from exactpde.symbolic.balls import Balls
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.printing import text
from exactpde.symbolic.rounding import rounded
from exactpde.symbolic.tree import IMAGINARY_UNIT as I
from exactpde.symbolic.tree import ONE, PI, ZERO, At, Derivative, Root, call, number


def fraction(p, q):
    return number(fmpq(p, q))


def in_arb(tree, **point):
    with ctx.workprec(256), mpmath.workdps(DIGITS):
        ball = acb(Balls({name: fmpq(at) for name, at in point.items()})(tree))
        assert ball.rad() < 1e-40 * (1 + abs(ball))
        return mpmath.mpc(mpmath.mpf(ball.real.mid()), mpmath.mpf(ball.imag.mid()))


@pytest.mark.parametrize("seed", range(10, 13))
def test_values_and_derivatives_of_random_trees(seed):
    for tree, twin in random_pairs(seed):
        assert agree(in_arb(tree, **POINT), value(twin, **POINT)), twin
        slope = tidy(Derivative(tree, "x"))
        assert agree(in_arb(slope, **POINT), value(twin.diff("x"), **POINT)), twin
        assert agree(in_arb(tidy(At(tree, "x", Y * Y)), y="1/3"), value(twin, x="1/9", y="1/3"))


@pytest.mark.parametrize("exponent", ["1/2", "-1/3", "5/2", "-103/50", "1234567891/10000000000"])
@pytest.mark.parametrize("base", ["-8", "2/3"])
def test_a_power_has_its_principal_value(base, exponent):
    found = in_arb(X ** number(fmpq(exponent)), x=base)
    assert agree(found, value(parsed("x^y"), x=base, y=exponent))


def test_a_root_is_refined_inside_its_box():
    box = (fmpq(-64, 100), fmpq(-62, 100), fmpq(108, 100), fmpq(110, 100))
    found = in_arb(Root((number(-2), ZERO, ZERO, ONE), box))
    assert agree(found, value(parsed("2^(1/3)*exp(2*pi*i/3)")))


def test_a_polynomial_leaf_has_values_and_derivatives():
    x, y = fmpq_mpoly_ctx.get(("a", "b"), "deglex").gens()
    leaf, twin = building.polynomial((x - y / 2 + 1) ** 8, "xy"), parsed("(x - y/2 + 1)^8")
    assert parsed(text(leaf)) == twin.expand()
    assert agree(in_arb(tidy(Derivative(leaf, "y")), **POINT), value(twin.diff("y"), **POINT))
    assert agree(in_arb(tidy(At(leaf, "x", PI)), y="2"), value(sp.pi**8))
    with ctx.workprec(256):
        assert Balls({"x": acb.pi(), "y": fmpq(2)})(leaf).overlaps(acb.pi() ** 8)


def test_rationals_are_correctly_rounded():
    chance = random.Random(0)
    for _ in range(300):
        top, digits = chance.randint(-(10**9), 10**9), chance.randint(1, 25)
        bottom = chance.randint(1, 999) * 7 * 10 ** chance.randrange(20) + 1
        found = text(rounded(fraction(top, bottom), digits))
        assert Decimal(found) == Context(digits).divide(top, bottom)


TINY = call("exp", number(-200))


@pytest.mark.parametrize(
    ("tree", "digits", "written"),
    [
        (PI * X + X, 4, "4.142*x"),
        (X / 4 - 3, 9, "0.25*x - 3"),
        (fraction(9996, 1000) * X, 3, "10.0*x"),
        (fraction(15, 100) + TINY, 1, "0.2"),
        (fraction(15, 100) - TINY, 1, "0.1"),
        (fraction(25, 100) + TINY, 1, "0.3"),
        (call("exp", TINY) - 1, 5, "1.3839e-87"),
        (call("exp", TINY) - 1 + PI * I, 5, "1.3839e-87 + 3.1416*i"),
        (call("exp", number(-(10**12))), 3, "5.60e-434294481904"),
        ((call("sin", ONE) ** 2 + call("cos", ONE) ** 2 - 1) * X + 1, 5, "1"),
        (call("exp", PI * I / 3) + call("exp", -PI * I / 3), 3, "1.00"),
        (X ** fraction(1, 2) * Y**1234, 2, "sqrt(x)*y^1234"),
    ],
    ids=lambda part: part if isinstance(part, str) else "",
)
def test_rounding_near_ties_and_after_cancellation(tree, digits, written):
    assert text(rounded(tree, digits)) == written


def test_a_constant_that_no_precision_finds_stays_exact():
    large = call("exp", number(10**6))
    for constant in ((large + PI) - large, 1 / ((large + PI) - large)):
        assert rounded(constant * X, 5) is constant * X


@pytest.mark.parametrize("seed", [20, 21])
def test_rounded_random_trees_keep_their_value(seed):
    for tree, twin in random_pairs(seed):
        found = parsed(text(rounded(tree, 30)))
        assert agree(value(found, **POINT), value(twin, **POINT), 20), twin


def test_the_order_of_a_bessel_function_is_not_rounded():
    tree = call("besselj", number(12), PI * X) * call("erf", ONE)
    assert text(rounded(tree, 1)) == "0.8*besselj(12, 3*x)"


def test_a_shared_graph_stays_small_when_it_is_rounded():
    source = navier_stokes_sources()[-1]
    short = rounded(source, 20)
    assert operations([short]) < 1.2 * operations([source])
    point = {"x": "1/3", "y": "1/5", "z": "2/7"}
    assert agree(value(parsed(text(short)), **point), in_arb(source, **point), 15)
