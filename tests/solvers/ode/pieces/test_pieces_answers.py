"""Answers on pieces, beside known formulas and mpmath's functions."""

import mpmath
import pytest
import sympy as sp
from mpmath import besseli, besselj, besselk, bessely, erfc, exp, log, pi, sqrt
from piece_helpers import is_near, solve, value

from exactpde.errors import RefutedError

AXIS, DECAY, ENDS = "u'(0) = 0", "u(0) = 1; u(inf) = 0", "u(0) = 0; u(1) = 0"
H = mpmath.mpf(1) / 2


@pytest.mark.parametrize(
    ("equation", "conditions", "at_one_half"),
    [
        ("u'' = log(x)", ENDS, log(H) / 8 + 3 / 16),
        ("u'' = 1/(1 - x)", ENDS, log(H) / 2),
        ("u'' = sqrt(abs(x))", "u(-1) = 0; u(1) = 0", (H**2.5 - 1) * 4 / 15),
        ("x*u'' + u'/2 = 0", "u(0) = 0; u(1) = 1", sqrt(H)),
        ("u'' + u'/x - u = delta(x - 1)", f"{AXIS}; u(inf) = 0", -besselk(0, 1) * besseli(0, H)),
        ("u'' + 2*x*u' = 2*u", DECAY, exp(-H * H) - sqrt(pi) * H * erfc(H)),
        ("u''' + u' + u = 0", DECAY, exp(mpmath.findroot(lambda s: s**3 + s + 1, -1) / 2)),
        ("u'' + x*u' = 0", "u(-inf) = 0; u(inf) = 1", mpmath.ncdf(H)),
        (
            "u - u'' = exp(-x^2)",
            "u(-inf) = 0; u(inf) = 0",
            mpmath.quad(lambda s: exp(-abs(s - H) - s * s) / 2, [-9, 0, H, 9]),
        ),
    ],
)
def test_ends_that_need_a_limit(equation, conditions, at_one_half):
    answer = solve(equation, conditions)
    assert answer.basis == []
    assert is_near(value(answer["u"], sp.S.Half), at_one_half)


@pytest.mark.parametrize(
    ("equation", "conditions", "values", "at_one"),
    [
        ("u'' = i*w*u", DECAY, {"w": 2}, exp(-1 - 1j)),
        ("D*u'' - v*u' = k*u", DECAY, {"D": 1, "v": 1, "k": 6}, exp(-2)),
        (
            "E*u'''' + k*u = delta(x)",
            "u(-inf) = 0; u(inf) = 0",
            {"E": 1, "k": 4},
            exp(-1) * (mpmath.cos(1) + mpmath.sin(1)) / 8,
        ),
        ("e*u'' + x*u' = 0", "u(0) = 0; u(2) = 1", {"e": 2}, mpmath.erf(H) / mpmath.erf(1)),
    ],
)
def test_rates_with_symbols(equation, conditions, values, at_one):
    answer = solve(equation, conditions, symbols=" ".join(values))
    assert is_near(value(answer["u"], 1, **values), at_one)


def test_ekman_s_spiral():
    answer = solve(
        "A*u'' + f*v = 0; A*v'' = f*(u - 1)",
        "u(0) = 0; v(0) = 0; u(inf) = 1; v(inf) = 0",
        functions="u v",
        symbols="A f",
    )
    assert is_near(value(answer["v"], 1, A=1, f=2), exp(-1) * mpmath.sin(1))


def test_an_assumption_that_follows_from_signs_is_not_listed():
    assert solve("u'' = k*u", DECAY, symbols="k").assumptions == ["k > 0"]


def test_green_s_function_of_a_disc():
    answer = solve("u'' + u'/x + u = f", f"{AXIS}; u(1) = 0", find="green")
    (kernel,) = (k for k in answer.as_dict()["green_function"] if k["side"] == "x<=xi")
    found = sp.sympify(kernel["value"]).subs({"x": sp.Rational(1, 4), "xi": sp.S.Half})
    outer = bessely(0, H) - bessely(0, 1) * besselj(0, H) / besselj(0, 1)
    assert is_near(mpmath.mpf(found.evalf(20)), pi / 2 * H * besselj(0, 0.25) * outer)


def test_a_cylinder_of_two_materials():
    answer = solve("u'' + u'/x + piecewise(x < 1, 4, 1)*u = 0", f"{AXIS}; u(2) = 1")
    outer = mpmath.odefun(
        lambda x, y: [y[1], -y[1] / x - y[0]], 1, [besselj(0, 2), -2 * besselj(1, 2)]
    )
    assert is_near(value(answer["u"], 0), 1 / outer(2)[0])


@pytest.mark.parametrize("equation", ["u'' + u'/x + u = exp(x)", "x*u' - u/2 = exp(x^2)"])
def test_integrals_stay_clear_of_a_singular_end(equation):
    answer = solve(equation, find="general")
    x = sp.Symbol("x")
    u = answer["u"].to_sympy()
    u = u.subs(dict.fromkeys(u.free_symbols, x))
    left, right = equation.replace("u''", "w").replace("u'", "v").split("=")
    residual = sp.sympify(f"{left} - {right}", {"u": u, "v": u.diff(x), "w": u.diff(x, 2)})
    # Another value of an integral only adds a solution of the homogeneous equation.
    residual = residual.xreplace(dict.fromkeys(residual.atoms(sp.Integral), 3))
    assert abs(residual.subs(x, 2).evalf(15)) < 1e-10


def test_an_exceptional_space_takes_its_part_off_a_point_load():
    answer = solve("u'' = delta(x - 1/2)", "u'(0) = 0; u'(1) = 0; u(0) = 0", exceptional=["2"])
    assert answer["p1"].to_sympy() == sp.S.Half
    assert is_near(value(answer["u"], sp.Rational(1, 4)), -1 / 32)


def test_a_system_with_intervals_is_solved_for_all_their_values():
    answer = solve(
        "u' = v; v' = delta(x - a) - k^2*u",
        "u(0) = 0; v(0) = 0",
        functions="u v",
        parameters={"k": "2 +/- 0.1", "a": "0.3 +/- 0.1"},
    )
    assert is_near(value(answer["u"], 1, k=2, a=sp.Rational(1, 4)), mpmath.sin(1.5) / 2)


@pytest.mark.parametrize(
    ("equation", "right", "wrong", "says"),
    [
        ("u'' = log(x)", "x^2*log(x)/2 + 3*(x - x^2)/4", "x^2*log(x)/2 - 3*x^2/4", "condition 2"),
        ("u'' = delta(x - 1/2)", "(abs(x - 1/2) - 1/2)/2", "abs(x - 1/2) - 1/2", "weight of delta"),
    ],
)
def test_candidates(equation, right, wrong, says):
    assert solve(equation, ENDS, candidate=right).claim == "solution"
    with pytest.raises(RefutedError, match=says):
        solve(equation, ENDS, candidate=wrong)
