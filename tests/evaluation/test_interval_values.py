"""Pieces, integrals, roots and removable poles, in every kind of value."""

import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import arb, ctx
from formula_cases import setting, tree
from interval_cases import CASES, solved, truth

import exactpde
from exactpde import Expression
from exactpde.evaluation.function import formula_function
from exactpde.problems.formulas import Domain
from exactpde.symbolic.tree import ONE, PI, ZERO, Integral, Name, Piecewise

POINTS = [0, 0.125, 0.5, 0.875, 1]
X = Name("x")
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def function(formula, domain=None, symbols=""):
    sides = domain and Domain(list(map(tree, domain)))
    formula = tree(formula) if isinstance(formula, str) else formula
    return Expression(formula_function(formula, setting("x", symbols, domain=sides)))


def primitive(integrand, start=ZERO):
    return function(Integral(tree(integrand), "x", start, X))


@pytest.mark.parametrize("name", CASES)
def test_arrays_and_gradients(name):
    u, given = solved(name)["u"], CASES[name].symbols
    for order, found in enumerate(
        [u(POINTS, parameters=given), u.gradient(POINTS, parameters=given)]
    ):
        wanted = [float(truth(name, x, order)) for x in POINTS]
        assert found.dtype == float
        assert found.ravel() == pytest.approx(wanted, abs=1e-12)
    assert u(0.125, parameters=given).shape == ()
    assert u(np.empty((0, 2)), parameters=given).shape == (0, 2)
    assert np.isnan(u(np.nan, parameters=given))


@pytest.mark.parametrize("name", CASES)
def test_balls_mpmath_and_exact_values(name):
    u, given = solved(name)["u"], CASES[name].symbols
    with mpmath.workdps(25), ctx.workprec(100):
        for x in POINTS:
            wanted, ball = truth(name, x), u.ball(x, bits=70, parameters=given)
            assert isinstance(ball, arb) and ball.rad() < 1e-20
            assert ball.overlaps(arb(str(wanted), 1e-23))
            assert abs(u.mpmath(x, digits=22, parameters=given) - wanted) < 1e-20
            assert float(u.at(x, parameters=given)) == pytest.approx(float(wanted), abs=1e-15)


@pytest.mark.parametrize("name", [name for name in CASES if name != "quintic"])
def test_sympy_text_and_pickles_give_the_same_function(name):
    u, given = solved(name)["u"], CASES[name].symbols
    wanted = [float(truth(name, x)) for x in POINTS[1:]]
    for copy in (
        Expression.from_sympy(u.to_sympy()),
        pickle.loads(pickle.dumps(u)),
        0 * u + str(u),
    ):
        assert copy(POINTS[1:], parameters=given) == pytest.approx(wanted, abs=1e-12)


@pytest.mark.parametrize("name", ["beam", "string", "integral", "quintic"])
def test_sympy_finds_the_same_value(name):
    value = solved(name)["u"].to_sympy().subs({"x": sp.Rational(7, 8), **CASES[name].symbols})
    value = value.xreplace({root: root.eval_approx(20) for root in value.atoms(sp.CRootOf)})
    assert complex(value) == pytest.approx(float(truth(name, 0.875)), abs=1e-13)


def test_each_comparison_of_sympy_keeps_its_edge():
    x = sp.Symbol("x")
    steps = sp.Piecewise((1, x <= 0), (2, (x > 1) & (x <= 2)), (3, (x < 1) | (x >= 3)), (4, True))
    found = Expression.from_sympy(steps)
    for place in map(sp.Rational, np.arange(-1, 4, 0.5)):
        assert found.at(place) == steps.subs(x, place)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Piecewise((1, x < 0))", "end it with True"),
        ("Piecewise((1, Eq(x, 0)), (2, True))", "inequalities"),
        ("Integral(exp(sin(x)), x)", "both its ends"),
    ],
)
def test_what_sympy_leaves_open_is_refused(text, message):
    with pytest.raises(exactpde.InputError, match=message):
        Expression.from_sympy(sp.sympify(text))


def test_an_irrational_point_on_a_jump_has_the_value_of_its_piece():
    u = function(Piecewise(X, PI / 2, ONE, tree("5")))
    assert (u.at("pi/2"), u.ball("pi/2"), u.mpmath("pi/2"), u(np.pi / 2)) == (5, 5, 5, 5)
    assert u.ball(arb(1.57, 0.01)).contains(1) and u.ball(arb(1.57, 0.01)).contains(5)


def test_assumptions_choose_the_piece_at_a_symbolic_point():
    u = solved("string")["u"]
    assert (u.at(0), u.at(1)) == (0, 0) and u.at("a") == "a*(a - 1)"


def test_pieces_follow_a_frame_and_refuse_complex_points():
    u = solved("dipole")["u"]
    assert u([2.5, 3.5], centre=2, scale=2) == pytest.approx([-0.25, 0.25])
    assert u.gradient([2.5, 3.5], centre=2, scale=2).ravel() == pytest.approx([-0.5, -0.5])
    with pytest.raises(exactpde.InputError, match="real points"):
        u(1j)


def test_the_absolute_value_of_zero():
    assert function("abs(x) + 2").at(0) == 2


@pytest.mark.parametrize(
    ("text", "end"),
    [
        ("sin(x)/x", 0),
        ("(sin(x) - x*cos(x))/x^3", 0),
        ("exp(x)/x - exp(-x)/x + 1/(x + 2)", 0),
        ("besselj(1, 2*sqrt(x))/sqrt(x)", 0),
        ("(1 - cos(x))^2/(x^2*sin(x)^2)", 0),
        ("sin(pi*x)/(1 - x^2)", 1),
        ("log(x)/(x - 1)", 1),
    ],
)
def test_a_removable_pole_at_an_end_has_its_limit(text, end):
    u, near = function(text, ["x", "1 - x"]), sp.Rational(1, 10**25)
    wanted = float(sp.sympify(text).subs("x", abs(end - near)).evalf(30, maxn=500))
    found = [u(end), u.mpmath(end), u.ball(end), u.at(end)]
    assert list(map(float, found)) == pytest.approx([wanted] * 4, rel=1e-14)


@pytest.mark.parametrize("text", ["cos(x)/x", "(sin(x) + 10^-60)/x", "sin(x)/x^2", "sin(1/x)"])
def test_a_pole_at_an_end_stays_one(text):
    with pytest.raises(exactpde.InputError, match="no value"):
        function(text, ["x", "1 - x"]).at(0)


def test_a_limit_may_hold_symbols_and_integrals():
    assert function("sin(k*x)/x", ["x"], "k").at(0) == "k"
    mean = Integral(tree("exp(cos(x))"), "x", ZERO, X) / X
    assert function(mean, ["x"]).at(0) == "exp(1)"
    assert function(mean, ["x"]).diff("x").at(0) == Fraction(0)


@pytest.mark.parametrize(
    ("integrand", "exact"),
    [
        ("exp(-10^8*(x - 3/7)^2)", lambda x: mpmath.sqrt(mpmath.pi) * 1e-4 * (x > 3 / 7)),
        ("cos(200*x)", lambda x: mpmath.sin(200 * x) / 200),
        ("exp(100*x)", lambda x: mpmath.expm1(100 * x) / 100),
        ("abs(x - 1/3)", lambda x: ((x - 1 / 3) * abs(x - 1 / 3) + 1 / 9) / 2),
        ("exp(i*x)", lambda x: mpmath.expm1(1j * x) / 1j),
    ],
)
def test_hard_integrals_reach_double_precision(integrand, exact):
    points = [2, -1, 0.25, 0, 0.75, 2]
    wanted = [complex(exact(x)) for x in points]
    assert primitive(integrand)(points) == pytest.approx(wanted, rel=1e-11, abs=1e-30)


def test_an_integral_through_a_pole_warns():
    with pytest.warns(RuntimeWarning, match="integral may be off"):
        found = primitive("1/(x - 1/3)^2")([0.25, 0.75])
    assert found[0] == pytest.approx(9)


def test_an_integral_that_cancels_is_computed_again():
    integrand = tree("exp(-60*x)")
    tail = Integral(integrand, "x", ZERO, ONE) - Integral(integrand, "x", ZERO, X)
    wanted = -np.expm1(-60 * np.array([0.5, 0.25])) / 60
    assert function(tail * tree("exp(60*x)"))([0.5, 0.75]) == pytest.approx(wanted, rel=1e-9)


def test_one_complex_root_gives_a_complex_value():
    root = "root(s^5 - s - 1, 0.18 + 1.08*i)"
    wanted = mpmath.findroot(lambda s: s**5 - s - 1, 0.18 + 1.08j)
    assert complex((0 * function("x") + root).ball(1)) == pytest.approx(complex(wanted))


def test_an_integral_that_overflows_is_computed_again():
    damped = Integral(tree("exp(200*x)"), "x", ZERO, X) * tree("exp(-200*x)")
    assert function(damped)([1, 3.5, 3.55, 5]) == pytest.approx([1 / 200] * 4, rel=1e-12)
