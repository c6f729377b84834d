"""Expressions that are only a tree: exact values, balls, arithmetic, SymPy and pickles."""

import pickle
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from flint import arb, ctx, fmpq
from formula_cases import formula, navier_stokes_sources, setting, tree, twin

import exactpde
from exactpde import Expression, InputError, UndecidedError, Vector
from exactpde.algebra.field.tower import Tower
from exactpde.evaluation.function import formula_function
from exactpde.problems.formulas import Assumption, Domain

x, y, k = sp.symbols("x y k")
TEXTS = [
    "erf(k*x)*besselj(2, x*y) + atan2(y, x)",
    "hankel1(1, sqrt(x^2 + y^2))/asinh(k)",
    "abs(x - y)^k*heaviside(x) + Ei(-x)*sign(y)",
]


@pytest.mark.parametrize("text", TEXTS)
def test_all_kinds_of_value_agree(text):
    u, given = formula(text, "xy", "k"), {"parameters": {"k": "3/2"}}
    true = twin(text).subs({x: sp.Rational(1, 3), y: -2, k: sp.Rational(3, 2)}).evalf(60)
    with mpmath.workdps(60), ctx.workprec(200):
        expected = mpmath.mpmathify(true)
        assert abs(u.mpmath("1/3", -2, digits=50, **given) - expected) < 1e-48
        assert abs(u.at("1/3", -2, **given).mpmath(digits=50) - expected) < 1e-48
        ball = u.ball("1/3", -2, **given)
        assert ball.real.overlaps(arb(str(sp.re(true)), 1e-55)) and ball.rad() < 1e-35
    assert complex(u.at("1/3", -2, **given)) == pytest.approx(complex(true), rel=1e-15)
    assert u(1 / 3, -2, **given) == pytest.approx(complex(true), rel=1e-13)
    assert u.to_sympy() == twin(text) == twin(str(u))


@pytest.mark.parametrize("text", TEXTS)
def test_sympy_text_and_pickles_give_the_same_function(text):
    u = formula(text, "xy", "k", assumptions=[Assumption("positive", tree("k"))])
    copy = pickle.loads(pickle.dumps(u))
    assert Expression.from_sympy(twin(text)) == u == copy == text
    assert (str(copy), copy.latex()) == (str(u), u.latex())
    with pytest.raises(InputError, match="break the assumption k > 0"):
        copy.ball(1, 2, parameters={"k": -1})


@pytest.mark.parametrize(
    ("text", "point", "expected"),
    [
        ("x^2/y + 1/3", (2, 7), Fraction(19, 21)),
        ("sqrt(x^2 + y^2)", ("3/7", "4/7"), Fraction(5, 7)),
        ("x^(2/3)*sin(y)", (0, 1), Fraction(0)),
        ("sin(pi*x)/3 + log(y)", ("1/2", 1), Fraction(1, 3)),
        ("abs(x) + erf(y) + besselj(0, y)", ("-1/3", 0), Fraction(4, 3)),
        ("(sin(x)^2 + cos(x)^2)*y", (1, "1e-40"), Fraction(1, 10**40)),
    ],
)
def test_a_rational_value_is_a_fraction(text, point, expected):
    found = formula(text).at(*point)
    assert isinstance(found, Fraction) and found == expected


def test_a_value_that_is_nearly_rational_is_no_fraction():
    found = formula("1/3 + exp(-1000*x)").at(20, 0)
    assert isinstance(found, Expression) and float(found) == 1 / 3


@pytest.mark.parametrize("text", ["sin(x)/x", "x*log(x)", "x*bessely(0, x)", "x/sin(pi + x*y)"])
def test_a_zero_factor_hides_no_pole(text):
    u = formula(text)
    with pytest.raises(InputError, match="has no value here"):
        u.at(0, 1)
    with pytest.raises((InputError, UndecidedError), match=r"has no (value|finite enclosure)"):
        u.ball(0, 1)


def test_a_large_argument_costs_no_digits():
    with mpmath.workdps(150):
        expected = mpmath.sin(mpmath.mpf(10) ** 100)
    assert abs(formula("sin(x)", "x").mpmath("1e100") - expected) < 1e-15


def test_a_ball_holds_the_value_for_the_whole_interval():
    u = formula("erf(c*x)/c", "x", intervals={"c": ("99/100", "101/100")})
    ball = u.diff("x").ball(2)
    assert ball.rad() < 0.01
    for c in (0.99, 1, 1.01):
        assert ball.contains(arb(float(2 / mpmath.sqrt(mpmath.pi) * mpmath.exp(-4 * c * c))))
    assert u(2.0) == pytest.approx(float(mpmath.erf(2)))


@pytest.mark.parametrize("method", ["at", "ball", "mpmath", "__call__", "gradient"])
@pytest.mark.parametrize(
    ("value", "message"),
    [(-1, r"1 \+ k > 0"), ("pi", r"sin\(k\) != 0"), ("1 + i", "k must be real")],
)
def test_symbols_are_real_and_keep_the_assumptions(method, value, message):
    assumed = [Assumption("positive", tree("1 + k")), Assumption("nonzero", tree("sin(k)"))]
    u = formula("erf(k*x)", "x", "k", assumptions=assumed)
    with pytest.raises(InputError, match=message):
        getattr(u, method)(1, parameters={"k": value})


def test_symbols_may_be_replaced_one_at_a_time():
    u = formula("erf(k*x)/(k - m)", "x", "km", assumptions=[Assumption("positive", tree("k - m"))])
    part = u.at(parameters={"k": 2})
    assert part == "erf(2*x)/(2 - m)"
    with pytest.raises(InputError, match="no value for m"):
        part.mpmath(1)
    with pytest.raises(InputError, match="break the assumption"):
        part.at(parameters={"m": 3})


def test_arithmetic_with_numbers_text_and_solved_answers():
    u, solved = formula("erf(x)*y"), exactpde.solve("lap(u) + 4*u = x^2*y")["u"]
    found = (2 * u - solved) ** 2 / "1 + besselj(0, x)^2" + Fraction(1, 3) - 1 / u
    e, s = sp.erf(x) * y, solved.to_sympy()
    expected = (2 * e - s) ** 2 / (1 + sp.besselj(0, x) ** 2) + sp.Rational(1, 3) - 1 / e
    assert found(0.5, 2) == pytest.approx(float(expected.subs({x: 0.5, y: 2})), rel=1e-14)
    assert solved + "erf(x)" - solved == sp.erf(x) != solved
    assert u - u + solved == solved == u - u + solved
    assert Vector([u, solved]) * u - [u**2, 0] == [0, u * solved]


def test_operands_that_do_not_fit_are_refused():
    u = formula("erf(k*x)", "x", "k")
    enclosed = exactpde.solve("lap(u) + c*u = x", parameters={"c": "2 +/- 0.1"})["u"]
    for other, message in [
        (formula("erf(t)", "t"), "different variables"),
        (formula("x*k", "xk"), "k means different things"),
        (enclosed, "no proved bounds"),
        ("erf(q)", "q"),
    ]:
        with pytest.raises(InputError, match=message):
            u + other
    with pytest.raises(ZeroDivisionError):
        1 / formula("erf(x) + erfc(x) - 1")
    assert u != object()


def test_equality_is_proved_on_the_domain():
    anywhere, right = formula("abs(x)", "x"), formula("abs(x)", "x", domain=Domain([tree("x")]))
    assert right == "x" and anywhere != "x"
    assert right.at(-2) == 2
    assert formula("besselj(0, x)").diff("x") == "-besselj(1, x)"
    assert formula("erf(x)") != "erf(x) + 1e-30"
    assert formula("erf(x)") and not formula("erf(x) + erfc(x) - 1")


def test_text_may_hold_a_root_or_an_interval():
    u = formula("erf(x)", "x")
    assert (u * "root(s^2 - 2, 1.4)")(1.0) == pytest.approx(float(mpmath.erf(1) * mpmath.sqrt(2)))
    ball = (u + "interval(1, 2)").ball(0)
    assert ball.contains(1) and ball.contains(2) and ball.rad() < 0.51


def test_derivatives():
    u = formula(text := "besselk(1, x*y)*erfc(x)*atan2(y, x)")
    expected = twin(text).diff(x, 2, y).subs({x: 0.5, y: 1.5})
    assert u.diff("x", 2, "y")(0.5, 1.5) == pytest.approx(float(expected), rel=1e-12)
    with pytest.raises(InputError, match="abs of a complex function has no derivative"):
        formula("abs(x + i*y)").diff("x")


def test_coefficients_need_a_polynomial():
    found = formula("(x + k)^2/2", "xy", "k").coefficients()
    assert found == {(2, 0): Fraction(1, 2), (1, 0): "k", (0, 0): "k^2/2"}
    for text in ("erf(x)", "sin(x)"):
        with pytest.raises(InputError, match=r"\(x\) is not"):
            formula(text).coefficients()
    with pytest.raises(TypeError, match="not a constant"):
        float(formula("erf(x)"))


def test_a_large_source_is_never_expanded(monkeypatch):
    monkeypatch.setattr(Tower, "adjoin", None)
    source = Expression(formula_function(navier_stokes_sources()[-1], setting("xyz")))
    point = (fmpq(1, 3), fmpq(1, 5), fmpq(2, 7))
    copy = pickle.loads(pickle.dumps(source * 2 - source))
    assert mpmath.nstr(copy.mpmath(*point, digits=30), 27) == "-983.886960512888402719179852"
    assert float(source.at(*point)) == pytest.approx(source(1 / 3, 1 / 5, 2 / 7), rel=1e-13)
    assert source != 0
