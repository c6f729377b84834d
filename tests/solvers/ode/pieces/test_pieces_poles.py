"""Sources that are singular where a condition holds, against mpmath's quadrature."""

import mpmath
import numpy as np
import pytest
from flint import acb, arb, ctx
from mpmath import acosh, asin, atan, cos, exp, expm1, log, mpf, pi, sin, sinc, sqrt, tan

import exactpde
from exactpde.symbolic.balls import Balls
from exactpde.symbolic.tree import ZERO, Integral, Name, call

SOURCES = [
    ("sin(x)/x", sinc, "0", 7.5),
    ("(exp(x) - 1)/x", lambda s: expm1(s) / s, "0", 2),
    ("(1 - cos(x))/x^2", lambda s: sinc(s / 2) ** 2 / 2, "0", 0.125),
    ("x/(exp(x) - 1)", lambda s: s / expm1(s), "0", 9),
    ("log(x)/(x - 1)", lambda s: log(s) / (s - 1), "1", 3),
    ("atan(x)/x", lambda s: atan(s) / s, "0", 2),
    ("asin(x)/x", lambda s: asin(s) / s, "0", 0.75),
    ("exp(x)/sqrt(x)", lambda s: exp(s) / sqrt(s), "0", 2),
    ("x^(1/3)*sin(x)", lambda s: mpmath.cbrt(s) * sin(s), "0", 2),
    ("tan(x/3)", lambda s: tan(s / 3), "pi", 1),
    ("tan(x/5)", lambda s: tan(s / 5), "pi", 1),
    ("1/(2 + cos(x))", lambda s: 1 / (2 + cos(s)), "pi/3", 8),
    ("1/sqrt(2 - x^4)", lambda s: 1 / sqrt(2 - s**4), "0", 1),
    ("acosh(x)", acosh, "2", 1.5),
]


@pytest.mark.parametrize(("source", "function", "start", "end"), SOURCES)
def test_a_source_is_integrated_from_the_condition(source, function, start, end):
    u = exactpde.solve(f"u' = {source}", conditions=f"u({start}) = 0")["u"]
    with mpmath.workdps(50):
        first = {"pi": +pi, "pi/3": pi / 3}.get(start) or mpf(start)
        expected = mpmath.quad(function, [first, end])
    with mpmath.workdps(25):
        assert abs(u.mpmath(end) - expected) < 1e-22
    assert u(np.array([end]))[0] == pytest.approx(float(expected), rel=1e-10)


@pytest.mark.parametrize(("source", "function"), [("sin(x)/x", sinc), ("sqrt(x)", sqrt)])
def test_an_oscillator_and_its_system(source, function):
    expected = float(mpmath.quad(lambda s: sin(2 - s) * function(s), [0, 2]))
    single = exactpde.solve(f"u'' + u = {source}", conditions=["u(0) = 0", "u'(0) = 0"])
    keys = {"unknowns": {"u": "scalar", "v": "scalar"}, "conditions": ["u(0) = 0", "v(0) = 0"]}
    system = exactpde.solve("u' = v", f"v' = {source} - u", **keys)
    assert [float(single["u"](2)), float(system["u"](2))] == pytest.approx([expected] * 2)


@pytest.mark.parametrize(("rate", "phase"), [(2.5, 0), (-2.5, 1), (3, 0.25), (1, -7)])
def test_a_rectified_wave(rate, phase):
    keys = {"conditions": "u(0) = 0", "interval": [0, 3], "parameters": {"w": rate, "p": phase}}
    u = exactpde.solve("u' = abs(sin(w*x + p))", **keys)["u"]
    zeros = ((k * pi - phase) / rate for k in range(-9, 9))
    points = sorted([0, 3, *(zero for zero in zeros if 0 < zero < 3)])
    expected = mpmath.quad(lambda s: abs(sin(rate * s + phase)), points)
    assert float(u(3)) == pytest.approx(float(expected))


def test_a_removable_pole_in_a_coefficient_and_on_an_axis():
    growth = exactpde.solve("u' = u*sin(x)/x", conditions="u(0) = 1")["u"]
    assert float(growth(3)) == pytest.approx(float(exp(mpmath.si(3))))
    heated = exactpde.solve("u'' + u'/x = exp(x^2)", conditions=["u'(0) = 0", "u(1) = 0"])["u"]
    expected = -mpmath.quad(lambda s: expm1(s**2) / (2 * s), [0.25, 1])
    assert float(heated(0.25)) == pytest.approx(float(expected))


def enclosure(operand, end):
    with ctx.workprec(100):
        return Balls({"x": end}).integral(Integral(operand, "s", ZERO, Name("x")))


@pytest.mark.parametrize(("middle", "radius"), [(0, 0.125), (-0.25, 0.01), (-3, 0), (1e-30, 0)])
def test_the_enclosure_holds_the_sine_integral(middle, radius):
    s = Name("s")
    found = enclosure(call("sin", s) / s, acb(arb(middle, radius)))
    assert found.imag.is_zero()
    assert found.real.rad() < 4 * radius + 1e-25 * abs(middle)
    with ctx.workprec(400):
        assert all(found.real.contains((arb(middle) + k * radius).si()) for k in (-1, 0, 1))


def test_a_true_pole_has_no_enclosure():
    s = Name("s")
    nearby = call("sin", s) / (s * (1024 * s - 1))
    for operand in (call("cos", s) / s, call("sin", s) / s**2, call("abs", s) / s**2, nearby):
        assert not enclosure(operand, acb(0.25)).is_finite()
